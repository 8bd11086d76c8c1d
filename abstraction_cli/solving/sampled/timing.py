"""How long a sampled solve will take, found by timing a short trial of the solver itself.

No formula fits every betting tree and every CPU. The trial has the real tree and the real index of hands, but it needs
no maps, which may not be built yet: it shares the classes among the buckets in turn. It has fewer buckets if the tables
would be large, though enough that they do not fit in a cache. A solver may work in another way when it is young, so
the trial counts its iterations from the middle of the solve.
"""

import functools
import time
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.tree import counted_rounds
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction, RoundBuckets
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.flat_tree import flat_tree
from abstraction_cli.solving.sampled.solver import BATCH, SampledSolver

MOST_CELLS = 1 << 24
# The trial warms up, and then is timed. Each of the two ends at about this time or this share of the solve.
_SECONDS, _SHARE = 0.75, 1 / 16
_DEALS = 1 << 12


class Pace(NamedTuple):
    """Seconds on one core."""

    iteration: float
    deal: float  # of a duplicate match


def rough_pace(game: Game) -> Pace:
    """A guess from the size of the tree, for output that must be the same in every run."""
    seats, nodes = len(seats_of(game)), sum(each.nodes for each in counted_rounds(game))
    return Pace(4e-7 * seats * nodes**0.15, 6e-7 * len(game.rounds) * max(1, seats - 1))


def trial_abstraction(game: Game, buckets: tuple[int, ...]) -> CardAbstraction:
    """Meaningless buckets: those numbers of them, or fewer in proportion, for tables of about MOST_CELLS."""
    cells = sum(count * size.actions for count, size in zip(buckets, counted_rounds(game), strict=True))
    rounds = []
    for round_, wanted in enumerate(buckets):
        classes = round_table_indexer(game, round_).size
        count = max(1, min(classes, wanted * MOST_CELLS // max(cells, MOST_CELLS)))
        table = np.tile(np.arange(count, dtype=narrowest(count - 1)), -(-classes // count))[:classes]
        rounds.append(RoundBuckets(game.groups(round_), count, table))
    return tuple(rounds)


def _iteration_seconds(solver: SampledSolver, most: float, runner: Runner) -> float:
    """Run a batch, and then double the iterations until the time is nearly up or they would pass `most`."""
    started, first, wanted = time.process_time(), solver.iterations, BATCH
    while True:
        solver.run_until(first + wanted, runner)
        seconds, wanted = time.process_time() - started, 2 * wanted
        if 1.5 * seconds > _SECONDS or wanted > most:
            return seconds / (solver.iterations - first)


@functools.cache
def timed_pace(solver: type[SampledSolver], game: Game, buckets: tuple[int, ...], iterations: int) -> Pace:
    """The pace of a solve of that length, with those numbers of buckets in the rounds."""
    trial, runner = solver(game, trial_abstraction(game, buckets), 0), Runner()
    trial.iterations = iterations // (2 * BATCH) * BATCH
    _iteration_seconds(trial, _SHARE * iterations, runner)
    iteration = _iteration_seconds(trial, _SHARE * iterations, runner)
    flat_tree(game)
    started = time.process_time()
    play_duplicate(trial.average, trial.average, deals=_DEALS, seed=0, runner=runner)
    return Pace(iteration, (time.process_time() - started) / _DEALS)


class ShortSolve(NamedTuple):
    """A solve that is part of a build."""

    solver: type[SampledSolver]
    game: Game
    buckets: tuple[int, ...]
    iterations: int

    def seconds(self, *, timed: bool) -> float:
        """On one core, by a trial or else by a guess."""
        return self.iterations * (timed_pace(*self) if timed else rough_pace(self.game)).iteration
