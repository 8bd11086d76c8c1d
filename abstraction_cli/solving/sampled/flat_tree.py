"""The betting tree as the one array of nodes that external sampling and the matches read.

They follow one deal through the whole hand, so every history has its own copy of its round's tree. The copies lie end
to end, round by round, and a call that ends a round is overwritten by the root of the tree that follows it. With
unequal stacks or a rake, the pots that the ends point to come last.
"""

import functools
import itertools

import numpy as np

from abstraction_cli.betting.pots import first_for_odd_chips
from abstraction_cli.betting.round_trees import RoundTrees
from abstraction_cli.betting.rules import betting_of, seats_of
from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import RoundBetting, counted_rounds, rounds_of, runs, tree_bytes
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, Array, sums_before

# The struct Node of cext/solving/flat_tree.pxd.
_NODE = np.dtype(
    [
        ("pot", np.int64),
        ("highest", np.int32),  # the most that a seat has put in
        ("spent", np.int32),  # by the seat whose action led here, which is its loss if that was a fold
        # The node that the first action leads to, which the other actions' nodes follow. At an end it is the place of
        # the main pot, or 0 if the seats in the hand simply split `pot`.
        ("child", np.int32),
        ("sequence", np.int32),  # the first action's column in the actor's table for the round
        ("in_hand", np.uint16),  # a bit for each seat that has not folded
        ("playing", np.uint16),  # the same at a decision, and none at an end
        ("row", np.uint8),  # where the actor and the round are in a deal's rows[seats, rounds]
        ("actions", np.uint8),  # 0 at an end
        ("actor", np.int16),  # a seat, or FOLD or CALLED
    ]
)
# The struct Pot, which takes the room of a node: betting.pots.Pot, the first seat for an odd chip, and the pots left.
_POT = np.dtype(
    [("chips", np.int64), ("stake", np.int64), ("seats", np.int64), ("first", np.int32), ("left", np.int32)]
)
_NODES_AT_ONCE = 1 << 16


def _pots(game: Game, trees: RoundTrees) -> tuple[Array, I64]:
    """The pots of a round's divisions, and where each division starts among them."""
    first = first_for_odd_chips(betting_of(game))
    pots = ((*pot, first, len(each) - place) for each in trees.divisions for place, pot in enumerate(each, 1))
    return np.fromiter(pots, _POT), np.cumsum([0, *map(len, trees.divisions)])


def _copy_round(game: Game, round_: int, tree: Array, *, first: int, divisions: I64) -> None:
    """Write a copy of each history's tree from `first` on. The next round's must be there already."""
    of_round, *later = rounds_of(game)[round_:]
    trees, roots = of_round.different, _roots(of_round)
    next_roots = of_round.nodes_so_far + _roots(later[0]) if later else roots[:0]
    sequences = np.zeros(len(seats_of(game)), np.int64)
    cuts = np.unique(np.searchsorted(roots, [*range(0, roots[-1], _NODES_AT_ONCE), roots[-1]])).tolist()
    for start, stop in itertools.pairwise(cuts):
        tree_of = of_round.tree_of[start:stop]
        sizes, counts = trees.sizes[tree_of], trees.sequence_counts[tree_of]
        rows, history_of = trees.rows.take(runs(trees.firsts[tree_of], sizes)), np.repeat(np.arange(len(sizes)), sizes)
        nodes = tree[first + roots[start] : first + roots[stop]]
        seats, decides = rows["actor"].clip(0), rows["actions"] > 0
        for field in ("pot", "highest", "spent", "in_hand", "actions", "actor"):
            nodes[field] = rows[field]
        nodes["playing"], nodes["row"] = rows["in_hand"] * decides, seats * len(game.rounds) + round_
        nodes["sequence"] = rows["sequence"] + (sequences + sums_before(counts))[history_of, seats] * decides
        sequences += counts.sum(axis=0)
        in_tree = first + roots[start:stop][history_of] + rows["child"]
        nodes["child"] = np.where(decides, in_tree, divisions.take(rows["child"], mode="clip"))
        if later:
            calls = np.flatnonzero(rows["actor"] == CALLED)  # in the order of the next round's histories
            nodes[calls], next_roots = tree.take(next_roots[: len(calls)]), next_roots[len(calls) :]
            nodes["spent"][calls] = rows["spent"][calls]


def _roots(of_round: RoundBetting) -> I64:
    """[histories + 1]: where each history's copy starts among the round's."""
    return np.concatenate([[0], of_round.different.sizes[of_round.tree_of].cumsum()])


@functools.lru_cache(maxsize=4)
def flat_tree(game: Game) -> I64:
    """The _NODEs, with the start of the hand first, and then the _POTs, as 64-bit words."""
    rounds = rounds_of(game)
    pots = [_pots(game, each.different) for each in rounds]
    end = rounds[-1].nodes_so_far + sum(len(each) for each, _ in pots)
    tree = np.empty(end, _NODE)
    for round_ in reversed(game.rounds):
        own, starts = pots[round_]
        end -= len(own)
        tree[end : end + len(own)] = own.view(_NODE)
        first = rounds[round_ - 1].nodes_so_far if round_ else 0
        _copy_round(game, round_, tree, first=first, divisions=np.concatenate([[0], end + starts[1:]]))
    return tree.view(np.int64)


def least_tree_bytes(game: Game) -> int:
    """The greater part of `flat_tree_bytes`, which is known without building the tree."""
    return _NODE.itemsize * sum(each.nodes for each in counted_rounds(game))


def flat_tree_bytes(game: Game) -> int:
    """The memory of the flat tree, and of the tree that it is made from."""
    pots = sum(len(division) for each in rounds_of(game) for division in each.different.divisions)
    return least_tree_bytes(game) + _POT.itemsize * pots + tree_bytes(game)


@functools.lru_cache(maxsize=4)
def actions_visited(game: Game) -> int:
    """The most actions that one deal of external sampling can meet."""

    def most_in(rows: Array, traverser: int, of_next_trees: list[int]) -> int:
        """A traversal follows all of the traverser's actions, and one of any other seat's."""
        most = [0] * len(rows)
        for place, (child, actions, actor) in reversed(list(enumerate(rows[["child", "actions", "actor"]].tolist()))):
            if actions:  # its children come after it, and so are done
                below = most[child : child + actions]
                most[place] = actions + (sum(below) if actor == traverser else max(below))
            elif actor == CALLED and of_next_trees:
                most[place] = of_next_trees[child]
        return most[0]

    total = 1
    for seat in seats_of(game):
        of_trees: list[int] = []
        for of_round in reversed(rounds_of(game)):
            of_trees = [most_in(tree.rows, seat, of_trees) for tree in of_round.different.trees]
        total += of_trees[0]
    return total
