"""Solving poker games on a card abstraction, and playing the strategies that result.

    solvers           the table of solvers, and `solver` what each says about itself
    exact/            discounted CFR, the excessive gap technique and best responses, over every deal of a small game
    sampled/          Monte Carlo CFR and duplicate matches, which sample deals and so work in a game of any size
    response/         an exact best response in a game of any size, one flop at a time
    card_abstraction  the buckets, in the form that the solvers take
    layout            where a seat's numbers for a round lie, with levels or without
    rounding          a strategy in one byte for each action
    table_sizes       how large a solver's tables are for given numbers of buckets
    strategy          `Strategy`, one interface to the result of any of the solvers

Everything here works on arrays in memory, over the tree of the package `betting`. The package `strategies` ties it to a
build's folder and files.
"""
