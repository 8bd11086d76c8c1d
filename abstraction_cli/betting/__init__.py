"""The betting of a hand, which knows nothing of the cards.

    rules        whether a game can be played, its seats, and its unit of winnings
    state        `State`: whose turn it is, the legal actions, what each leads to, and the payoffs
    sizes        the raises that a game offers
    pots         side pots, rake and odd chips
    round_trees  the different trees of one round, as arrays
    tree         every state of a game, as the solvers number them
    counting     the size of a tree that is too large to build
    sequences    the whole tree as text
    decisions    betting strings such as `crc/r`, followed to the decision that comes next
    table_talk   actions in players' words, such as "bet 165"

The rules of play are in `state`, `sizes` and `pots`, and the others only walk from one state to the next. A change to
them must also be made where compiled code needs them: in cext/lookup/table.h for the player, and for the payoffs in
cext/playing/table_matches.pyx, cext/solving/flat_tree.pxd and solving/sampled/sections.py.
"""
