"""Leagues and matches whose solves and matches are tasks on a local Dask cluster."""

import json
import pickle
import re
import shutil
from pathlib import Path

import pytest

from abstraction_cli.errors import RunError
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.strategies.builds import playable
from tests.dask_cluster import Cluster
from tests.support import build, contents, records, run, start, wait_until

LONG = 100 * 4096  # long enough to be caught half way


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("dask")) as cluster:
        cluster.add_workers(2)
        yield cluster


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """Three Leduc builds, by relative paths, which mean nothing to a worker."""
    monkeypatch.chdir(tmp_path)
    for name, buckets in zip("abc", (2, 3, 9), strict=True):
        build(tmp_path / name, "leduc", threads=1, river={"method": "ehs", "buckets": buckets})
    return [Path(name) for name in "abc"]


def forget(folder):
    for path in [*folder.glob("strategy*"), *folder.glob("evaluations.h5")]:
        path.unlink()


def test_a_league_has_the_results_and_the_files_that_it_has_on_threads(builds, cluster):
    league = "evaluate", *builds, "--league", "--seeds", 2, "--deals", 2000, "--threads", 1
    steps = [["--iterations", 8192], ["--iterations", 20480, "--exploitability"], ["--stored", "--force"]]
    expected = [records(*league, *flags) for flags in steps]
    files = list(map(contents, builds))
    for folder in builds:
        forget(folder)
    for flags, wanted, tasks in zip(steps, expected, (12, 12, 6), strict=True):
        result = run(*league, *flags, "--json", "--scheduler", cluster.address)
        assert list(map(json.loads, result.stdout.splitlines())) == wanted
        assert "solving, from" not in result.stderr
        assert int(re.search(r"workers ran (\d+) tasks", result.stderr)[1]) >= tasks
    assert list(map(contents, builds)) == files


@pytest.mark.parametrize("flags", [["--no-store"], ["--no-store", "--force"], []])
def test_solves_that_may_not_be_stored_reach_their_match_and_leave_nothing(builds, cluster, flags):
    a, b, _ = builds
    for folder, iterations in (a, 4096), (b, 16384):  # one to go on from, and one that is too long
        records("solve", folder, "--iterations", iterations, "--deals", 1000, "--threads", 1)
    match = "evaluate", a, "--against", b, "--against", "always-call", "--iterations", 8192, "--deals", 1000, *flags
    before = contents(a), contents(b)
    expected = records(*match, "--no-store")
    seen = len(cluster.log())
    assert records(*match, "--scheduler", cluster.address) == expected
    assert cluster.log()[seen:].count("solving, from") == 2
    assert contents(b) == before[1]
    assert (contents(a) == before[0]) == bool(flags)


def long_match(folder, *flags):
    return "evaluate", folder, "--against", "always-call", "--iterations", LONG, "--deals", 1000, "--json", *flags


def has_checkpoint(folder):
    return any(folder.glob(".strategy*.checkpoint/[!.]*"))


def test_a_killed_workers_solve_goes_on_from_its_checkpoint_and_a_killed_commands_stops(builds, tmp_path):
    a = builds[0]
    expected = run(*long_match(a, "--threads", 1)).stdout
    files = contents(a)
    forget(a)
    with Cluster(tmp_path / "own") as own:
        own.add_workers(2)
        command = long_match(a, "--scheduler", own.address, "--checkpoint-seconds", 0)

        def busy():
            tasks = own.client.run(lambda dask_worker: len(dask_worker.active_threads))
            return [number for number in (0, 1) if tasks[addresses[number]]]

        addresses = [own.worker_address(number) for number in (0, 1)]
        process = start(*command)
        wait_until(lambda: has_checkpoint(a), process)
        process.kill()
        process.communicate()
        wait_until(lambda: not busy())
        assert not list(a.glob("strategy*"))

        process = start(*command)
        wait_until(lambda: own.log().count("solving, from") == 2, process)
        [victim] = busy()
        own.workers[victim].kill()
        assert process.communicate()[0] == expected
        first, second, third = (int(each.replace(",", "")) for each in re.findall(r"from iteration (\S+)", own.log()))
        assert 0 == first < second <= third < LONG
    assert {name: data for name, data in contents(a).items() if not name.startswith(".")} == files


def test_a_build_travels_as_its_path_and_must_not_have_changed(holdem20_copy, builds):
    assert len(pickle.dumps(playable(MapFolder(holdem20_copy)))) < 2000
    a, b, _ = builds
    sent = pickle.dumps(playable(MapFolder(a)))
    assert pickle.loads(sent).folder == a.absolute()
    shutil.copy(b / "river.h5", a)
    with pytest.raises(RunError, match="built again"):
        pickle.loads(sent)


def test_local_best_response_wins_what_it_does_on_threads(builds, cluster):
    lbr = "evaluate", builds[0], "--lbr", "--iterations", 50, "--deals", 3000, "--no-store"
    result = run(*lbr, "--json", "--scheduler", cluster.address)
    assert list(map(json.loads, result.stdout.splitlines())) == records(*lbr) != []
    assert int(re.search(r"workers ran (\d+) ", result.stderr)[1]) > 0
