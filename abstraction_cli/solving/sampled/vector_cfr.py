"""Vector Monte Carlo CFR: the solver of `solve --sampled` in a two-player game.

External sampling (external_cfr.py) values an action by one opposing hand and one line of the opponent's play, and
spends most of its time averaging that noise away. Here a deal is a board and sixteen hands for each seat, which are the
lanes of a vector. Within a round every action is followed, as in public chance sampling (Johanson et al. 2012), so a
regret is measured against sixteen hands and all that they might do. Both seats learn in the same walk.

The betting is sampled only between rounds. A deal goes on to each history of the next round with a probability that
rises with both seats' reach, and what it finds there is weighted by one over that probability. A showdown with no more
betting serves as a baseline (Schmid et al. 2019), so the histories that it skips add little noise and no bias.

Deals go through the tree in *steps* of up to 256, history by history. So a history's regrets stay in the cache, and the
subtrees of different histories are independent tasks, which gives the same bytes on any number of threads. In the last
round each deal sees the regrets that the one before it left. In earlier rounds a step's deals all see the same.

An iteration is one hand for each seat, and is weighted by its number (Brown and Sandholm 2019). The tables have the
same scale as those of external sampling, so this solver can go on from that one's. Steeper weights for the average
win a little more in a short solve's matches, but can leave it several times as exploitable.
"""

import math
import operator
from collections.abc import Callable, Iterable
from functools import partial
from queue import Empty, SimpleQueue

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import vector_sampling
from abstraction_cli.kernels.arrays import F32, I32, U32, Array, aligned_empty
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.flat import table_cells
from abstraction_cli.solving.sampled.flat_tree import actions_visited
from abstraction_cli.solving.sampled.float_regrets import FloatRegrets
from abstraction_cli.solving.sampled.layout import Layout
from abstraction_cli.solving.sampled.solver import BATCH, Step
from abstraction_cli.solving.sampled.vector_deals import LANES, VectorDeals, iterations_a_deal

# In a smaller table, a long step would meet each information set many times over and learn little.
LEAST_CELLS_FOR_THREADS = 1 << 17
_STEP_DEALS, _SHORT_STEP_DEALS = 256, 16
LEAST_STEPS = 128  # a young strategy changes quickly, so a step is at most about this fraction of the deals so far
_MOST_SCRATCH_BYTES = 1 << 25  # of one thread; steps are made shorter to fit
_MOST_SHARED_BYTES = 1 << 27
_TASKS_A_THREAD = 3
_BYTES_A_HISTORY = 200  # the structs History and Visits, and the size of its frame
_DEALS_AT_ONCE, _DEALS_BLOCK = 1 << 13, 1 << 9
# How likely a deal is to visit a history: see the struct Step of cext/solving/vector_sampling.h. The second term covers
# the lines that one seat avoids, without which it would value them poorly. Both were tuned by matches in hold'em.
_BOTH_REACH, _EITHER_REACH = 10.0, 3.0


def _scratch_floats(layout: Layout, deals: int) -> int:
    """A walk down the tree holds one frame for each round."""
    frames = vector_sampling.frame_floats(layout.histories, deals)
    return sum(int(frames[rows.start : rows.stop].max()) for rows in layout.rounds)


def _step_deals(layout: Layout, cells: int) -> int:
    deals = _STEP_DEALS if cells >= LEAST_CELLS_FOR_THREADS else _SHORT_STEP_DEALS
    while deals > 1 and 4 * _scratch_floats(layout, deals) > _MOST_SCRATCH_BYTES:
        deals //= 2
    return deals


class VectorCfr(FloatRegrets):
    name, short_name, title = "monte-carlo-cfr", "sampled", "Monte Carlo CFR"

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        super().__init__(game, abstraction, seed)
        self._layout = layout = Layout(game, abstraction)
        self._regrets: F32 = aligned_empty(max(1, layout.regret_count), np.float32)
        self._regrets[:] = 0
        # External sampling draws from [seed, 0], and matches from [seed, 1].
        self._card_seed, self._betting_seed = np.random.SeedSequence([seed, 2]).generate_state(2, np.uint64).tolist()
        self._deal_iterations = iterations_a_deal(game)
        self._step_deals = _step_deals(layout, len(self.average.cells))
        self._walk = vector_sampling.Walk(
            histories=layout.histories,
            trees=layout.trees,
            rakes=layout.rakes,
            first_for_odd_chips=layout.first_for_odd_chips,
            regrets=self._regrets,
            average=self.average.cells,
            most_deals=self._step_deals,
            both_reach=_BOTH_REACH,
            either_reach=_EITHER_REACH,
        )
        self._scratch_floats = _scratch_floats(layout, self._step_deals)
        self._idle_scratch: SimpleQueue[F32] = SimpleQueue()
        self._frame_floats = vector_sampling.frame_floats(layout.histories, self._step_deals)
        self._shared_frames: dict[int, F32] = {}  # by history

    @staticmethod
    def working_memory(game: Game, abstraction: CardAbstraction) -> int:
        """The regrets' padding, their layout, the deals, and the frames of a few threads."""
        layout, cells = Layout(game, abstraction), table_cells(game, abstraction)
        tree = len(layout.histories) * _BYTES_A_HISTORY + 2 * layout.trees.nbytes
        deals = _DEALS_AT_ONCE * 4 * 2 * LANES * (len(abstraction) + 2)
        scratch = 4 * _scratch_floats(layout, _step_deals(layout, cells))
        return 4 * (layout.regret_count - cells) + tree + deals + 4 * scratch

    @staticmethod
    def iteration_seconds(game: Game) -> float:
        """A fit to Leduc and the hold'ems."""
        return 8e-7 * math.pow(actions_visited(game), 0.65) / iterations_a_deal(game)

    def regrets(self, seat: int) -> list[Array]:
        return self._layout.plain(self._regrets, seat)

    def fill_regrets(self, tables_of_seat: Callable[[int], list[Array]]) -> None:
        for seat in (0, 1):
            self._layout.fill(self._regrets, seat, tables_of_seat(seat))

    def _round_of_tasks(self, threads: int) -> int:
        """The round whose subtrees are shared among the threads: the first with enough. It changes no result."""
        if threads == 1 or len(self.average.cells) < LEAST_CELLS_FOR_THREADS:
            return 0
        for round_, rows in enumerate(self._layout.rounds[:-1]):
            if len(rows) >= _TASKS_A_THREAD * threads or 4 * self._frame_floats[: rows.stop].sum() > _MOST_SHARED_BYTES:
                return round_
        return len(self._layout.rounds) - 1

    def _descend(self, history: int) -> None:
        if history not in self._shared_frames:
            self._shared_frames[history] = aligned_empty(self._frame_floats[history], np.float32)
        self._walk.descend(history, self._shared_frames[history])

    def _traverse(self, histories: range) -> None:
        try:
            scratch = self._idle_scratch.get_nowait()
        except Empty:
            scratch = aligned_empty(self._scratch_floats, np.float32)
        self._walk.traverse(histories.start, histories.stop, scratch)
        self._idle_scratch.put(scratch)

    def _step(self, round_of_tasks: int, runner: Runner) -> None:
        """Go down the rounds before the tasks' round, through the tasks' subtrees, and back up."""

        def share(work: Callable[[range], None], rows: range) -> None:
            block = max(1, len(rows) // (_TASKS_A_THREAD * runner.threads))
            runner.run(lambda part: work(rows[part]), len(rows), block)

        def each(work: Callable[[int], None], histories: Iterable[int]) -> None:
            for history in histories:
                work(history)

        earlier = self._layout.rounds[:round_of_tasks]
        for rows in earlier:
            share(partial(each, self._descend), rows)
        share(self._traverse, self._layout.rounds[round_of_tasks])
        for rows in reversed(earlier):
            share(partial(each, self._walk.ascend), rows)

    def _run_batch(self, buckets: U32, places: I32, runner: Runner) -> None:
        first = self.iterations // self._deal_iterations
        step_deals = self._step_deals
        while step_deals > max(_SHORT_STEP_DEALS, first // LEAST_STEPS):
            step_deals //= 2
        round_of_tasks = self._round_of_tasks(runner.threads) if step_deals == self._step_deals else 0
        for start in range(0, len(buckets), step_deals):
            deals = slice(start, start + step_deals)
            last_iteration = self.iterations + deals.stop * self._deal_iterations
            self._walk.begin(
                buckets=buckets[deals],
                places=places[deals],
                seed=self._betting_seed,
                first=first + start,
                weight=last_iteration * self._deal_iterations / LANES,
            )
            if round_of_tasks:
                self._step(round_of_tasks, runner)
            else:
                self._traverse(range(1))
        self.iterations += BATCH

    def _state(self) -> list[Array]:
        return [self._regrets, self.average.cells]

    def run_until(self, iterations: int, runner: Runner, step: Step = operator.call) -> None:
        batch_deals = BATCH // self._deal_iterations

        def deal(block: slice) -> tuple[U32, I32]:
            first = self.iterations // self._deal_iterations
            deals = VectorDeals.draw(self.game, self._card_seed, slice(first + block.start, first + block.stop))
            return deals.buckets(self.average.abstraction), deals.places

        while self.iterations < iterations:
            count = min(_DEALS_AT_ONCE, batch_deals * -(-(iterations - self.iterations) // BATCH))
            for buckets, places in list(runner.map(deal, count, max(_DEALS_BLOCK, batch_deals))):
                for start in range(0, len(buckets), batch_deals):
                    batch = slice(start, start + batch_deals)
                    step(partial(self._run_batch, buckets[batch], places[batch], runner))
