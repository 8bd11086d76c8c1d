"""One seat's strategies in sequence form, for a card abstraction with perfect recall.

A *realization plan* gives, for each of the seat's buckets and sequences, the chance that the seat plays up to that
action and then takes it. The set of all realization plans is called a *treeplex*. Against a fixed opponent each
sequence has a payoff, and the value of a realization plan is its dot product with those.

Both are flat arrays that are laid out as the `cells` of a `Tables`, with one more cell at the end for the empty
sequence. This module lists the seat's information sets as places in such an array, for the treeplex kernel to loop
over.
"""

from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.state import CALLED
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import treeplex
from abstraction_cli.kernels.arrays import F64, I64
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.exact.chunks import Chunk, chunks_of
from abstraction_cli.solving.exact.hands import hands_of
from abstraction_cli.solving.exact.lanes import LANES
from abstraction_cli.solving.exact.tables import UsedBuckets

_BLOCK_SETS = 1 << 21  # information sets for one call of the kernel, so that a signal is answered promptly


class SmoothedResponse(NamedTuple):
    realization: F64
    value: float  # what it wins, less its penalty for smoothing


class _ChunkSets(NamedTuple):
    """A seat's information sets in one chunk."""

    information_sets: I64  # [buckets * the seat's decisions * histories, 3]: the kernel's InformationSet records
    stakes: F64  # [the seat's decisions, histories]: the most that either seat has put in there
    last_cells: dict[str, I64]  # by the betting that ends the round: for each bucket, the seat's last sequence


def parent_buckets(game: Game, buckets: list[UsedBuckets], round_: int) -> I64 | None:
    """For each of a round's buckets, the bucket that its hands were in the round before.

    Returns None if some bucket's hands come from two, which is to say that the abstraction has imperfect recall.
    """
    own = buckets[round_].of_hand
    before = buckets[round_ - 1].of_hand[hands_of(game)[round_].parents]
    parents = np.empty(buckets[round_].count, np.int64)
    parents[own] = before
    return parents if np.array_equal(parents[own], before) else None


def _chunk_sets(chunk: Chunk, seat: int, first_cell: int, root_cells: I64) -> _ChunkSets:
    """List the information sets of a chunk whose table starts at `first_cell`.

    root_cells[buckets, histories] is the cell of the seat's last sequence before the round.
    """
    n_buckets, n_histories = root_cells.shape
    cells_a_bucket = chunk.common_tree.sequence_counts[seat] * LANES
    sequence_0 = first_cell + cells_a_bucket * np.arange(n_buckets)[:, None] + np.arange(n_histories)
    cells_on_entry = {0: root_cells}  # by node: the cells of the seat's last sequence on the way to it
    sets, stakes, last_cells = [], [], {}
    for number, node in enumerate(chunk.common_tree.nodes):
        parent_cells = cells_on_entry.pop(number)
        in_each_history = [history.tree.nodes[number] for history in chunk.histories]
        for action in range(node.n_actions):
            action_cells = sequence_0 + (node.first_sequence + action) * LANES
            cells_on_entry[node.first_child + action] = action_cells if node.actor == seat else parent_cells
        if node.actor == seat:
            first_cells, n_actions = cells_on_entry[node.first_child], np.full_like(parent_cells, node.n_actions)
            sets.append(np.stack([first_cells, n_actions, parent_cells], axis=2))
            stakes.append([max(each.state.spent) for each in in_each_history])
        elif node.actor == CALLED:
            for history, call, cells in zip(chunk.histories, in_each_history, parent_cells.T, strict=True):
                last_cells[f"{history.betting_string}{call.betting_string}/"] = cells
    records = np.stack(sets, axis=1).reshape(-1, 3) if sets else np.empty((0, 3), np.int64)
    return _ChunkSets(records, np.array(stakes, float).reshape(-1, n_histories), last_cells)


class Treeplex:
    """One seat's information sets, and best responses over them. `size` is the number of cells."""

    def __init__(self, game: Game, seat: int, buckets: list[UsedBuckets]) -> None:
        self.size = 1 + sum(
            used.count * chunk.common_tree.sequence_counts[seat] * LANES
            for used, chunks in zip(buckets, chunks_of(game), strict=True)
            for chunk in chunks
        )
        information_sets, entropy_weights = [], []
        first_cell = 0
        last_cells = {"": np.array([self.size - 1])}  # before the first round, the last sequence is the empty one
        for round_, (hands, chunks) in enumerate(zip(hands_of(game), chunks_of(game), strict=True)):
            used = buckets[round_]
            parents = parent_buckets(game, buckets, round_) if round_ else np.zeros(used.count, np.int64)
            assert parents is not None, "the caller checks for perfect recall"
            probabilities = np.bincount(used.of_hand, hands.probabilities)
            earlier_cells, last_cells = last_cells, {}
            for chunk in chunks:
                root_cells = np.stack([earlier_cells[each.betting_string][parents] for each in chunk.histories], axis=1)
                found = _chunk_sets(chunk, seat, first_cell, root_cells)
                information_sets.append(found.information_sets)
                # Rare buckets, and decisions deep in the tree where the stake is high, need less smoothing.
                entropy_weights.append((probabilities[:, None, None] / found.stakes).ravel())
                if round_ < game.last_round:
                    last_cells |= found.last_cells
                first_cell += used.count * chunk.common_tree.sequence_counts[seat] * LANES
        self._information_sets: I64 = np.concatenate(information_sets)  # parents first
        self._entropy_weights: F64 = np.concatenate(entropy_weights)

    def best_response_value(self, payoffs: F64, runner: Runner) -> float:
        """The most that any realization plan wins, given the payoffs of the sequences."""
        return self._respond_in_place(payoffs.copy(), 0.0, runner)

    def smoothed_response(self, payoffs: F64, smoothing: float, runner: Runner) -> SmoothedResponse:
        """The realization plan that wins most, after a penalty of `smoothing` times its distance from uniform play.

        The distance is a dilated entropy: the sum over information sets of the chance of playing to the set, times the
        set's entropy weight, times the Kullback-Leibler divergence of its actions' chances from uniform ones.
        """
        cells = payoffs.copy()
        value = self._respond_in_place(cells, smoothing, runner)
        cells[-1] = 1

        def work(block: slice) -> None:
            treeplex.to_realization_plan(self._information_sets[block], cells)

        runner.inside_block().run(work, len(self._information_sets), _BLOCK_SETS)
        return SmoothedResponse(cells, value)

    def _respond_in_place(self, cells: F64, smoothing: float, runner: Runner) -> float:
        """Turn payoffs into the chances of the actions, from the last information set back, and return the value."""
        count = len(self._information_sets)

        def work(from_end: slice) -> None:
            block = slice(count - from_end.stop, count - from_end.start)
            treeplex.smoothed_best_response(
                self._information_sets[block], self._entropy_weights[block], smoothing, cells
            )

        runner.inside_block().run(work, count, _BLOCK_SETS)  # one thread, since each block needs those after it
        return float(cells[-1])
