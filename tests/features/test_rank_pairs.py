"""The sweep by pairs of ranks must give every hand the equities of the general sweep, which test_enumeration.py checks."""

import numpy as np
import pytest

from abstraction_cli.features.ochs import OpponentGroups, published_groups
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from tests.support import make_game


class EveryRow:
    """Stands in for the centres, and labels each row by its own number."""

    def nearest_in_runs(self, rows, runs):
        self.rows = rows
        return np.arange(len(rows), dtype=np.int32)


def assert_same_equities(groups, boards):
    assert groups.goes_by_ranks
    classes, labels = groups.nearest(boards, every := EveryRow(), np.dtype(np.uint32))
    expected_classes, expected = groups.equities(boards)
    order, expected_order = np.argsort(classes), np.argsort(expected_classes)
    assert np.array_equal(classes[order], expected_classes[expected_order])
    assert np.array_equal(every.rows[labels[order]], expected[expected_order])
    assert len(np.unique(labels)) == len(every.rows)
    return len(every.rows) / len(labels)


def test_in_holdem_under_half_of_the_hands_need_a_row(vector_path):
    game = load_game("holdem")
    assert assert_same_equities(OpponentGroups(game, published_groups(game)), slice(None, None, 173)) < 0.5


@pytest.mark.parametrize("count", [1, 3, 8])
@pytest.mark.parametrize(
    ("ranks", "board_cards", "hand_size"),
    [("89TJQKA", [0, 3, 1, 1], 5), ("QKA", [0, 3, 2], 5), ("9TJQKA", [0, 3], 4), ("23456789TJQKA", [0, 1], 3),
     ("TJQKA", [0], 5), ("KA", [0, 2], 5)],
)  # fmt: skip
def test_in_small_games(vector_path, ranks, board_cards, hand_size, count):
    game = make_game(ranks, 4, 2, board_cards, hand_size=hand_size)
    group_of_class = np.random.default_rng(count).permutation(round_indexer(game, 0).size) % count
    assert_same_equities(OpponentGroups(game, group_of_class), slice(None))
