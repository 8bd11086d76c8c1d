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
from abstraction_cli.kernels import cpu, dealing
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import RoundBuckets, one_bucket, unabstracted
from abstraction_cli.solving.exact.traversal import value_against
from abstraction_cli.solving.layout import Layout
from abstraction_cli.solving.sampled import sections, vector_cfr
from abstraction_cli.solving.sampled.dealer import Dealer
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.solver import BATCH
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from abstraction_cli.solving.sampled.vector_deals import LANES
from abstraction_cli.solving.strategy import Strategy
from tests.plain_play import as_tables, random_abstraction, with_random_levels
from tests.solving.test_traversal import GAMES as SMALL_GAMES
from tests.support import ROOT, make_game, records, run

LEDUC, HOLDEM = load_game("leduc"), load_game("holdem")
GAMES = SMALL_GAMES | {
    "kuhn": load_game("kuhn"),
    "all in from the blinds": make_game("QKA", 2, 1, [0, 1], hand_size=2, betting={"blinds": [2, 1], "stack": 2, "pot_fractions": [1], "first_player": [2, 1]}),
    "no-limit, three rounds": make_game("JQKA", 3, 1, [0, 1, 1], hand_size=3, betting={"ante": 1, "stack": 10, "pot_fractions": [1]}),
    "many sizes": make_game("JQKA", 3, 1, [0, 1], hand_size=2, betting={"ante": 2, "stack": 30, "pot_fractions": [0.25, 0.5, 1, 2]}),
    "the most actions": make_game("JQKA", 2, 1, [0], hand_size=1, betting={"ante": 10, "stack": 9000, "pot_fractions": [size / 4 for size in range(1, 30)], "max_bets": [2]}),
    "raked": make_game("JQKA", 3, 1, [0, 1, 1], hand_size=3, betting={"blinds": [2, 1], "stack": 20, "pot_fractions": [1], "first_player": [1, 2, 2], "rake": {"share": 0.25, "cap": 7}}),
}  # fmt: skip


def draw_deals(dealer, numbers):
    """The deals that the solver makes, in the layout of the struct Deal of cext/solving/vector_deal.h."""
    layout = [
        ("buckets", np.uint32, (4, 2, LANES)),
        ("places", np.int32, (2, 2, LANES)),
        ("holes", np.uint8, (2, LANES, 4)),
        ("board", np.uint8, 56),
        ("seed", np.uint64),
    ]
    deals = np.zeros(numbers.stop - numbers.start, layout)
    dealing.deal_vectors(dealer, numbers.start, deals.view(np.uint8))
    return deals


def hands_of(game, deals):
    """[deals, seat, lane, cards]: each hole, followed by its board."""
    boards = deals["board"][:, None, None, : game.board_size(game.last_round)]
    holes = deals["holes"][..., : game.hole_cards]
    return np.concatenate([holes, np.broadcast_to(boards, (*holes.shape[:3], boards.shape[3]))], axis=3)


def strengths_of(game, deals):
    hands = hands_of(game, deals)
    holes, boards = np.hsplit(hands.reshape(-1, hands.shape[3]), [game.hole_cards])
    return ranking_of(game).strengths_on(card_sets(holes), card_sets(boards)).reshape(hands.shape[:3]).astype(int)


@pytest.mark.parametrize("game", [*GAMES.values(), HOLDEM], ids=[*GAMES, "holdem"])
def test_deals_have_the_buckets_and_showdowns_of_their_cards(game):
    abstractions = [unabstracted(game), one_bucket(game)]
    if game is not HOLDEM:
        abstractions.append(random_abstraction(game, history=False, seed=0))
    for abstraction, round_ in itertools.product(abstractions, game.rounds):
        deals = draw_deals(Dealer(game, abstraction, 0), slice(0, 300))
        seen = hands_of(game, deals)[..., : game.cards_seen(round_)].reshape(-1, game.cards_seen(round_))
        assert np.array_equal(deals["buckets"][:, round_].ravel(), abstraction[round_].of(game, seen))
    holes, strengths = deals["holes"][..., : game.hole_cards], strengths_of(game, deals)
    assert not (holes[:, 0, :, :, None, None] == holes[:, 1, None, None]).any()
    assert (np.diff(strengths) >= 0).all()
    own, opposing = strengths[..., None], strengths[:, ::-1, None]
    assert np.array_equal(deals["places"][:, :, 0], (opposing < own).sum(axis=3) - 1)
    assert np.array_equal(deals["places"][:, :, 1], (opposing <= own).sum(axis=3) - 1)


def buckets_by_rank(game, abstraction):
    tables = VectorCfr(game, abstraction, 0)._tables
    return np.split(tables.bucket_of_rank, tables.levels["first_bucket"][1:])


def test_buckets_are_put_in_the_order_of_their_points_whatever_their_numbers():
    first, second = unabstracted(LEDUC)
    jack_queen_king = np.array([2, 0, 1], np.uint8)
    equities = np.array([[0.5], [0.7], [0.3]])
    orders = buckets_by_rank(LEDUC, (RoundBuckets(first.groups, 3, jack_queen_king, points=equities), second))
    assert orders[0].tolist() == jack_queen_king.tolist()


@pytest.mark.parametrize(
    ("game", "meetings", "limit"),
    # The limits are those of chi-squared at 0.1%, with 119 and 629 degrees of freedom.
    [
        (LEDUC, 6 * 5 * 4, 173),
        (
            make_game(
                "89TJQKA", 1, 2, [0, 1], hand_size=1, betting={"ante": 1, "bet_sizes": [1, 1], "max_bets": [1, 1]}
            ),
            7 * 15 * 6,
            745,
        ),
    ],
    ids=["one hole card", "two"],
)
def test_every_meeting_of_two_holes_on_a_board_is_equally_likely(game, meetings, limit):
    count = 200 * meetings
    deals = draw_deals(Dealer(game, one_bucket(game), 0), slice(0, count))
    # The meetings of one deal are not independent, so each deal gives one, at random.
    lanes = np.random.default_rng(0).integers(LANES, size=(2, count))
    holes = [np.sort(deals["holes"][np.arange(count), seat, lanes[seat], : game.hole_cards]) for seat in (0, 1)]
    counts = np.unique(np.hstack([*holes, deals["board"][:, :1]]), axis=0, return_counts=True)[1]
    assert len(counts) == meetings
    assert np.square(counts - 200).sum() / 200 < limit


def plain_changes(game, abstraction, regrets, deal, threshold=0.0):
    """What CFR on the 256 meetings of one deal adds to the regrets and to the average, following every history."""
    changes, average = FlatTable(game, abstraction), FlatTable(game, abstraction)
    [buckets], [strengths] = deal["buckets"], strengths_of(game, deal)
    by_betting = {history.betting_string: history for of_round in histories(game) for history in of_round}
    numbered = FlatTable(game, abstraction, np.int64)
    numbered.cells[:] = np.arange(len(numbered.cells))
    cell_of = [list(map(Layout.plain, *of_seat)) for of_seat in zip(numbered.layouts, numbered.weights, strict=True)]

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
        cells = cell_of[seat][round_][rows, columns[:, None]]
        positive = np.maximum(regrets.cells[cells.T], 1e-100)
        strategy = (positive / positive.sum(axis=1, keepdims=True)).T
        values = []  # for each action, [seat, actor's lane, opposing lane]
        for child, probability in zip(history.tree.children(node), strategy, strict=True):
            after = reach.copy()
            after[seat] *= probability
            found = winnings(round_, history, child, after)
            values.append(found.swapaxes(1, 2) if seat else found)
        value = np.einsum("ai,asij->sij", strategy, values)
        gains = (values - value)[:, seat]
        np.add.at(changes.cells, cells, gains @ reach[1 - seat] / LANES)
        kept = np.maximum(strategy - threshold / node.n_actions, 0)
        np.add.at(average.cells, cells, kept / kept.sum(axis=0) * reach[seat])
        return value.swapaxes(1, 2) if seat else value

    winnings(0, by_betting[""], by_betting[""].tree.nodes[0], np.ones((2, LANES)))
    return changes.cells, average.cells


class KeepingLosses(VectorCfr):
    keeps_losses = True


class OneDeal:
    """Steps of a single deal with a weight of 1, each from the same regrets, which are whole numbers at a tiny scale."""

    def __init__(self, game, monkeypatch, *, keeps_losses=True, averaged_share=1, has_levels=False, **settings):
        monkeypatch.setattr(vector_cfr, "SAMPLING", vector_cfr.SAMPLING | settings)
        self.averaged_share = averaged_share
        monkeypatch.setattr(vector_cfr, "SMALL_TABLE_CELLS", 0)
        self.game, self.abstraction = game, random_abstraction(game, history=True, seed=0)
        if has_levels:
            self.abstraction = with_random_levels(game, self.abstraction)
        self.regrets = FlatTable(game, self.abstraction, np.int16)
        self.regrets.cells[:] = np.random.default_rng(0).integers(-3, 6, len(self.regrets.cells))
        self.solver = (KeepingLosses if keeps_losses else VectorCfr)(game, self.abstraction, 0)
        self.dealer = Dealer(
            game, self.abstraction, int(np.random.SeedSequence([0, 2]).generate_state(1, np.uint64)[0])
        )
        self.tables = list(itertools.product((0, 1), game.rounds))

    def expected(self, number, threshold=0.0):
        deal = draw_deals(self.dealer, slice(number, number + 1))
        return plain_changes(self.game, self.abstraction, self.regrets, deal, threshold)

    def found(self, number):
        """The changes of the regrets, their scales, and the changes of the average."""
        solver = self.solver
        solver.average.cells[:] = solver.extra_state()["shared_rows"][:] = 0
        for seat, round_ in self.tables:
            layout = self.regrets.layouts[seat][round_]
            solver.set_regret_scales(seat, round_, np.zeros(layout.columns, np.float32))
            for level, table in enumerate(layout.tables(self.regrets.weights[seat][round_])):
                solver.set_regret_rows(seat, round_, slice(None), table, level)
        solver._steps = lambda *_: np.array([(number, 1, 1, (1, 1), self.averaged_share)], vector_cfr._STEP)
        solver._run_batches(1, Runner())
        numbers, scales = [], []
        for seat, round_ in self.tables:
            layout = self.regrets.layouts[seat][round_]
            for level, shape in enumerate(layout.shapes):
                numbers.append(solver.regret_rows(seat, round_, slice(None), level))
                scales.append(np.broadcast_to(solver.regret_scales(seat, round_)[layout.columns_of(level)], shape))
        numbers, scales = (np.concatenate([each.ravel() for each in part]) for part in (numbers, scales))
        return numbers * scales, scales, solver.average.cells.copy()


@pytest.fixture(params=[2, 24], ids=["small sections", "whole sections"])
def section_size(request, monkeypatch):
    monkeypatch.setattr(sections, "MOST_SEQUENCES", request.param)
    sections.sections_of.cache_clear()
    yield
    sections.sections_of.cache_clear()


@pytest.mark.parametrize("name", GAMES)
def test_a_deal_that_goes_everywhere_makes_the_changes_of_plain_cfr(name, section_size, vector_path, monkeypatch):
    one = OneDeal(GAMES[name], monkeypatch, either_reach=1e30)
    (changes, scales, average), (expected_changes, expected_average) = one.found(0), one.expected(0)
    assert np.abs(expected_changes / scales).max() > 500
    # Each of the lanes that share a bucket is rounded by less than one unit, either way.
    assert (np.abs(changes - expected_changes) <= 12 * scales + 1e-4).all()
    assert average == pytest.approx(expected_average, abs=1e-4)


@pytest.mark.parametrize("name", ["no-limit, three rounds", "many sizes", "four rounds, blinds"])
def test_buckets_that_a_level_groups_share_their_changes(name, section_size, vector_path, monkeypatch):
    one = OneDeal(GAMES[name], monkeypatch, has_levels=True, either_reach=1e30)
    (changes, scales, average), (expected_changes, expected_average) = one.found(0), one.expected(0)
    assert np.abs(expected_changes / scales).max() > 500
    assert (np.abs(changes - expected_changes) <= 16 * scales + 1e-4).all()
    assert average == pytest.approx(expected_average, abs=1e-4)


def test_regrets_stop_at_zero_and_the_average_leaves_out_the_threshold(vector_path, monkeypatch):
    one = OneDeal(GAMES["many sizes"], monkeypatch, keeps_losses=False, either_reach=1e30, threshold=0.9)
    one.regrets.cells.clip(0, out=one.regrets.cells)
    (regrets, scales, average), (changes, expected_average) = one.found(0), one.expected(0, threshold=0.9)
    assert changes.min() < -1
    assert regrets.min() == 0
    assert (regrets >= changes - 12 * scales - 1e-4).all()
    assert average == pytest.approx(expected_average, abs=1e-4)
    assert np.abs(average - one.expected(0)[1]).max() > 0.5


@pytest.mark.parametrize("name", ["one hole card, many histories", "no-limit, three rounds", "raked"])
def test_skipping_sections_leaves_the_expected_changes_the_same(name, section_size, monkeypatch):
    # The betting's random numbers follow from the deal, so many deals are each set beside a walk that skips nothing.
    whole = OneDeal(GAMES[name], monkeypatch, either_reach=1e30)
    sampled, deals = OneDeal(GAMES[name], monkeypatch, both_reach=1, either_reach=0.5, averaged_share=0.5), 1500
    found = np.array([[each.found(number)[::2] for each in (sampled, whole)] for number in range(deals)])
    for ours, expected in found.transpose(2, 1, 0, 3):
        errors = (ours - expected).std(axis=0) / math.sqrt(deals)
        often = (np.abs(ours) > 1e-3).sum(axis=0) >= 100  # the mean of a rare change is far from normal
        assert (errors[often] > 1e-3).sum() > 50  # so sections are in fact skipped
        assert (np.abs((ours - expected).mean(axis=0)) <= 5 * errors + 1e-4)[often].all()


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
    tables = [as_tables(game, seat, average.abstraction, average.weights[seat]) for seat in (0, 1)]
    assert value_against(*tables, runner) == pytest.approx(value, abs=limit / 5)


# The most that it may have, after as many iterations. In the third game, plain regrets start faster than those of CFR+.
SHARE_OF_EXTERNAL_SAMPLING = {"two hole cards": 1, "four hole cards": 1, "four rounds, blinds": 3, "no-limit": 1}


@pytest.mark.parametrize("name", SHARE_OF_EXTERNAL_SAMPLING)
def test_its_exploitability_falls_beside_that_of_external_sampling(name, runner):
    game = GAMES[name]
    external = ExternalCfr(game, unabstracted(game), 0)
    external.run_until(300_000, runner)
    early, late, theirs = (
        exploitability(Strategy.of_flat(solver.average), runner)
        for solver in (solved(game, BATCH, runner), solved(game, 300_000, runner), external)
    )
    assert late < min(early / 6, SHARE_OF_EXTERNAL_SAMPLING[name] * theirs)


def test_buckets_share_a_strategy_only_in_sections_with_few_visits(monkeypatch, runner):
    monkeypatch.setattr(vector_cfr, "SMALL_TABLE_CELLS", 0)
    young, old = (solved(GAMES["many sizes"], count, runner).average.weights[0][1] for count in (BATCH, 100 * BATCH))
    young_rows, old_rows = (np.array([len(np.unique(column)) for column in table.T]) for table in (young, old))
    is_shared = (young_rows > 1) & (young_rows <= vector_cfr.FIRST_ROWS)
    assert len(young) > 2 * vector_cfr.FIRST_ROWS
    assert is_shared.sum() > 100
    weakest, next_weakest = buckets_by_rank(GAMES["many sizes"], unabstracted(GAMES["many sizes"]))[1][:2]
    assert young[weakest].any()
    assert np.array_equal(young[weakest], young[next_weakest])
    assert not np.array_equal(old[weakest], old[next_weakest])
    assert (old_rows[is_shared] > vector_cfr.FIRST_ROWS).mean() > 0.5


def test_a_solve_that_keeps_its_losses_shares_no_rows(monkeypatch, runner):
    # regret-merge would otherwise find that buckets of like strength play alike, and gain nothing in hold'em.
    monkeypatch.setattr(vector_cfr, "SMALL_TABLE_CELLS", 0)
    game = GAMES["many sizes"]
    plain, keeping = (solver(game, unabstracted(game), 0) for solver in (VectorCfr, KeepingLosses))
    for solver in plain, keeping:
        solver.run_until(BATCH, runner)
    most_rows = [
        max(len(np.unique(column)) for column in each.regret_rows(0, 1, slice(None)).T) for each in (plain, keeping)
    ]
    assert most_rows[0] < most_rows[1]
    assert not keeping.extra_state()["shared_rows"][..., 0].any()


def test_the_threshold_fades_and_shared_rows_split_so_that_a_long_solve_converges(monkeypatch, runner):
    monkeypatch.setattr(vector_cfr, "SMALL_TABLE_CELLS", 0)
    early, late = (exploitability(Strategy.of_flat(solved(LEDUC, n, runner).average), runner) for n in (BATCH, 1 << 21))
    assert late < min(early / 10, 0.02)


def copy_of(solver, seed):
    """A new solver with the state that a file would hold."""
    copy = VectorCfr(solver.game, solver.average.abstraction, seed)
    copy.iterations, copy.average.cells[:] = solver.iterations, solver.average.cells
    for name, array in copy.extra_state().items():
        array[...] = solver.extra_state()[name]
    for table in itertools.product((0, 1), solver.game.rounds):
        copy.set_regret_scales(*table, solver.regret_scales(*table))
        copy.set_regret_rows(*table, slice(None), solver.regret_rows(*table, slice(None)))
    return copy


@pytest.mark.parametrize("name", ["one hole card, many histories", "four rounds, blinds", "many sizes"])
def test_the_seed_alone_decides_the_bytes(name, monkeypatch):
    game = GAMES[name]
    monkeypatch.setattr(vector_cfr, "SMALL_TABLE_CELLS", 0)
    monkeypatch.setattr(vector_cfr, "LEAST_STEPS", 2)

    def solve(*, seed=0, threads=1, path="baseline", stops=(5 * BATCH,)):
        solver = VectorCfr(game, unabstracted(game), seed)
        cpu.choose_path(path)
        with Runner(threads) as runner:
            for stop in stops:
                solver = copy_of(solver, seed)
                solver.run_until(stop, runner)
        assert (len(solver._branches.trunk) > 0) == (threads > 1)
        regrets = [solver.regret_rows(*table, slice(None)) for table in itertools.product((0, 1), game.rounds)]
        return [table.tobytes() for table in (solver.average.cells, *regrets)]

    widest = cpu.supported_paths()[-1]
    try:
        expected = solve()
        assert all(solve(path=path) == expected for path in cpu.supported_paths()[1:])
        assert all(solve(path=widest, threads=threads) == expected for threads in (2, 5, 16))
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
    assert "from an earlier release" in run("solve", folder, "--sampled", "--iterations", BATCH).stderr
    began, continued = solve(2 * BATCH)
    assert "from an earlier release" not in run("solve", folder, "--sampled", "--iterations", 2 * BATCH).stderr
    assert began == BATCH
    assert all(continued[name].shape == table.shape for name, table in stored.items())
    # The weights of the first batch count as if they had risen with the cube, so two batches have sixteen times those.
    name = "seat1_preflop_average"
    assert continued[name][:, :2].sum() == pytest.approx(16 * stored[name][:, :2].sum(), rel=0.05)
    assert (continued[name] >= stored[name].astype(np.float32)).all()
    assert not np.array_equal(solve(2 * BATCH, "--force")[1][name], continued[name])
