"""Which maps are built in the background, beside other stages.

A stage cannot keep every core busy: it waits for the disk, and some of its steps are for one thread. Two stages that
share the threads fill each other's gaps. In `holdem`, the river is clustered beside the turn and the flop,
which do not read it, and beside its own features, which it needs only to number its buckets. The files
are the same either way.
"""

from collections.abc import Sequence
from itertools import takewhile

from abstraction_cli.pipeline.stages import BASE_MEMORY, Stage
from abstraction_cli.runtime.resources import MemoryLimit

LEAST_SECONDS = 1.5  # shorter work has little to gain, and keeps its log in order
_MEMORY_TO_SPARE = 4  # two stages run together only if this many times their memory is allowed
# Two stages that need more memory than this run one at a time: in `omaha`, running them together saved no time and took
# 0.7 GB more. Their memory is counted for one thread, so that a machine with many cores makes the same choice.
_MOST_BYTES_TOGETHER = 3_000_000_000


def _peak_together(first: Stage, second: Stage, threads: int) -> int:
    return first.peak(threads) + second.peak(threads) - BASE_MEMORY


def overlaps(stages: Sequence[Stage], threads: int, memory: MemoryLimit) -> dict[int, list[int]]:
    """For each stage that is to run in the background, by its place in `stages`: the places of those beside it."""
    found: dict[int, list[int]] = {}
    free = 0  # the first stage that has no part in an overlap yet
    for place, stage in enumerate(stages):
        if threads == 1 or place < free or not stage.is_map:
            continue

        def fits(other: int, stage: Stage = stage) -> bool:
            has_room = _MEMORY_TO_SPARE * _peak_together(stage, stages[other], threads) <= memory.bytes
            is_small = _peak_together(stage, stages[other], 1) <= _MOST_BYTES_TOGETHER
            return has_room and is_small and stage.file not in stages[other].maps_read

        before = range(place - 1, free - 1, -1) if stage.features_written else ()
        beside = sorted(takewhile(lambda other: fits(other) and not stages[other].is_map, before))
        beside += takewhile(fits, range(place + 1, len(stages)))
        if beside and min(stage.seconds, sum(stages[other].seconds for other in beside)) >= LEAST_SECONDS:
            found[place], free = beside, max(place, *beside) + 1
    return found


def peaks(stages: Sequence[Stage], threads: int, overlapping: dict[int, list[int]]) -> list[int]:
    """The most memory that the run may take during each stage."""
    found = [stage.peak(threads) for stage in stages]
    for place, beside in overlapping.items():
        for other in beside:
            found[other] = _peak_together(stages[place], stages[other], threads)
            found[place] = max(found[place], found[other])
    return found
