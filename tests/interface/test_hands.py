"""`abstraction_cli.hands`: its features against plain enumeration and reference hands, by both ways of counting."""

import math

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.games import table_index
from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import GAMES, shipped_names
from abstraction_cli.interface import hands as hands_module
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.sources import merged
from tests import plain
from tests.support import build, data_rows, read_map

RULES = {
    "indexed": 'ranks = "9TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 2, 1, 1]\nhand_size = 3\n',
    "merged": 'ranks = "9TJQKA"\nsuits = 3\nhole_cards = 4\nboard_cards = [0, 3, 1, 1]\nhole_cards_used = 2\n',
}
ROUNDS = "preflop", "flop", "turn", "river"


@pytest.fixture(params=RULES)
def path(request, tmp_path, monkeypatch):
    monkeypatch.setattr(table_index, "MAX_HOLES", 0)
    (tmp_path / "g.toml").write_text(RULES[request.param])
    return tmp_path / "g.toml"


def some_hands(hands, count):
    """Classes in no order, with one of them twice."""
    classes = np.random.default_rng(0).choice(np.flatnonzero(hands.weights), count)
    return np.append(classes, classes[0])


@pytest.mark.parametrize("name", ROUNDS)
def test_counting_directly_and_from_tables_agree(path, name, monkeypatch):
    game, found = load_game(str(path)), []
    for directly, least_share in ((True, 0), (False, 0), (False, math.inf)):
        monkeypatch.setattr(hands_module.Hands, "_is_quicker_directly", lambda *_, answer=directly: answer)
        monkeypatch.setattr(merged, "_LEAST_SHARE_TO_SUM", least_share)
        hands = abstraction_cli.hands(path, name)
        classes = some_hands(hands, 20)
        found.append((hands.equities(classes).tolist(), hands.histograms(classes, bins=7).tolist()))
        assert bool(hands._tables) != directly
    assert found[0] == found[1] == found[2]
    assert set(np.sum(found[0][1], axis=1)) == {game.final_boards(ROUNDS.index(name))}
    assert np.array_equal(hands.histograms(bins=7)[classes], found[0][1])
    assert np.average(hands.equities(), weights=hands.weights) == pytest.approx(0.5)


@pytest.mark.parametrize("name", ROUNDS[:-1])
def test_next_classes_are_those_of_each_deal(path, name):
    game, hands = load_game(str(path)), abstraction_cli.hands(path, name)
    following = abstraction_cli.hands(path, ROUNDS[ROUNDS.index(name) + 1])
    classes = some_hands(hands, 10)
    cards, children = hands.cards(classes), hands.next_classes(classes)
    assert np.array_equal(hands.index(cards), classes)
    assert following.equities(children.ravel()).reshape(children.shape).mean(axis=1) == pytest.approx(
        hands.equities(classes)
    )
    if name != "preflop":
        for hand, own in zip(cards.tolist(), children, strict=True):
            assert sorted(own) == sorted(following.index([[*hand, card] for card in plain.rest_of_deck(game, hand)]))


def test_ochs_is_the_equity_against_each_group_of_the_method(path, tmp_path):
    game, river, preflop = load_game(str(path)), *(abstraction_cli.hands(path, name) for name in ("river", "preflop"))
    few = {"method": "ehs", "buckets": 2}
    build(tmp_path / "out", path, flop=few, turn=few, river={"method": "ochs", "buckets": 3})
    group_of_class = read_map(tmp_path / "out", "river")["opponent_clusters"]
    classes = some_hands(river, 25)
    found = river.ochs(classes)
    for hand, own in zip(river.cards(classes).tolist(), found, strict=True):
        holes, points = map(np.array, zip(*plain.results(game, hand), strict=True))
        groups = group_of_class[preflop.index(holes)]
        expected = [(points[groups == each] if each in groups else points).mean() / 2 for each in range(8)]
        assert own == pytest.approx(expected, abs=2e-4)
    assert np.array_equal(river.ochs()[classes], found)


@pytest.mark.parametrize("path", ["merged"], indirect=True)
def test_entries_that_are_no_hand_have_no_weight_and_no_features(path):
    for name in ("turn", "river"):
        hands = abstraction_cli.hands(path, name)
        unused = np.flatnonzero(hands.weights == 0)[:5]
        classes = [*unused, *some_hands(hands, 1)]
        last = hands.ochs if name == "river" else hands.next_classes
        for rows in (
            hands.equities(classes)[:, None],
            hands.histograms(classes),
            last(classes),
            255 - hands.cards(classes),
        ):
            assert rows.any(axis=1).tolist() == [False] * 5 + [True] * 2


@pytest.mark.parametrize("game_name", ["holdem", "omaha"])
def test_the_reference_hands_need_no_tables(game_name):
    game, rows = load_game(game_name), data_rows(f"{game_name}-hands.csv")
    for name in ROUNDS[1:]:
        hands = abstraction_cli.hands(game_name, name)
        own = [row for row in rows if len(parse_hand(game, row["hand"])) == hands.cards([0]).size][:4]
        classes = hands.index([parse_hand(game, row["hand"]) for row in own])
        assert hands.equities(classes).tolist() == [
            (2 * int(r["wins"]) + int(r["ties"])) / (2 * int(r["total"])) for r in own
        ]
        if name != "river":
            assert hands.histograms(classes).tolist() == [list(map(int, row["histogram"].split())) for row in own]
        assert not hands._tables


def test_holdem_has_waugh_s_counts_and_the_published_groups():
    rounds = [abstraction_cli.hands("holdem", name) for name in ROUNDS]
    assert list(map(len, rounds)) == [169, 1_286_792, 13_960_050, 123_156_254]
    assert rounds[1].weights.sum() == 1326 * math.comb(50, 3)
    royal_flush = rounds[3].index(["AsKs-QsJsTs-2h-3d"])
    assert rounds[1].index("AsKd-7h9hQh") == rounds[1].index([[48, 46, 21, 29, 41]])
    assert (len(rounds[0].cards(slice(160, 200))), len(rounds[0].index([]))) == (9, 0)
    assert rounds[3].ochs(royal_flush).tolist() == [[1] * 8]


@pytest.mark.parametrize("game_name", shipped_names(GAMES))
def test_every_shipped_game_has_hands(game_name):
    hands = abstraction_cli.hands(game_name, "river")
    assert hands.histograms([]).shape == (0, 50)
    classes = range(len(hands) - 1, 0, -len(hands) // 2)
    assert hands.histograms(classes, 2).argmax(axis=1).tolist() == (hands.equities(classes) >= 0.5).tolist()


def test_a_game_of_one_round_has_every_feature():
    hands = abstraction_cli.hands("kuhn", "preflop")
    assert (hands.equities().tolist(), hands.weights.tolist()) == ([0, 0.5, 1], [1, 1, 1])
    assert hands.ochs().tolist() == [[0, 0, 0], [1, 0.5, 0], [1, 1, 1]]


@pytest.mark.parametrize(
    ("ask", "cause"),
    [(lambda flop: flop.equities([len(flop)]), "no class 1,286,792"), (lambda flop: flop.cards([-1]), "no class -1"),
     (lambda flop: flop.cards(slice(0, 1e3)), "ends of a slice"),
     (lambda flop: flop.cards(range(2**70)), "no class"), (lambda flop: flop.cards(np.array([2**63], np.uint64)), "no class"),
     (lambda flop: flop.histograms([0.5]), "whole numbers"), (lambda flop: flop.equities([True]), "flatnonzero"),
     (lambda flop: flop.equities(3), "flat array"), (lambda flop: flop.equities([[1], [1, 2]]), "different lengths"),
     (lambda flop: flop.histograms([0], bins=1), "bins must be"), (lambda flop: flop.ochs([0]), "last round"),
     (lambda flop: flop.index([[0, 0, 1, 2, 3]]), "repeated"), (lambda flop: flop.index(["AsKd-7h9hQh-2c"]), "has 5 cards"),
     (lambda flop: abstraction_cli.hands("holdem", "river").next_classes([0]), "no next classes"),
     (lambda flop: abstraction_cli.hands("leduc", "turn"), "leduc has no turn"), (lambda flop: abstraction_cli.hands("leduc", 1), "named by text"),
     (lambda flop: abstraction_cli.hands("omaha", "river").histograms(bins=1000), r"needs about [\d.]+ TB.*in blocks")],
)  # fmt: skip
def test_what_cannot_be_answered_is_refused(ask, cause):
    with pytest.raises(ValueError, match=cause):
        ask(abstraction_cli.hands("holdem", "flop"))
