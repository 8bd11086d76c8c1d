"""`solve` writes the files that `evaluate` does, and `strategy` shows only one that is current and whole."""

import shlex
import shutil

import h5py
import pytest

import abstraction_cli
from abstraction_cli.errors import RunError
from abstraction_cli.inputs.shipped import GAMES
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.play import solve_folder
from abstraction_cli.pipeline.work import Work
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.strategies import strategy_file
from abstraction_cli.strategies.solver_setup import SolveRequest
from abstraction_cli.strategies.solves import Effort
from abstraction_cli.strategies.stored import list_strategies
from tests.support import assert_refused, build, contents, records, run

SAMPLED = "--deals", 100, "--iterations"


@pytest.fixture
def leduc(tmp_path):
    build(tmp_path / "my leduc", "leduc", river={"method": "expectation", "buckets": 6})
    return tmp_path / "my leduc"


def run_hint(refusal):
    """Run the command that a refusal ends with."""
    words = shlex.split(refusal.stderr.rpartition("with: abstraction ")[2])
    return records(*words, *((*SAMPLED, 1) if "--sampled" in words else ("--iterations", 5)))


@pytest.mark.parametrize(
    ("flags", "files"),
    [(["--iterations", 20], ["strategy.h5"]),
     (["--target", 50], ["strategy.h5"]),
     (["--iterations", 20, "--solver", "egt", "--asymmetric"], ["strategy-egt-seat1.h5", "strategy-egt-seat2.h5"]),
     (["--sampled", *SAMPLED, 8192, "--seed", 3], ["strategy-sampled-3.h5"])],
)  # fmt: skip
def test_solve_writes_the_files_that_evaluate_writes_and_reuses(leduc, tmp_path, flags, files):
    other, before = shutil.copytree(leduc, tmp_path / "other"), contents(leduc)
    assert records("solve", leduc, *flags, "--dry-run")[0]["solves"] == len(files)
    assert contents(leduc) == before
    [solved] = records("solve", leduc, *flags)
    [measured] = records("evaluate", other, "--against", "always-call", *flags)
    (other / "evaluations.h5").unlink()
    assert contents(leduc) == contents(other)
    assert solved["files"] == files == sorted(contents(leduc).keys() - before)
    assert all(solved[key] == measured.get(key) for key in ("solver", "iterations", "gap", "progress_milli"))
    assert "reusing" in run("evaluate", leduc, "--against", "always-call", *flags).stderr


def test_solve_keeps_a_longer_solve_unless_forced(leduc):
    records("solve", leduc, "--iterations", 30)
    result = run("solve", leduc, "--iterations", 10)
    assert "30 iterations" in result.stdout
    assert "--force replaces it" in result.stderr
    assert records("solve", leduc, "--iterations", 10, "--force")[0]["iterations"] == 10
    assert list_strategies(MapFolder(leduc))[0].result.convergence.iterations == 10


def test_solve_fails_if_it_cannot_write_its_file(leduc, monkeypatch):
    def full_disk(*_):
        raise RunError("no space left")

    monkeypatch.setattr(strategy_file, "write_file", full_disk)
    with pytest.raises(RunError, match="no space left"):
        solve_folder(leduc, SolveRequest(effort=Effort(iterations=1, for_the_file=True)), Work(quiet=True))


def test_what_solve_refuses(leduc, holdem20):
    assert_refused(run("solve", leduc, "--sampled", "--asymmetric"), "do not go with")
    assert_refused(run("solve", leduc, "--iterations", 10**7), "add --sampled")
    assert_refused(run("solve", holdem20, "--target", 1, "--dry-run"), "too large", f"solve {holdem20} --sampled")


def test_the_choice_among_several_solves(leduc):
    def chosen(*flags):
        return records("strategy", leduc, "Ks", *flags)[0]["solve"]

    steps = [
        ([*SAMPLED, 1, "--seed", 10], "sampled-10"),
        ([*SAMPLED, 1, "--seed", 2], "sampled-2"),  # of equally long ones, the lowest seed
        ([*SAMPLED, 8192, "--seed", 5], "sampled-5"),
        (["--iterations", 5, "--asymmetric"], "cfr-asymmetric"),
        (["--iterations", 5, "--solver", "egt"], "egt"),
        (["--iterations", 2], "cfr"),
    ]
    for flags, name in steps:
        records("solve", leduc, *flags)
        assert chosen() == name
    assert chosen("--solve", "sampled-2") == chosen("--solve", "strategy-sampled-2.h5") == "sampled-2"
    text = run("strategy", leduc).stdout
    assert "Solve cfr: 2 iterations" in text
    assert "egt, cfr-asymmetric, sampled-2, sampled-5, sampled-10" in text
    assert_refused(run("strategy", leduc, "--solve", "cfs"), "Did you mean 'cfr'")
    assert_refused(run("strategy", leduc, "--solve", "sampled-7"), "is missing", "--sampled --seed 7")
    (leduc / "strategy-seat2.h5").unlink()
    assert_refused(run("strategy", leduc, "--solve", "cfr-asymmetric"), "strategy-seat2.h5 is missing", "--asymmetric")


def test_a_stale_strategy_is_refused_with_the_command_that_mends_it(leduc, tmp_path):
    assert_refused(refusal := run("strategy", leduc), "holds no strategy")
    run_hint(refusal)
    records("solve", leduc, *SAMPLED, 1, "--seed", 4)
    records("evaluate", leduc, "--against", "equilibrium", "--iterations", 5)
    earlier = abstraction_cli.load(leduc)
    build(leduc, "leduc", river={"method": "expectation", "buckets": 5})
    assert_refused(run("strategy", leduc, "Ks"), "strategy.h5 is stale: it is of other buckets")
    with pytest.raises(ValueError, match="other buckets"):
        abstraction_cli.load(leduc).strategy()
    run_hint(run("strategy", leduc, "--solve", "sampled-4"))
    assert records("strategy", leduc, "Ks")[0]["solve"] == "sampled-4"
    with pytest.raises(ValueError, match="Load it again"):
        earlier.strategy("sampled-4")

    (tmp_path / "game.toml").write_text((GAMES / "leduc.toml").read_text().replace("ante = 1", "ante = 2"))
    build(leduc, "game.toml", river={"method": "expectation", "buckets": 5})
    for name in ("sampled-4", "equilibrium"):
        assert_refused(refusal := run("strategy", leduc, "--solve", name), "other rules")
        run_hint(refusal)
        assert records("strategy", leduc, "Ks", "--solve", name)[0]["solve"] == name


def test_a_file_under_another_solves_name_is_refused(leduc):
    records("solve", leduc, "--solver", "egt", "--iterations", 5)
    shutil.copy(leduc / "strategy-egt.h5", leduc / "strategy.h5")
    assert_refused(run("strategy", leduc, "--solve", "cfr"), "another solve than its name says")


def flip_a_bit(path, dataset):
    with h5py.File(path) as file:
        at = file[dataset].id.get_offset()
    data = bytearray(path.read_bytes())
    data[at] ^= 1
    path.write_bytes(data)


def test_a_query_checks_the_table_and_the_map_that_it_reads_and_no_others(leduc):
    records("solve", leduc, "--iterations", 5)
    flip_a_bit(leduc / "strategy.h5", "seat2_river_average")
    strategy = abstraction_cli.load(leduc).strategy()
    assert sum(strategy.probabilities("Ks-Qh", "cc/").values()) == pytest.approx(1)
    for _ in range(2):
        with pytest.raises(ValueError, match="seat2_river_average does not match its checksum"):
            strategy.probabilities("Ks-Qh", "cc/c")
    flip_a_bit(leduc / "river.h5", "buckets")
    assert records("strategy", leduc, "Ks")[0]["reached"]
    assert_refused(run("strategy", leduc, "Ks-Qh", "--betting", "cc/"), "river.h5 is damaged")


def test_a_damaged_file_is_not_passed_over(leduc):
    records("solve", leduc, *SAMPLED, 1)
    (leduc / "strategy.h5").write_bytes((leduc / "strategy-sampled-0.h5").read_bytes()[:999])
    assert_refused(run("strategy", leduc), "strategy.h5 is damaged")
    damaged, whole = (each.to_json() for each in list_strategies(MapFolder(leduc)))
    assert (damaged["stale"], "is damaged" in damaged["cause"], whole["stale"]) == (True, True, False)
    assert damaged.keys() == whole.keys()
    assert not (damaged["default"] or whole["default"])


def test_the_list_of_strategies_reads_no_table(leduc, monkeypatch):
    assert list_strategies(MapFolder(leduc)) == []
    [exact] = records("solve", leduc, "--iterations", 7)
    build(leduc, "leduc")
    [sampled] = records("solve", leduc, *SAMPLED, 8192, "--seed", 3)
    monkeypatch.delattr(StoredFile, "chunks")
    first, second = (each.to_json() for each in list_strategies(MapFolder(leduc)))
    keys = "file", "solver", "iterations", "seed", "gap", "progress", "stale", "default"
    assert [first[key] for key in keys] == ["strategy.h5", "discounted-cfr", 7, None, exact["gap"], None, True, False]
    expected = ["strategy-sampled-3.h5", "monte-carlo-cfr", 8192, 3, None, sampled["progress"], False, True]
    assert [second[key] for key in keys] == expected


def test_a_builds_solver_size_says_how_it_differs_from_the_solves(holdem20):
    said = run("build", "holdem-20", "--out", holdem20, "--dry-run").stdout
    assert "tables alone; `solve` takes 7, and its --dry-run adds" in said
    [cost] = records("solve", holdem20, "--dry-run")
    assert cost["memory"] > records("info", holdem20)[0]["total_solver_memory"] * 7 / 16
