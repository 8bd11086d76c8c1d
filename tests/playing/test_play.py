"""`abstraction play`, at a dealer and in the terminal."""

import json
import re
import signal
import socket
import statistics
import subprocess

import pytest

from abstraction_cli.betting.decisions import state_at_table
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.playing.dealer_client import Seat
from abstraction_cli.playing.table import Table
from abstraction_cli.playing.typed_actions import typed_action
from tests.playing.dealer import Match, played_at, serving, with_stacks
from tests.playing.support import random_player
from tests.support import COMMAND, assert_refused, build, environment, records, run, start

CARDS = "GAMEDEF\nnumRounds = 2\nnumSuits = 2\nnumRanks = 5\nnumHoleCards = 1\nnumBoardCards = 0 1\nmaxRaises = 2 2\n"
BETTING = {
    "two": "nolimit\nnumPlayers = 2\nblind = 100 50\nfirstPlayer = 2 1\nstack = 2000 2000",
    "three": "nolimit\nnumPlayers = 3\nblind = 1 2 0\nfirstPlayer = 3 1\nstack = 30 30 30",
    "limit": "limit\nnumPlayers = 2\nblind = 1 1\nraiseSize = 2 4",
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """A folder of solved builds, each beside the dealer's file of its game."""
    place = tmp_path_factory.mktemp("play")
    for name, betting in BETTING.items():
        (place / f"{name}.game").write_text(f"{CARDS}{betting}\nEND GAMEDEF\n")
        build(place / name, f"{name}.game")
        records("solve", place / name, "--sampled", "--iterations", 8192, "--deals", 100)
    return place


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("name", "stacks"),
    [("limit", None), ("two", None), ("two", [500, 500]), ("two", [30000, 7000]), ("three", [9, 100, 14])],
)
def test_a_match_has_no_illegal_action_and_ends_with_the_dealers_score(solved, tmp_path, name, stacks):
    real = solved / f"{name}.game"
    if stacks:
        real = with_stacks(load_game(str(real)), stacks, tmp_path / "real.game")
    match = Match(load_game(str(real), real=True), 250)
    result = played_at(match, solved / name, "--json", *(["--game", real] if stacks else []))
    assert result.returncode == 0, result.stderr
    score, big_blind = json.loads(result.stdout), max(match.game.betting.blinds) or match.game.betting.ante
    assert (score["hands"], score["decisions"]) == (250, len(match.actions))
    assert score["total"] == pytest.approx(sum(match.winnings))
    assert score["winnings_milli"] == pytest.approx(1000 * statistics.mean(match.winnings) / big_blind)
    assert score["margin"] == pytest.approx(1.9695 * statistics.stdev(match.winnings) / 250**0.5, rel=1e-4)
    assert {action[0] for action in match.actions} == set("fcr")
    assert bool(score["translated"]) == (name != "limit")


def test_the_seed_decides_the_bots_play_and_the_end_is_told_in_words(solved):
    game = load_game(str(solved / "two.game"))
    first, again, other = (Match(game, 60) for _ in range(3))
    text = words(played_at(first, solved / "two").stdout)
    played_at(again, solved / "two", "--seed", 0)
    played_at(other, solved / "two", "--seed", 1)
    assert first.actions == again.actions != other.actions
    assert re.match(rf"The bot (won|lost) {abs(sum(first.winnings)):,.0f} chips in 60 hands: \S+ \+- \S+ mbb", text)
    assert f"The bot made {len(first.actions)} decisions" in text and "left its tree" in text


def sending(text, *, then_waits=False):
    def deal(stream):
        stream.write(text)
        stream.flush()
        if then_waits:
            stream.read()

    return deal


FOLDED = "MATCHSTATE:0:0::As|\r\nMATCHSTATE:0:0:f:As|\r\n"  # a whole hand in which the client has no turn


@pytest.mark.parametrize(
    ("deal", "status", "cause"),
    [
        (sending(""), 1, "before it dealt a hand"),
        (sending(FOLDED + "MATCHSTATE:0:1::As|\r\n"), 1, "in the middle of a hand"),
        (sending(FOLDED + "MATCHST"), 1, "in the middle of a line"),
        (sending(FOLDED + "# still here\r\n", then_waits=True), 1, "has stalled for 1 s"),
        (sending(FOLDED + "HTTP/1.1 400 \xff\0\x1b[2J\r\n"), 2, "and not MATCHSTATE"),
        (sending("x" * 5000, then_waits=True), 2, "a line of over 4,096 bytes"),
    ],
)
def test_a_dealer_that_fails_gets_one_line_and_the_finished_hands_are_told(solved, deal, status, cause):
    result = played_at(deal, solved / "two", "--timeout", 1 if "stalled" in cause else 60)
    [error] = result.stderr.splitlines()
    assert result.returncode == status and cause in error and error.isprintable()
    assert result.stdout.startswith("The bot won 50 chips in 1 hand") == (cause[:6] not in ("before", "a line"))


def test_comments_and_bare_line_ends_are_read(solved):
    result = played_at(sending("; hello\n\n" + FOLDED.replace("\r", "") + "# bye\n"), solved / "two", "--json")
    assert (result.returncode, json.loads(result.stdout)["total"]) == (0, 50)


def test_a_port_with_no_dealer_and_a_bad_address_are_refused(solved):
    with socket.socket() as ours:  # which holds the port, and does not listen
        ours.bind(("127.0.0.1", 0))
        result = run("play", solved / "two", "--dealer", f"127.0.0.1:{ours.getsockname()[1]}")
    assert result.returncode == 1 and "cannot connect to the dealer" in result.stderr and not result.stdout
    assert_refused(run("play", solved / "two", "--dealer", "127.0.0.1"), "takes HOST:PORT")
    assert_refused(run("play", solved / "two", "--game", solved / "three.game"), "3 seats and not 2")


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        ("0:0::AsKd||", "it has 3 seats"),
        ("1:0::AsKd|", "position 1, and has no hole cards there"),
        ("0:0::AsAs|", "As"),
        ("0:0:r300:AsKd|", "must start with no betting"),
        ("0:0::AsKd| 0:0:r20000:AsKd|", "is too large"),
        ("0:0::AsKd| 0:0:r300c/:AsKd|/2c3c4c", "and one more action"),
        ("0:0::AsKd| 0:0:c:AsKc|", "cards have changed"),
        ("0:0::AsKd| 0:0:c:AsKd|/2c3c4c", "its board is not"),
        ("0:0::AsKd| 0:1::AsKd|", "hand 0 was not over"),
        ("0:0::AsKd| 0:0:f:AsKd| 0:0:fc:AsKd|", "the hand was over"),
        ("1:0::|AsKd 1:0:r777:|AsKd", "this seat played"),
    ],
)
def test_a_state_that_cannot_come_next_is_refused(states, cause):
    seat = Seat(random_player(load_game("holdem-100bb")))
    *earlier, last = (f"MATCHSTATE:{state}" for state in states.split())
    for line in earlier:
        seat.answer(line)
    with pytest.raises(InputError, match=cause):
        seat.answer(last)


def test_a_signal_ends_a_match_with_its_score(solved):
    def deal(stream):
        stream.write(FOLDED + "MATCHSTATE:1:1::|As\r\n")
        stream.flush()
        stream.readline()
        process.send_signal(signal.SIGTERM)
        stream.read()

    with serving(deal) as address:
        process = start("play", solved / "two", "--dealer", address)
        out, errors = process.communicate()
    assert (process.returncode, errors) == (143, "") and "won 50 chips in 1 hand" in out


def typed(text, betting, game="holdem-100bb"):
    game = load_game(game)
    return typed_action(text, state_at_table(game, betting), Table(game).after(betting).raise_range)


@pytest.mark.parametrize(
    ("betting", "action", "texts"),
    [
        ("", "f", "f| Fold. "),
        ("", "c", "c|CALL|call 50"),
        ("c", "c", "k|x|check|call"),
        ("", "r300", "300|r300|r 300|raise to 300|Raise  300|3bb|3 BB|3x|pot|100%|bet pot|$300"),
        ("", "r200", "min|raise min|minraise"),
        ("", "r10000", "all in|All-in|allin|jam|max|10,000|raise to 10000"),
        ("r300c/", "r600", "bet 300|b300|50%|50% pot|half pot|1/2 pot|1/2|0.5 pot|bet half pot|3bb"),
        ("r300c/r600", "r1200", "900|3x|raise to 900"),
        ("r10000", "c", "call|all in"),
    ],
)
def test_a_person_may_type_an_action_in_many_ways(betting, action, texts):
    assert {text: typed(text, betting) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), action)


@pytest.mark.parametrize(
    ("betting", "text", "cause"),
    [
        ("", "check", "you cannot check. You can fold, call 50 or raise to 200-10000."),
        ("c", "fold", "no bet to fold to"),
        ("", "raise", "Say how much"),
        ("", "199", "199 is too little"),
        ("r300c/", "9701", "9701 is too much"),
        ("r300c/", "2x", "nothing to take a multiple of"),
        ("r10000", "raise", "No raise is allowed"),
        *(("", text, "is not an action") for text in ("2.5", "-300", "call 60", "1/0 pot", "0%", "9" * 5000, "\u0663")),
    ],
    ids=lambda value: value[:12],
)
def test_an_illegal_or_unclear_action_is_never_changed_into_another(betting, text, cause):
    with pytest.raises(InputError, match=cause):
        typed(text, betting)


def test_a_game_with_no_stacks_has_no_all_in():
    with pytest.raises(InputError, match="has no all-in"):
        typed("all in", "", "holdem")


@pytest.mark.parametrize("name", BETTING)
def test_a_person_plays_until_the_input_ends(solved, name):
    script = "?\n\nwhat\n" + "min\r\nc\r\nc\r\n" * 30
    result = run("play", solved / name, "--seed", 3, stdin=script)
    assert (result.returncode, result.stderr) == (0, "")
    assert "'what' is not an action" in result.stdout and "q or quit" in result.stdout
    found = re.findall(r"^You (win|lose|break even) ?([\d,.]*), and", result.stdout, re.MULTILINE)
    total = sum(float(chips.replace(",", "") or 0) * (-1 if word == "lose" else 1) for word, chips in found)
    [score] = records("play", solved / name, "--seed", 3, stdin=script)
    assert score["hands"] == len(found) > 10 and score["total"] == pytest.approx(total, abs=0.1)
    assert f"chips in {len(found)} hands" in words(result.stdout)


def test_the_bots_cards_are_shown_only_at_a_showdown(solved):
    text = run("play", solved / "two", "--seed", 1, stdin="c\n" * 60 + "f\nc\n" * 20).stdout
    hands = text.split("\nHand ")[1:-1]
    assert {" folds" in hand or "You fold" in hand for hand in hands} == {True, False}
    for hand in hands:
        assert ("The bot shows" in hand) != (" folds" in hand or "You fold" in hand)


def test_ctrl_c_ends_a_persons_game_with_the_score(solved):
    with subprocess.Popen(
        [*COMMAND, "play", solved / "two", "--seed", "0"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        stderr=subprocess.PIPE, text=True, env=environment(),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        process.stdin.write("c\n" * 20)
        process.stdin.flush()
        assert any(line.startswith("Hand 3.") for line in process.stdout)
        process.send_signal(signal.SIGINT)
        assert re.search(r"chips in \d+ hands", words(process.stdout.read()))
        assert (process.wait(), process.stderr.read()) == (130, "")


def test_translate_reads_a_bet_by_the_pseudo_harmonic_rule_and_mixes_the_answers(solved):
    """The tree has a pot-sized raise to 300, and all-in for 9.5 pots. A raise to 500 is 2 pots."""
    lower = (9.5 - 2) * (1 + 1) / ((9.5 - 1) * (1 + 2))
    found = records("strategy", solved / "two", "As", "Ts", "--betting", "r500", "--translate")
    small, large = (records("strategy", solved / "two", "As", "Ts", "--betting", each) for each in ("r300", "r2000"))
    for own, one, other in zip(found, small, large, strict=True):
        assert own["lines"] == pytest.approx({"r300": lower, "r2000": 1 - lower}) and own["betting"] == "r500"
        assert own["actions"]["f"] == pytest.approx(lower * one["actions"]["f"] + (1 - lower) * other["actions"]["f"])
        assert sum(own["actions"].values()) == pytest.approx(1) and "lines" not in one
    assert "r1500" in found[0]["actions"]  # the tree's r900, as the same share of the real pot
    assert records("strategy", solved / "two", "MATCHSTATE:0:0:r500:As|", "--translate") == found[:1]
    text = run("strategy", solved / "two", "As", "Ts", "--betting", "r500", "--translate").stdout
    assert f"  {lower:.4f}  r300\n" in text and "raise to 1500 (r1500)" in text


def test_translate_leaves_the_trees_own_betting_alone_and_charts_the_likeliest_reading(solved):
    [plain] = records("strategy", solved / "two", "As", "--betting", "r300")
    assert records("strategy", solved / "two", "As", "--betting", "r300", "--translate") == [
        plain | {"lines": {"r300": 1}}
    ]
    chart = records("strategy", solved / "two", "--betting", "r500", "--translate")
    assert [list(cell.pop("lines")) for cell in chart] == [["r300", "r2000"]] * 5
    assert chart == records("strategy", solved / "two", "--betting", "r300")


def test_only_legal_betting_gets_the_hint_to_translate(solved):
    assert_refused(run("strategy", solved / "two", "As", "--betting", "r500"), "bet sizes", "Add --translate")
    assert "--translate" not in run("strategy", solved / "two", "As", "--betting", "r150").stderr
    assert_refused(run("strategy", solved / "two", "As", "--betting", "r150", "--translate"), "is too small")
    assert_refused(run("strategy", solved / "two", "As", "--betting", "r500c/", "--translate"), "Give the board")
