"""Threads, progress, errors, resources and the reading of text."""
