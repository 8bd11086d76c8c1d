"""A strategy with levels must play just as the plain table in which each bucket has a copy of its row."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from abstraction_cli.betting.decisions import find_decision
from abstraction_cli.betting.tree import action_counts, histories
from abstraction_cli.evaluation.playing import exploitability
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.solving.rounding import probability_bytes
from abstraction_cli.solving.sampled import vector_cfr
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.flat import FlatTable, table_cells
from abstraction_cli.solving.sampled.solver import BATCH
from abstraction_cli.solving.strategy import Strategy
from tests.plain_play import random_abstraction, with_random_levels
from tests.support import make_game

GAME = make_game("JQKA", 3, 1, [0, 1, 1], hand_size=3, betting={"ante": 1, "stack": 10, "pot_fractions": [1]})
FLAT = random_abstraction(GAME, history=True, seed=0)
LEVELLED = with_random_levels(GAME, FLAT)


@pytest.fixture
def table():
    table = FlatTable(GAME, LEVELLED)
    table.cells[:] = np.random.default_rng(0).random(len(table.cells))
    return table


def spread_out(table):
    """By the words of docs/file-format.md."""
    plain = FlatTable(GAME, FLAT, table.cells.dtype)
    for seat in 0, 1:
        plain.weights[seat][0][:] = table.weights[seat][0]
        for round_ in GAME.rounds[1:]:
            levels, cells = LEVELLED[round_].levels, table.weights[seat][round_]
            widths = [history.tree.sequence_counts[seat] for history in histories(GAME)[round_]]
            for level, coarse in enumerate(levels.coarse):
                columns = np.flatnonzero(np.repeat(levels.of_history, widths) == level)
                own, cells = np.split(cells, [(coarse.max() + 1) * len(columns)])
                plain.weights[seat][round_][:, columns] = own.reshape(coarse.max() + 1, -1)[coarse]
            assert len(cells) == 0
    return plain


def test_queries_and_best_responses_see_each_buckets_own_row(table, runner):
    ours, plain = Strategy.of_flat(table), Strategy.of_flat(spread_out(table))
    assert table_cells(GAME, LEVELLED) == len(table.cells) < 0.8 * table_cells(GAME, FLAT)
    assert exploitability(ours, runner) == exploitability(plain, runner)
    hands = np.array(list(itertools.permutations(deck_cards(GAME), 3))[::29], np.uint8)
    for history in histories(GAME)[2]:
        if history.tree.nodes[0].n_actions:
            decision = find_decision(GAME, history.betting_string + "c")
            assert ours.at(decision, hands) == plain.at(decision, hands)


def test_it_plays_a_match_as_the_plain_table_does(table, runner):
    plain, other = spread_out(table), FlatTable(GAME, FLAT)
    assert play_duplicate(table, plain, deals=2000, seed=0, runner=runner) == (0, 0)
    won = [play_duplicate(other, each, deals=2000, seed=0, runner=runner) for each in (table, plain)]
    assert won[0] == won[1] != (0, 0)


def test_it_is_rounded_to_bytes_as_the_plain_table_is(table):
    table.round_into(rounded := FlatTable(GAME, LEVELLED, np.uint8))
    for seat, round_ in np.ndindex(2, 3):
        expected = probability_bytes(spread_out(table).weights[seat][round_], action_counts(GAME, seat, round_))
        assert np.array_equal(spread_out(rounded).weights[seat][round_], expected)


def test_a_round_that_is_all_at_one_level_is_solved_as_that_levels_buckets_are(runner):
    coarse = LEVELLED[2].levels.coarse[1]
    levels = replace(LEVELLED[2].levels, of_history=np.ones_like(LEVELLED[2].levels.of_history))
    solvers = [
        vector_cfr.VectorCfr(GAME, (*FLAT[:2], last), 0)
        for last in (replace(FLAT[2], levels=levels), replace(FLAT[2], count=3, table=coarse[FLAT[2].table]))
    ]
    for solver in solvers:
        solver.run_until(2 * BATCH, runner)
    assert solvers[0].average.cells.tobytes() == solvers[1].average.cells.tobytes()
