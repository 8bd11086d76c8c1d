"""Feature sources: the hands of one round, described by whichever features a method asks for.

A method is written once, against `FeatureSource`, and does not know how the features are stored or counted. There are
three sources:

    indexed           a game whose classes of hands each have an entry in the feature files
    merged            Omaha on a full deck, where only the last round's scores are stored
    boards/source.py  the hands that follow one board, against a range

`source.py` has the contract, and `points.py` the forms in which a source gives its hands. `costs.py` says, before any
file exists, what a build's source will take. `sampling.py` draws samples of a last round.
"""
