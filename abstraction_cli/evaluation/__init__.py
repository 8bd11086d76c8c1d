"""Measures of how good a build is. This package only measures: `strategies`, below it, does the solving.

Each measure is a module of `measures`, and nothing outside that package names one. What they all share is:

    measure        what a measure must provide
    results        what it gives, and how any result becomes JSON
    results_file   the latest answer to each question, kept in the build's folder for the report

With no solver, `distortion` has the distances between hands of one bucket, and `approximation` says how close two cheap
distances come to the exact one. In play, the question is what a strategy solved on the buckets wins or loses:

    contest        what was asked, checked against the builds; `players` is who can play, and `cost` what it will take
    playing        the solved strategies, as the measures get them
    converging     the loop that doubles sampled solves until the verdicts hold
    matches        the matches of one step of that loop, with each solver seed
    verdict        whether more solving could overturn a match's result
    match_results  a match's result, and `match_text` its tables and sentences
    finished       the outcomes that another command can use again
"""
