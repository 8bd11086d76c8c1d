"""`strategy` answers an ACPC line, or a row with a betting column, after that betting and for the seat to act."""

import pytest

from abstraction_cli.inputs.shipped import GAMES
from tests.strategies.test_showing import solved
from tests.support import assert_refused, records, run


@pytest.fixture(scope="module")
def leduc(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("leduc"), (GAMES / "leduc.toml").read_text(), "--iterations", 50)


@pytest.fixture(scope="module")
def answers(leduc):
    asked = [("Ks", "r"), ("Js-Qh", "rc/"), ("Qs", "")]
    return [records("strategy", leduc, hand, "--betting", betting)[0] for hand, betting in asked]


@pytest.mark.parametrize(
    "text",
    ["MATCHSTATE:1:0:r:|Ks\nTO 1 at 17.5 MATCHSTATE:0:1:rc/:Js|/Qh:r\nQs", "STATE:0:r:Jh|Ks\nSTATE:1:rc/:Js|Kh/Qh\nSTATE:2::Qs|Ks",
     "hand,betting\nKs,r\nJs-Qh,rc/\nQs,", "Action History;board;hole\nR;;Ks\nrc/;Qh;Js\nNA;;Qs", "hand history\nKs r\nJs-Qh rc/\nQs",
     "id,hand\n1,MATCHSTATE:1:0:r:|Ks\n2,STATE:1:rc/:Js|Kh/Qh\n3,Qs"],
)  # fmt: skip
def test_each_line_is_answered_after_its_own_betting(leduc, answers, text):
    assert records("strategy", leduc, "--hands", "-", stdin=text) == answers


def test_arguments_too_and_each_decision_has_its_heading(leduc, answers):
    lines = "MATCHSTATE:1:0:r:|Ks", "STATE:1:rc/:Js|Kh/Qh", "Qs"
    assert records("strategy", leduc, *lines) == answers
    assert records("strategy", leduc, lines[0], "Ks", "--betting", "r") == answers[:1] * 2
    assert [line for line in run("strategy", leduc, *lines).stdout.splitlines() if "to act" in line] == [
        "Seat 2 is to act after 'r', in the preflop.",
        "Seat 1 is to act after 'rc/', in the river.",
        "Seat 1 is to act at the start, in the preflop.",
    ]


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [("MATCHSTATE:1:0:r:|Ks", ["--betting", "c"], "line 1: its betting is 'r', but --betting is 'c'"),
     ("hand,betting\nKs,r", ["--betting", ""], "line 2: its betting is 'r', but --betting is ''"),
     ("MATCHSTATE:0:0:r:Ks|", [], "turn of seat 2"), ("MATCHSTATE:0:0:r:Ks|Qs", [], "turn of seat 2"), ("STATE:0:r:Ks|", [], "turn of seat 2"),
     ("STATE:0:rf:Ks|Qs:1|-1:a|b", [], "the hand is over"), ("MATCHSTATE:1:0:r:|Ks|", [], "the game has 2 seats"),
     ("MATCHSTATE:1:0:r:|Ks/Qh", [], "is a river hand"), ("hand,betting\nKs,raise", [], "line 2: betting 'raise'"),
     ("hero,villain,betting\nKs,Qs,r", [], "whose turn"), ("hand,betting,history\nKs,r,c", [], "column 'history' is 'c'")],
)  # fmt: skip
def test_a_line_that_asks_for_no_one_decision_is_refused(leduc, text, flags, cause):
    assert_refused(run("strategy", leduc, "--hands", "-", *flags, stdin=text), cause)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("hand,action\nKs,r\nQs,c", "column 'action'"),
        ("variant = 'FT'\nactions = ['d dh p1 Ks', 'p1 cc']", "own betting"),
    ],
)
def test_betting_that_is_not_read_gets_one_notice_where_it_matters(leduc, text, notice):
    assert run("strategy", leduc, "--hands", "-", stdin=text).stderr.count(notice) == 1
    assert run("lookup", leduc, "--hands", "-", stdin=text).stderr == ""
