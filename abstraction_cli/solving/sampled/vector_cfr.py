"""Vector Monte Carlo CFR: the solver of `solve --sampled` in a two-player game.

External sampling (external_cfr.py) values an action by one opposing hand and one line of the opponent's play, and
spends most of its time averaging that noise away. Here a deal is a board and sixteen hands for each seat, which are the
lanes of a vector, as in public chance sampling (Johanson et al. 2012). An iteration is one hand for each seat.

The betting is sampled by section (sections.py). Within one, every action is followed, and both seats learn. A deal goes
on to each later section with a probability that rises with the seats' reach and with the pot, and what it finds there
is weighted by one over that probability. A showdown with no more betting serves as a baseline (Schmid et al. 2019), so
the sections that it skips add little noise and no bias.

Three things let a wide tree be learned from few visits:

- Buckets that are alike share a row until their section has had enough visits (ranking.py, cext/solving/sections.h).
- Regrets stop at zero, as in CFR+ (Tammelin 2014). Noise then keeps each seat trying the actions that are nearly as
  good as its best, so the other learns to answer them. That is what keeps rare lines from being exploited.
- Those trials would lose chips in a match, so the average leaves out what is below a threshold. The threshold fades as
  a section gains visits. To calm the noise, iteration t adds to the regrets with weight 1/sqrt(t), and to the average
  with weight t^3.

Each was judged both by matches and by best responses: plain regrets with these weights win matches, and are twice as
exploitable. Deals go through the tree in steps of up to 256, which cext/solving/vector_sampling.pyx shares among
threads so that the bytes are the same on any number.
"""

import operator

import numpy as np

from abstraction_cli.betting.pots import first_for_odd_chips
from abstraction_cli.betting.rules import betting_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, F64, I16, I64, U8, Array, aligned_empty
from abstraction_cli.kernels.vector_sampling import MOST_STEP_DEALS, Walk
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.phases import run_phases
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.branches import Branches
from abstraction_cli.solving.sampled.dealer import Dealer
from abstraction_cli.solving.sampled.flat import table_cells
from abstraction_cli.solving.sampled.section_tables import SectionTables
from abstraction_cli.solving.sampled.sections import sections_of
from abstraction_cli.solving.sampled.solver import BATCH, SampledSolver, Step, step_lengths
from abstraction_cli.solving.sampled.vector_deals import LANES, iterations_a_deal

# A small table is soon near an equilibrium, where shared rows and a threshold would only harm it. It also takes short
# steps, on one thread, since a long one would meet each information set many times over and learn little.
SMALL_TABLE_CELLS = 1 << 17
LEAST_STEPS = 128  # a young strategy changes quickly, so a step is at most about this fraction of the deals so far
_SHORT_STEP_DEALS = 16
_TASKS_A_THREAD = 4  # of a phase that goes by deal

# Fields of the struct Settings of cext/solving/vector_sampling.h, which were tuned in hold'em.
SAMPLING = {"both_reach": 30, "either_reach": 1.5, "threshold": 0.95, "visits_to_fade": 300}
# Adding to the average costs as much as the rest of a visit, and a strategy changes little within a step. So deal n
# does it with probability 64 / n, down to these shares. A solve whose play is to be read does it twice as often.
_AVERAGED_DEALS, _LEAST_AVERAGED, _LEAST_AVERAGED_IF_SMALL = 64, 1 / 256, 1 / 2
FIRST_ROWS = 8  # the most rows that a section's buckets share at the start
_MOST_VISITS_A_ROW = 200  # before shared rows are split
_STEADY_ITERATIONS = 1 << 16  # the regrets' weights fall only after about this many
_NEW_UNIT = 1 << 20  # the `unit` of a new solve: see _weights
_BYTES_A_SECTION = 8 + 32 + 16 + 32 + 17  # its Placing, its Sharings, its padding, and what the tasks keep of it

# The struct Step of cext/solving/vector_sampling.pyx.
_STEP = np.dtype([("first", "i8"), ("deals", "i2"), ("tasks", "i2"), ("weights", "f4", 2), ("averaged_share", "f4")])


def _longest_step(cells: int) -> int:
    return _SHORT_STEP_DEALS if cells < SMALL_TABLE_CELLS else MOST_STEP_DEALS


def _visits_to_split(buckets: I64) -> I64:
    """[levels, shifts]. The finer the rows already are, the less a split gains, and the more visits each must have."""
    rows = 1 + (buckets[:, None] - 1 >> np.arange(32))
    return np.asarray(np.minimum(rows * np.minimum(16 + rows // 2, _MOST_VISITS_A_ROW), 1 << 31))


class VectorCfr(SampledSolver):
    name, short_name, title = "monte-carlo-cfr", "sampled", "Monte Carlo CFR"
    # A solver that keeps its losses is linear CFR (Brown and Sandholm 2019), with no floor, threshold or shared rows.
    # It learns more slowly, but its regrets say what each action would have lost each bucket, which play.py reads.
    keeps_losses = False

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        super().__init__(game, abstraction, seed)
        rules, sections = betting_of(game), sections_of(game)
        self._is_small = len(self.average.cells) < SMALL_TABLE_CELLS
        self._tables = SectionTables(sections, self.average)
        self._unit = np.zeros(1)  # the iteration that the weights are scaled to, once the solve has begun
        self._deal_iterations, self._longest_step = iterations_a_deal(game), _longest_step(len(self.average.cells))
        self.work_done = np.zeros(len(sections.placings), np.int64)  # the sequences visited in and below each section
        self._branches, self._divided_at = Branches(sections, self.work_done, 1), (1, 0)
        self._spaces: dict[int, U8] = {}  # by thread
        settings = SAMPLING | {
            "has_rake": bool(rules.rake),
            "first_for_odd_chips": first_for_odd_chips(rules),
            "keeps_losses": self.keeps_losses,
        }
        if self.keeps_losses or self._is_small:
            settings["threshold"] = 0
        # External sampling draws from [seed, 0], and matches from [seed, 1].
        [card_seed] = np.random.SeedSequence([seed, 2]).generate_state(1, np.uint64).tolist()
        self._walk = Walk(
            self._tables,
            Dealer(game, abstraction, card_seed),
            settings=settings,
            visits_to_split=_visits_to_split(self._tables.levels["buckets"]),
            work_done=self.work_done,
        )

    @staticmethod
    def working_memory(game: Game, abstraction: CardAbstraction) -> int:
        """The sections, the order of the buckets, and the visits of a few threads."""
        sections = sections_of(game)
        of_sections = sum(
            each.nbytes for each in (sections.shapes, sections.decisions, sections.ends, sections.columns)
        )
        of_sections += _BYTES_A_SECTION * len(sections.placings)
        visits = _longest_step(table_cells(game, abstraction)) * sections.path_bytes
        coordinates = sum(each.count if each.points is None else each.points.size for each in abstraction)
        return of_sections + 40 * coordinates + 4 * visits

    def regret_scales(self, seat: int, round_: int) -> F32:
        return self._tables.plain_scales(seat, round_)

    def regret_rows(self, seat: int, round_: int, buckets: slice, level: int = 0) -> I16:
        return self._tables.plain_regrets(seat, round_, level, buckets)

    def set_regret_scales(self, seat: int, round_: int, scales: F32) -> None:
        self._tables.set_plain_scales(seat, round_, scales)

    def set_regret_rows(self, seat: int, round_: int, buckets: slice, rows: I16, level: int = 0) -> None:
        self._tables.set_plain_regrets(seat, round_, level, buckets, rows)

    def extra_state(self) -> dict[str, Array]:
        return {"shared_rows": self._tables.sharings, "unit": self._unit}

    def _state(self) -> list[Array]:
        return [self._tables.regrets, self._tables.scales, self.average.cells]

    def _weights(self, iterations: F64) -> tuple[F64, F64]:
        """Those of some iterations, in the regrets and in the average.

        Up to iteration `unit` they come to about as much as linear weights, so a solve with those can go on from there.
        """
        if self.keeps_losses:
            return iterations, iterations
        unit = float(self._unit[0])
        falling = np.sqrt((unit + _STEADY_ITERATIONS) / (iterations + _STEADY_ITERATIONS))
        return unit / 2 * falling, 2 * iterations * np.square(iterations / unit)

    def _steps(self, batches: int, threads: int) -> Array:
        """The steps of the next batches."""
        batch_deals = BATCH // self._deal_iterations
        firsts = self.iterations // self._deal_iterations + batch_deals * np.arange(batches)
        longest = (firsts // LEAST_STEPS).clip(_SHORT_STEP_DEALS, self._longest_step)
        lengths = step_lengths(longest, batch_deals)
        steps, ends = np.empty(len(lengths), _STEP), firsts[0] + lengths.cumsum()
        steps["first"], steps["deals"] = ends - lengths, lengths
        steps["tasks"] = np.minimum(lengths, _TASKS_A_THREAD * threads) if threads > 1 else 1
        weights = self._weights(ends * float(self._deal_iterations))
        steps["weights"] = np.transpose(weights) * self._deal_iterations / LANES
        least_share = _LEAST_AVERAGED_IF_SMALL if self._is_small else _LEAST_AVERAGED * (1 + self.keeps_losses)
        steps["averaged_share"] = (_AVERAGED_DEALS / ends).clip(least_share, 1)
        return steps

    def _divide(self, threads: int) -> Branches:
        """The branches, which are chosen again whenever the work so far has doubled."""
        if (now := (threads, int(self.work_done[0]).bit_length())) != self._divided_at:
            self._branches, self._divided_at = Branches(self._tables.sections, self.work_done, threads), now
        return self._branches

    def _run_batches(self, batches: int, runner: Runner) -> None:
        threads = 1 if self._is_small else runner.threads
        steps, branches = self._steps(batches, threads), self._divide(threads)
        tasks = np.empty((len(steps), 4), np.int64)
        tasks[:, 0], tasks[:, 1] = steps["tasks"], len(branches.firsts) - 1
        tasks[:, 2], tasks[:, 3] = steps["tasks"] * (len(branches.trunk) > 0), len(branches.trunk)

        def work(queue: I64, thread: int) -> None:
            if thread not in self._spaces:
                self._spaces[thread] = aligned_empty(self._longest_step * self._tables.sections.path_bytes, np.uint8)
            self._walk.work(queue, steps.view(np.uint8), branches, self._spaces[thread])

        run_phases(runner, work, tasks.ravel())
        self.iterations += batches * BATCH

    def run_until(self, iterations: int, runner: Runner, step: Step = operator.call) -> None:
        if not self._unit:  # a new solve, or one that an earlier release stored
            self._unit[:] = self.iterations or _NEW_UNIT
            if not (self.iterations or self._is_small or self.keeps_losses):
                self._tables.share_rows(FIRST_ROWS)
        super().run_until(iterations, runner, step)
        self._tables.spread_average(runner)
