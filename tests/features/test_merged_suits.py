"""The index with dead suits merged, and its showdowns, against the unmerged ones."""

import itertools
import math

import numpy as np
import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.features.merged.showdowns import merged_outcomes
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.notation.hands import parse_hand
from tests.support import data_rows, make_game
from tests.whole_rounds import last_round_outcomes

OMAHA = load_game("omaha")
SMALL = {
    "omaha's deal": make_game("TJQKA", 4, 4, [0, 3, 1, 1], hole_cards_used=2, ace_low_straight=True),
    "three suits": make_game("9TJQKA", 3, 4, [0, 2, 2], hole_cards_used=2),
    "two suits can flush": make_game("JQKA", 4, 4, [0, 1, 1], hole_cards_used=2, hand_size=3),
}


def hands_on(indexer, board):
    """The entries of a board that are hands, a hand of each, and their multiplicities on that board."""
    multiplicities = indexer.holes_in_entries(board)
    real = np.flatnonzero(multiplicities)
    return indexer.starts[board] + real, indexer.unindex(indexer.starts[board] + real), multiplicities[real]


@pytest.mark.parametrize("name", SMALL)
def test_each_entry_is_that_of_its_own_hand_and_the_multiplicities_add_up_to_every_deal(name):
    game = SMALL[name]
    for round_ in game.rounds[1:]:
        indexer = merged_indexer(game, round_)
        assert indexer.board_weights.sum() == math.comb(game.deck_size, game.board_size(round_))
        for board in range(len(indexer.boards)):
            entries, hands, multiplicities = hands_on(indexer, board)
            assert np.array_equal(indexer.index(hands), entries)
            assert multiplicities.sum() == game.live_holes(round_)


@pytest.mark.parametrize("name", SMALL)
def test_merging_changes_the_showdowns_of_no_hand(name, runner):
    game = SMALL[name]
    merged, unmerged = merged_indexer(game, game.last_round), round_indexer(game, game.last_round)
    found = merged_outcomes(game, slice(0, len(merged.boards)))
    hands = unmerged.unindex(np.arange(unmerged.size))
    assert np.array_equal(found[merged.index(hands)], last_round_outcomes(game, runner))


def test_omaha_s_river_hands_have_their_known_showdowns_under_every_renaming_of_the_suits():
    indexer = merged_indexer(OMAHA, 3)
    rivers = [row for row in data_rows("omaha-hands.csv") if row["hand"].count("-") == 3]
    assert len(rivers) == 40
    for row in rivers:
        cards = np.array(parse_hand(OMAHA, row["hand"]))
        renamed = [cards // 4 * 4 + np.array(suits)[cards % 4] for suits in itertools.permutations(range(4))]
        [entry] = set(indexer.index(np.array(renamed, np.uint8)).tolist())
        board = int(np.searchsorted(indexer.starts, entry, side="right")) - 1
        found = merged_outcomes(OMAHA, slice(board, board + 1))[entry - indexer.starts[board]]
        assert found.tolist() == [int(row["wins"]), int(row["ties"])]


@pytest.mark.parametrize(
    ("round_", "boards", "hands"), [(1, 1755, 167_551_124), (2, 16_432, 340_971_046), (3, 42_783, 434_871_151)]
)
def test_omaha_has_its_numbers_of_boards_and_hands(round_, boards, hands):
    indexer, entries, deals = merged_indexer(OMAHA, round_), 0, 0
    for start in range(0, indexer.size, 1 << 20):
        multiplicities = indexer.multiplicities(slice(start, start + (1 << 20)))
        entries, deals = entries + np.count_nonzero(multiplicities), deals + int(multiplicities.sum(dtype=np.uint64))
    assert (len(indexer.boards), entries) == (boards, hands)
    assert deals == math.comb(52, 4) * math.comb(48, round_ + 2)


@pytest.mark.parametrize(
    ("hand", "cause"),
    [([0, 1, 2, 3, 4, 5, 0], "a card is repeated"), ([0, 0, 2, 3, 4, 5, 6], "a card is repeated"), ([0, 1, 2, 3, 4, 5, 5], "a card is repeated"),
     ([52, 1, 2, 3, 4, 5, 6], "52 is not a card"), ([0, 1, 2, 3, 4, 5, 70], "70 is not a card"), ([0, 1, 2, 3, 4, 5, 262], "262 is not a card"),
     ([0, 1, 2, 3, -1, 5, 6], "-1 is not a card")],
)  # fmt: skip
def test_a_bad_hand_is_refused_by_its_row(hand, cause):
    with pytest.raises(InputError, match=f"row 1, .*{cause}"):
        merged_indexer(OMAHA, 1).index(np.array([range(7), hand]))


def test_a_suit_that_the_deck_lacks_and_an_entry_that_is_no_hand_are_refused():
    indexer = merged_indexer(SMALL["three suits"], 1)
    with pytest.raises(InputError, match="3 is not a card"):
        indexer.index(np.array([[0, 1, 2, 3, 4, 5]]))
    with pytest.raises(InputError, match="is no hand"):
        indexer.unindex(np.flatnonzero(indexer.multiplicities() == 0)[-1:])
