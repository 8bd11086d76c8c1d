import csv
import io
from types import SimpleNamespace

import numpy as np
import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_name, deck_cards, format_hand
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.hand_lists import NO_CARD
from abstraction_cli.notation import hand_files, table_holes, tables
from abstraction_cli.notation import hands as hands_module
from abstraction_cli.notation import lines as lines_module
from abstraction_cli.notation.hand_files import batches_of_lines

HOLDEM = load_game("holdem")
HANDS = [(48, 46), (0, 1, 21, 33, 41)]


def read(lines, notices=None, game=HOLDEM):
    batches = batches_of_lines(game, lines, "list", (notices if notices is not None else []).append)
    return [tuple(card for card in row if card != NO_CARD) for batch in batches for row in batch.tolist()]


@pytest.mark.parametrize(
    "text",
    ["AsKd\n2s2h-7hThQh", "askd\n2S2H7HTHQH", 'hand\n\n# note\nAsKd  # big slick\n,,\n"2s2h-7hThQh"',
     "Hands to look up\n\nHand\nAsKd\n2s2h-7hThQh", "id,Hand,note\n1,AsKd,Ah is out\n2,2s2h-7hThQh,#2",
     "sep=;\nplayer;hole cards;board\nJs;As Kd;\nx;2s 2h;7h 10h Qh", "hole,flop,turn,river\nAsKd,,,\n2s2h,7hThQh,,",
     ',hand\n0,"As,Kd"\n1,"2s,2h,7h,Th,Qh"', "hand\tweight\nAsKd\t1\n\t\nhand\tweight\n2s2h-7hThQh\t0.5"],
)  # fmt: skip
def test_lists_as_people_keep_them(text):
    assert read(text.split("\n")) == HANDS


def test_a_title_is_passed_over_aloud():
    notices = []
    assert read(["Exported hands, week 12", "AsKd"], notices) == HANDS[:1]
    assert notices == ["notice: list: passing over the title 'Exported hands, week 12'"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("AsKx\nAsKd", "line 1.*'Kx' is not a card"), ("AsKd\nthe end", "line 2"), ("AsKd\n\nAsAs", "line 3.*repeated"),
     ("AsKd-7h9hAs", "line 1.*repeated"), ("AsKdx7h9hQh", "line 1"), ("nothing here", "holds no hand"),
     ("id,hand\n1,As,Kd", "line 2: 3 columns, but the header has 2"), ("AsKd,17", "line 1.*'17' is not a card"),
     ("one\ntwo\nthree\nfour\nAsKd", "line 4")],
)  # fmt: skip
def test_what_is_ambiguous_names_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text.split("\n"))


@pytest.mark.parametrize("seed", range(5))
def test_any_style_gives_the_hands_that_were_written(monkeypatch, seed):
    monkeypatch.setattr(hand_files, "BATCH", 37)
    random = np.random.default_rng(seed)
    hands = [tuple(random.permutation(52)[: random.choice([2, 5, 6, 7])].tolist()) for _ in range(300)]
    symbols = str.maketrans("shdc", "\u2660\u2665\u2666\u2663")
    styles = [
        str, str.lower, str.upper, lambda text: text.replace("-", ""), lambda text: text.replace("T", "10"),
        lambda text: text.translate(symbols), lambda text: f" [{text.replace('-', '] / [')}]\t# x",
    ]  # fmt: skip

    def restyled(hand):
        text = format_hand(HOLDEM, hand)
        for style in sorted(random.choice(len(styles), random.integers(3), replace=False)):
            text = styles[style](text)
        return text

    assert read(map(restyled, hands)) == hands


def written(text, game="holdem", notices=None):
    game = load_game(game)
    return " ".join(format_hand(game, hand) for hand in read(text.split("\n"), notices, game))


FLOP, RIVER, BOTH = "AsKd-7h9hQh", "AsKd-7h9hQh-2c-3d", "AsKd-7h9hQh 8c8d-7h9hQh"


@pytest.mark.parametrize(
    ("text", "hands"),
    [("board,hole\n7h9hQh,AsKd", FLOP), ("hero,board\nAsKd,7h9hQh2c3d", RIVER),
     ("river,turn,flop,Hole Cards\n3d,2c,7h9hQh,AsKd", RIVER), ("communityCards;holeCards\n7h 9h Qh;As Kd", FLOP),
     ("board3,board2,board1,card2,card1\nQh,9h,7h,Kd,As", FLOP), ("c1,c2,c3,c4,c5,c6,c7\nAs,Kd,7h,9h,Qh,,", FLOP),
     ("hole,flop,flop,flop,turn,river\nAsKd,7h,9h,Qh,NA,nan", FLOP), ("hole,board,turn,river\nAsKd,7h9hQh,2c,3d", RIVER),
     ("hole,flop,turn,river,board\nAsKd,7h9hQh,2c,3d,7h9hQh2c3d", RIVER), ("hand,river\nAsKd-7h9hQh-2c,3d", RIVER),
     ("hole,flop,turn\nAsKd,7h9hQh,7h9hQh2c", "AsKd-7h9hQh-2c"), ("board hole\n7h9hQh AsKd", FLOP),
     ("hole,board\n\"['As', 'Kd']\",\"['7h', '9h', 'Qh']\"\n\"['8c', '8d']\",[]", f"{FLOP} 8c8d"),
     ("| board | hole |\n| --- | --- |\n| 7h9hQh | AsKd |", FLOP), ("flop\nAsKd-7h9hQh\nriver\nAsKd-7h9hQh-2c-3d", f"{FLOP} {RIVER}"),
     ("hole,board\nAsKd,7h9hQh\nboard,hole\n7h9hQh,8c8d", BOTH), ("mine,table\nAsKd,7h9hQh", FLOP)],
)  # fmt: skip
def test_columns_are_read_by_their_roles(text, hands):
    assert written(text) == hands


@pytest.mark.parametrize(
    ("text", "hands"),
    [("hand1,hand2,board\nAsKd,8c8d,7h9hQh", BOTH), ("hero,villain,board\nAsKd,8c8d,7h9hQh", BOTH),
     ("hole,board,opp_cards\nAsKd,7h9hQh,8c8d", BOTH), ("p1_card1,p1_card2,p2_card1,p2_card2,flop\nAs,Kd,8c,8d,7h9hQh", BOTH),
     ("hand,sb,bb,board\n22,AsKd,8c8d,7h9hQh", BOTH), ("hand,hand_a,hand_b,board\n22,AsKd,8c8d,7h9hQh", BOTH),
     ("hero,villain,board\nAsKd,????,7h9hQh", FLOP), ("player1,player2,board\n,AsKd,7h9hQh", FLOP),
     ("hero,villain\n22,AKs", "2s2h AsKs"), ("player1,player2,cards\nann,bob,AsKd|8c8d/7h9hQh", BOTH),
     ("hole,board,dead\nAsKd,7h9hQh,8c8d", FLOP), ("hand,best five\nAsKd-7h9hQh,AsKdQh9h7h", FLOP),
     ("hole,board,sb,bb,p1\nAsKd,7h9hQh,22,44,55", FLOP)],
)  # fmt: skip
def test_other_players_cards_are_never_merged_into_a_hand(text, hands):
    assert written(text) == hands


@pytest.mark.parametrize(
    "text",
    ['hole,board,note\nAsKd,7h9hQh,"two\nlines"', 'note,board,hole\n"a ""b"",\n\n8c8d\n# c",7h9hQh,AsKd',
     "hand,hole,board\n1,AsKd,7h9hQh", "hand,hole,board\n22,AsKd,7h9hQh", "hand,cards\n77,AsKd-7h9hQh",
     "hand,hero,board\n99,AsKd,7h9hQh", "hero,hand,board\nann,AsKd,7h9hQh", "#,board,hole\n1,7h9hQh,AsKd",
     "Hand #,board,hole\n#123,7h9hQh,AsKd", "# board,hole\n7h9hQh,AsKd", "#board\thole\n7h9hQh\tAsKd",
     "id,hole,board\n1,AsKd,7h9hQh\n#2,8c8d,7h9hQh", "# flop, turn and river hands\nAsKd,7h9hQh",
     '"a,b,c";"board";"hole"\nx;7h9hQh;AsKd', 'hole,board,"a long\nname"\nAsKd,7h9hQh,x', 'hole , board\n"AsKd" ,\t"7h,9h,Qh" # note'],
)  # fmt: skip
def test_csv_is_read_as_csv(text):
    assert written(text) == FLOP


@pytest.mark.parametrize(
    ("text", "cause"),
    [("hole,board\n,7h9hQh2c3d", "line 2: there are no hole cards"), ("board,hole\n7h9hQh2c3d", "line 2: there are no hole"),
     ("hole,board\nAsKd,7h9hQh\n7h9hQh2c3d", "line 3: column 'hole': 5 hole cards"), ("hand,hole,board\n22,,7h9hQh", "no hole cards"),
     ("hole,board\nAsKd8c8d,7h9hQh", "line 2: column 'hole': 4 hole cards, but holdem deals 2"),
     ("hand,board\nAsKd8c8d2h,", "5 hole cards"), ("hole,board\nAsKd7h,9hQh", "2 board cards"),
     ("board\n7h9hQh2c3d", "line 2: the header has no column for the hole"), ("flop,turn,river\n7h9hQh,2c,3d", "no column for the hole"),
     ("mine,board\nAsKd,7h9hQh2c3d", "no column for the hole"), ("hero,villain,board\n,8c8d,7h9hQh", "no hole cards"),
     ("hole,flop,turn,river\nAsKd,7h9hQh,,3d", "line 2: there is no turn, though there is a river"),
     ("hole,flop,river\nAsKd,7h9hQh,3d", "no turn"), ("hole,b1,b2,b3,b4,b5\nAsKd,7h,9h,Qh,,3d", "left empty"),
     ("c1,c2,c3,c4,c5,c6\nAs,,7h,9h,Qh,2c", "left empty"), ("hole,flop,turn\nAsKd,7h9h,Qh", "column 'flop': 2 cards, but holdem deals 3"),
     ("hole,flop,board\nAsKd,7h9hQh,7h9hJh", "other cards for the flop"), ("hand1,hand2,board\nAsKd,As8d,7h9hQh", "As is repeated"),
     ("hole,table\nAsKd,7h9hQh", "line 2: column 'table' holds cards, and has no role"), ("hole,flop,fourth\nAsKd,7h9hQh,2c", "column 'fourth'"),
     ("mine,cards\nAsKd,7h9hQh2c3d", "column 'mine'"), ("x,y,z,u,v\n7h,9h,Qh,As,Kd", "no column of the header"),
     ("hole,board,note\nAsKd,7h9hQh,x\n,,hand", "line 3: there are no hole cards"),
     ('hole,note\nAsKd,x\n8c8d,"open\n7c7d,y', "line 3: a quote opens here"), ('hole,note\n8c8d,"open\n7c7d,"y"', "line 2: text follows a closing quote"),
     ('hole,note\nAsKd,"a\nb"\nAsAs,c', "line 4.*repeated"), ("card1,card2\n22,33", "bare numbers"), ("hand,board\n43,7h9hQh", "bare numbers"),
     ('"flop1" "flop2 "flop3" "hole1" "hole2"\n"7h" "9h" "Qh" "As"', "4 columns"), ('"AsKd\n7h9hQh"', "line 1: a quote opens here"),
     ("board hole\n7h 9h Qh As Kd", "5 columns")],
)  # fmt: skip
def test_a_row_that_does_not_fit_the_game_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        written(text)


@pytest.mark.parametrize(
    ("game", "text", "hands"),
    [("leduc", "flop,hole\nQh,Ks", "Ks-Qh"), ("leduc", "public_card,private_card\nQh,Ks", "Ks-Qh"),
     ("leduc", "hole1,hole2\nKs,Qh", "Ks Qh"), ("leduc", "card1,card2,board\nKs,Qh,Js", "Ks-Js Qh-Js"),
     ("rhode-island", "turn,flop,hole\n3d,2c,As", "As-2c-3d"), ("numeral211", "board,hole\n7h9h,AsTd", "AsTd-7h-9h")],
)  # fmt: skip
def test_roles_decide_where_a_hole_and_a_board_have_as_many_cards(game, text, hands):
    assert written(text, game) == hands


@pytest.mark.parametrize(
    "text", ["card1,card2\nKs,Qh", "shared,mine\nQh,Ks", "hole,board\n,Qh", "hole,flop,turn\nKs,Qh,Js"]
)
def test_leduc_rows_that_could_mean_two_things_are_refused(text):
    with pytest.raises(InputError, match="line 2"):
        written(text, "leduc")


@pytest.mark.parametrize("seed", range(5))
def test_columns_in_any_order_give_the_hands_that_were_dealt(seed):
    random = np.random.default_rng(seed)
    spans = {"hero": (0, 2), "villain": (2, 4), "flop": (4, 7), "turn": (7, 8), "river": (8, 9)}
    names = random.permutation([*spans, "hand", "note"]).tolist()
    stream, expected = io.StringIO(), []
    writer = csv.DictWriter(stream, names, delimiter=",;\t|,"[seed], lineterminator="\n")
    writer.writeheader()
    for number in range(200):
        cards = random.permutation(52)[: random.choice([4, 7, 8, 9])].tolist()
        row = {
            name: " ".join(card_name(HOLDEM, card) for card in cards[start:end]) for name, (start, end) in spans.items()
        }
        writer.writerow(row | {"hand": number, "note": random.choice(["", 'a "b", c', "two\n2c2d\nlines", "#1", "2c"])})
        holes = [cards[slice(*spans[name])] for name in names if name in ("hero", "villain")]
        expected += [tuple(hole + cards[4:]) for hole in holes]
    assert read(stream.getvalue().split("\n")) == expected


@pytest.mark.parametrize(
    ("game", "text", "hands"),
    [("leduc", "id\thole\tboard\n1\tKs\tQh\t", "Ks-Qh"), ("leduc", "p1 p2\nKs Qh", "Ks Qh"), ("leduc", "hero villain\nKs Qh", "Ks Qh"), ("leduc", '"board" "hole"\n"Qh" "Ks"', "Ks-Qh"),
     ("leduc", "# format: board hole\nQh Ks", "Ks-Qh"), ("numeral211", "hand1 hand2\nAsTd 2c3c", "AsTd 2c3c"),
     ("holdem", '"flop1" "flop2" "flop3" "hole1" "hole2"\n"7h" "9h" "Qh" "As" "Kd"', FLOP),
     ("holdem", "Hero    Villain   Flop\nAs Kd   8c 8d   7h 9h Qh", BOTH), ("holdem", '"hole" "board"\n"1" "AsKd" "7h9hQh"', FLOP),
     ("holdem", "   hole   board\n0  AsKd  7h9hQh", FLOP), ("holdem", "hand bucket\nAsKd 22\nAsKs 43", "AsKd AsKs"),
     ("holdem", "hole cards\nAs Kd", "AsKd"), ("holdem", "Flop hands\nAsKd7h9hQh", FLOP), ("holdem", "0,1\nAsKd,7h9hQh", FLOP),
     ("holdem", "hole | board\n-----+-----\nAsKd | 7h9hQh\n8c8d | \\N\n(2 rows)", f"{FLOP} 8c8d"),
     ("holdem", "hole\tboard\tEV, bb, net\nAsKd\t7h9hQh\t1", FLOP), ("rhode-island", "hole,turn,river\nKs,Qh,2c", "Ks-Qh-2c")],
)  # fmt: skip
def test_headers_as_other_programs_write_them(game, text, hands):
    assert written(text, game) == hands


@pytest.mark.parametrize(
    "text",
    ['range,hand,board\n"QQ+,AK",AsKd,7h9hQh', "starting_hand,hand,board\nAKo,AsKd,7h9hQh", "hole,combo,board\nAKo,AsKd,7h9hQh",
     "hole_cards,card1,card2,board\nAKo,As,Kd,7h9hQh", "hero,cards,board\nJJ,AsKd,7h9hQh", "hole,villain,board\nAsKd,22,7h9hQh",
     "hole,opponents,board\nAsKd,2,7h9hQh", "hand,hole,board\nAsKd-7h9hQh,KdAs,", "my_cards,table_cards\nAsKd,7h9hQh",
     "hole,board,preflop,flop,turn\nAsKd,7h9hQh,raise,bet,fold", "Hand,Hole Cards,Board\n#101,AsKd,7h9hQh", "id,hole,board\n#A1,AsKd,7h9hQh",
     "hole,flop_a,flop_b,flop_c\nAsKd,7h,9h,Qh", "hole,board\n#8c8d,7h9hQh\nAsKd,7h9hQh", "hand_str,bucket\nAsKd-7h9hQh,33"],
)  # fmt: skip
def test_numbers_names_and_shorthand_beside_a_hole_are_no_further_hands(text):
    assert written(text) == FLOP


@pytest.mark.parametrize(
    "header",
    ["hand,hand.1", "cards,cards_2", "dealer,bb", "my_hand,their_hand", "hole,other_hole", "hero,player", "utg,utg+1", "small_blind,big_blind"],
)  # fmt: skip
def test_no_players_hole_is_lost(header):
    assert written(f"{header},board\nAsKd,8c8d,7h9hQh") == BOTH


def test_a_column_of_shorthand_may_hold_a_pair_of_digits():
    assert written("UTG,BTN\nAA,22\n33,KK") == "AsAh 2s2h 3s3h KsKh"
    assert written("AA:0\nKK:1e-05\n[50]QQ,JJ[/50],TT") == "KsKh QsQh JsJh TsTh"


def test_cards_that_are_passed_over_get_one_notice():
    notices = []
    assert (
        written("hero,villian,board,note\nAsKd,8c8d,7h9hQh,the 2c is out\nAsKd,2c2d,7h9hQh,", notices=notices)
        == f"{FLOP} {FLOP}"
    )
    assert notices == ["notice: list: passing over the cards in column 'villian', which has no role"]


@pytest.mark.parametrize(
    "text",
    ["# hero,villain,flop\nAs,Kd,8c,8d,7h,9h,Qh", "# columns: board, hole\n7h 9h Qh As Kd", "7h 9h Qh   As Kd", "As Kd   8c 8d   7h 9h Qh",
     "name,equity\nAA,88", "AA,85", "AsKd,33", "AA:0,55;KK:0,22", "hand,hc,board\n22,AsKd,7h9hQh", "hand,sb,bb,board\n1,AsKd,8c8d,\n22,,,7h9hQh",
     "hole,board,runout\nAsKd,7h9hQh,2c3d", "hole,table\nAsKd,7h_9h_Qh", 'hole,table\nAsKd,"7h,9h,Qh,??,??"', "hole,table\nAsKd,7h9hQhxxxx",
     "hole,board\nAsKd,#REF!", "board,hole\n7h9hQh,AsKd\n#N/A,8c8d", "AKs 7h9hQh 2c3d", "STATE:0:cc/cc/r200f:AsKd|8c8d/", "AsKd\nAA,BTN",
     "77+,UTG", "hand,cards\nAsKd,7h9hQh2c3d", "hand1,hand2\nAsKd,8c8x", "Hand #1\n*** HOLE CARDS ***\nDealt to Hero [As Kd]"],
)  # fmt: skip
def test_what_would_give_a_wrong_hand_or_lose_one_is_refused(text):
    with pytest.raises(InputError):
        written(text)


@pytest.mark.parametrize("game", ["holdem", "leduc", "numeral211"])
def test_the_quick_readers_agree_with_the_careful_ones(monkeypatch, game):
    random, rules = np.random.default_rng(0), load_game(game)
    texts = []
    for header in [
        "hand",
        "hole,board",
        "board,id,hand",
        "hole,flop,turn,river",
        "river,hole,flop",
        "hole,river",
        "hole,x",
    ] * 40:
        names = [card_name(rules, card) for card in random.permutation(deck_cards(rules))] * 3
        cells = [names[8 * place :][: random.choice([0, 1, 1, 2, 2, 3, 5])] for place in range(header.count(",") + 1)]
        texts.append(
            header
            + "\n"
            + ",".join("".join(name + random.choice(["", "", "", "-", " "]) for name in cell).strip() for cell in cells)
        )

    def outcomes():
        for text in texts:
            try:
                yield written(text, game)
            except InputError:
                yield None

    quick = list(outcomes())
    for module in (lines_module, hands_module, tables, table_holes):
        monkeypatch.setattr(module, "hand_reader", lambda game: SimpleNamespace(read=lambda text: b""))
    assert quick == list(outcomes())
    assert 15 < sum(map(bool, quick)) < len(quick)


def test_shorthand_at_the_top_of_a_file_is_no_title():
    notices = []
    assert written("AA\nAKs\nAsKd", notices=notices) == "AsAh AsKs AsKd"
    assert written("range,board\nAKs,7h9hKh") == "AsKs-7h9hKh AdKd-7h9hKh AcKc-7h9hKh"
    assert notices == []


@pytest.mark.parametrize(
    "first", ["AKx", "aks+ suited AQs", "A K", "48,46", "22 33", "AsK", "Open with 77+", "AKQJ", "STATE:0:c"]
)
def test_a_line_that_looks_like_a_hand_is_refused_and_not_passed_over(first):
    with pytest.raises(InputError, match="line 1"):
        written(f"{first}\nAsKd")


def test_an_acpc_log_gives_every_seats_hand():
    log = """# name/game/hands/seed match holdem.game 3 0
#--t_response 10000
STATE:0:cc/cr4f:AsKd|8c8d/7h9hQh:-2|2:one|two
STATE:1:f:2c2d|3c3d:1|-1:two|one
TO 1 at 17.5 MATCHSTATE:1:2:cc/cc/cc/:|AsKd/7h9hQh/2c/3d
SCORE:-3|3:one|two"""
    assert written("STATE:0:f:AsKd|8c8d:5|-5:hero|villain\nSCORE:5|-5:hero|villain") == "AsKd 8c8d"
    assert written(log) == f"{BOTH} 2c2d 3c3d {RIVER}"
    with pytest.raises(InputError, match=r"line 1.*the flop has 1 card, but holdem deals 3"):
        written("STATE:0:cc/cc:As|Kd/7h:1|-1:one|two")


TRANSCRIPT = """# name/game/hands/seed match holdem.game 2 0
STARTED at 1700000000.000001
TO 1 at 1700000000.000100 MATCHSTATE:0:0::AsKd|\r
FROM 1 at 1700000000.000200 ; my hand is AsKd
FROM 1 at 1700000000.000200 # 2c2d
FROM 1 at 1700000000.000200 MATCHSTATE:0:0:r:As
WARNING: bad state format in response
FROM 1 at 1700000000.000300 MATCHSTATE:0:0::AsKd|:r3
WARNING: raise of 3 increased to 200
WARNING: #actions in round is too close to MAX_NUM_ACTIONS, forcing call/fold
Seconds cumulatively spent in match for seat 1: 0
TO 2 at 1700000000.000400 MATCHSTATE:1:0:r200c/:|8c8d/7h9hQh
ERROR: logging failed for game STATE:0:f:2c2d|3c3d:1|-1:one|two
ERROR: could not get action from seat 2
10.0 seconds spent waiting; timeout 10.0
FINISHED at 1700000000.000500
SCORE:-3|3:one|two"""


def test_the_dealers_transcript_gives_the_hands_of_its_states():
    notices = []
    assert written(TRANSCRIPT, notices=notices) == "AsKd AsKd 8c8d-7h9hQh"
    assert notices == []
    with pytest.raises(InputError, match="line 2"):
        written("AsKd\nERROR: the program that wrote this list failed")
    with pytest.raises(InputError, match="line 12"):
        written(TRANSCRIPT.replace("7h9hQh", "7h9h"))
