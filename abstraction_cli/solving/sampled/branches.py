"""How a step of vector Monte Carlo CFR is shared among threads. It changes no result.

Each branch of the tree is walked by one thread, so none may be a large share of the work. Starting from the root, the
section with the most work below it is moved into the trunk, whose work is shared by deal, until every branch is small.
cext/solving/vector_sampling.pyx has the phases of a step.
"""

import heapq

import numpy as np

from abstraction_cli.kernels.arrays import I32, I64, U8, aligned_empty, sums_before
from abstraction_cli.kernels.vector_sampling import MOST_STEP_DEALS
from abstraction_cli.solving.sampled.sections import Sections

MOST_TRUNK_BYTES = 1 << 29  # if every deal visited all of it; the pages that are not used take no memory
_LARGEST_BRANCH = 1 / 2  # of a thread's share of the work
_SMALL_TASKS = 16  # for each thread, into which the smallest branches are gathered


class Branches:
    """A division of the tree for that many threads, by the work that has been done in and below each section.

    is_trunk[sections]
    trunk              its sections, from the busiest
    roots              the first section of each branch, from the busiest
    firsts[tasks + 1]  where each task's branches start in `roots`
    trunk_space        for the visits of a step in the trunk
    """

    def __init__(self, sections: Sections, work: I64, threads: int) -> None:
        share, trunk, roots, size = int(work[0]) / threads, list[int](), list[int](), 0
        heaviest = [(-int(work[0]), 0)]
        while threads > 1 and heaviest and -heaviest[0][0] > _LARGEST_BRANCH * share:
            _, section = heapq.heappop(heaviest)
            children = sections.children(section)
            more = MOST_STEP_DEALS * int(sections.visit_bytes[sections.placings["shape"][section]])
            if children and size + more <= MOST_TRUNK_BYTES:
                trunk.append(section)
                size += more
                for child in children:
                    heapq.heappush(heaviest, (-int(work[child]), child))
            else:
                roots.append(section)
        self.trunk: I32 = np.array(trunk, np.int32)
        self.roots: I32 = np.array(roots + [section for _, section in sorted(heaviest)], np.int32)
        self.is_trunk: U8 = np.zeros(len(work), np.uint8)
        self.is_trunk[self.trunk] = 1
        before = sums_before(work[self.roots])
        firsts = np.unique(before * _SMALL_TASKS // max(share, 1), return_index=True)[1]
        self.firsts: I32 = np.append(firsts, len(self.roots)).astype(np.int32)
        self.trunk_space: U8 = aligned_empty(size, np.uint8)
