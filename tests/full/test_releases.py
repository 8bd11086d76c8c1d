"""Each release is compiled from git, and today's program goes on with the builds, solves and matches that it leaves."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT, config_text, contents, records, run

pytestmark = pytest.mark.full

DEALS = "--deals", 400_000
THEN, NOW = 49 * 4096, 4 * 49 * 4096  # iterations
# By release: how it plays two builds. The first had no leagues, and solved with one seed.
MATCHES = {"9f0022a": ("--sampled", "--against"), "7456ab2": ("--seeds", 2, "--league")}


def buckets(count):
    methods = {"flop": "range-means", "turn": "range-means", "river": "range-ochs"}
    rounds = {name: {"method": method, "buckets": count} for name, method in methods.items()}
    rounds["river"] |= {"history": False, "blueprint_iterations": 100_000}
    return config_text("holdem-20", **rounds)


@pytest.fixture(scope="module", params=MATCHES)
def left(request, tmp_path_factory):
    """A folder with a release's builds `papers`, `ranges` and `leduc`, all of which it has solved."""
    folder = tmp_path_factory.mktemp(request.param)
    source = f"git+{ROOT.as_uri()}@{request.param}"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", folder / "code", source], check=True
    )

    def released(*arguments):
        command = [sys.executable, "-m", "abstraction_cli", *map(str, arguments), "--quiet"]
        subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder / "code")}, check=True)

    (folder / "ranges.toml").write_text(buckets(5))
    for name, config in {"papers": "holdem-20", "ranges": "ranges.toml", "leduc": "leduc"}.items():
        released("build", config, "--out", name)
    released("evaluate", "leduc", "--exploitability", "--iterations", 50)
    released("evaluate", "papers", *MATCHES[request.param], "ranges", "--iterations", THEN, *DEALS)
    return folder


def test_its_builds_are_whole_and_current(left):
    for name, config in {"papers": "holdem-20", "ranges": left / "ranges.toml", "leduc": "leduc"}.items():
        before = contents(left / name)
        assert {each["status"] for each in records("verify", left / name)} == {"ok"}
        assert run("build", config, "--out", left / name).returncode == 0
        assert contents(left / name) == before


def test_its_exact_solve_goes_on(left):
    result = run("solve", left / "leduc", "--iterations", 500)
    assert "from iteration 50" in result.stderr
    [found] = records("solve", left / "leduc", "--iterations", 500)
    assert found["iterations"] == 500
    assert found["gap_milli"] < 2


def test_its_sampled_solves_go_on_alone_and_in_a_league(left):
    result = run("solve", left / "papers", "--sampled", "--iterations", 2 * THEN, *DEALS)
    assert f"from iteration {THEN:,}" in result.stderr
    league = "evaluate", left / "papers", left / "ranges", "--league", "--seeds", 2, "--iterations", NOW, *DEALS
    result = run(*league)
    assert f"ranges/strategy-sampled-0.h5: solving, from iteration {THEN:,}" in result.stderr
    [found] = (each for each in records(*league) if each["measure"] == "league")
    assert found["iterations"] == NOW
    assert found["winnings"] > found["margin"]  # fifty buckets a round against five
