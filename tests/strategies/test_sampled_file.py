"""The files of sampled solves: those of each version, and going on from them."""

import itertools
import shutil

import h5py
import numpy as np
import pytest

from abstraction_cli.betting.tree import action_counts
from abstraction_cli.errors import DamagedFile
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime import file_map
from abstraction_cli.solving.sampled.regrets import are_scales, numbers_of, scales_of
from abstraction_cli.solving.sampled.solver import BATCH
from abstraction_cli.solving.solvers import MONTE_CARLO
from abstraction_cli.strategies.builds import playable
from abstraction_cli.strategies.sampled import least_memory, sampled_solver, solve_by_sampling
from abstraction_cli.strategies.sampled_file import restore
from abstraction_cli.strategies.solves import Effort, Solve
from abstraction_cli.strategies.strategy_file import StrategyFile, dataset_name
from tests.support import ROOT, build, records

DATA = ROOT / "tests" / "data"
SOLVE = Solve(solver=MONTE_CARLO, seed=0)
[FILE] = SOLVE.files
STORED_ITERATIONS = 10 * BATCH
# By version and seats: what the stored solve wins from always-call, and how often it first folds Qs. Those of version 1
# are as release 7456ab2 prints them.
ANSWERS = {
    (1, 2): (0.9852033333333333, 0.3770444576641995),
    (1, 3): (1.4109493055555555, 0.8061676524514327),
    (2, 2): (0.9852158333333333, 0.3770468448385951),
    (2, 3): (1.4109509722222222, 0.8061674458029818),
}


def built(tmp_path, seats, version=None):
    shutil.copy(DATA / "version-1" / "sampled" / f"seats-{seats}.toml", tmp_path / "game.toml")
    build(tmp_path / "out", "game.toml")
    if version:
        shutil.copy(DATA / f"version-{version}" / "sampled" / f"seats-{seats}.h5", tmp_path / "out" / FILE)
    return playable(MapFolder(tmp_path / "out"))


def solve(build, iterations, runner, **more):
    solve_by_sampling(build, Effort(iterations, **more), runner, deals=100)
    return tables(build)


def tables(build):
    with h5py.File(build.folder / FILE) as file:
        return {name: file[name][()] for name in file}


@pytest.mark.parametrize(("version", "seats"), ANSWERS)
def test_a_stored_solve_answers_as_it_did(tmp_path, version, seats):
    folder = built(tmp_path, seats, version).folder
    before = (folder / FILE).read_bytes()
    flags = "--against", "always-call", "--deals", 100_000, "--iterations", STORED_ITERATIONS
    [match], [play] = records("evaluate", folder, *flags), records("strategy", folder, "Qs")
    assert (match["winnings"], play["actions"]["f"]) == ANSWERS[version, seats]
    assert {each["status"] for each in records("verify", folder)} == {"ok"}
    assert (folder / FILE).read_bytes() == before


@pytest.mark.parametrize(("version", "seats"), ANSWERS)
def test_a_stored_solve_goes_on_from_its_regrets_and_its_average(tmp_path, runner, monkeypatch, version, seats):
    monkeypatch.setattr(file_map, "BLOCK_CELLS", 100)
    stored = built(tmp_path, seats, version)
    before, solver = tables(stored), sampled_solver(MONTE_CARLO, stored.game)(stored.game, stored.abstraction, 0)
    restore(solver, StrategyFile(SOLVE.abstract_games(stored)[0], Effort()))
    after = solve(stored, STORED_ITERATIONS + BATCH, runner)
    for seat, round_ in itertools.product(range(seats), stored.game.rounds):
        name, average = dataset_name(stored.game, seat, round_, ""), solver.average.weights[seat][round_]
        regrets, scales = before[f"{name}regrets"] * before.get(f"{name}scales", 1), solver.regret_scales(seat, round_)
        numbers = solver.regret_rows(seat, round_, slice(0, len(average)))
        assert numbers.max() > 2**12
        assert (np.abs(numbers * scales - regrets.clip(min=-32768 * scales)) <= scales / 2).all()
        assert np.array_equal(average, before[f"{name}average"].astype(np.float32))
        assert (after[f"{name}average"] >= average).all()
        assert (after[f"{name}regrets"].dtype, after[f"{name}average"].dtype) == (np.int16, np.float32)


def test_a_solvers_extra_state_is_stored_and_may_be_missing(tmp_path, runner, monkeypatch):
    stored, visits = built(tmp_path, 2, version=1), np.full((2, 3), 5, np.float32)
    solver = sampled_solver(MONTE_CARLO, stored.game)
    own = solver.extra_state
    monkeypatch.setattr(solver, "extra_state", lambda self: own(self) | {"example": visits})
    assert (solve(stored, STORED_ITERATIONS + BATCH, runner)["state_example"] == 5).all()
    visits[:] = 0
    solve(stored, STORED_ITERATIONS + 2 * BATCH, runner)
    assert (visits == 5).all()


def test_floats_become_numbers_at_the_scale_of_each_decisions_positive_regrets():
    regrets = np.array([[1000.0, -1e9, 0, 0, -3, -48, 0.25], [0.7, -500, 0, 0, 0, 0, -0.25]])
    counts = np.array([2, 2, 2, 1], np.uint8)
    scales = scales_of(regrets, counts)
    assert scales.tolist() == [2**-4, 2**-4, 0, 0, 2**-8, 2**-8, 2**-15]
    assert numbers_of(regrets, scales).tolist() == [
        [16000, -32768, 0, 0, -768, -12288, 8192],
        [11, -8000, 0, 0, 0, 0, -8192],
    ]
    assert are_scales(scales, counts)


@pytest.mark.parametrize("spoiled", [[3, 3], [-2, -2], [np.nan, np.nan], [np.inf, np.inf], [1, 2]])
def test_scales_that_no_solver_writes_are_refused_though_their_checksum_holds(tmp_path, runner, spoiled):
    stored = built(tmp_path, 2)
    solve(stored, BATCH, runner)
    with h5py.File(stored.folder / FILE, "r+") as file:
        scales = file["seat1_preflop_scales"]
        first = int(action_counts(stored.game, 0, 0)[0])
        scales[:first] = np.resize(spoiled, first)
        scales.attrs.modify("crc32", crc32(scales[()].data))
    with pytest.raises(DamagedFile, match="power of two"):
        solve(stored, 2 * BATCH, runner)


def test_the_estimate_of_memory_counts_the_wider_floats_of_version_1(tmp_path, runner):
    stored = built(tmp_path, 2, version=1)
    released = least_memory([stored], SOLVE)
    cells = sum(each.size for name, each in solve(stored, BATCH, runner, reuse=False).items() if "average" in name)
    assert released - least_memory([stored], SOLVE) == (8 - 7) * cells
