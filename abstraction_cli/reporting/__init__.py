"""Builds and hands for people: example hands, plots and the HTML report."""
