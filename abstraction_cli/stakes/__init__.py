"""Spend a solver's budget where the money goes, in a game of two players.

A line of play's *stake* is its probability times its pot. A few lines have most of it, and a short solve on coarse
buckets tells which.

    survey    the short solve
    sizes     keeps, at each decision, the bet sizes of a wide menu that earn their memory
    levels    gives each history a number of buckets, and groups a round's buckets into ever coarser levels
    spending  those steps in turn, under one budget
    file      what they have decided
"""
