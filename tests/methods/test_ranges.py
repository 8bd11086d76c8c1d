"""The range methods, range-ochs and range-means, and the equities that they cluster."""

import itertools

import numpy as np
import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.features.deal_orders import BucketsByBoard, board_orders
from abstraction_cli.features.range_equities import RangeEquities
from abstraction_cli.games.children import children_of
from abstraction_cli.games.deck import canonical_boards, deck_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.inputs.shipped import CONFIGS
from abstraction_cli.methods import range_ochs
from abstraction_cli.methods.common import blueprint
from abstraction_cli.methods.range_means import THRESHOLDS
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import RoundBuckets
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.ranges import likeliest_ranges
from abstraction_cli.sources import sampling
from tests import plain
from tests.support import build, contents, make_game, read_map, run, written

CARDS = 'ranks = "TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 1, 1, 1]\nhand_size = 3\n'
BETTING = "[betting]\nante = 1\nbet_sizes = [1, 1, 2, 2]\nmax_bets = [1, 1, 1, 1]\n"
RIVER = {"method": "range-ochs", "buckets": 12, "ranges": 5, "blueprint_iterations": 4096}
MEANS = {"method": "range-means", "buckets": 7}


def plain_equities(game, tables, factors, board, orders):
    """For each hole, its equity against each range. A range's weights are summed over the board's deal orders."""
    holes = list(itertools.combinations(plain.rest_of_deck(game, board), game.hole_cards))
    weights = 0
    for order in orders:
        hands = np.array([[*hole, *board[order]] for hole in holes], np.uint8)
        seen = (tables[r][round_indexer(game, r).index(hands[:, : game.cards_seen(r)])] for r in game.rounds)
        weights += np.prod([factors[r, buckets] for r, buckets in enumerate(seen)], axis=0)
    strengths = [plain.strength(game, [*hole, *board]) for hole in holes]
    found = {}
    for hole, own in zip(holes, strengths, strict=True):
        possible = np.array([not set(hole) & set(other) for other in holes])
        shares = np.array([(own > other) + (own == other) / 2 for other in strengths])
        found[frozenset(hole)] = (possible * shares) @ weights / (possible @ weights)
    return found


@pytest.mark.parametrize("history", [False, True])
@pytest.mark.parametrize(
    "cards",
    [
        ("TJQKA", 2, 2, [0, 1, 1, 1]),
        ("9TJQKA", 2, 1, [0, 3, 1, 1]),
        ("TJQKA", 2, 1, [0, 2, 1, 1]),
        ("JQKA", 3, 1, [0, 2, 1]),
        ("JQKA", 3, 3, [0, 2]),
        ("JQKA", 2, 2, [0]),
    ],
)
def test_equities_against_ranges_are_those_of_plain_enumeration(vector_path, cards, history):
    game, random = make_game(*cards, hand_size=3), np.random.default_rng(0)
    tables = [random.integers(6, size=round_indexer(game, r).size).astype(np.uint8) for r in game.rounds]
    factors = random.uniform(0.1, 1, (len(tables), 6, 18)).astype(np.float32)
    boards, orders = canonical_boards(game, game.last_round)[0][::23], board_orders(game)
    holes, rows = RangeEquities(
        BucketsByBoard(game, tables, Runner(), merged=False), factors, np.full(18, 8000.0), history=history
    ).on(boards)
    for number, board in enumerate(boards):
        for order_number, own in enumerate(orders[:, None] if history else [orders]):
            expected = plain_equities(game, tables, factors, board, own)
            wanted = [expected[frozenset(hole)] for hole in deck_of(game).hole_cards[holes[number]].tolist()]
            np.testing.assert_allclose(rows[number, order_number, :, :18], 8000 * np.array(wanted), atol=0.6)


def test_a_range_is_the_chance_of_the_betting_and_its_stake_that_times_the_pot():
    game = load_game("kuhn")
    strategy = FlatTable(game, (RoundBuckets(game.groups(0), 3),))
    strategy.cells[:] = 1
    strategy.weights[0][0][:, :2] = [[1, 1], [1, 0], [0, 1]]  # check and bet: half of jacks bet, and every king
    ranges = likeliest_ranges(strategy, 10, 0)
    found = dict(zip(ranges.betting_strings, ranges.factors[0].T.tolist(), strict=True))
    assert found["r"] == pytest.approx([0.5, 0, 1], abs=2e-3)
    assert found["c"] == pytest.approx([0.5, 1, 0], abs=2e-3)
    assert found[""] == found["cr"] == [1, 1, 1]
    # By hand: the pot is 2, or 3 after a bet, and the first seat checks or bets half the time each.
    stakes = dict(zip(ranges.betting_strings, ranges.stakes, strict=True))
    assert stakes == pytest.approx({"": 2, "c": 1, "r": 1.5, "cr": 0.75}, rel=0.05)
    assert likeliest_ranges(strategy, 1, 0).betting_strings == [""]


def assert_nearest(points, centres, labels, weights):
    distances = np.sqrt((np.square(points[:, None] - centres) * weights).sum(axis=2))
    assert (distances[np.arange(len(labels)), labels] <= distances.min(axis=1) + 1e-3).all()
    assert len(set(labels.tolist())) == len(centres)


@pytest.mark.parametrize(("history", "sampled"), [(True, False), (False, True)])
def test_every_hand_is_at_its_nearest_centre(tmp_path, monkeypatch, history, sampled):
    if sampled:
        monkeypatch.setattr(sampling, "LEAST_SAMPLE_HANDS", 10)
        monkeypatch.setattr(sampling, "SAMPLE_HANDS_PER_BUCKET", 8)
    kept, fitted = {}, []

    def chosen(job, tables, *more, history):
        kept.update(tables=list(tables), ranges=blueprint.chosen_ranges(job, tables, *more, history=history))
        return kept["ranges"]

    def bucketing(labels, centres, *more, make=range_ochs.range_bucketing):
        fitted.append((labels, centres / 8191))
        return make(labels, centres, *more)

    monkeypatch.setattr(range_ochs, "chosen_ranges", chosen)
    monkeypatch.setattr("abstraction_cli.methods.range_means.range_bucketing", bucketing)
    (tmp_path / "game.toml").write_text(CARDS + BETTING)
    build(tmp_path / "out", "game.toml", flop=MEANS, turn=MEANS, river=RIVER | {"history": history})
    game, river = load_game(str(tmp_path / "game.toml")), read_map(tmp_path / "out", "river")
    groups, weights = (game.ordered_groups if history else game.groups), river["range_weights"]
    assert (tuple(river["groups"]), tuple(read_map(tmp_path / "out", "turn")["groups"])) == (groups(3), groups(2))
    assert (len(weights), weights.sum()) == (5, pytest.approx(1))

    classes = np.arange(0, len(river["buckets"]), 1 if sampled else 7)
    orders, factors = board_orders(game)[: 1 if history else None], kept["ranges"].factors
    known, points = {}, []
    for hand in indexer_of(game, groups(3)).unindex(classes):
        if (key := hand[2:].tobytes()) not in known:
            known[key] = plain_equities(game, kept["tables"], factors, hand[2:], orders)
        points.append(known[key][frozenset(hand[:2].tolist())])
    assert_nearest(np.array(points), river["centres"], river["buckets"][classes], weights)

    rows = river["centres"][river["buckets"]]
    for round_, (labels, centres) in zip((2, 1), fitted, strict=True):
        rows = np.hstack([rows, ((rows[:, :5] @ weights)[:, None] - THRESHOLDS).clip(min=0)])
        rows = rows[children_of(game, round_, np.arange(len(labels)), history=history)].mean(axis=1)
        scales = np.sqrt(np.pad(weights, (0, rows.shape[1] - 5), constant_values=1))
        assert_nearest(rows * scales, np.delete(centres, 5, axis=1), labels, 1)  # an odd width is padded


def test_new_betting_builds_it_again_and_threads_change_no_byte(tmp_path):
    (tmp_path / "game.toml").write_text(CARDS + BETTING)
    rounds = {"flop": MEANS, "river": RIVER}
    build(tmp_path / "a", "game.toml", **rounds)
    before = read_map(tmp_path / "a", "river")["sha256"]
    (tmp_path / "game.toml").write_text(CARDS + BETTING.replace("2, 2]", "9, 9]"))
    plan = build(tmp_path / "a", "game.toml", **rounds)
    assert [stage.file for stage in plan.stages if "range" in stage.summary] == ["river.h5", "flop.h5"]
    assert read_map(tmp_path / "a", "river")["sha256"] != before
    assert not written(build(tmp_path / "a", "game.toml", **rounds))

    flags = "--game", tmp_path / "game.toml", "--out", tmp_path / "b", "--threads", 1, "--method"
    assert "cluster-river" in run("cluster-flop", *flags, "range-means", "--buckets", 7).stderr
    more = "--ranges", 5, "--blueprint-iterations", 4096
    assert run("cluster-river", *flags, "range-ochs", "--buckets", 12, *more).returncode == 0
    assert run("cluster-flop", *flags, "range-means", "--buckets", 7).returncode == 0
    for name in ("flop.h5", "river.h5"):
        assert contents(tmp_path / "b")[name] == contents(tmp_path / "a")[name]


@pytest.mark.parametrize(
    ("rules", "rounds", "cause"),
    [(CARDS, {"river": RIVER}, r"no \[betting\] table"),
     (CARDS + BETTING, {"turn": RIVER}, "for the last round"),
     (CARDS + BETTING, {"river": MEANS}, "cards still to come"),
     (CARDS + BETTING, {"flop": MEANS}, "needs range-ochs on the river, which has lossless"),
     (CARDS + BETTING, {"turn": {"method": "potential-emd", "buckets": 3}, "river": RIVER}, "range-ochs has none")],
)  # fmt: skip
def test_what_cannot_be_built_is_refused_before_any_work(tmp_path, rules, rounds, cause):
    (tmp_path / "game.toml").write_text(rules)
    with pytest.raises(InputError, match=cause):
        build(tmp_path / "out", "game.toml", **rounds)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("game", ["rhode-island", "holdem-20", "holdem-nolimit"])
def test_numeral211_best_plans_for_other_games(tmp_path, game):
    text = (CONFIGS / "numeral211-ranges.toml").read_text()
    (tmp_path / "c.toml").write_text(text.replace('game = "numeral211"', f'game = "{game}"'))
    plan = plan_build(load_config(str(tmp_path / "c.toml")), Place(tmp_path / "out"))
    assert (plan.game.name, {"flop.h5", "river.h5"} <= set(written(plan))) == (game, True)
