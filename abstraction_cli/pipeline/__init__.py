"""From a config to stages: what is stale, and running it."""
