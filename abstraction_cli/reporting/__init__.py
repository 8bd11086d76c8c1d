"""Builds and hands as people want to see them.

    examples, explain    typical and extreme hands of a bucket, and `lookup --explain`
    figures, hand_plot   the plots, and `histograms --plot`
    chart_plot           `strategy --plot`
    markup               HTML in which users' text stays text
    report               the page of `report`, made from comparison and grids

Plots need matplotlib, which is an optional dependency, so the commands import these modules only when asked to draw.
"""
