"""Exact showdown counts and what is summed from them."""
