"""The solved game's tree as the player reads it: each round's different trees, and nothing for each history.

A seat's columns in a round go history by history, and the histories go in the order of the calls that ended the earlier
rounds. So the columns before a history are, for each of those calls, the columns under the earlier calls of its tree.
"""

import functools
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import round_betting, rounds_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, U32, Array
from abstraction_cli.runtime.blocks import frozen


class TreeArrays(NamedTuple):
    """One round's. The TreeRound of cext/lookup/reading.h describes them."""

    nodes: Array
    roots: I64
    call_numbers: U32
    columns_before: U32


@functools.lru_cache(maxsize=4)
def tree_arrays(game: Game) -> list[TreeArrays]:
    *earlier, last = (each.different for each in rounds_of(game))
    nothing = np.zeros(0, np.uint32)
    rounds = [TreeArrays(frozen(last.rows.view()), last.firsts[:-1], nothing, nothing)]
    under_trees = last.sequence_counts[:, None]  # [trees, this round and the later ones, seats]
    for trees in reversed(earlier):
        running = np.zeros((len(trees.next_trees) + 1, *under_trees.shape[1:]), np.int64)
        np.cumsum(under_trees[trees.next_trees], axis=0, out=running[1:])
        ends = trees.call_counts.cumsum()
        at_first_call = running[ends - trees.call_counts]
        before = running[:-1] - np.repeat(at_first_call, trees.call_counts, axis=0)
        is_call = trees.rows["actor"] == CALLED
        call_numbers = is_call.cumsum(dtype=np.uint32) - is_call
        arrays = trees.rows.view(), trees.firsts[:-1], call_numbers, before.astype(np.uint32)
        rounds.append(TreeArrays(*map(frozen, arrays)))
        under_trees = np.concatenate([trees.sequence_counts[:, None], running[ends] - at_first_call], axis=1)
    return rounds[::-1]


def betting_at(game: Game, nodes: tuple[int, ...]) -> str:
    """The betting string of a path through the tree, which is given by the node that it reached in each round."""
    rounds = []
    for round_, node in enumerate(nodes):
        trees = round_betting(game, round_).different
        tree = int(np.searchsorted(trees.firsts, node, side="right")) - 1
        rounds.append(trees.trees[tree].betting_strings.split(b"\n")[node - trees.firsts[tree]].decode())
    return "/".join(rounds)
