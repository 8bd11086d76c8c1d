"""Shares of the pot against several opponents, against plain enumeration and known figures."""

import functools
import itertools

import numpy as np
import pytest

from abstraction_cli.features import hands as hands_module
from abstraction_cli.features.files import Features
from abstraction_cli.features.hands import describe_features, shares_of_hands
from abstraction_cli.features.ochs import OpponentGroups
from abstraction_cli.features.pot_shares import SHARE_UNITS, is_exact_in_a_build
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.hand_lists import batch_of
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.notation.hands import parse_hand
from tests import plain
from tests.support import make_game

HOLDEM = load_game("holdem")
ONE_CARD = make_game("TJQKA", 3, 1, [0, 1, 1], hand_size=3)
TWO_CARDS = make_game("JQKA", 4, 2, [0, 2, 1], hand_size=3)


def random_hands(game, round_, count):
    decks = np.tile(np.array(deck_cards(game), np.uint8), (count, 1))
    return np.ascontiguousarray(np.random.default_rng(round_).permuted(decks, axis=1)[:, : game.cards_seen(round_)])


def enumerated_share(game, hand, opponents):
    """Deal every opponent every hole in turn."""
    points = [(frozenset(hole), each) for hole, each in plain.results(game, list(hand))]

    @functools.cache
    def share(gone, left, sharing):
        if not left:
            return 1 / sharing
        possible = [(hole, each) for hole, each in points if not hole & gone]
        return sum(share(gone | hole, left - 1, sharing + (each == 1)) for hole, each in possible if each) / len(
            possible
        )

    return share(frozenset(), opponents, 1)


@pytest.mark.parametrize(("game", "opponents"), [*itertools.product([ONE_CARD], [2, 5, 8]), *itertools.product([TWO_CARDS], [1, 2, 3, 5])])  # fmt: skip
def test_shares_in_a_small_deck_are_those_of_plain_enumeration(game, opponents, runner):
    hands = random_hands(game, 2, 25)
    found = list(shares_of_hands(game, 2, hands, opponents, runner))
    assert all(exact for _, exact in found)
    assert [share for [share], _ in found] == pytest.approx(
        [enumerated_share(game, each, opponents) for each in hands.tolist()]
    )


def test_holes_of_three_cards_are_said_to_be_approximate_and_are_close(runner):
    game = make_game("89TJQKA", 2, 3, [0, 1], hand_size=2)
    hands = random_hands(game, 1, 10)
    for ([share], exact), hand in zip(shares_of_hands(game, 1, hands, 2, runner), hands.tolist(), strict=True):
        assert not exact and share == pytest.approx(enumerated_share(game, hand, 2), abs=0.08)


@pytest.mark.parametrize(("opponents", "most"), [(3, 0.001), (4, 0.002)])
def test_the_approximation_is_close_to_the_exact_share_in_holdem(monkeypatch, runner, opponents, most):
    hands = random_hands(HOLDEM, 3, 40)
    exact = list(shares_of_hands(HOLDEM, 3, hands, opponents, runner))
    monkeypatch.setattr(hands_module, "MOST_DEALS_FOR_A_HAND", 0)
    approximate = list(shares_of_hands(HOLDEM, 3, hands, opponents, runner))
    assert {flag for _, flag in exact} == {True} and {flag for _, flag in approximate} == {False}
    assert 0 < max(abs(first - second) for ([first], _), ([second], _) in zip(exact, approximate, strict=True)) < most


@pytest.mark.parametrize("opponents", range(1, 9))
def test_a_board_that_plays_is_split_evenly(opponents, runner):
    [([share], _)] = shares_of_hands(
        HOLDEM, 3, np.array([parse_hand(HOLDEM, "2h3d-AsKsQs-Js-Ts")], np.uint8), opponents, runner
    )
    assert share == pytest.approx(1 / (opponents + 1))


# From 8 million random deals each, so within 0.0004.
KNOWN = {"AsAh": (0.7343, 0.6381, 0.4921), "JsTs": (0.4195, 0.3386, 0.2488), "7s2h": (0.2048, 0.1425, 0.0861)}


@pytest.mark.parametrize(
    ("hole", "opponents"),
    [pytest.param(*each, marks=[] if each == ("JsTs", 5) else pytest.mark.full) for each in itertools.product(KNOWN, [2, 3, 5])],
)  # fmt: skip
def test_holdem_holes_have_their_known_shares(hole, opponents, runner):
    [found] = describe_features(HOLDEM, [batch_of(HOLDEM, [parse_hand(HOLDEM, hole)])], 10, runner, opponents)
    known = KNOWN[hole][[2, 3, 5].index(opponents)]
    assert found["pot_share"] == pytest.approx(known, abs=0.0004 if opponents < 5 else 0.0008)
    assert (found["pot_share_exact"], sum(found["pot_share_histogram"])) == (opponents == 2, 2_118_760)


def test_a_build_is_exact_where_the_opponents_hold_most_of_a_small_deck():
    assert all(is_exact_in_a_build(load_game("holdem-20"), opponents) for opponents in range(1, 7))
    assert [is_exact_in_a_build(HOLDEM, opponents) for opponents in (1, 2, 3)] == [True, True, False]


@pytest.mark.parametrize(("game", "opponents"), [(ONE_CARD, 4), (TWO_CARDS, 2), (TWO_CARDS, 4)])
def test_a_build_s_features_are_each_hand_s_own_shares_and_average_one_seat_s_part(game, opponents, tmp_path, runner):
    features = Features(tmp_path, game, 7, opponents=opponents)
    features.write_index(runner)
    for round_ in reversed(game.rounds):
        features.write_histograms(round_, runner)
        indexer, stored = round_indexer(game, round_), features.of_round(round_, runner)
        mean = np.average(stored.equities(np.arange(indexer.size)), weights=features.multiplicities(round_))
        assert mean == pytest.approx(1 / (opponents + 1), abs=1e-5)
        hands = random_hands(game, round_, 12)
        shares = np.array([own for own, _ in shares_of_hands(game, round_, hands, opponents, runner)])
        assert stored.equities(indexer.index(hands)) == pytest.approx(shares.mean(axis=1), abs=0.5 / SHARE_UNITS)
        if round_ < game.last_round:
            bins = np.minimum(np.floor(shares * 2 * SHARE_UNITS + 0.5) * 7 // (2 * SHARE_UNITS), 6).astype(int)
            assert stored.histograms(indexer.index(hands)).tolist() == [
                np.bincount(own, minlength=7).tolist() for own in bins
            ]


@pytest.mark.parametrize("count", [3, 11])
def test_against_a_group_every_opponent_is_dealt_from_it_independently(count, vector_path):
    game, preflop = TWO_CARDS, round_indexer(TWO_CARDS, 0)
    group_of_class = np.arange(preflop.size) % count
    groups = OpponentGroups(game, group_of_class, 3)
    classes, rows = groups.equities(slice(0, len(groups.boards), 5))
    for hand, row in list(zip(round_indexer(game, 2).unindex(classes).tolist(), rows / groups.scale, strict=True))[
        ::29
    ]:
        holes, points = map(np.array, zip(*plain.results(game, hand), strict=True))
        for group in range(count):
            own = points[group_of_class[preflop.index(holes)] == group]
            own = own if len(own) else points
            wins, ties = np.mean(own == 2), np.mean(own == 1)
            expected = wins**3 + 3 * wins**2 * ties / 2 + 3 * wins * ties**2 / 3 + ties**3 / 4
            assert row[group] == pytest.approx(expected, abs=0.6 / groups.scale)
        assert not row[count:].any()
