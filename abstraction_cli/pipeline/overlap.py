"""Which maps are built in the background, beside later stages that do not read them.

A stage cannot keep every core busy: it waits for the disk, and some of its steps are for one thread. Two stages that
share the threads fill each other's gaps. In `holdem`, the river is clustered beside the turn and the flop. The files
are the same either way.
"""

from collections.abc import Sequence

from abstraction_cli.pipeline.stages import BASE_MEMORY, Stage
from abstraction_cli.runtime.resources import MemoryLimit

LEAST_SECONDS = 1.5  # shorter work has little to gain, and keeps its log in order
_MEMORY_TO_SPARE = 4  # two stages run together only if this many times their memory is allowed


def _peak_together(first: Stage, second: Stage, threads: int) -> int:
    return first.peak(threads) + second.peak(threads) - BASE_MEMORY


def overlaps(stages: Sequence[Stage], threads: int, memory: MemoryLimit) -> dict[int, range]:
    """For each stage that is to run in the background, by its place in `stages`: the places of those beside it."""
    found, place = {}, 0
    while threads > 1 and place < len(stages):
        stage, end = stages[place], place + 1
        while (
            end < len(stages)
            and stage.file not in stages[end].maps_read
            and _MEMORY_TO_SPARE * _peak_together(stage, stages[end], threads) <= memory.bytes
        ):
            end += 1
        beside = range(place + 1, end)
        if (
            stage.is_map
            and beside
            and min(stage.seconds, sum(stages[each].seconds for each in beside)) >= LEAST_SECONDS
        ):
            found[place] = beside
        place = end if place in found else place + 1
    return found


def peaks(stages: Sequence[Stage], threads: int, overlapping: dict[int, range]) -> list[int]:
    """The most memory that the run may take during each stage."""
    found = [stage.peak(threads) for stage in stages]
    for place, beside in overlapping.items():
        for other in beside:
            found[other] = _peak_together(stages[place], stages[other], threads)
            found[place] = max(found[place], found[other])
    return found
