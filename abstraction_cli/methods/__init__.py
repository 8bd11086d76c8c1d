"""The methods of card abstraction. Each one groups the hands of one round into buckets.

Most methods ask a feature source (the `sources` package) to describe each hand by a few numbers, its *features*, and
cluster those. Such a method works for every game, for several opponents, and for the hands of one board. The methods
that remember earlier rounds or that solve read whole tables instead, so they need an entry for each class of hands.

Each module here is one method with its settings, or a few close ones. `registry.py` lists them, `common/` holds what
they share, and `common/method.py` gives the whole contract. docs/methods.md describes them for users, and
docs/contributing.md has an example to copy.
"""
