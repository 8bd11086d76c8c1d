"""Measures of how good a build is."""
