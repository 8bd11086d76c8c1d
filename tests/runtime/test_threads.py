import threading
import time
from collections import deque
from functools import partial

import pytest

from abstraction_cli.runtime import threads
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.threads import ThreadPool
from tests.support import PATIENCE


def test_a_task_of_low_priority_waits_for_usual_ones_that_came_after_it():
    order, go = [], threading.Event()
    with ThreadPool(1) as pool:
        pool.submit(go.wait)
        pool.submit_low_priority(order.append, "low 1")
        pool.submit(order.append, "usual 1")
        pool.submit_low_priority(order.append, "low 2")
        pool.submit(order.append, "usual 2")
        go.set()
    assert order == ["usual 1", "usual 2", "low 1", "low 2"]


def test_shutting_down_cancels_the_waiting_tasks_of_both_priorities():
    busy, go = threading.Event(), threading.Event()
    pool = ThreadPool(1)
    pool.submit(lambda: (busy.set(), go.wait()))
    busy.wait()
    waiting = [pool.submit(int), pool.submit_low_priority(int)]
    pool.shutdown(wait=False, cancel_futures=True)
    go.set()
    pool.shutdown()
    assert [each.cancelled() for each in waiting] == [True, True]


def test_many_threads_run_every_task_once():
    with ThreadPool(4) as pool:
        futures = [(pool.submit_low_priority if number % 3 else pool.submit)(abs, number) for number in range(3000)]
    assert [each.result(timeout=0) for each in futures] == list(range(3000))


def test_a_signal_in_the_middle_of_a_submission_keeps_no_other_task_from_running():
    class Interrupted(deque):
        def append(self, task):
            super().append(task)
            raise KeyboardInterrupt

    with ThreadPool(1) as pool:
        pool._tasks._usual = Interrupted()
        with pytest.raises(KeyboardInterrupt):
            pool.submit(int)
        assert pool.submit_low_priority(abs, -1).result(PATIENCE) == 1


def test_two_threads_that_submit_at_once_do_not_overfill_the_pool(monkeypatch):
    start, started = threads.start_thread, []

    def start_slowly(target):
        started.append(target)
        time.sleep(0.05)
        return start(target)

    monkeypatch.setattr(threads, "start_thread", start_slowly)
    with ThreadPool(1) as pool:
        other = start(lambda: pool.submit(int))
        pool.submit(int)
        other.join()
    assert len(started) == 1


def test_only_the_blocks_of_work_in_the_background_have_low_priority(monkeypatch):
    put, priorities = threads._TaskQueue.put, []

    def put_and_note(queue, task, *, low_priority):
        priorities.append(low_priority)
        put(queue, task, low_priority=low_priority)

    with Runner(2) as runner:
        monkeypatch.setattr(runner._pool._tasks, "put", partial(put_and_note, runner._pool._tasks))
        with runner.in_background(lambda own: own.run(id, 3, 1)) as background:
            background.result(PATIENCE)
            runner.run(id, 2, 1)
    assert priorities == [True, True, True, False, False]
