"""One grammar: a range means the same as weights, as an argument, as the first line of a list and in a table's cell."""

import random

import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.game_file import load_game
from abstraction_cli.notation.hands import parse_hand, parse_hands
from abstraction_cli.notation.ranges import range_weights, read_range
from tests.notation.test_hand_files import HOLDEM, read, written

MONKER = "KK\n1.0;1840.0\nK9s\n0.45;35.5\nK9o\n0.0;-500.0\n22\n1.0E-4;-2.5E3\n"


def weights(text):
    return {hole: weight for hole, weight in read_range(HOLDEM, text).weights.items() if weight}


def assert_the_same_everywhere(text):
    notices, hands = [], parse_hands(HOLDEM, text)
    assert read([text], notices) == read(["id,hole", f'1,"{text}"'], notices) == hands
    assert hands == read_range(HOLDEM, text).hands(())
    assert notices == []
    possible = {hole for hole in weights(text) if hole.isdisjoint((0, 1, 2))}
    on_board = read(["range,board", f'"{text}",2s2h2d'])
    assert {frozenset(hand[:2]) for hand in on_board} == possible and len(on_board) == len(possible)


@pytest.mark.parametrize(
    ("text", "plain"),
    [("[35.0]KdQd[/35.0],[80.0]8s8c[/80.0]", "KdQd:0.35,8s8c:0.8"), ("[50]AA,98[/50],[55]55[/55],KK", "AA:.5,98s:.5,98o:.5,55:.55,KK"),
     ("JJ+,AA:0", "JJ,QQ,KK"), ("JJ+,[0]KK+[/0],QQ@0", "JJ"), ("AKs,KsAs:0", "AhKh,AdKd,AcKc"), ("AA:0,KK,AA", "KK+"),
     ("TT+,AK,T9,98,87:0.5,65s", "TT+,AK,T9,98s,98o,87s:0.5,87o:0.5,65s"), ("AK,T9,98", "AK,T9,98s,98o"), ("TT+,98", "TT+,98s,98o"),
     ("Ax+", "A2+"), ("qx+", "Q2+,K2+,A2+"), ("Kx", "K2+"), ("Ax+ Kx+", "A2+,K2+"), ("44,43,42,33,32,22", "22-44,42+,32s,32o"), ("Kxs+,4xo", "K2s+,A2s+,42o,43o"),
     ("TT+,AdQd-Ad9d", "TT+,AdQd,AdJd,AdTd,Ad9d"), ("AdJd-AdQd", "AdJd,AdQd"), ("QcQs+", "QcQs,KcKs,AcAs"), ("JhAd+", "AdJh,AdQh,AdKh"),
     ("Tc9c-7c6c", "Tc9c,9c8c,8c7c,7c6c"), ("KdQd,8s8c", "KdQd:1,8s8c:1"), ("QQ@40,JJ,AKs@75", "QQ:.4,JJ,AKs:.75"), ("aks@0.5", "AKs:0.005"),
     ("AsKs: 0.5, 88+:1., 98s - 87s : .25,", "AsKs:.5,88+,98s:.25,87s:.25"), ("AA:1,77", "AA,77"), ("AA:0,77,KK:0.5", "77,KK:0.5"),
     ("AKo,KQo+", "AKo,KQo"), ("QJs+,KQs,AKs", "QJs-AKs"), ("5.9%, 22+", "22+"), ("100.0%, Any two", "22+,3x+"), ("Any-two", "100%"),
     ("['AA', 'KQs']", "AA,KQs")],
)  # fmt: skip
def test_ranges_as_people_paste_them(text, plain):
    assert weights(text) == pytest.approx(weights(plain))
    assert_the_same_everywhere(text)


@pytest.mark.parametrize(
    ("text", "classes"), [("TT+,AK,T9,98,87:0.5,65s", 14), ("33+ Ax+ K8s+ QTo+", 43), ("any two", 169)]
)
def test_a_range_has_as_many_classes_as_counting_gives(text, classes):
    assert len(parse_hands(HOLDEM, text)) == classes


@pytest.mark.parametrize("seed", range(20))
def test_the_last_weight_counts_in_any_tools_style(seed):
    chance, expected, entries = random.Random(seed), {}, []
    for _ in range(chance.randint(1, 8)):
        holes, percent = (
            chance.choice(["AKs", "QQ+", "Ax", "98", "AsKs", "9c9s+", "A5s-A2s"]),
            chance.choice([0, 5, 55, 100]),
        )
        styles = [
            f"{holes}:{percent / 100}",
            f"{holes}:{percent}%",
            f"{holes}@{percent}",
            f"[{percent}]{holes}[/{percent}]",
        ]
        entries.append(chance.choice([str, str.lower])(chance.choice(styles)))
        expected |= dict.fromkeys(weights(f"{holes}:1"), percent / 100)
    text = chance.choice([",", ", ", " "]).join(entries)
    assert weights(text) == {hole: weight for hole, weight in expected.items() if weight}
    assert_the_same_everywhere(text)


@pytest.mark.parametrize(
    "text",
    ["98", "AK,98", "AA 75 KK 75", "TT+,89", "T9s+", "AKo:0.5,KQo+", "Tc9c+", "2x+", "22+ 9x+ 84o+ 5x+", "TT-", "15%", "15%, AA", "AA:0,55", "AxKx", "[50]AA",
     "[50]AA[/25]", "AA[/50]", "[50]AA:0.5[/50]", "[35.0]KdQx[/35.0]", "AdQd-Ah9h", "AdQd-9d2d", "AsKd-AsKd", "qq@", "AA@-5", "kx+ and more"],
)  # fmt: skip
def test_what_could_mean_two_things_is_refused_and_is_no_title(text):
    with pytest.raises(InputError):
        range_weights(HOLDEM, text)
    with pytest.raises(InputError, match="line 1"):
        read([text, "AsKd"])


def test_monkersolvers_two_lines_are_one_entry():
    assert weights(MONKER) == weights(MONKER.replace("\n", "\r\n")) == weights("KK,K9s:0.45,22:0.0001")
    assert written(MONKER) == "KsKh Ks9s 2s2h"
    assert written("98\n0.5\nAA\n0.0") == "9s8s 9s8h"
    with pytest.raises(InputError, match="'aks' has no line of weight;value"):
        written(f"{MONKER}AKs")


def test_a_weight_of_zero_on_a_line_of_its_own_is_not_ignored():
    assert written("AA:0\nKK") == written("KK\nAA:0") == "KsKh"
    with pytest.raises(InputError, match=r"line 2: .*earlier line"):
        written("JJ+\nAA:0")


def test_written_holes_have_weights_in_any_game():
    assert written("AsKsQhJh@40,2c2d3c3d@0,AhAd7c6c", "omaha") == "AsKsQhJh AhAd7c6c"
    assert range_weights(load_game("leduc"), "Q+,Ks:0.5").tolist() == [0, 0, 1, 1, 0.5, 1]


def test_where_a_board_has_two_cards_a_span_of_written_holes_is_not_guessed():
    game = load_game("numeral211")
    assert format_hand(game, parse_hand(game, "9c8c-7c6c")) == "9c8c-7c-6c"
    with pytest.raises(InputError, match="could be a span, or a hole on a board"):
        parse_hands(game, "TT+,9c8c-7c6c")
