"""Every feature with the dead suits merged, against the same feature without, on every hand of small decks."""

import numpy as np
import pytest

from abstraction_cli.features import powers
from abstraction_cli.features.enumeration import bin_of_score
from abstraction_cli.features.files import Features
from abstraction_cli.features.merged.children import ChildSums
from abstraction_cli.features.merged.files import MergedFeatures
from abstraction_cli.features.merged.preflop import ranks_of_classes
from abstraction_cli.features.merged.rounds import CumulativeHistograms
from abstraction_cli.features.merged.showdowns import RankGroups
from abstraction_cli.features.ochs import OpponentGroups
from abstraction_cli.games import table_index
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import letter_lists, merged_indexer
from abstraction_cli.runtime.blocks import Runner
from tests.support import make_game

BINS = 20
GAMES = {
    "omaha's deal": make_game("TJQKA", 4, 4, [0, 3, 1, 1], hole_cards_used=2, ace_low_straight=True),
    "three suits": make_game("9TJQKA", 3, 4, [0, 3, 1, 1], hole_cards_used=2),
    "a board of three": make_game("9TJQKA", 4, 4, [0, 1, 1, 1], hole_cards_used=2),
}


@pytest.fixture(scope="module", params=GAMES)
def both(request, tmp_path_factory):
    """A small game's usual features, and the same with merged suits, which such a deck does not normally get."""
    game = GAMES[request.param]
    plain, merged = (kind(tmp_path_factory.mktemp("features"), game, BINS) for kind in (Features, MergedFeatures))
    with Runner(2) as runner, pytest.MonkeyPatch.context() as patch:
        plain.write_index(runner)
        for round_ in reversed(game.rounds):
            plain.write_histograms(round_, runner)
        known = [plain.of_round(round_, runner) for round_ in game.rounds]
        powered = powers.mean_powers(game, 0, 2, plain.outcomes(game.last_round), runner)
        merged.write_histograms(game.last_round, runner)
        patch.setattr(table_index, "MAX_HOLES", 0)
        yield known, merged, powered


def classes_and_entries(game, round_):
    indexer = round_indexer(game, round_)
    classes = np.arange(indexer.size)
    return classes, merged_indexer(game, round_).index(indexer.unindex(classes)) if round_ else classes


def test_equities_and_histograms_are_equal(both, runner):
    known, merged, _ = both
    for round_ in merged.game.rounds:
        classes, entries = classes_and_entries(merged.game, round_)
        found = merged.of_round(round_, runner)
        assert np.array_equal(found.equities(entries), known[round_].equities(classes))
        if round_ < merged.game.last_round:
            assert np.array_equal(found.histograms(entries[::7]), known[round_].histograms(classes[::7]))


@pytest.mark.parametrize("round_", [1, 2])
def test_histograms_that_are_summed_board_by_board_are_equal(both, round_):
    known, merged, _ = both
    game = merged.game
    histograms = CumulativeHistograms(game, round_, bin_of_score(game, BINS)[merged.last_scores()], BINS)
    rows = np.concatenate([histograms.on_board(board) for board in range(len(merged_indexer(game, round_).boards))])
    classes, entries = classes_and_entries(game, round_)
    expected = np.cumsum(known[round_].histograms(classes), axis=1, dtype=np.int64) * histograms.whole_mass
    assert np.array_equal(rows[entries, :-1].astype(np.int64) * game.final_boards(round_), expected[:, :-1])


def test_the_preflop_s_mean_power_is_equal(both, runner):
    _, merged, powered = both
    values = (powers.power_of_score(merged.game, 2) >> 16).astype(np.uint32)
    found = merged.preflop(runner, values).values / merged.game.final_boards(0) / (powers.ONE >> 16)
    assert found == pytest.approx(powered / powers.ONE, abs=2**-20)


@pytest.mark.parametrize("width", [2, 16, 34, 64, 100])
def test_sums_of_vectors_are_those_over_each_hand_s_own_children(width, vector_path):
    game, random = GAMES["omaha's deal"], np.random.default_rng(width)
    flops, turns = merged_indexer(game, 1), merged_indexer(game, 2)
    table, vectors = random.integers(300, size=turns.size, dtype=np.uint16), random.integers(600, size=(300, width))
    sums = [ChildSums(game, 1).of_vectors(board, table, vectors.astype(np.int16)) for board in range(len(flops.boards))]
    real = np.flatnonzero(flops.multiplicities())[::11]
    assert np.array_equal(
        np.concatenate(sums)[real], vectors[table[turns.index_after(flops.unindex(real))]].sum(axis=1)
    )


@pytest.mark.parametrize("count", [3, 11])
def test_equities_against_groups_are_equal(both, count, vector_path):
    game = both[1].game
    group_of_ranks = np.random.default_rng(0).integers(count - 1, size=len(letter_lists(0, len(game.ranks), 4)))
    group_of_ranks[ranks_of_classes(game)[0]] = count - 1  # a group so small that many hands block it wholly
    plain = OpponentGroups(game, group_of_ranks[ranks_of_classes(game)])
    classes, expected = plain.equities(slice(0, len(plain.boards), 9))

    indexer = merged_indexer(game, game.last_round)
    groups = RankGroups(game, group_of_ranks[ranks_of_classes(game)], both[1].last_scores())
    rows = np.full((indexer.size, groups.width), -9)
    for start, (places, own) in zip(indexer.starts, groups.equities(range(len(indexer.boards))), strict=False):
        rows[start + places] = own
    found = rows[indexer.index(round_indexer(game, game.last_round).unindex(classes))]
    assert np.abs(found - expected).max() <= 1  # the two round a half apart; one step is 1 / 8190
    assert np.mean(found != expected) < 0.01
