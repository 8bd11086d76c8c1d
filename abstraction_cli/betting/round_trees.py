"""The different betting trees of one round.

A round's betting depends on the earlier rounds only through the `State` that it starts in, and many lines of play lead
to the same one. So there is one small tree for each such start. Limit hold'em has 567 ways to the river, and few trees.

A no-limit game of many seats still has millions of nodes in them, so they are the rows of one array. The solvers that
walk a small tree in Python ask it for its `nodes`, which are made only then.
"""

import functools
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from abstraction_cli.betting.pots import Pot
from abstraction_cli.betting.state import CALLED, FOLD, State
from abstraction_cli.errors import InputError
from abstraction_cli.kernels.arrays import I64, Array

MAX_ACTIONS = 32  # at one decision; the kernels keep arrays of this length
MAX_STAKE = 2**31 - 1

# A decision, or an end of the round. A tree is in breadth-first order, so a node's children are consecutive.
ROW = np.dtype(
    [
        ("pot", np.int64),
        ("highest", np.int32),  # the most that a seat has put in
        ("spent", np.int32),  # by the mover
        ("child", np.int32),  # the first action's node, counted from the tree's root; at an end, see RoundTrees
        ("sequence", np.int32),  # the number of the first action, among the actor's actions in this tree
        ("in_hand", np.uint16),  # a bit for each seat that has not folded
        ("actions", np.uint8),  # 0 at an end
        ("actor", np.int8),  # a seat, or FOLD or CALLED
        ("mover", np.int8),  # the seat whose action led here, or -1 at the root
    ],
    align=True,
)
_ROWS_AT_ONCE = 1 << 14


@dataclass(slots=True)
class Node:
    """A row as an object, with the whole state."""

    state: State  # it does not know the loss of a seat that folded in an earlier round
    actor: int
    betting_string: str  # of this round only
    first_child: int
    n_actions: int
    first_sequence: int


def _breadth_first(start: State) -> Iterator[tuple[State, str, int, int]]:
    """Each state of a round, with the round's betting so far, the seat that moved last, and its number of actions."""
    queue = deque([(start, "", -1)])
    while queue:
        state, betting, mover = queue.popleft()
        actions = state.legal_actions() if state.actor >= 0 else ()
        yield state, betting, mover, len(actions)
        for action in actions:
            queue.append((state.apply(action), betting + action, state.actor))


@dataclass(frozen=True, eq=False)
class RoundTree:
    """The betting of one round from one start. If nobody can bet, it is a single CALLED node."""

    start: State
    rows: Array
    betting_strings: bytes  # a line for each node, of this round only
    sequence_counts: tuple[int, ...]  # each seat's number of actions

    def sequences(self, seat: int) -> list[bytes]:
        """The betting strings of a seat's actions, in the order of their numbers."""
        lines = self.betting_strings.split(b"\n")
        return [lines[place] for place in np.flatnonzero(self.rows["mover"] == seat).tolist()]

    @functools.cached_property
    def shape(self) -> bytes:
        """A key that is equal for trees that differ only in their amounts."""
        return b"".join(self.rows[field].tobytes() for field in ("actor", "in_hand", "actions"))

    @functools.cached_property
    def amounts(self) -> list[int]:
        """With two seats, for each end: what the first seat wins there if it has the better hand, before any rake."""
        rows = self.rows
        called = (rows["pot"] - rows["highest"]) * (rows["actions"] == 0)
        return list(np.where(rows["in_hand"] & 1, called, -called).tolist())

    @functools.cached_property
    def nodes(self) -> tuple[Node, ...]:
        numbers = zip(self.rows["child"].tolist(), self.rows["sequence"].tolist(), strict=True)
        return tuple(
            Node(state, state.actor, betting, child if actions else 0, actions, sequence)
            for (state, betting, _, actions), (child, sequence) in zip(_breadth_first(self.start), numbers, strict=True)
        )

    def children(self, node: Node) -> tuple[Node, ...]:
        return self.nodes[node.first_child : node.first_child + node.n_actions]


class RoundTrees:
    """The trees that follow from some starts of a round, and what their ends lead to.

    trees                          one for each start
    rows                           all of their nodes, tree after tree
    firsts[trees + 1]              where each tree starts in `rows`
    sequence_counts[trees, seats]
    next_starts                    the different starts of the next round
    divisions                      the different ways in which a hand's chips are divided, after an empty one

    The `child` of a call is its place in `next_starts`, and that of a hand's end is its place in `divisions`. A game
    with equal stacks and no rake has one plain pot, and needs only the empty one.
    """

    def __init__(self, starts: list[State]) -> None:
        self.next_starts: list[State] = []
        self._next_numbers: dict[tuple[object, ...], int] = {}  # by a state's fields, as its rules are slow to hash
        self._division_numbers: dict[tuple[Pot, ...], int] = {(): 0}
        self._packed, self._pending = bytearray(), list[tuple[int, ...]]()
        found = [self._add_tree(start) for start in starts]
        self._pack()
        self._next_numbers.clear()
        self.divisions = list(self._division_numbers)
        self.rows: Array = np.frombuffer(self._packed, ROW)
        self.sequence_counts: I64 = np.array([counts for _, counts in found], np.int64)
        self.sizes: I64 = 1 + self.sequence_counts.sum(axis=1)
        self.firsts: I64 = np.concatenate([[0], self.sizes.cumsum()])
        self.trees = [
            RoundTree(start, self.rows[self.firsts[number] : self.firsts[number + 1]], *found[number])
            for number, start in enumerate(starts)
        ]

    def _pack(self) -> None:
        self._packed += np.array(self._pending, ROW).tobytes()
        self._pending.clear()

    def _outcome(self, end: State) -> int:
        if not end.is_over:
            start = end.with_dead_money_pooled().next_round()
            number = self._next_numbers.setdefault(start[2:], len(self.next_starts))
            if number == len(self.next_starts):
                self.next_starts.append(start)
            return number
        if not end.rules.pays_whole_chips:
            return 0
        return self._division_numbers.setdefault(end.pots(), len(self._division_numbers))

    def _add_tree(self, start: State) -> tuple[bytes, tuple[int, ...]]:
        """Add a tree's rows, and give its betting strings and its sequence counts."""
        rows, lines, sequences, children = self._pending, bytearray(), [0] * len(start.spent), 1
        for state, betting, mover, actions in _breadth_first(start):
            actor, highest = state.actor, max(state.spent)
            if highest > MAX_STAKE:
                raise InputError(f"a player can put in over the limit of {MAX_STAKE:,} chips: scale the bets down")
            if actor in (FOLD, CALLED):
                child, sequence = self._outcome(state), 0
            else:
                child, sequence = children, sequences[actor]
                children += actions
                sequences[actor] += actions
            rows.append((state.pot, highest, state.spent[mover], child, sequence, state.in_hand, actions, actor, mover))
            lines += f"{betting}\n".encode()
            if len(rows) == _ROWS_AT_ONCE:
                self._pack()
        return bytes(lines), tuple(sequences)

    def in_each_tree(self, values: Array) -> I64:
        """[trees]: the sum of a value that each row has."""
        sums: I64 = np.add.reduceat(values, self.firsts[:-1], dtype=np.int64)
        return sums

    @functools.cached_property
    def call_counts(self) -> I64:
        """[trees]"""
        return self.in_each_tree(self.rows["actor"] == CALLED)

    @functools.cached_property
    def next_trees(self) -> Array:
        """[calls]: the next round's tree after each call, tree after tree."""
        return np.asarray(self.rows["child"][self.rows["actor"] == CALLED])
