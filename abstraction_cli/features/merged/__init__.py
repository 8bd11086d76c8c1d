"""The features of a game whose tables have the dead suits merged, as Omaha's do (see games/merged_index.py).

Such a game has nearly a billion entries, so only the last round's scores are stored. Everything else is summed from
those when it is needed, one board at a time, and is just as exact.

    showdowns  the last round's wins and ties, and its equities against groups of opponents
    children   sums over the next card, for every hole of a board
    rounds     the scores and histograms of the rounds between, from those sums
    preflop    the preflop's, straight from the last round's scores
    files      the stored scores, and `MergedFeatures`, through which sources/merged.py reaches them
"""
