"""Buckets for one board: their features against plain enumeration, and the Python interface."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from abstraction_cli import board_buckets
from abstraction_cli.boards.clustering import cluster_board
from abstraction_cli.boards.features import BoardFeatures
from abstraction_cli.boards.hands import BoardHands
from abstraction_cli.boards.request import board_request
from abstraction_cli.clustering.quick import cluster_quickly
from abstraction_cli.clustering.tiles import squared_scale
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.features.hands import features_of_hands
from abstraction_cli.games.cards import card_sets, format_hand
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.notation.ranges import range_weights
from tests import plain
from tests.support import data_rows, make_game

HOLDEM, SMALL = load_game("holdem"), make_game("TJQKA", 3, 2, [0, 2, 1, 1], hand_size=4)
FLOP = "7h9hQs"


def every_hand(hands):
    """The cards of each hand, in the order of the table."""
    boards, holes = np.nonzero(hands.is_hand)
    return np.hstack(
        [deck_of(hands.game).hole_cards[holes], np.tile(hands.board, (len(holes), 1)), hands.new_cards[boards]]
    ).astype(np.uint8)


def plain_share(hand, weights, opponents, among=None):
    holes, points = map(np.array, zip(*plain.results(SMALL, hand), strict=True))
    numbers = deck_of(SMALL).hole_numbers(card_sets(holes))
    own = weights[numbers] if weights[numbers].any() else np.ones(len(numbers))
    if among is not None and (own * among[numbers]).any():
        own = own * among[numbers]
    wins, ties = (own[points == each].sum() / own.sum() for each in (2, 1))
    return wins + ties / 2 if opponents == 1 else wins**2 + wins * ties + ties**2 / 3


RANGES = {
    "any": np.ones(105),
    "weighted": np.random.default_rng(0).random(105) ** 3 + 0.01,
    "often blocked": range_weights(SMALL, "AsKh,AsQd:0.25"),
}


@pytest.mark.parametrize("opponents", [1, 2])
@pytest.mark.parametrize("name", RANGES)
def test_features_are_those_of_plain_enumeration(name, opponents, vector_path):
    turn, weights = BoardHands(SMALL, (0, 5), 2), RANGES[name]
    features = BoardFeatures(turn, weights, opponents)
    finals = every_hand(features.final)[::13].tolist()
    assert features.equities(features.final)[::13] == pytest.approx(
        [plain_share(each, weights, opponents) for each in finals], abs=1e-5
    )

    found = zip(every_hand(turn).tolist(), features.equities(turn), features.histograms(turn, 7)[0], strict=True)
    for hand, equity, histogram in list(found)[::31]:
        shares = np.array([plain_share([*hand, card], weights, opponents) for card in plain.rest_of_deck(SMALL, hand)])
        assert equity == pytest.approx(shares.mean(), abs=1e-5)
        assert histogram.tolist() == np.bincount(np.minimum(shares * 7 + 1e-9, 6).astype(int), minlength=7).tolist()

    groups = np.arange(105) % 10
    rows, overall = map(np.concatenate, zip(*features.against_groups(groups), strict=True))
    for place in range(0, len(rows), 47):
        board, hole = place // features.ranked.holes.shape[1], features.ranked.holes.flat[place]
        hand = [*deck_of(SMALL).hole_cards[hole].tolist(), 0, 5, *features.final.new_cards[board].tolist()]
        expected = [
            plain_share(hand, weights, opponents, among) for among in (None, *(groups == each for each in range(10)))
        ]
        assert np.append(overall[place], rows[place, :10]) / squared_scale(16) == pytest.approx(expected, abs=2e-4)


def test_holdem_s_reference_hands_have_their_histograms():
    rows = [row for row in data_rows("holdem-hands.csv") if row["hand"].count("-") in (1, 2)][::6]
    for row in rows:
        cards = parse_hand(HOLDEM, row["hand"])
        hands = BoardHands(HOLDEM, cards[2:5], len(cards) - 4)
        place = np.searchsorted(np.flatnonzero(hands.is_hand), hands.cells_of(np.array([cards])))[0]
        found = BoardFeatures(hands, np.ones(1326), 1).histograms(hands, 50)[0][place]
        assert found.tolist() == list(map(int, row["histogram"].split()))
    assert len(rows) > 5


def request(game, board, round_name, **given):
    defaults = {"buckets": 20, "method": None, "range": None, "own_range": None, "opponents": 1, "bins": 50, "seed": 0}
    return board_request(game, board, round_name, **defaults | given)


@pytest.mark.parametrize(
    ("board", "round_name", "method"),
    [("TsJh", "flop", "potential-emd"), ("TsJh", "turn", "potential-emd"), ("TsJh", "turn", "emd"), ("TsJh", "turn", "ehs"),
     ("TsJh", "river", "ochs"), ("TsJh-Qd", "river", "ehs"), ("TsJh-Qd-As", "river", "ochs")],
)  # fmt: skip
@pytest.mark.parametrize("own_range", [None, "QQ+,AKs:0.5,KQo"])
def test_buckets_have_the_shares_and_rising_equities_that_are_claimed(board, round_name, method, own_range, runner):
    asked = request(SMALL, board, round_name, method=method, own_range=own_range, buckets=4)
    found, hands = cluster_board(asked, runner), asked.hands
    cards = every_hand(hands)
    buckets = found.table.take(hands.cells_of(cards))
    weights = asked.own_range[np.nonzero(hands.is_hand)[1]]
    equities = np.array([each.equity for each in features_of_hands(SMALL, hands.round, cards, 50, runner)])
    assert found.probabilities == pytest.approx(np.bincount(buckets, weights) / weights.sum())
    assert found.equities == pytest.approx(
        np.bincount(buckets, weights * equities) / np.bincount(buckets, weights), abs=1e-4
    )
    assert found.probabilities.min() > 0 and (np.diff(found.equities) >= 0).all()
    if method == "ehs":  # a hand outside the player's range goes to the nearest bucket too
        gaps = np.abs(equities[:, None] - found.equities)
        assert gaps[np.arange(len(gaps)), buckets] == pytest.approx(gaps.min(axis=1), abs=1e-5)


@pytest.mark.parametrize(("metric", "power"), [("l1", 1), ("squared-l2", 2)])
def test_quick_k_means_finds_every_one_of_many_separate_clusters(metric, power, runner):
    random = np.random.default_rng(0)
    centres, sizes = random.integers(200, 7000, (60, 6)), random.integers(20, 300, 60)
    rows = np.unique(np.repeat(centres, sizes, axis=0) + random.integers(-60, 60, (sizes.sum(), 6)), axis=0)
    found = cluster_quickly(
        VectorSpace(rows.astype(np.int16), np.ones(len(rows), np.int64), runner, metric=metric), 60, 0
    )
    truth = (np.abs(rows[:, None] - centres) ** power).sum(axis=2).argmin(axis=1)
    assert len(set(zip(truth, found.labels, strict=True))) == 60


@pytest.fixture(scope="module")
def turn():
    return board_buckets("holdem", FLOP, "turn", 500)


def test_hands_that_differ_only_in_order_or_in_suits_that_the_board_lacks_share_a_bucket(turn):
    assert turn.n_buckets == 500
    assert turn.bucket("AsKd-7h9hQs-2c") == turn.bucket("KcAs-Qs7h9h-2d") == turn.buckets([[48, 46, 21, 29, 40, 3]])[0]
    assert turn.bucket("3c2d-7h9hQs-Kc") < 20 and turn.bucket("JhTh-7h9hQs-8h") == 499
    cards = every_hand(BoardHands(HOLDEM, (21, 29, 40), 2))
    assert np.array_equal(turn.buckets(cards), turn.buckets(np.where(cards % 4 >= 2, cards ^ 1, cards)))
    assert len(turn.buckets(np.empty((0, 6), int))) == 0


def test_an_array_is_the_range_in_the_documented_order_and_the_range_matters():
    holes = list(itertools.combinations(range(52), 2))
    weights = [{"QQ": 1, "KK": 1, "AA": 1, "AK": 0.5}.get(format_hand(HOLDEM, hole[::-1])[::2], 0) for hole in holes]
    cards = every_hand(BoardHands(HOLDEM, (21, 29, 40, 3), 3))
    text, array, none = (
        board_buckets("holdem", [21, 29, 40, 3], "river", 30, range=each).buckets(cards)
        for each in ("QQ+,AK:50%", 7 * np.array(weights), None)
    )
    assert np.array_equal(text, array) and not np.array_equal(text, none)


def test_calls_from_several_threads_give_what_they_give_alone():
    def table(job):
        board, round_name, method = job
        found = board_buckets("holdem-20", board, round_name, 30, method=method, range="JJ+,AQs+")
        return found.buckets(every_hand(request(found.game, board, round_name, method=method).hands)).tolist()

    methods = [("turn", "emd"), ("river", "ochs"), ("turn", "potential-emd"), ("river", "ehs")]
    jobs = [(board, *each) for board in ("TsJsQh", "AsAhKd", "TdJdKd") for each in methods]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(table, jobs * 3)) == list(map(table, jobs)) * 3


@pytest.mark.parametrize(
    ("hand", "cause"),
    [("AsKd-7h9hQh-2c", "on another board"), ("AsKd-7h9h2c-Qs", "on another board"), ("AsKd-7d9dQs-2c", "on another board"),
     ("AsKd-7h9hQs", "for the turn, and a hand of 5 cards is of the flop"), ("AsQs-7h9hQs-2c", "Qs"), (5, "a hand is text")],
)  # fmt: skip
def test_a_hand_of_another_board_or_round_is_refused(turn, hand, cause):
    with pytest.raises(ValueError, match=cause):
        turn.bucket(hand)


@pytest.mark.parametrize("hands", [[48, 46, 21, 29, 40, 3], [[48, 48, 21, 29, 40, 3]], [[48, 52, 21, 29, 40, 3]], [[48.0, 46, 21, 29, 40, 3]]])  # fmt: skip
def test_a_bad_array_is_refused(turn, hands):
    with pytest.raises(ValueError, match=r"expected integers|repeated|not a card"):
        turn.buckets(hands)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"game": 5}, "a game is a name"), ({"game": "kuhn"}, "has no board"), ({"game": "omaha"}, "270,725 different holes"),
     ({"board": "7h9h"}, "it has 2 cards, and a board of holdem has 3 or 4 or 5"), ({"board": "7h9h7h"}, "7h"), ({"board": [1, 1, 2]}, "repeated"),
     ({"board": [1, 2, 52]}, "list of the deck's cards"), ({"board": None}, "must be text"), ({"round": "preflop"}, "the preflop is over"),
     ({"round": 2}, "named by text"), ({"round": "trun"}, "Did you mean 'turn'"), ({"buckets": 0}, "buckets must be"),
     ({"method": "ochs"}, "ochs is for the last round"), ({"method": "krwemd"}, "unknown method"), ({"round": "river", "method": "emd"}, "needs cards still to come"),
     ({"opponents": 9}, "opponents must be"), ({"seed": -1}, "seed must be"), ({"range": "Qs2s"}, "opponent's range: it has no hole"),
     ({"range": ""}, "no hole"), ({"own_range": "AA:0"}, "own range: it has no hole"), ({"range": np.ones(1081)}, "1,326 numbers"),
     ({"range": -np.ones(1326)}, "negative"), ({"range": np.full(1326, np.nan)}, "not a number"), ({"range": [[1], [1, 2]]}, "1,326 numbers")],
)  # fmt: skip
def test_bad_arguments_are_refused_by_name(changes, cause):
    with pytest.raises(ValueError, match=cause):
        board_buckets(**{"game": "holdem", "board": FLOP, "round": "turn", "buckets": 5} | changes)


@pytest.mark.parametrize(
    ("text", "counts"),
    [("AA", {1: 6}), ("77,88", {1: 12}), ("AsKd", {1: 1}), ("AKs:0.5, AKo:25%", {0.5: 4, 0.25: 12}), ("[50]QQ+[/50],JJ", {0.5: 18, 1: 6}),
     ("TT+,QQ:0", {1: 24}), ("AA:0,76s", {1: 4}), ("AA:0, 77", {1: 6}), ("AK,AsKs:.1", {1: 15, 0.1: 1}), ("A5s-A2s 22", {1: 22})],
)  # fmt: skip
def test_a_range_has_its_weights(text, counts):
    weights = range_weights(HOLDEM, text)
    assert dict(zip(*np.unique(weights[weights > 0], return_counts=True), strict=True)) == counts


@pytest.mark.parametrize(
    ("text", "cause"),
    [("AA,KK:50", "weight above 1"), ("AA,top 20%", "cannot be read from 'top 20%'"), ("[50]AA", "cannot be read"), ("[50]AA:0.5[/50]", "of its own"),
     ("AA:0,5;KK", "decimal commas"), ("AA:0,75,KK", "decimal commas"), ("AA:0,55 KK", "decimal commas"), ("AA 75", "or a weight"),
     ("AsAs", "As"), ("KQs+", "tools disagree"), ("AA:-1", "cannot be read")],
)  # fmt: skip
def test_an_unclear_range_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        range_weights(HOLDEM, text)
