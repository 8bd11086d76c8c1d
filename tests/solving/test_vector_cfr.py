"""Vector Monte Carlo CFR, against a plain walk of every meeting of two hands, and against known game values."""

import itertools
import math
import shutil

import h5py
import numpy as np
import pytest

from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import histories
from abstraction_cli.evaluation.playing import exploitability
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.kernels import cpu, vector_sampling
from abstraction_cli.kernels.arrays import aligned_empty
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import one_bucket, unabstracted
from abstraction_cli.solving.exact.traversal import value_against
from abstraction_cli.solving.sampled import vector_cfr
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.layout import Layout
from abstraction_cli.solving.sampled.solver import BATCH
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from abstraction_cli.solving.sampled.vector_deals import LANES, VectorDeals
from abstraction_cli.solving.strategy import Strategy
from tests.plain_play import as_tables, random_abstraction
from tests.solving.test_traversal import GAMES as SMALL_GAMES
from tests.support import ROOT, make_game, records

LEDUC, HOLDEM = load_game("leduc"), load_game("holdem")
GAMES = SMALL_GAMES | {
    "kuhn": load_game("kuhn"),
    "all in from the blinds": make_game("QKA", 2, 1, [0, 1], hand_size=2, betting={"blinds": [2, 1], "stack": 2, "pot_fractions": [1], "first_player": [2, 1]}),
    "no-limit, three rounds": make_game("JQKA", 3, 1, [0, 1, 1], hand_size=3, betting={"ante": 1, "stack": 10, "pot_fractions": [1]}),
    "raked": make_game("JQKA", 3, 1, [0, 1, 1], hand_size=3, betting={"blinds": [2, 1], "stack": 20, "pot_fractions": [1], "first_player": [1, 2, 2], "rake": {"share": 0.25, "cap": 7}}),
}  # fmt: skip


def hands_of(deals):
    """[deals, seat, lane, cards]: each hole, followed by its board."""
    boards = np.broadcast_to(deals.boards[:, None, None], (*deals.holes.shape[:3], deals.boards.shape[1]))
    return np.concatenate([deals.holes, boards], axis=3)


def strengths_of(deals):
    hands = hands_of(deals)
    holes, boards = np.hsplit(hands.reshape(-1, hands.shape[3]), [deals.game.hole_cards])
    strengths = ranking_of(deals.game).strengths_on(card_sets(holes), card_sets(boards))
    return strengths.reshape(hands.shape[:3]).astype(int)


@pytest.mark.parametrize("game", [*GAMES.values(), HOLDEM], ids=[*GAMES, "holdem"])
def test_deals_have_the_buckets_and_showdowns_of_their_cards(game):
    deals = VectorDeals.draw(game, 0, slice(0, 300))
    hands, strengths = hands_of(deals), strengths_of(deals)
    abstractions = [unabstracted(game), one_bucket(game)]
    if game is not HOLDEM:
        abstractions.append(random_abstraction(game, history=False, seed=0))
    for abstraction, round_ in itertools.product(abstractions, game.rounds):
        seen = hands[..., : game.cards_seen(round_)].reshape(-1, game.cards_seen(round_))
        assert np.array_equal(deals.buckets(abstraction)[:, round_].ravel(), abstraction[round_].of(game, seen))
    assert not (deals.holes[:, 0, :, :, None, None] == deals.holes[:, 1, None, None]).any()
    assert (np.diff(strengths) >= 0).all()
    own, opposing = strengths[..., None], strengths[:, ::-1, None]
    assert np.array_equal(deals.places[:, :, 0], (opposing < own).sum(axis=3) - 1)
    assert np.array_equal(deals.places[:, :, 1], (opposing <= own).sum(axis=3) - 1)


@pytest.mark.parametrize(
    ("game", "meetings", "limit"),
    # The limits are those of chi-squared at 0.1%, with 119 and 629 degrees of freedom.
    [(LEDUC, 6 * 5 * 4, 173), (make_game("89TJQKA", 1, 2, [0, 1], hand_size=1), 7 * 15 * 6, 745)],
    ids=["one hole card", "two"],
)
def test_every_meeting_of_two_holes_on_a_board_is_equally_likely(game, meetings, limit):
    count = 200 * meetings
    deals = VectorDeals.draw(game, 0, slice(0, count))
    # The meetings of one deal are not independent, so each deal gives one, at random.
    lanes = np.random.default_rng(0).integers(LANES, size=(2, count))
    holes = [np.sort(deals.holes[np.arange(count), seat, lanes[seat]]) for seat in (0, 1)]
    counts = np.unique(np.hstack([*holes, deals.boards]), axis=0, return_counts=True)[1]
    assert len(counts) == meetings
    assert np.square(counts - 200).sum() / 200 < limit


def plain_changes(game, abstraction, regrets, deal):
    """What CFR on the 256 meetings of one deal adds to the regrets and to the average, following every history."""
    changes, average = FlatTable(game, abstraction), FlatTable(game, abstraction)
    [buckets], [strengths] = deal.buckets(abstraction), strengths_of(deal)
    by_betting = {history.betting_string: history for of_round in histories(game) for history in of_round}

    def winnings(round_, history, node, reach):
        """[seat, first seat's lane, second seat's lane]: what each seat wins from the node on."""
        if node.state.is_over:
            by_order = np.array([node.state.payoffs((own, 1)) for own in (0, 1, 2)])
            return np.moveaxis(by_order[1 + np.sign(strengths[0][:, None] - strengths[1])], 2, 0)
        if node.actor == CALLED:
            following = by_betting[f"{history.betting_string}{node.betting_string}/"]
            return winnings(round_ + 1, following, following.tree.nodes[0], reach)
        seat, rows = node.actor, buckets[round_, node.actor]
        columns = history.first_sequences[seat] + node.first_sequence + np.arange(node.n_actions)
        positive = np.maximum(regrets.plain[seat][round_][rows][:, columns], 1e-100)
        strategy = (positive / positive.sum(axis=1, keepdims=True)).T
        values = []  # for each action, [seat, actor's lane, opposing lane]
        for child, probability in zip(history.tree.children(node), strategy, strict=True):
            after = reach.copy()
            after[seat] *= probability
            found = winnings(round_, history, child, after)
            values.append(found.swapaxes(1, 2) if seat else found)
        value = np.einsum("ai,asij->sij", strategy, values)
        gains = (values - value)[:, seat]
        np.add.at(changes.plain[seat][round_], (rows, columns[:, None]), gains @ reach[1 - seat] / LANES)
        np.add.at(average.plain[seat][round_], (rows, columns[:, None]), strategy * reach[seat])
        return value.swapaxes(1, 2) if seat else value

    winnings(0, by_betting[""], by_betting[""].tree.nodes[0], np.ones((2, LANES)))
    return changes.cells, average.cells


def kernel_changes(game, abstraction, regrets, deal, *, seeds, odds):
    """The same from the kernel, with a row for each seed of the betting."""
    layout, average = Layout(game, abstraction), FlatTable(game, abstraction)
    before, after = np.zeros(layout.regret_count, np.float32), np.empty(layout.regret_count, np.float32)
    for seat in (0, 1):
        layout.fill(before, seat, regrets.plain[seat])
    scratch = aligned_empty(vector_sampling.frame_floats(layout.histories, 1).sum(), np.float32)
    walk = vector_sampling.Walk(
        histories=layout.histories,
        trees=layout.trees,
        rakes=layout.rakes,
        first_for_odd_chips=layout.first_for_odd_chips,
        regrets=after,
        average=average.cells,
        most_deals=1,
        **odds,
    )
    found = []
    for seed in range(seeds):
        after[:], average.cells[:] = before, 0
        walk.begin(buckets=deal.buckets(abstraction), places=deal.places, seed=seed, first=0, weight=1)
        walk.traverse(0, 1, scratch)
        changes = FlatTable(game, abstraction).fill(lambda seat: layout.plain(after - before, seat))
        found.append((changes.cells, average.cells.copy()))
    return np.array(found).swapaxes(0, 1)


def random_position(game):
    abstraction = random_abstraction(game, history=True, seed=0)
    regrets = FlatTable(game, abstraction, np.float64)
    regrets.cells[:] = np.random.default_rng(0).integers(-3, 6, len(regrets.cells))
    return game, abstraction, regrets, VectorDeals.draw(game, 1, slice(0, 1))


@pytest.mark.parametrize("name", GAMES)
def test_a_deal_that_goes_everywhere_makes_the_changes_of_plain_cfr(name, vector_path):
    position = random_position(GAMES[name])
    found = kernel_changes(*position, seeds=1, odds={"both_reach": 0, "either_reach": 1e30})
    for [ours], expected in zip(found, plain_changes(*position), strict=True):
        assert np.abs(expected).max() > 0.1
        assert ours == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", ["one hole card, many histories", "no-limit, three rounds", "raked"])
def test_skipping_histories_leaves_the_expected_changes_the_same(name):
    position, seeds = random_position(GAMES[name]), 1500
    found = kernel_changes(*position, seeds=seeds, odds={"both_reach": 1, "either_reach": 1})
    for ours, expected in zip(found, plain_changes(*position), strict=True):
        errors = ours.std(axis=0) / math.sqrt(seeds)
        often = (ours != 0).sum(axis=0) >= 50  # the mean of a rare change is far from normal
        assert (errors[often] > 1e-3).sum() > 50  # so histories are in fact skipped
        assert (np.abs(ours.mean(axis=0) - expected) <= 5 * errors + 1e-4)[often].all()


def solved(game, iterations, runner):
    solver = VectorCfr(game, unabstracted(game), 0)
    solver.run_until(iterations, runner)
    return solver


@pytest.mark.parametrize(
    ("name", "value", "limit"),
    # The first seat's values: Kuhn 1950, and OpenSpiel's for Leduc, as in test_traversal.py.
    [("kuhn", -1 / 18, 0.003), ("leduc", -0.0856064, 0.02)],
)
def test_it_finds_the_known_value(name, value, limit, runner):
    game = load_game(name)
    average = solved(game, 400_000, runner).average
    assert exploitability(Strategy.of_flat(average), runner) < limit
    tables = [as_tables(game, seat, average.abstraction, average.plain[seat]) for seat in (0, 1)]
    assert value_against(*tables, runner) == pytest.approx(value, abs=limit / 5)


@pytest.mark.parametrize("name", ["two hole cards", "four hole cards", "four rounds, blinds", "no-limit"])
def test_it_is_less_exploitable_than_external_sampling_after_as_many_iterations(name, runner):
    game = GAMES[name]
    external = ExternalCfr(game, unabstracted(game), 0)
    external.run_until(300_000, runner)
    early, late, theirs = (
        exploitability(Strategy.of_flat(solver.average), runner)
        for solver in (solved(game, BATCH, runner), solved(game, 300_000, runner), external)
    )
    assert late < min(early / 6, theirs)


def test_the_tables_have_the_scale_of_external_sampling(runner):
    external = ExternalCfr(LEDUC, unabstracted(LEDUC), 0)
    external.run_until(8 * BATCH, runner)
    # Every hand reaches the first decision, so its weights sum to the weights of all the iterations.
    ours, theirs = (solver.average.plain[0][0][:, :2].sum() for solver in (solved(LEDUC, 8 * BATCH, runner), external))
    assert ours == pytest.approx(theirs, rel=0.01)


@pytest.mark.parametrize("name", ["one hole card, many histories", "four rounds, blinds", "no-limit, three rounds"])
def test_the_seed_alone_decides_the_bytes(name, monkeypatch):
    game = GAMES[name]
    monkeypatch.setattr(vector_cfr, "LEAST_CELLS_FOR_THREADS", 0)
    monkeypatch.setattr(vector_cfr, "LEAST_STEPS", 2)

    def solve(*, seed=0, threads=1, path="baseline", stops=(5 * BATCH,)):
        solver = VectorCfr(game, unabstracted(game), seed)
        cpu.choose_path(path)
        with Runner(threads) as runner:
            for stop in stops:
                earlier, solver = solver, VectorCfr(game, unabstracted(game), seed)
                solver.iterations, solver.average.cells[:] = earlier.iterations, earlier.average.cells
                solver.fill_regrets(earlier.regrets)
                solver.run_until(stop, runner)
        return [table.tobytes() for table in (solver.average.cells, *solver.regrets(0), *solver.regrets(1))]

    widest = cpu.supported_paths()[-1]
    try:
        expected = solve()
        assert all(solve(path=path) == expected for path in cpu.supported_paths()[1:])
        assert all(solve(path=widest, threads=threads) == expected for threads in (2, 5))
        assert solve(path=widest, stops=(1, 2 * BATCH, 3 * BATCH, 5 * BATCH)) == expected
        assert solve(path=widest, seed=1) != expected
    finally:
        cpu.choose_path(widest)


def test_it_goes_on_from_a_solve_by_external_sampling(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "version-1" / "leduc", tmp_path / "leduc")

    def tables():
        with h5py.File(folder / "strategy-sampled-0.h5") as file:
            return {name: file[name][:] for name in file if not name.endswith("actions")}

    def solve(iterations, *more):
        [record] = records("solve", folder, "--deals", 100, "--iterations", iterations, *more)
        return record["earlier_iterations"], tables()

    stored = tables()
    assert all(np.array_equal(table, stored[name]) for name, table in solve(BATCH)[1].items())
    began, continued = solve(2 * BATCH)
    assert began == BATCH
    assert all(continued[name].shape == table.shape for name, table in stored.items())
    # The weights of the second batch come to three times those of the first, and are added to them.
    name = "seat1_preflop_average"
    assert continued[name][:, :2].sum() == pytest.approx(4 * stored[name][:, :2].sum(), rel=0.02)
    assert (continued[name] >= stored[name].astype(np.float32)).all()
    assert not np.array_equal(solve(2 * BATCH, "--force")[1][name], continued[name])
