"""Monte Carlo CFR and duplicate matches, which sample deals and so work in games of any size.

    solver          what the two solvers share
    regrets         their regrets, as 16-bit numbers with a scale
    dealer          what their kernels need to deal cards
    vector_cfr      the solver of two-player games, which takes sixteen hands for each seat through the betting at once
    vector_deals    its deals
    sections        its betting tree, cut into small sections
    section_tables  its tables, section by section
    ranking         the order in which its buckets share rows
    branches        how its work is shared among threads
    external_cfr    external sampling, for more seats and for the blueprint of the range methods
    timing          how long a solve will take, by a short trial
    duplicate       a match between two strategies
    flat_tree       the betting tree that external_cfr and duplicate read
    flat            single deals and strategies as flat arrays
    reach           how often a solve comes to each decision
    ranges          the ranges that a solved strategy brings to the last round, for the methods that cluster by them
    play            how each bucket of a solve plays, and what other play would cost it, for regret-merge

The inner loops are in cext/solving: vector_sampling.pyx, external_sampling.pyx and matches.pyx.
"""
