"""Strategies that a person can learn (Ganzfried and Yusuf 2017). Needs the `learn` extra."""
