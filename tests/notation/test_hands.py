import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.game_file import load_game
from abstraction_cli.notation.hands import parse_hand, parse_hands

HOLDEM = load_game("holdem")


@pytest.mark.parametrize(
    "text",
    ["AsKd-7hThQh", "AsKd7hThQh", "askd-7HTHQH", "As Kd 7h 10h Qh", "[As, Kd] / [7h, Th, Qh]", "As-Kd-7h-Th-Qh",
     "A\u2660K\u2666\ufe0f \u2013 7\u2665T\u2661Q\u2665"],
)  # fmt: skip
def test_hands_as_people_write_them(text):
    assert parse_hand(HOLDEM, text) == (48, 46, 21, 33, 41)
    assert format_hand(HOLDEM, parse_hand(HOLDEM, text)) == "AsKd-7hThQh"


def test_ranks_count_from_the_games_lowest():
    assert parse_hand(load_game("short-deck"), "6sAc") == (0, 35)
    assert parse_hand(load_game("leduc"), "Kh-Js") == (9, 0)


@pytest.mark.parametrize(
    ("game", "text", "cause"),
    [("holdem", "AsAs", "As is repeated"), ("holdem", "AsKd-7h9h", "4 cards, but a hand of holdem has 2, 5, 6 or 7"),
     ("holdem", "AsKx", "'Kx' is not a card"), ("holdem", "AsK", "'K' is not a card"), ("holdem", "", "0 cards"),
     ("short-deck", "As2d", "'2d' is not a card of short-deck"), ("leduc", "Kd", "suits sh"),
     ("holdem", "AsKd7h-9hQh", "3 hole cards")],
)  # fmt: skip
def test_bad_hands_name_their_cause(game, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_hand(load_game(game), text)


def written(text, game="holdem"):
    game = load_game(game)
    return " ".join(format_hand(game, hand) for hand in parse_hands(game, text))


@pytest.mark.parametrize(
    "text",
    ["AsKd-7h9hQh2c3d", "AsKd-7h9hQh-2c3d", "AsKd 7h9hQh 2c 3d", "As Kd 7h9hQh2c3d", "AsKd 7h 9h Qh 2c 3d", ",AsKd,7h9hQh,2c,3d,,",
     "AsKd|7h9hQh|2c|3d", "As Kd | 7h 9h Qh 2c 3d", "AsKd--7h9hQh--2c--3d", "[['As', 'Kd'], ['7h', '9h', 'Qh', '2c', '3d']]",
     "|AsKd/7h9hQh/2c/3d", "[As Kd] [7h 9h Qh] [2c] [3d]"],
)  # fmt: skip
def test_groups_that_fit_the_deals_are_one_hand(text):
    assert written(text) == "AsKd-7h9hQh-2c-3d"


@pytest.mark.parametrize(
    ("text", "cause"),
    [("7h9hQh AsKd", "starts with 3 hole cards"), ("7h 9h Qh, As Kd", "starts with 3"), ("7h9hQh2c3d AsKd", "starts with 5"),
     ("7h-9h-Qh As-Kd", "starts with 3"), ("7h9hQh/2c/3d", "starts with 3"), ("AsKd8c8d 7h9hQh", "starts with 4"),
     ("AsKd 8c8d 7h9hQh", "groups of 2, 2, 3"), ("As Kd, 8c 8d, 7h 9h Qh", "groups of 2, 2, 3"), ("AsKd-2c-7h9hQh", "groups of 2, 1, 3"),
     ("AsKd,7h9hQh,8c8d", "another player's hole"), ("As Kd; 7h 9h Qh; 8c 8d", "another player's hole"),
     ("AsKd,7h9hQh,,3d", "left empty"), ("AsKd-7h9hQh--3d", "left empty"), ("As,,7h,9h,Qh,2c", "left empty"),
     (",7h9hQh2c3d", "no hole cards"), (",,7h,9h,Qh,2c,3d", "no hole cards"), ("|/7h9hQh/2c/3d", "no seat has hole cards"),
     ("AsKd|8c8d/7h9hQh//3d", "the turn has 0 cards"), ("AsKd|As8d/7h9hQh", "As is repeated")],
)  # fmt: skip
def test_groups_that_do_not_fit_the_deals_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        written(text)


def test_a_bar_stands_between_players():
    assert written("AsKd|8c8d/7h9hQh") == "AsKd-7h9hQh 8c8d-7h9hQh"
    assert written("AsKd||8c8d") == "AsKd 8c8d"
    assert written("Ks|Qh/Js", "leduc") == "Ks-Js Qh-Js"
    assert written("Ks|Qh/", "leduc") == "Ks Qh"
    with pytest.raises(InputError, match="Write Ks-Qh for one hand"):
        written("Ks|Qh", "leduc")


@pytest.mark.parametrize(
    ("text", "hands"),
    [("AA", "AsAh"), ("AKs", "AsKs"), ("T9o", "Ts9h"), ("109O", "Ts9h"), ("ka", "AsKs AsKh"), ("QQ+,AQs+", "QsQh KsKh AsAh AsQs AsKs"),
     ("A4s-A2s 33-22", "As4s As3s As2s 3s3h 2s2h"), ("76o-98o", "7s6h 8s7h 9s8h"), ("AKo+", "AsKh"), ("KK+,AA,AhKh", "KsKh AsAh AhKh"),
     ("AA:0.10, KK:0, QQ:50%", "AsAh QsQh"), ("AsKd:1,AhKh:0.5", "AsKd AhKh"),
     ("AA-Ah9h7c", "AsAd-Ah9h7c AsAc-Ah9h7c AdAc-Ah9h7c"), ("AKs,8c8d Ah Kd 8c 2s", "AsKs-AhKd8c-2s AcKc-AhKd8c-2s")],
)  # fmt: skip
def test_a_range_gives_each_class_or_each_hole_on_its_board(text, hands):
    assert written(text) == hands


def test_ranges_have_the_sizes_that_counting_gives():
    """169 classes; C(49, 2) holes on a flop; and on a board that blocks nothing, 6 a pair and 4 a suited hand."""
    everything = "22+," + ",".join(f"{rank}2+" for rank in "456789TJQKA") + ",32s,32o"
    assert len(parse_hands(HOLDEM, everything)) == 169
    assert len(set(map(frozenset, parse_hands(HOLDEM, f"{everything}/7h9hQh")))) == 1176
    assert len(parse_hands(HOLDEM, "77+,ATs+-2c3d4h")) == 8 * 6 + 4 * 4


def test_ranges_follow_the_games_own_deck():
    assert written("99+", "numeral211") == "9s9h TsTh AsAh"
    assert written("Q+", "leduc") == "Qs Ks"
    assert written("K-Kh", "leduc") == "Ks-Kh"


@pytest.mark.parametrize(
    ("game", "text", "cause"),
    [("short-deck", "22+", "'2' is not a rank of short-deck"), ("holdem", "AAs", "no such hole as AAs"), ("holdem", "T9s+", "T9s alone, or T9s-AKs"),
     ("holdem", "AKs-Q2s", "not a span"), ("holdem", "AKs-A2o", "not a span"), ("holdem", "AA-AK", "not a span"), ("holdem", "AKs-7h9h", "2 board cards"),
     ("holdem", "AA-AsAhAd", "no hole of the range"), ("holdem", "AA:0", "stands for no hand"), ("holdem", "AA,KZ", "'Kz' is not a card"),
     ("holdem", "AK", "stands for 2 hands")],
)  # fmt: skip
def test_bad_ranges_name_their_cause(game, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_hand(load_game(game), text)
