import threading

from abstraction_cli.runtime.threads import ThreadPool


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
