"""Solving a build, and the strategies that are stored in its folder.

The package `solving` has the algorithms, and their table. This one chooses among them, runs them through checkpoints,
keeps what they find as `strategy*.h5`, and opens those files again. `evaluation`, above it, only measures.

    builds         a build's maps as a card abstraction
    solves         the kinds of solve, with their names and files, and the `Solution` that each gives
    solver_setup   which solver a request needs, and its memory and time
    exact          a solve by an exact solver; `iterating` is its loop
    sampled        a solve by a sampled solver
    sampled_solves the sampled solves of one command, which asks for them by seed and at growing lengths
    strategy_file  the file of one solve
    sampled_file   a sampled solver's tables on their way to and from that file
    stored         listing a folder's strategies, and opening one for queries
    chart          the range at one decision on one board, and how it is played
"""
