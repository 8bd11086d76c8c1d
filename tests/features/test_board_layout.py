"""Tables that go board by board, against the hand index and plain lists of children."""

import numpy as np
import pytest

from abstraction_cli.features import board_layout, child_passes
from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.features.child_passes import map_children, next_layout
from abstraction_cli.games.cards import card_sets, deck_cards
from abstraction_cli.games.children import children_of
from abstraction_cli.games.deck import deck_of, hands_on, live_holes
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.child_sums import divide_sums, sum_rows
from tests.support import make_game

GAMES = [
    make_game("9TJQKA", 4, 2, [0, 3, 1, 1], hand_size=5), make_game("TJQKA", 3, 2, [0, 2, 1], hand_size=4),
    make_game("QKA", 4, 2, [0, 2, 3], hand_size=3), make_game("23456789TJQKA", 1, 2, [0, 1, 1], hand_size=3),
    make_game("23456789TJQKA", 2, 2, [0, 1], hand_size=3), make_game("JQKA", 4, 1, [0, 1, 1], hand_size=3),
    make_game("TJQKA", 4, 3, [0, 2, 1], hand_size=5), make_game("TJQKA", 4, 3, [0, 3, 1], hand_size=5, hole_cards_used=2),
]  # fmt: skip
each_game = pytest.mark.parametrize("game", GAMES, ids=range(len(GAMES)))


def entry_of_class(layout, runner):
    return layout.by_class(np.arange(layout.size, dtype=np.uint32), runner)


@each_game
@pytest.mark.parametrize("merged", [False, True])
def test_a_hand_on_any_board_has_the_entry_of_its_class(game, merged, runner, monkeypatch):
    monkeypatch.setattr(board_layout, "BLOCK_HANDS", 3000)
    random = np.random.default_rng(0)
    for round_ in game.rounds:
        layout = layout_of(game, round_, merged=merged)
        entries = entry_of_class(layout, runner)
        boards = random.permuted(np.tile(deck_cards(game), (60, 1)), axis=1)[:, : game.board_size(round_)]
        holes = live_holes(game, boards)
        expected = entries[round_indexer(game, round_).index(hands_on(game, boards, holes))].reshape(holes.shape)
        assert np.array_equal(layout.entries_of(card_sets(boards), holes.astype(np.uint16)), expected)
        table = random.integers(256, size=layout.size).astype(np.uint8)
        assert np.array_equal(np.take_along_axis(layout.values_on(table, card_sets(boards)), holes, 1), table[expected])
        blocks = layout.in_class_order(np.arange(layout.size, dtype=np.uint32), runner)
        assert np.array_equal(np.concatenate(list(blocks)), entries)
        assert merged or len(np.unique(entries)) == len(entries)
        for rows in (table, table.astype(np.uint16), np.repeat(table[:, None], 3, axis=1)):
            assert np.array_equal(layout.by_entry(rows[entries], runner)[entries], rows[entries])


@each_game
def test_hands_that_share_a_merged_entry_are_equally_strong(game, runner):
    entries = entry_of_class(layout_of(game, game.last_round, merged=True), runner)
    classes = np.argsort(entries, kind="stable")[: len(entries) // 2 + 1][-1500:]
    hands = round_indexer(game, game.last_round).unindex(classes)
    holes, boards = card_sets(hands[:, : game.hole_cards]), card_sets(hands[:, game.hole_cards :])
    strengths = deck_of(game).ranking.strengths_on(holes, boards)
    assert len(set(zip(entries[classes], strengths, strict=True))) == len(set(entries[classes]))


@each_game
@pytest.mark.parametrize("merged", [False, True])
@pytest.mark.parametrize("most", [300, 1 << 22])
def test_a_pass_gives_every_entry_its_children_once(game, merged, runner, monkeypatch, most):
    monkeypatch.setattr(child_passes, "MOST_CHILDREN", most)
    for round_ in range(game.last_round):
        layout = layout_of(game, round_, merged=merged)
        numbers = np.arange(next_layout(layout).size, dtype=np.uint32)
        entries, children = map(
            np.concatenate, zip(*map_children(layout, [numbers], np.sort, runner, label=""), strict=True)
        )
        of_class = entry_of_class(layout, runner)
        assert np.array_equal(np.sort(entries), np.unique(of_class))
        expected = entry_of_class(next_layout(layout), runner)[children_of(game, round_, np.arange(len(of_class)))]
        order = np.argsort(entries)
        assert np.array_equal(children[order[np.searchsorted(entries, of_class, sorter=order)]], np.sort(expected))


def test_holdem_has_as_many_merged_boards_as_omaha():
    assert [len(layout_of(load_game("holdem"), round_, merged=True).boards) for round_ in (1, 2, 3)] == [
        1755,
        16432,
        42783,
    ]


@pytest.mark.parametrize(
    ("kind", "largest"), [(np.uint8, 255), (np.uint16, 8191), (np.uint16, 65535), (np.uint32, 2**31)]
)
@pytest.mark.parametrize(("width", "count"), [(2, 5), (16, 1), (36, 46), (50, 300), (150, 9)])
def test_sums_and_means_of_chosen_rows(vector_path, kind, largest, width, count):
    random = np.random.default_rng(width)
    table = np.maximum(random.integers(largest + 1, size=(5000, width)), largest * (np.arange(width) % 3 == 0)).astype(
        kind
    )
    rows = random.integers(len(table), size=(33, count)).astype(np.uint32)
    sums = sum_rows(table, rows, largest=largest)
    assert np.array_equal(sums, table[rows].sum(axis=1, dtype=np.uint64))
    if largest == 8191 and width >= 16:
        divide_sums(sums, count, means := np.empty(sums.shape, np.int16))
        assert np.array_equal(means, (2 * sums + count) // (2 * count))
