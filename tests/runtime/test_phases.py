"""The sizes of a kernel's calls."""

import itertools

import pytest

from abstraction_cli.runtime import phases


@pytest.mark.parametrize(("seconds_a_piece", "largest"), [(phases.CALL_SECONDS / 64, 64), (5, 1)])
def test_calls_grow_to_their_time_and_add_up_to_the_work(seconds_a_piece, largest, monkeypatch):
    sizes = []
    monkeypatch.setattr(phases.time, "perf_counter", lambda: sum(sizes) * seconds_a_piece)
    for size in phases.call_sizes(1000):
        sizes.append(size)
    assert sum(sizes) == 1000
    assert max(sizes) == pytest.approx(largest, abs=1)
    assert all(later <= 4 * earlier for earlier, later in itertools.pairwise(sizes))
