"""Monte Carlo CFR and duplicate matches, which sample deals and so work in games of any size.

    solver        what the two solvers of `solve --sampled` share
    vector_cfr    that of two-player games, which takes sixteen hands for each seat through the betting at once
    vector_deals  its deals
    layout        its betting tree and regrets, history by history
    multiway_cfr  that of games with more seats, and multiway_tree its betting tree
    flat          the betting tree, single deals and strategies as flat arrays
    duplicate     a match between two strategies
    monte_carlo   external sampling, a plainer and slower solver, for the blueprint of the range methods
    ranges        the ranges that a solved strategy brings to the last round, for the methods that cluster by them
    play          how each bucket of a solve plays, and what other play would cost it, for regret-merge

The inner loops are in cext/solving: vector_sampling.pyx, dealing.pyx, matches.pyx, multiway.pyx and sampling.pyx.
"""
