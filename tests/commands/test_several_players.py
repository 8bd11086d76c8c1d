"""Games of three seats or more, and buckets for several opponents, through the commands."""

import shutil

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from tests.games.foreign_games import ACPC, edited
from tests.support import assert_refused, build, contents, read_map, records, run, written

RULES = """ranks = "TJQKA"\nsuits = 4\nhole_cards = 2\nboard_cards = [0, 2, 1]\nhand_size = 4
[betting]\nblinds = [1, 2, 0, 0]\nstack = 12\npot_fractions = [1]\nfirst_player = [3, 1, 1]\n"""
ROUNDS = {"flop": {"method": "potential-emd", "buckets": 12}, "river": {"method": "ochs", "buckets": 12}}
BLIND = {name: {"method": "ehs", "buckets": 1} for name in ("preflop", "flop", "river")}
SHORT = "--iterations", 40_000, "--deals", 20_000


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    place = tmp_path_factory.mktemp("four-seats")
    (place / "game.toml").write_text(RULES)
    build(place / "three", "game.toml", "opponents = 3", **ROUNDS)
    build(place / "blind", "game.toml", **BLIND)
    return place


@pytest.fixture
def place(builds, tmp_path):
    return shutil.copytree(builds, tmp_path / "copy")


@pytest.mark.parametrize(
    "rounds",
    [ROUNDS, {"flop": {"method": "emd", "buckets": 9}, "river": {"method": "ehs", "buckets": 9, "power": 2}},
     {"preflop": {"method": "potential-emd", "buckets": 4}, "flop": {"method": "ehs", "buckets": 9, "power": 2}}],
)  # fmt: skip
def test_each_method_s_buckets_rise_in_their_mean_share_of_the_pot(place, rounds):
    build(place / "out", "game.toml", "opponents = 3", **rounds)
    assert {each["status"] for each in records("verify", place / "out")} == {"ok"}
    for each in (record for record in records("info", place / "out") if record["kind"] == "map"):
        stored = read_map(place / "out", each["round"])
        assert each["opponents"] == stored["opponents"] == 3
        assert stored["equity"] @ stored["probability"] == pytest.approx(1 / 4, abs=1e-4)
        assert (np.diff(stored["equity"]) >= 0).all()


def test_ehs_cuts_the_share_that_histograms_prints(place):
    build(place / "out", "game.toml", "opponents = 3", preflop={"method": "ehs", "buckets": 5}, **ROUNDS)
    holes = "TT+,JTs,QTs+,KTs+,ATs+,JTo,QTo+,KTo+,ATo+"
    shares = [each["pot_share"] for each in records("histograms", "--out", place / "out", holes, "--opponents", 3)]
    assert len(shares) == round_indexer(load_game(str(place / "game.toml")), 0).size
    explained = records("lookup", place / "out", holes, "--explain")
    assert [each["equity"] for each in explained] == pytest.approx(shares, abs=1e-4)
    assert (np.diff([explained[each]["bucket"] for each in np.argsort(shares)]) >= 0).all()


def test_opponents_make_a_build_stale_and_one_is_the_same_as_none(place):
    before = contents(place / "blind")
    rounds = BLIND
    assert not written(build(place / "blind", "game.toml", "opponents = 1", **rounds))
    assert len(written(build(place / "blind", "game.toml", "opponents = 2", **rounds))) == 6
    build(place / "blind", "game.toml", **rounds)
    assert contents(place / "blind") == before


def test_a_stage_command_and_evaluate_keep_to_the_folder_s_opponents(place):
    assert run("cluster-flop", "--out", place / "three", "--method", "emd", "--buckets", 5).returncode == 0
    assert read_map(place / "three", "flop")["opponents"] == 3
    for path in (place / "three").glob("histograms*"):
        path.unlink()
    assert {each["n_opponents"] for each in records("evaluate", place / "three", "--samples", 500)} == {3}
    assert "against 3 opponents" in run("evaluate", place / "three", "--samples", 500).stdout
    assert run("report", place / "three", "--to", place / "report.html").returncode == 0
    assert "against 3 opponents" in (place / "report.html").read_text()
    assert "against 3 opponents" in run("lookup", place / "three", "AsKs", "--explain").stdout


def test_a_folder_never_mixes_the_features_of_two_numbers_of_opponents(place):
    folder = place / "three"
    config, before = place / "one.toml", contents(folder)
    config.write_text('game = "game.toml"\n[river]\nmethod = "ehs"\nbuckets = 3\n')
    assert_refused(run("build", config, "--out", folder, "--round", "river"), "was built with opponents = 3, not 1")
    assert contents(folder) == before
    shutil.copy(place / "blind" / "preflop.h5", folder)
    assert_refused(run("lookup", folder, "AsKs", "--explain"), "different numbers of opponents")


def test_a_solve_goes_on_to_the_same_bytes_says_what_it_is_and_can_be_asked(place):
    folder, again = place / "three", shutil.copytree(place / "three", place / "again")
    assert "no equilibrium" in run("solve", folder, "--iterations", 20_000, "--deals", 1000).stdout
    [solved] = records("solve", folder, *SHORT, "--threads", 1)
    records("solve", again, *SHORT)
    assert (solved["seats"], contents(folder)) == (4, contents(again))
    assert {each["status"] for each in records("verify", folder)} == {"ok"}
    best, worst = records("strategy", folder, "AsAh", "JsTh", "--betting", "fr12c")
    assert (best["seat"], list(best["actions"])) == (2, ["f", "c"])
    assert best["actions"]["c"] > 0.9 > worst["actions"]["c"]
    assert abstraction_cli.load(folder).strategy().probabilities("AsAh", "fr12c") == best["actions"]
    assert "Seat 3 is to act" in run("strategy", folder).stdout


def test_a_match_seats_each_build_alone_and_is_the_same_from_the_other_side(place):
    [match] = records("evaluate", place / "three", "--against", place / "blind", *SHORT)
    assert (
        match["seats"] == 4 and match["alone_winnings"] > match["alone_margin"] > 0 > match["opponent_alone_winnings"]
    )
    assert match["winnings"] == pytest.approx((match["alone_winnings"] - match["opponent_alone_winnings"]) / 2)
    for flags in ([], ["--force"]):
        [back] = records("evaluate", place / "blind", "--against", place / "three", *SHORT, *flags)
        assert (back["winnings"], back["alone_winnings"]) == (-match["winnings"], match["opponent_alone_winnings"])
    text = run("evaluate", place / "three", place / "blind", "--league", "--seeds", 2, *SHORT).stdout
    assert "against 3 copies of the other" in text and "no equilibrium" in " ".join(text.split())
    for fixed in ("always-call", "always-raise"):
        assert records("evaluate", place / "three", "--against", fixed, *SHORT)[0]["winnings"] > 0
    assert run("report", place / "three", place / "blind", "--to", place / "report.html").returncode == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [("evaluate DIR --exploitability", "exploitability is only for two-player games"),
     ("evaluate DIR --exploitability --sampled", "exploitability is only for two-player games"),
     ("evaluate DIR --asymmetric", "only for two-player games"), ("evaluate DIR --against equilibrium", "only for two-player games"),
     ("solve DIR --solver egt", "the exact solver is only for two-player games"), ("solve DIR --target 5", "only for two-player games"),
     ("cluster-river --out DIR --method pwi", "pwi is for one opponent, and this build has 3"),
     ("cluster-river --out DIR --method ehs --buckets 3 --opponents 2", "was built with opponents = 3, not 2"),
     ("cluster-river --out DIR/../blind --method range-ochs --buckets 3", "range-ochs is only for two-player games"),
     ("cluster-river --out DIR/../blind --features DIR --method ehs --buckets 3", "shared histograms for opponents = 3, not 1"),
     ("histograms --out DIR AA --opponents 8", "has cards for at most 7 opponents, not 8"),
     ("histograms --out DIR AA --opponents 9", "9 is not in the range"), ("histograms --out DIR AA --opponents 2 --plot x.png", "does not go with"),
     ("cluster-river --game omaha --out DIR/x --method ehs --buckets 3 --opponents 2", "against one opponent only")],
)  # fmt: skip
def test_what_is_only_for_two_players_or_one_opponent_says_so(builds, command, cause):
    assert_refused(run(*command.replace("DIR", str(builds / "three")).split()), cause)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"blind = 2 1": "blind = 5 10 0", "firstPlayer = 2": "firstPlayer = 3", "3 4 4 4": "6 6 6 6"}, "nodes, and the limit is 1,000,000,000"),
     ({"blind = 2 1": "blind = 1 2 0\nstack = 20 20 0"}, "a stack of 0 cannot call")],
)  # fmt: skip
def test_a_game_that_is_too_large_or_has_a_seat_with_no_chips_is_refused(tmp_path, changes, cause):
    small_deck = {"numPlayers = 2": "numPlayers = 3", "numRanks = 13": "numRanks = 3"}
    (tmp_path / "three.game").write_text(edited(ACPC, small_deck | changes))
    build(tmp_path / "out", "three.game")
    assert_refused(run("solve", tmp_path / "out"), cause)
    planned = run("build", tmp_path / "out.toml", "--out", tmp_path / "out", "--dry-run").stdout
    assert (cause in planned) == ("nodes" in cause)


def test_only_memory_refuses_the_competitions_three_player_limit_game(tmp_path):
    changes = {
        "numPlayers = 2": "numPlayers = 3",
        "blind = 2 1": "blind = 5 10 0",
        "firstPlayer = 2": "firstPlayer = 3",
    }
    (tmp_path / "three.game").write_text(edited(ACPC, changes | {"numRanks = 13": "numRanks = 3"}))
    build(tmp_path / "out", "three.game", **{key: {"method": "ehs", "buckets": 1} for key in ("flop", "turn", "river")})
    [cost] = records("solve", tmp_path / "out", "--dry-run")
    assert 56 * 24_142_345 < cost["memory"] < 5 * 10**9  # a node, and an action of each of three tables
    assert_refused(run("solve", tmp_path / "out", "--memory", "1G"), "--memory allows")
