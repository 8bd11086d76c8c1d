import os
import threading

import numpy as np
import pytest

from abstraction_cli.errors import RunError
from abstraction_cli.runtime import progress
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.engines.processes import ProcessEngine


def test_results_come_in_block_order_when_blocks_finish_out_of_it():
    second_done = threading.Event()

    def work(rows):
        if rows.start == 0:
            assert second_done.wait(60)
        second_done.set()
        return rows.start, rows.stop

    with Runner(2) as runner:
        assert list(runner.map(work, 25, 4)) == [(start, min(start + 4, 25)) for start in range(0, 25, 4)]


def test_a_failed_block_stops_the_pass():
    started = []

    def work(rows):
        started.append(rows.start)
        raise KeyError(rows.start)

    with pytest.raises(KeyError), Runner(2) as runner:
        runner.run(work, 1000, 1)
    assert len(started) < 10


@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_a_pass_goes_on_with_the_threads_that_the_system_allows(capsys, monkeypatch, allowed):
    started, start = [], threading.Thread.start

    def start_if_allowed(thread):
        if len(started) == allowed:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_if_allowed)
    with Runner(4, progress=progress.Progress(quiet=False)) as runner:
        assert list(runner.map(lambda rows: rows.start, 30, 1)) == list(range(30))
    assert capsys.readouterr().err.count(f"notice: using {max(1, allowed)} of 4 threads") == 1
    assert not any(thread.is_alive() for thread in started)


def test_child_processes_give_results_in_order_and_pass_on_errors():
    runner = Runner(engine=ProcessEngine(2))
    assert list(runner.share(list(range(20)).__getitem__, 20, 1)) == [[number] for number in range(20)]
    with pytest.raises(TypeError, match="slice"):
        list(runner.share(abs, 2, 1))


def test_a_killed_child_process_is_an_error_and_a_refused_one_is_not(monkeypatch):
    class EndsTheProcessThatLoadsIt:
        def __reduce__(self):
            return os._exit, (1,)

    def refuse(process):
        raise BlockingIOError

    runner = Runner(engine=ProcessEngine(2))
    with pytest.raises(RunError, match="a child process was killed"):
        list(runner.share(EndsTheProcessThatLoadsIt(), 2, 1))
    monkeypatch.setattr("multiprocessing.process.BaseProcess.start", refuse)
    assert list(runner.share(lambda rows: rows.start, 3, 1)) == [0, 1, 2]


def test_a_long_task_logs_plain_lines_off_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    Runner(1, progress=progress.Progress(quiet=False)).run(lambda rows: None, 4, 1, "sweep")
    lines = capsys.readouterr().err.splitlines()
    assert [line.split(" ", 2)[2].split(",")[0] for line in lines] == ["sweep: 25%", "sweep: 50%", "sweep: 75%"]
    assert all(line.endswith(" s left") for line in lines)


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.int32, np.uint32, np.int64])
@pytest.mark.parametrize("row", [(), (1,), (2,), (3,)])
def test_take_is_numpys(runner, kind, row):
    random = np.random.default_rng(0)
    places = random.integers(200, size=1000).astype(kind)
    for table in (random.integers(256, size=(200, *row)).astype(each) for each in (np.uint8, np.uint16, np.float64)):
        assert np.array_equal(runner.take(table, places), table[places])
        assert np.array_equal(runner.take(table[::-1], places[::2]), table[::-1][places[::2]])
    table = random.permutation(200).astype(kind)
    expected = table[places]
    assert np.array_equal(runner.take(table, places, out=places), expected)
