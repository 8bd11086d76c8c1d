"""`abstraction_cli.save`: a researcher's labels as a map that every command takes."""

import shutil

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.errors import RunError
from abstraction_cli.interface import saving
from tests.methods.test_methods import TINY
from tests.pages import Page
from tests.support import ROOT, assert_refused, build, contents, read_map, records, run

BETTING = "[betting]\nante = 1\nbet_sizes = [1, 1, 2, 2]\nmax_bets = [1, 1, 1, 1]\n"
NAME = "<b>mine</b> é"


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    """A build whose flop is made from its turn, and whose preflop is made from that."""
    folder = tmp_path_factory.mktemp("base")
    (folder / "g.toml").write_text(TINY + BETTING)
    potential = {"method": "potential-emd", "buckets": 6}
    build(
        folder / "base",
        "g.toml",
        "bins = 20",
        preflop=potential,
        flop=potential,
        turn={"method": "emd", "buckets": 6},
        river={"method": "ehs", "buckets": 6},
    )
    return folder / "base"


def hands_of(base, name):
    return abstraction_cli.hands(base.with_name("g.toml"), name)


def maps(folder):
    return {name: data for name, data in contents(folder).items() if not name.endswith(".lock")}


def test_a_saved_map_keeps_its_numbers_and_every_command_takes_it(base, tmp_path):
    turn, mine = hands_of(base, "turn"), tmp_path / "mine"
    labels = 4 - (turn.equities() * 4.9).astype(int)
    abstraction_cli.save(mine, turn, labels, NAME, base=base)
    assert list(maps(mine)) == ["flop.h5", "preflop.h5", "river.h5", "turn.h5"]
    assert np.array_equal(abstraction_cli.load(mine).buckets(turn.cards()), labels)
    stored, hands = read_map(mine, "turn"), np.bincount(labels, turn.weights)
    assert stored["probability"] == pytest.approx(hands / hands.sum())
    assert stored["equity"] == pytest.approx(np.bincount(labels, turn.weights * turn.equities()) / hands)

    described = [(each["method"], each["stale"]) for each in records("info", mine)]
    assert described == [("potential-emd, copied", False)] * 2 + [(NAME, False), ("ehs", False)]
    assert (mine / "river.h5").read_bytes() == (base / "river.h5").read_bytes()
    assert read_map(mine, "flop")["sha256"] == read_map(base, "flop")["sha256"]
    assert {each["status"] for each in records("verify", mine)} == {"ok"}
    assert NAME in [each["method"] for each in records("evaluate", mine, "--samples", 100)]
    other = shutil.copytree(base, tmp_path / "other")
    for command in (
        ["lookup", mine, "AsKh-QsJs-Th", "--explain"], ["export", mine, "--format", "raw", "--to", tmp_path / "raw"], ["rollout", mine],
        ["solve", mine, "--iterations", 10], ["strategy", mine, "AsKh"], ["evaluate", mine, "--against", other, "--iterations", 10],
        ["report", mine, other, "--to", tmp_path / "r.html"], ["cluster-river", "--out", mine, "--method", "ehs", "--buckets", 3],
    ):  # fmt: skip
        assert (result := run(*command)).returncode == 0, result.stderr
    assert NAME in "".join(Page(tmp_path / "r.html").text)
    assert_refused(run("build", base.with_suffix(".toml"), "--out", mine), NAME, "no build can make again")
    assert_refused(run("cluster-flop", "--out", mine, "--method", "potential-emd", "--buckets", 3), NAME, "has none")


def test_saving_again_keeps_the_other_saved_rounds(base, tmp_path):
    for name, count in (("flop", 2), ("river", 3), ("flop", 4), ("turn", 5)):
        hands = hands_of(base, name)
        abstraction_cli.save(tmp_path, hands, np.arange(len(hands)) % count, base=base)
    assert [(each["n_buckets"], each["stale"]) for each in records("info", tmp_path)] == [
        (count, False) for count in (6, 4, 5, 3)
    ]


def test_rounds_copied_from_an_earlier_base_are_not_kept_silently(base, tmp_path):
    other, turn = shutil.copytree(base, tmp_path / "other"), hands_of(base, "turn")
    assert run("cluster-flop", "--out", other, "--method", "ehs", "--buckets", 3).returncode == 0
    assert run("cluster-preflop", "--out", other, "--method", "lossless").returncode == 0
    labels = np.arange(len(turn)) % 2
    abstraction_cli.save(tmp_path / "mine", turn, labels, base=base)
    with pytest.raises(ValueError, match="differ from the base's"):
        abstraction_cli.save(tmp_path / "mine", turn, labels, base=other)
    abstraction_cli.save(tmp_path / "mine", turn, labels, base=other, force=True)
    abstraction_cli.save(tmp_path / "fresh", turn, labels, base=other)
    assert maps(tmp_path / "mine") == maps(tmp_path / "fresh")


def test_a_built_map_is_replaced_only_with_force(base, tmp_path):
    folder, turn = shutil.copytree(base, tmp_path / "copy"), hands_of(base, "turn")
    with pytest.raises(ValueError, match=r"holds emd buckets that a build made.*force=True"):
        abstraction_cli.save(folder, turn, turn.equities() > 0.5)
    assert maps(folder) == maps(base)
    abstraction_cli.save(folder, turn, turn.equities() > 0.5, force=True)
    assert {each["status"] for each in records("verify", folder)} == {"ok"}
    assert read_map(folder, "turn")["n_buckets"] == 2


def test_a_save_that_fails_changes_no_map(base, tmp_path, monkeypatch):
    folder, turn = shutil.copytree(base, tmp_path / "copy"), hands_of(base, "turn")

    def fail(*_, **__):
        raise RunError("no room")

    monkeypatch.setattr(saving, "write_given", fail)
    with pytest.raises(RunError):
        abstraction_cli.save(folder, turn, turn.equities() > 0.5, force=True)
    assert {name: data for name, data in maps(folder).items() if data} == maps(base)


def test_unused_numbers_are_closed_up_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="1 of the preflop's bucket numbers are unused"):
        abstraction_cli.save(tmp_path, abstraction_cli.hands("kuhn", "preflop"), [2, 0, 2])
    assert read_map(tmp_path, "preflop")["buckets"].tolist() == [1, 0, 1]


@pytest.mark.filterwarnings("error")
def test_with_merged_suits_the_labels_of_entries_that_are_no_hand_do_not_count(tmp_path):
    stored = ROOT / "tests" / "data" / "version-2"
    river = abstraction_cli.hands(stored / "game.toml", "river")
    labels = np.where(river.weights > 0, river.equities() > 0.5, 7)
    abstraction_cli.save(tmp_path, river, labels, base=stored / "omaha")
    assert {each["status"] for each in records("verify", tmp_path)} == {"ok"}
    assert np.array_equal(read_map(tmp_path, "river")["buckets"], labels % 7)


def test_the_equities_are_against_the_base_s_opponents(tmp_path):
    (tmp_path / "g.toml").write_text(TINY)
    build(tmp_path / "base", "g.toml", "opponents = 2")
    flop = hands_of(tmp_path / "base", "flop")
    abstraction_cli.save(tmp_path / "mine", flop, np.zeros(len(flop), int), base=tmp_path / "base")
    assert read_map(tmp_path / "mine", "flop")["equity"] == pytest.approx([1 / 3], abs=1e-3)


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"labels": [0, 1]}, "one number for each"), ({"labels": [[0], [1], [2]]}, r"shape \(3, 1\)"), ({"labels": [0.0, 1.0, 1.5]}, "integer type"),
     ({"labels": [0, -1, 1]}, "class 1 has the label -1"), ({"labels": [0, 1, 10**12]}, "from 0 to 2"), ({"labels": None}, "one number for each"),
     ({"name": "EMD"}, "own methods"), ({"name": "imported"}, "own methods"), ({"name": "a\nb"}, "one line"), ({"name": ""}, "one line"),
     ({"base": 5}, "path of a folder"), ({"hands": "kuhn"}, "abstraction_cli.hands returns"), ({"base": ROOT / "tests" / "data" / "version-1" / "leduc"}, "whose cards are not"),
     ({"base": ROOT / "no-such-build"}, "is not a folder")],
)  # fmt: skip
def test_bad_input_is_refused_and_makes_no_folder(tmp_path, given, cause):
    with pytest.raises(ValueError, match=cause):
        abstraction_cli.save(
            tmp_path / "mine", **{"hands": abstraction_cli.hands("kuhn", "preflop"), "labels": [0, 1, 1]} | given
        )
    assert not (tmp_path / "mine").exists()
