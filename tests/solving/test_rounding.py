"""Probabilities as bytes, and matches between strategies of each type of weight."""

from itertools import chain

import numpy as np
import pytest

from abstraction_cli.betting.tree import action_counts, histories
from abstraction_cli.games.game_file import load_game
from abstraction_cli.solving.card_abstraction import RoundBuckets, unabstracted
from abstraction_cli.solving.rounding import probability_bytes
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.flat import FlatTable

LEDUC = load_game("leduc")


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_each_decisions_bytes_are_its_probabilities_in_255ths(dtype):
    random = np.random.default_rng(0)
    counts = random.integers(1, 33, 200).astype(np.uint8)
    weights = random.exponential(size=(19, counts.sum())) ** 4 * (random.random((19, counts.sum())) < 0.3)
    weights = (weights * np.repeat(10.0 ** random.integers(-30, 30, len(counts)), counts)).astype(dtype)
    cuts, unreached = counts.cumsum()[:-1], 0
    for own, rounded in zip(np.hsplit(weights, cuts), np.hsplit(probability_bytes(weights, counts), cuts), strict=True):
        totals = own.sum(axis=1, keepdims=True, dtype=float)
        unreached += (totals == 0).sum()
        assert np.array_equal(rounded.sum(axis=1, keepdims=True), 255 * (totals > 0))
        assert not rounded[own == 0].any()
        assert (np.abs(rounded - 255.0 * own / np.where(totals > 0, totals, 1)) <= 1).all()
    assert unreached


@pytest.mark.parametrize("name", ["leduc", "holdem-nolimit"])
def test_action_counts_follow_the_columns(name):
    game = load_game(name)
    for round_, of_round in enumerate(histories(game)):
        for seat in (0, 1):
            expected = [node.n_actions for each in of_round for node in each.tree.nodes if node.actor == seat]
            assert action_counts(game, seat, round_).tolist() == expected


def test_the_same_weights_play_the_same_match_in_any_type(runner):
    def table(seed, dtype):
        made = FlatTable(LEDUC, unabstracted(LEDUC), dtype)
        made.cells[:] = np.random.default_rng(seed).choice([0, 0, 1, 90, 255], len(made.cells))
        return made

    types = np.uint8, np.float32, np.float64
    [(won, _)] = {
        play_duplicate(table(0, ours), table(1, theirs), deals=2000, seed=0, runner=runner)
        for ours in types
        for theirs in types
    }
    assert won != 0


def test_a_match_reads_cells_past_the_first_2_to_the_32(runner):
    """Nearly all of the large table is never touched, and so takes no memory."""
    first, last = unabstracted(LEDUC)
    buckets = 2**32 // 34
    small = FlatTable(LEDUC, (first, last), np.uint8)
    small.cells[:] = np.random.default_rng(0).integers(256, size=len(small.cells))
    at_the_end = RoundBuckets(last.groups, buckets, np.arange(buckets - last.count, buckets, dtype=np.uint32))
    large = FlatTable(LEDUC, (first, at_the_end), np.uint8)
    for own, given in zip(chain(*large.weights), chain(*small.weights), strict=True):
        own[-len(given) :] = given
    assert large.starts[1, 1] + (buckets - last.count) * large.layouts[1][1].columns > 2**32
    assert play_duplicate(large, small, deals=1000, seed=0, runner=runner) == (0, 0)
