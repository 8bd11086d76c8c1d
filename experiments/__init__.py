"""The comparisons that the docs publish. Each drives the `abstraction` command, and prints a Markdown table."""
