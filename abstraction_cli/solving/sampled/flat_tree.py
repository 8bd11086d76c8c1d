"""The betting tree as the one array of nodes that external sampling and the matches read.

They follow one deal through the whole hand, so every history has its own copy of its round's tree. The copies lie end
to end, round by round, and a call that ends a round is overwritten by the root of the tree that follows it.
"""

import functools
import itertools

import numpy as np

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import History, RoundTree, histories, round_tree, tree_counts
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, Array

# The struct Node of cext/solving/flat_tree.pxd.
_NODE = np.dtype(
    [
        ("pot", np.int64),
        ("highest", np.int32),  # the most that a seat has put in; at an end, so has every seat in the hand
        ("spent", np.int32),  # by the seat whose action led here, which is its loss if that was a fold
        ("child", np.int32),  # the node that the first action leads to; the other actions' nodes follow it
        ("sequence", np.int32),  # the first action's column in the actor's table for the round
        ("in_hand", np.uint16),  # a bit for each seat that has not folded
        ("playing", np.uint16),  # the same at a decision, and none at an end
        ("row", np.uint8),  # where the actor and the round are in a deal's rows[seats, rounds]
        ("actions", np.uint8),  # 0 at an end
        ("actor", np.int16),  # a seat, or FOLD or CALLED
    ]
)


def _nodes_of_trees(trees: list[RoundTree], rounds: int) -> Array:
    """The trees end to end, with children and sequences counted from each tree's own start."""
    rows: list[tuple[int, ...]] = []
    for tree in trees:
        spent = [0]
        for node, own in zip(tree.nodes, spent, strict=True):  # the second list grows, in the order of the nodes
            state, seat = node.state, node.actor
            if node.n_actions:
                spent += [child.state.spent[seat] for child in tree.children(node)]
            amounts, row = (state.pot, max(state.spent), own), max(seat, 0) * rounds + state.round
            seats = state.in_hand, state.in_hand if node.n_actions else 0
            rows.append((*amounts, node.first_child, node.first_sequence, *seats, row, node.n_actions, seat))
    return np.array(rows, _NODE)


def _nodes_of_round(of_round: list[History], rounds: int, first: int) -> tuple[Array, I64]:
    """A copy of each history's tree, for the places from `first` on, and where each copy's root is among them."""
    numbers = {tree: number for number, tree in enumerate(dict.fromkeys(history.tree for history in of_round))}
    sizes = np.array([len(tree.nodes) for tree in numbers])
    tree_of = np.array([numbers[history.tree] for history in of_round])
    history_of = np.repeat(np.arange(len(of_round)), sizes[tree_of])  # for each node
    roots, originals = sizes[tree_of].cumsum() - sizes[tree_of], (sizes.cumsum() - sizes)[tree_of]
    nodes = _nodes_of_trees(list(numbers), rounds)[np.arange(len(history_of)) + (originals - roots)[history_of]]
    nodes["child"] += first + roots[history_of]
    first_sequences = np.array([history.first_sequences for history in of_round])
    nodes["sequence"] += first_sequences[history_of, nodes["actor"].clip(0)] * (nodes["actions"] > 0)
    return nodes, roots


@functools.lru_cache(maxsize=4)
def flat_tree(game: Game) -> I64:
    """The _NODEs, with the start of the hand first, as 64-bit words."""
    rounds: list[tuple[Array, I64]] = []
    for of_round in histories(game):
        rounds.append(_nodes_of_round(of_round, len(game.rounds), first=sum(len(nodes) for nodes, _ in rounds)))
    for (nodes, _), (following, roots) in reversed(list(itertools.pairwise(rounds))):
        calls = nodes["actor"] == CALLED  # in the order of the next round's histories
        following["spent"][roots] = nodes["spent"][calls]
        nodes[calls] = following[roots]
    return np.concatenate([nodes for nodes, _ in rounds]).view(np.int64)


@functools.lru_cache(maxsize=4)
def actions_visited(game: Game) -> int:
    """The most actions that one deal of external sampling can meet. The time of an iteration is fitted to it."""

    @functools.cache
    def most_from(tree: RoundTree, traverser: int) -> int:
        """A traversal follows all of the traverser's actions, and one of any other seat's."""
        most = [0] * len(tree.nodes)
        starts = list(tree.next_starts) if tree.nodes[0].state.round < game.last_round else []
        for place, node in reversed(list(enumerate(tree.nodes))):  # children come after their parents
            if node.actor >= 0:
                below = most[node.first_child : node.first_child + node.n_actions]
                most[place] = node.n_actions + (sum(below) if node.actor == traverser else max(below))
            elif node.actor == CALLED and starts:
                most[place] = most_from(round_tree(starts.pop()), traverser)
        return most[0]

    [(first_tree, _)] = tree_counts(game)[0]
    return 1 + sum(most_from(first_tree, seat) for seat in seats_of(game))
