import threading

import pytest

from abstraction_cli.runtime import progress
from abstraction_cli.runtime.blocks import Runner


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


def test_a_long_task_logs_plain_lines_off_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    Runner(1, progress.Progress(quiet=False)).run(lambda rows: None, 4, 1, "sweep")
    lines = capsys.readouterr().err.splitlines()
    assert [line.split(" ", 2)[2].split(",")[0] for line in lines] == ["sweep: 25%", "sweep: 50%", "sweep: 75%"]
    assert all(line.endswith(" s left") for line in lines)
