"""A map that is built in the background, beside the stages that do not read it."""

import signal
import threading
import time
from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import pytest

from abstraction_cli.errors import RunError
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.methods.common.method import Bucketing, Needs
from abstraction_cli.methods.registry import METHODS
from abstraction_cli.pipeline import overlap
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.runtime import signals
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.signals import Stopped
from tests.support import PATIENCE, build, contents

ROUNDS = {"river": {"method": "ochs", "buckets": 9}, "turn": {"method": "emd", "buckets": 9},
          "flop": {"method": "potential-emd", "buckets": 5}}  # fmt: skip


class Allowed(MemoryLimit):
    def __init__(self, size):
        super().__init__()
        self.size = size

    @property
    def bytes(self):
        return self.size


def beside(config, tmp_path, threads=2, memory=64e9):
    stages = plan_build(load_config(config), Place(tmp_path / "out")).stages
    found = overlap.overlaps(stages, threads, Allowed(memory))
    peaks = overlap.peaks(stages, threads, found)
    assert [peak > stage.peak(threads) for peak, stage in zip(peaks, stages, strict=True)] == [
        any(place == first or place in others for first, others in found.items()) for place in range(len(stages))
    ]
    return {stages[place].file: [stages[each].file for each in others] for place, others in found.items()}


def test_a_map_runs_beside_only_the_stages_that_do_not_read_it(tmp_path):
    its_features = ["index.h5", "histograms-river.h5"]
    assert beside("holdem", tmp_path)["river.h5"][:5] == [
        *its_features,
        "histograms-turn.h5",
        "turn.h5",
        "histograms-flop.h5",
    ]
    assert beside("holdem-potential", tmp_path)["river.h5"] == [*its_features, "histograms-turn.h5"]
    assert "river.h5" not in beside("holdem-best", tmp_path)
    assert beside("holdem-gs3", tmp_path) == beside("leduc", tmp_path) == {}


def test_nothing_does_on_one_thread_or_in_little_memory(tmp_path):
    assert beside("holdem", tmp_path, threads=1) == beside("holdem", tmp_path, memory=2e9) == {}


def test_large_stages_run_one_at_a_time_however_much_memory_is_allowed(tmp_path):
    assert beside("omaha", tmp_path, memory=1e12) == {}
    assert "flop.h5" in beside("holdem-5000", tmp_path, threads=128, memory=1e12)["river.h5"]


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """A plan whose river is in the background. The folder `calm` has the same build, made one stage at a time."""
    (tmp_path / "g.toml").write_text(
        'ranks = "9TJQKA"\nsuits = 3\nhole_cards = 2\nboard_cards = [0, 2, 1, 1]\nhand_size = 3\n'
    )
    build(tmp_path / "calm", "g.toml", threads=1, **ROUNDS)
    monkeypatch.setattr(overlap, "LEAST_SECONDS", 0)
    return plan_build(load_config(str(tmp_path / "calm.toml")), Place(tmp_path / "out"))


def run_with(plan, **runs):
    """Run the plan, with the stages of some rounds replaced by run(the stage's own work, runner)."""
    for place, stage in enumerate(plan.stages):
        if run := runs.get(stage.path.stem):
            plan.stages[place] = replace(stage, run=lambda runner, run=run, own=stage.run: run(own, runner))
    with Runner(2, checkpoint_seconds=1000) as runner:
        execute(plan, runner)


def test_the_files_are_the_same(plan, tmp_path):
    flop_is_written = threading.Event()

    def river(own, runner):
        assert flop_is_written.wait(PATIENCE)
        own(runner)

    run_with(plan, river=river, flop=lambda own, runner: (own(runner), flop_is_written.set()))
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")


def test_an_error_in_the_background_fails_the_build(plan, tmp_path):
    def river(own, runner):
        raise RunError("the disk is full")

    with pytest.raises(RunError, match="the disk is full"):
        run_with(plan, river=river)
    assert not (tmp_path / "out" / "river.h5").exists()


def test_a_signal_stops_the_background_and_saves_its_blocks(plan, tmp_path):
    under_way, path = threading.Event(), tmp_path / "out" / "river.h5"

    def river(own, runner):
        with runner.working_on(path, "key"):
            for number in runner.share(lambda rows: rows.start, 10**5, 1, "pass", checkpointed=True):
                if number == 3:
                    under_way.set()

    def turn(own, runner):
        assert under_way.wait(PATIENCE)
        raise Stopped(signal.SIGTERM)

    with pytest.raises(Stopped):
        run_with(plan, river=river, turn=turn)
    runner = Runner()
    with runner.working_on(path, "key"):
        assert runner.checkpoints.load("pass, 100000 blocks from 0")[:4] == [0, 1, 2, 3]


def test_a_signal_that_a_finaliser_dropped_stops_the_wait_for_the_background(monkeypatch):
    stopped = []
    with Runner(2) as runner, pytest.raises(Stopped):  # noqa: SIM117
        with runner.in_background(lambda own: stopped.append(own._closed.wait(PATIENCE))):
            monkeypatch.setattr(signals, "_first_signal", signal.SIGTERM)
    assert stopped == [True]


def test_a_signal_that_a_finaliser_dropped_lets_no_other_stage_start(plan, monkeypatch):
    started = []

    def index(own, runner):
        own(runner)
        monkeypatch.setattr(signals, "_first_signal", signal.SIGTERM)

    with pytest.raises(Stopped):
        run_with(plan, index=index, **{"histograms-river": lambda own, runner: started.append(own)})
    assert started == []


def test_an_error_ends_the_wait_of_the_background_for_its_features():
    features_written = threading.Event()
    (timer := threading.Timer(PATIENCE, features_written.set)).start()
    with Runner(2) as runner, pytest.raises(RunError):  # noqa: SIM117
        with runner.in_background(lambda own: own.wait_for(features_written)) as background:
            raise RunError("the disk is full")
    timer.cancel()
    assert isinstance(background.exception(), CancelledError)


def test_a_stop_lets_a_short_step_end_and_cuts_the_long_blocks_beside_it(plan, tmp_path):
    in_step, path, steps = threading.Event(), tmp_path / "out" / "river.h5", []

    def river(own, runner):
        def change():
            in_step.set()
            assert runner._closed.wait(PATIENCE)
            runner.run(steps.append, 2, 1)

        with runner.working_on(path, "key"), runner.checkpoints.saving("loop", lambda: len(steps)) as saver:
            for _ in range(2):
                saver.step(change)

    def turn(own, runner):
        def restart(rows):
            if rows.start == 0:
                assert in_step.wait(PATIENCE)
                raise Stopped(signal.SIGTERM)
            runner.inside_block().run(lambda _: time.sleep(0.01), 100 * PATIENCE, 1)
            steps.append("a long block ran to its end")

        runner.run(restart, 3, 1)

    with pytest.raises(Stopped):
        run_with(plan, river=river, turn=turn)
    runner = Runner()
    with runner.working_on(path, "key"):
        assert runner.checkpoints.load("loop") == len(steps) == 2


@pytest.mark.parametrize("has_threads", [True, False])
def test_a_map_that_starts_before_its_features_waits_for_them(tmp_path, monkeypatch, has_threads):
    ochs, clustered = METHODS["ochs"], threading.Event()

    def run(job):
        classes = np.arange(round_indexer(job.request.game, job.request.round).size)
        clustered.set()
        return Bucketing(classes % 3, 3)

    def index(own, runner):
        assert not has_threads or clustered.wait(PATIENCE)
        own(runner)

    monkeypatch.setitem(METHODS, "ochs", replace(ochs, run=run, needs=lambda _: Needs(memory=0, reads_features=False)))
    build(tmp_path / "calm", "rhode-island", threads=1, river=ROUNDS["river"])
    clustered.clear()
    monkeypatch.setattr(overlap, "LEAST_SECONDS", 0)
    if not has_threads:
        monkeypatch.setattr("abstraction_cli.runtime.threads.start_thread", lambda target: None)
    run_with(plan_build(load_config(str(tmp_path / "calm.toml")), Place(tmp_path / "out")), index=index)
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")
