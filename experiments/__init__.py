"""The comparisons that docs/results.md publishes.

Each module is run by `make experiment-NAME`. It drives the `abstraction` command as a user's script would, keeps its
builds in the folder that it is given, and prints a Markdown table. A stopped experiment goes on where it was.

Its docstring has the findings that docs/results.md leaves out. Times are rough, and for two cores.
"""
