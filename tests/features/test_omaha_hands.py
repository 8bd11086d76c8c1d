"""Omaha hands on the full deck, against figures from outside this code and against the sweep of all holes."""

import itertools

import numpy as np
import pytest

from abstraction_cli.features import hands
from abstraction_cli.features.hands import features_of_hands
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.notation.hands import parse_hand
from tests.support import assert_refused, data_rows, make_game, records, run

OMAHA = load_game("omaha")


def test_wins_ties_and_histograms_are_those_of_the_reference_file():
    rows = data_rows("omaha-hands.csv")
    found = records("histograms", "--game", "omaha", *(row["hand"] for row in rows))
    assert len(found) == len(rows) == 90
    for record, row in zip(found, rows, strict=True):
        counts = ("wins", "ties", "total")
        assert [record[key] for key in counts] == [int(row[key]) for key in counts]
        assert record["histogram"] == list(map(int, row["histogram"].split()))


@pytest.mark.parametrize(
    "game",
    [make_game("TJQKA", 4, 4, [0, 3, 1, 1], hole_cards_used=2, ace_low_straight=True),
     make_game("89TJQKA", 2, 4, [0, 2, 1], hole_cards_used=2),
     make_game("TJQKA", 3, 4, [0, 1, 2], hole_cards_used=2, hand_size=3),
     make_game("JQKA", 3, 4, [0], hole_cards_used=2, hand_size=2)],
    ids=["omaha's deal", "two suits", "any suit can flush", "no board"],
)  # fmt: skip
def test_counting_by_pairs_on_merged_boards_agrees_with_the_sweep(game, runner, monkeypatch):
    for round_ in game.rounds:
        indexer = round_indexer(game, round_)
        dealt = indexer.unindex(np.random.default_rng(0).integers(indexer.size, size=2 if round_ == 0 else 25))
        by_pairs = features_of_hands(game, round_, dealt, 50, runner)
        with monkeypatch.context() as patch:
            patch.setattr(hands, "plays_two_of_four", lambda game: False)
            assert by_pairs == features_of_hands(game, round_, dealt, 50, runner)


def test_every_renaming_of_the_suits_has_the_same_features(runner):
    cards = np.array(parse_hand(OMAHA, "AsKs7h7d-Qs9s7c-2h"))
    renamed = np.array([cards // 4 * 4 + np.array(suits)[cards % 4] for suits in itertools.permutations(range(4))])
    first, *others = features_of_hands(OMAHA, 2, renamed.astype(np.uint8), 50, runner)
    assert others == [first] * 23


@pytest.mark.parametrize("hand", ["AsKs-Qs9s7c", "AsKs7h-Qs9s7c-2h", "AsKs7h7d6d-Qs9s7c"])
def test_a_hand_with_another_number_of_hole_cards_is_refused(hand):
    assert_refused(run("histograms", "--game", "omaha", hand), "hole cards", "omaha deals 4")


@pytest.mark.parametrize(
    ("rules", "cause"),
    [("hole_cards = 5\nboard_cards = [0, 3, 1, 1]", "five- and six-card Omaha cannot be built"),
     ("hole_cards = 4\nboard_cards = [0, 3, 2]", "19,569,128,722 classes, and the limit is 2,147,483,647. Dead suits are merged")],
)  # fmt: skip
def test_an_omaha_that_does_not_fit_is_refused_with_its_size(tmp_path, rules, cause):
    (tmp_path / "game.toml").write_text(f'ranks = "23456789TJQKA"\nsuits = 4\nhole_cards_used = 2\n{rules}')
    stage = "cluster-river", "--game", tmp_path / "game.toml", "--out", tmp_path / "out"
    assert_refused(run(*stage, "--method", "ehs", "--buckets", 5), cause)
    assert not (tmp_path / "out").exists()
