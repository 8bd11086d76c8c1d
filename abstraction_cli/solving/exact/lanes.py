"""Which betting histories share a vector.

Histories whose betting trees have the same shape need the same operations, on different numbers. So up to sixteen of
them are traversed together, as the lanes of a vector. A group with fewer leaves its last lanes unused.
"""

import math
from collections import Counter, defaultdict

from abstraction_cli.betting.tree import History, histories, tree_counts
from abstraction_cli.games.rules import Game

LANES = 16


def lane_groups(game: Game, round_: int) -> list[list[History]]:
    """The histories that lead into a round, in groups of at most LANES whose trees have one shape."""
    by_shape = defaultdict(list)
    for history in histories(game)[round_]:
        by_shape[history.tree.shape].append(history)
    return [alike[start : start + LANES] for alike in by_shape.values() for start in range(0, len(alike), LANES)]


def floats_per_bucket(game: Game) -> list[int]:
    """For each round, the floats that one bucket takes in both seats' tables: its sequences, and the unused lanes.

    It counts the histories without listing them, so it is quick even for a game that is far too large to solve.
    """
    floats = []
    for trees in tree_counts(game):
        n_histories: Counter[object] = Counter()
        n_sequences: dict[object, int] = {}
        for tree, count in trees:
            n_histories[tree.shape] += count
            n_sequences[tree.shape] = sum(tree.sequence_counts)
        floats.append(sum(math.ceil(n / LANES) * LANES * n_sequences[shape] for shape, n in n_histories.items()))
    return floats
