"""Bucket tables in the layouts that solvers read, and back."""
