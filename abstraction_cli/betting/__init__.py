"""The betting of a hand, which knows nothing of the cards.

    rules        whether a game can be played, and its seats
    state        `State`: whose turn it is, the legal actions, what each leads to, and the payoffs
    sizes        the raises that a game offers
    pots         side pots, rake and odd chips
    round_trees  the different trees of one round, as arrays
    tree         every state of a game, as the solvers number them
    counting     the size of a tree that is too large to build
    sequences    the whole tree as text
    decisions    betting strings such as `crc/r`, followed to the decision that comes next
    table_talk   actions in players' words, such as "bet 165"

The rules of play are in `state`, `sizes` and `pots` alone. The others only walk from one state to the next.
"""
