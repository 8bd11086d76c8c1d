"""Stop a run after each of its checkpoints in turn, in this process. test_unattended.py does it with real signals."""

import signal

import pytest

from abstraction_cli.clustering import vectors
from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.measures import questions_of
from abstraction_cli.evaluation.playing import results_of
from abstraction_cli.evaluation.results import to_json
from abstraction_cli.methods import krwemd
from abstraction_cli.methods.common import blueprint
from abstraction_cli.pipeline import rollout
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.signals import Stopped
from abstraction_cli.strategies.solves import Effort
from tests.stopping import Killed, in_steps
from tests.support import build, config_text, contents

TINY = 'ranks = "9TJQKA"\nsuits = 3\nhole_cards = 2\nboard_cards = [0, 2, 1, 1]\nhand_size = 3\n'


def k_means(method, buckets, **more):
    return {"method": method, "buckets": buckets, "passes": 3, **more}


@pytest.mark.parametrize(
    "rounds",
    [{"river": k_means("ochs", 12), "turn": k_means("potential-emd", 9, emd_passes=2, distance="exact"),
      "flop": k_means("potential-emd", 6, centres="medoids", emd_passes=2), "preflop": k_means("emd", 3, restarts=1)},
     {"turn": k_means("krwemd", 9), "flop": {"method": "kroi"}, "river": {"method": "pwi"}},
     {"preflop": k_means("potential-l2", 2), "flop": k_means("potential-l2", 6), "turn": {"method": "expectation", "buckets": 20}},
     {"river": k_means("range-ochs", 12, ranges=3, blueprint_iterations=8192, history=False), "flop": k_means("range-means", 6)},
     {"river": k_means("regret-merge", 6, ranges=3, blueprint_iterations=4096, history=False, fine_buckets=12, fine_iterations=8192, restarts=1),
      "turn": k_means("regret-merge", 5)}],
    ids=["emd", "recall", "perfect-recall", "ranges", "regret-merge"],
)  # fmt: skip
def test_a_build_stopped_at_every_checkpoint_ends_with_the_same_bytes(tmp_path, monkeypatch, rounds):
    monkeypatch.setattr(vectors, "LEAST_SAMPLE_ROWS", 20)
    monkeypatch.setattr(vectors, "SAMPLE_ROWS_PER_CENTRE", 3)
    monkeypatch.setattr(blueprint, "COARSE_BUCKETS", 4)
    monkeypatch.setattr(blueprint, "_PROBE_BOARDS", 8)
    monkeypatch.setattr(krwemd, "_BLOCK_CLASSES", 5000)
    (tmp_path / "tiny.toml").write_text(
        TINY + "[betting]\nante = 1\nbet_sizes = [1, 1, 1, 1]\nmax_bets = [1, 1, 1, 1]\n"
    )
    build(tmp_path / "calm", "tiny.toml", **rounds)
    config = load_config(str(tmp_path / "calm.toml"))
    _, stops = in_steps(monkeypatch, lambda runner: execute(plan_build(config, Place(tmp_path / "out")), runner))
    assert stops > 15
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")


@pytest.mark.parametrize(
    "questions",
    [{'exploitability': True, 'asymmetric': True, 'effort': Effort(7)}, {'exploitability': True, 'solver': 'excessive-gap', 'effort': Effort(7)},
     {'exploitability': True, 'effort': Effort(target=60)},
     {'against': ("always-call",), 'sampled': True, 'deals': 70_000, 'effort': Effort(4 * 4096)}],
    ids=["cfr", "egt", "target", "sampled"],
)  # fmt: skip
def test_so_does_an_evaluation(tmp_path, monkeypatch, questions):
    def evaluate(name, runner):
        return [
            to_json(result) | {"build": ""}
            for result in results_of(
                Contest(questions_of(folders=[tmp_path / name], **questions), MemoryLimit()), runner
            )
        ]

    for name in ("calm", "out"):
        build(tmp_path / name, "leduc", river={"method": "expectation", "buckets": 6})
    found, stops = in_steps(monkeypatch, lambda runner: evaluate("out", runner))
    assert stops >= 7
    assert found == evaluate("calm", Runner())
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")


def test_and_a_rollout_in_stripes(tmp_path, monkeypatch):
    def roll(name, runner):
        execute(rollout.plan_rollout(tmp_path / name, force=False, threads=1, memory=MemoryLimit()), runner)

    for name in ("calm", "out"):
        build(tmp_path / name, "rhode-island", river={"method": "ehs", "buckets": 10})
    roll("calm", Runner())
    monkeypatch.setattr(rollout, "_MOST_STRIPE_MEMORY", 1300)
    monkeypatch.setattr(rollout, "_CHUNK_BOARDS", 25)
    assert in_steps(monkeypatch, lambda runner: roll("out", runner))[1] > 10
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")


def test_checkpoints_of_other_settings_or_damaged_ones_are_passed_over(tmp_path, monkeypatch):
    def stopped_build(seed):
        (tmp_path / "c.toml").write_text(config_text("numeral211", f"seed = {seed}", river=k_means("ochs", 30)))
        with monkeypatch.context() as patch, pytest.raises(Killed):
            patch.setattr("abstraction_cli.pipeline.stages.write_map", lambda *_: (_ for _ in ()).throw(Killed()))
            execute(
                plan_build(load_config(str(tmp_path / "c.toml")), Place(tmp_path / "out")), Runner(checkpoint_seconds=0)
            )
        return list((tmp_path / "out" / ".river.h5.checkpoint").iterdir())

    build(tmp_path / "calm", "numeral211", river=k_means("ochs", 30))
    other = stopped_build(1)
    for path in stopped_build(0):
        assert path not in other
        data = bytearray(path.read_bytes())
        data[-9] ^= 4
        path.write_bytes(data)
    build(tmp_path / "out", "numeral211", river=k_means("ochs", 30))
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")


def test_a_signal_saves_the_blocks_that_were_not_yet_due(tmp_path):
    done = []

    def work(rows):
        done.append(rows.start)
        if done == [0, 1, 2, 3]:
            raise Stopped(signal.SIGTERM)
        return rows.start

    def attempt():
        runner = Runner(checkpoint_seconds=1000)
        with runner.working_on(tmp_path / "file", "key"):
            return list(runner.share(work, 6, 1, "pass", checkpointed=True))

    with pytest.raises(Stopped):
        attempt()
    assert attempt() == list(range(6))
    assert done == [0, 1, 2, 3, 3, 4, 5]
    assert not list(tmp_path.iterdir())


def test_a_signal_just_before_a_step_saves_the_steps_before_it(tmp_path, monkeypatch):
    def stopped():
        raise Stopped(signal.SIGTERM)

    def attempt():
        with runner.working_on(tmp_path / "file", "key"), runner.checkpoints.saving("loop", lambda: steps) as saver:
            saver.step(lambda: steps.append(1))
            monkeypatch.setattr("abstraction_cli.runtime.signals.held_back", stopped)
            saver.step(lambda: steps.append(2))

    runner, steps = Runner(checkpoint_seconds=1000), []
    with pytest.raises(Stopped):
        attempt()
    with runner.working_on(tmp_path / "file", "key"):
        assert runner.checkpoints.load("loop") == [1]
