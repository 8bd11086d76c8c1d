"""The betting tree of a game of any number of seats, as the arrays that cext/solving/multiway.pyx reads.

Six-max has a few hundred thousand nodes, most of them in copies of the same round trees. So each round tree is stored
once, and a place in the game is a history together with a node of that history's tree.
"""

import functools
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import RoundTree, histories, tree_counts
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I32, Array

_HAND_ENDS, _ROUND_ENDS = -1, -2

# The struct Node of multiway.pyx.
_NODE = np.dtype(
    [
        ("pot", np.int64),
        ("spent", np.int32),  # by the seat whose action led here
        ("child", np.int32),  # the first action's node; where the round ends, which of its tree's calls this is
        ("sequence", np.int32),  # the first action's number among the actor's in this tree
        ("in_hand", np.uint16),  # a bit for each seat that has not folded
        ("actor", np.int8),  # a seat, or _HAND_ENDS or _ROUND_ENDS
        ("actions", np.uint8),
    ]
)


class MultiwayTree(NamedTuple):
    nodes: Array  # the _NODEs of all the round trees, as 64-bit words
    # [histories of all the rounds, 2 + seats]: its tree's first node, the history that the tree's first call leads to,
    # and where each seat's sequences start. The first row is the start of the hand.
    histories: I32
    forced_bets: I32  # [seats]


def _nodes(tree: RoundTree, first: int, *, is_last_round: bool) -> list[tuple[int, ...]]:
    spent = [0] * len(tree.nodes)
    rows: list[tuple[int, ...]] = []
    calls = 0
    for place, node in enumerate(tree.nodes):
        for number, child in enumerate(tree.children(node), node.first_child):
            spent[number] = child.state.spent[node.actor]
        actor, following = node.actor, first + node.first_child
        if actor < 0:
            actor, following = _ROUND_ENDS if actor == CALLED and not is_last_round else _HAND_ENDS, calls
            calls += node.actor == CALLED
        rows.append(
            (node.state.pot, spent[place], following, node.first_sequence, node.state.in_hand, actor, node.n_actions)
        )
    return rows


@functools.lru_cache(maxsize=4)
def multiway_tree(game: Game) -> MultiwayTree:
    nodes: list[tuple[int, ...]] = []
    rows: list[tuple[int, ...]] = []
    for round_, (trees, of_round) in enumerate(zip(tree_counts(game), histories(game), strict=True)):
        firsts = {}
        for tree, _ in trees:
            firsts[tree] = len(nodes)
            nodes += _nodes(tree, len(nodes), is_last_round=round_ == game.last_round)
        following = len(rows) + len(of_round)
        for history in of_round:
            rows.append((firsts[history.tree], following, *history.first_sequences))
            following += len(history.tree.calls)
    blinds = np.array(histories(game)[0][0].tree.nodes[0].state.spent, np.int32)
    return MultiwayTree(np.array(nodes, _NODE).view(np.int64), np.array(rows, np.int32), blinds)
