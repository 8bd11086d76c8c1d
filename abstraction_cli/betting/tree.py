"""The betting tree of a game of any number of seats, built round by round.

A round's betting depends on the earlier rounds only through the `State` that it starts in, and many lines of play lead
to the same one. So there is one small `RoundTree` for each such start, and each `History` (one way for the earlier
rounds to have gone) points to its tree. Limit hold'em has 567 histories on the river, and few trees.

In a betting string, `/` ends a round. A seat's *sequence* is the betting up to and with one of its actions. A seat's
sequences in a round are numbered history by history and node by node, and are the columns of its strategy.
"""

import functools
import operator
from collections import Counter
from dataclasses import dataclass

from abstraction_cli.betting.counting import TreeSize, count_tree
from abstraction_cli.betting.rules import betting_of, seats_of
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game

MAX_ACTIONS = 32  # at one decision; the kernels keep arrays of this length
MAX_STAKE = 2**31 - 1
MAX_NODES = 2_000_000
_MAX_ROUND_NODES = 100_000


@dataclass(slots=True)
class Node:
    """A decision, or an end of the round. Its children are consecutive in the tree's nodes, and come after it."""

    state: State
    actor: int  # the state's: the seat that acts, or FOLD or CALLED
    betting_string: str  # of this round only
    first_child: int = 0
    n_actions: int = 0
    first_sequence: int = 0  # the number of its first action, among the actor's actions in this tree


def _with_dead_money_pooled(state: State) -> State:
    """Leave the chips of the seats that have folded in `pot`, and take them out of `spent`.

    It does not matter to the others whose they were, and forgetting that lets many histories share one tree. So the
    state of a node does not know the loss of a seat that folded in an earlier round.
    """
    spent = tuple([own * (state.in_hand >> seat & 1) for seat, own in enumerate(state.spent)])
    return state if spent == state.spent else state._replace(spent=spent)


@dataclass(frozen=True, eq=False)
class RoundTree:
    """The betting of one round from one start, in breadth-first order."""

    nodes: tuple[Node, ...]
    sequence_counts: tuple[int, ...]  # each seat's number of actions

    @functools.cached_property
    def shape(self) -> tuple[tuple[int, int, int], ...]:
        """A key that is equal for trees that differ only in their amounts."""
        return tuple((node.actor, node.state.in_hand, node.n_actions) for node in self.nodes)

    @functools.cached_property
    def calls(self) -> list[Node]:
        """The ends that lead to the next round, or to the showdown."""
        return [node for node in self.nodes if node.actor == CALLED]

    @functools.cached_property
    def next_starts(self) -> list[State]:
        """How the next round starts after each call."""
        return [_with_dead_money_pooled(call.state).next_round() for call in self.calls]

    @functools.cached_property
    def amounts(self) -> list[int]:
        """With two seats, for each node that is an end: what the first seat wins there if it has the better hand."""
        return [0 if node.n_actions else int(node.state.payoffs((1, 0))[0]) for node in self.nodes]

    @functools.cached_property
    def by_betting(self) -> dict[str, Node]:
        return {node.betting_string: node for node in self.nodes}

    def children(self, node: Node) -> tuple[Node, ...]:
        return self.nodes[node.first_child : node.first_child + node.n_actions]


@dataclass(frozen=True, slots=True)
class History:
    """The betting of the rounds before one round, and that round's tree."""

    betting_string: str  # such as "crc/", or empty before the first round
    tree: RoundTree
    first_sequences: tuple[int, ...]  # where each seat's actions in this tree start, among all of the round's


def _too_large(size: TreeSize | None = None) -> InputError:
    if size:
        cause = f"{size.nodes:,} nodes, of which {size.decisions:,} are decisions, and the limit is {MAX_NODES:,}"
    else:
        cause = f"over {MAX_NODES:,} nodes, or over {_MAX_ROUND_NODES:,} in one round"
    return InputError(f"the betting tree has {cause}: give fewer bet sizes, or lower max_bets")


@functools.cache
def round_tree(start: State) -> RoundTree:
    """The tree of a round that starts so. If every seat in the hand is all in, it is a single CALLED node."""
    nodes = [Node(start, start.actor, "")]
    sequences = [0] * len(start.spent)
    for node in nodes:  # the list grows as the loop runs
        if node.actor < 0:
            continue
        actions = node.state.legal_actions()
        node.first_child, node.n_actions, node.first_sequence = len(nodes), len(actions), sequences[node.actor]
        sequences[node.actor] += len(actions)
        for action in actions:
            after = node.state.apply(action)
            nodes.append(Node(after, after.actor, node.betting_string + action))
        if len(actions) > MAX_ACTIONS:
            raise InputError(f"a decision has {len(actions)} actions, and the limit is {MAX_ACTIONS}")
        if after.spent[node.actor] > MAX_STAKE:
            raise InputError(f"a player can put in over {MAX_STAKE:,} chips, which is the limit: scale the bets down")
        if len(nodes) > _MAX_ROUND_NODES:
            raise _too_large()
    return RoundTree(tuple(nodes), tuple(sequences))


@functools.cache
def tree_counts(game: Game) -> list[list[tuple[RoundTree, int]]]:
    """For each round, its different trees and how many histories lead to each.

    It counts the histories without listing them, so it can size a huge game, or refuse it, at once.
    """
    if len(seats_of(game)) > 2 and (size := count_tree(game)) and size.nodes > MAX_NODES:
        raise _too_large(size)
    histories_by_start = Counter([State.first(betting_of(game))])
    rounds = []
    nodes = 0
    for round_ in game.rounds:
        following: Counter[State] = Counter()
        trees = []
        for start, count in histories_by_start.items():
            tree = round_tree(start)
            trees.append((tree, count))
            nodes += count * len(tree.nodes)
            if nodes > MAX_NODES:
                raise _too_large()
            for after in tree.next_starts if round_ < game.last_round else ():
                following[after] += count
        rounds.append(trees)
        histories_by_start = following
    return rounds


def sequence_counts(game: Game, seat: int) -> list[int]:
    """A seat's number of sequences in each round, which is the width of its table there."""
    return [sum(tree.sequence_counts[seat] * count for tree, count in trees) for trees in tree_counts(game)]


@functools.cache
def histories(game: Game) -> list[list[History]]:
    """For each round, every history that reaches it: those of the round before, each followed by each of its calls."""
    [(first_tree, _)] = tree_counts(game)[0]  # which refuses a game that is too large to list
    rounds = [[History("", first_tree, (0,) * len(seats_of(game)))]]

    @functools.cache
    def following(tree: RoundTree) -> list[tuple[str, RoundTree]]:
        return [
            (f"{call.betting_string}/", round_tree(start))
            for call, start in zip(tree.calls, tree.next_starts, strict=True)
        ]

    for _ in game.rounds[1:]:
        found, firsts = [], rounds[0][0].first_sequences
        for earlier in rounds[-1]:
            for betting_string, tree in following(earlier.tree):
                found.append(History(earlier.betting_string + betting_string, tree, firsts))
                firsts = tuple(map(operator.add, firsts, tree.sequence_counts))
        rounds.append(found)
    return rounds


def sequence_names(game: Game, seat: int, round_: int) -> list[str]:
    """The betting string of each of a seat's sequences in a round, such as `crc/r`, in the order of its columns."""

    @functools.cache
    def in_round(tree: RoundTree) -> list[str]:
        return [child.betting_string for node in tree.nodes if node.actor == seat for child in tree.children(node)]

    return [history.betting_string + name for history in histories(game)[round_] for name in in_round(history.tree)]
