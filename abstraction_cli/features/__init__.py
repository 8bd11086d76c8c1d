"""Features: the numbers that describe a hand, and that the methods cluster hands by.

They all start from showdowns. On each final board, every hole is compared with every other, which gives each hand of
the last round its wins and ties against one opponent. A hand of an earlier round is described by sums over its
*children*, the hands that it can become with the next deal. Every board and every opponent hole is counted.

Hands that differ only in the names of their suits form a *class* (see games/indexer.py), and tables have one entry for
each class.

    enumeration        wins, ties and equity histograms of every class
    files, sizes       those as stored in a build's folder, and how large they will be
    hands              the same for a few given hands, with no files; omaha_hands counts those of Omaha
    merged             all of this for Omaha on a full deck, whose tables have the dead suits merged
    pot_shares         shares of the pot against several opponents, in place of wins and ties
    board_layout       tables that go board by board, in which the sums are made
    child_passes       the pass over every hand and its children, which makes them
    powers             E[HS^2] and other powers of the equity
    ochs               equities against groups of opponent holes
    range_equities     equities against ranges; deal_orders finds the buckets that the ranges depend on
    descendants        means of those equities over the next deal
    potential_classes  hands with exactly the same future; pairs and recall add what they were in earlier rounds
    pair_labels        turns those methods' buckets into a table of every class with history
    matchups           wins and draws between every two buckets of the last round
"""
