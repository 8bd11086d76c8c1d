"""A two-player betting tree, cut into the sections that vector Monte Carlo CFR visits.

A visit follows every action of its section, and samples which sections to go on to. So a section is small, and the
cost of a deal follows the lines that are played, and not the width of the tree. A round of limit hold'em is just one.

    first seat      check    bet 1/2      bet pot          A section takes the decisions nearest its start, while
    second seat      ...    f  c  raise   f  c  raise      they fit. Each `*` starts another section, as does each
    first seat                      *             *        call after which there is more betting.

Sections are numbered round by round and history by history. cext/solving/sections.h describes the fields.
"""

import functools
import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.round_trees import RoundTree
from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import rounds_of, runs
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I32, I64, Array, sums_before
from abstraction_cli.kernels.vector_sampling import BYTES_A_CHILD, BYTES_A_SLOT

MOST_SEQUENCES = 24  # of a seat in a section, unless its first decision and the answers to that have more

_COUNTS = "round", "first_decision", "decisions", "first_end", "folds", "others", "children", "same_round"
_SHAPE = np.dtype([*((name, "i4") for name in _COUNTS), ("widths", "i4", 2), ("first_column", "i4")])
_END = np.dtype([("slots", "i4", 2), ("amount", "f4"), ("rake", "i4"), ("child", "i4"), ("stake", "f4")])
_PLACING = np.dtype([("shape", "i4"), ("first_next", "i4")])


class _Node(NamedTuple):
    child: int
    sequence: int
    actions: int
    actor: int
    pot: int

    @property
    def children(self) -> range:
        return range(self.child, self.child + self.actions)


def _cut(nodes: list[_Node]) -> Iterator[tuple[int, list[int]]]:
    """Each section's first node, and its decisions. An answer that can only end the round stays with its bet."""
    starts = deque([0])
    while starts:
        start, decisions, widths = starts.popleft(), list[int](), [0, 0]
        waiting = deque([start] if nodes[start].actions else [])
        while waiting:
            node = nodes[number := waiting.popleft()]
            later = [child for child in node.children if nodes[child].actions]
            answers = [child for child in later if not any(nodes[each].actions for each in nodes[child].children)]
            grown = widths.copy()
            for each in number, *answers:
                grown[nodes[each].actor] += nodes[each].actions
            if decisions and max(grown) > MOST_SEQUENCES:
                starts.append(number)
            else:
                decisions, widths = [*decisions, number, *answers], grown
                waiting += (child for child in later if child not in answers)
        yield start, decisions


class _Shapes:
    """The shapes of the different trees, as they are added from the last round to the first."""

    def __init__(self, game: Game) -> None:
        self._rules = rules = betting_of(game)
        self._unit_pot = 4 * (sum(rules.blinds) + 2 * rules.ante)  # whose stake is 1
        self.shapes, self.decisions, self.ends = (list[tuple[object, ...]]() for _ in range(3))
        self.columns: list[int] = []

    def add_tree(self, round_: int, tree: RoundTree, next_sections: list[int]) -> tuple[int, int]:
        """Give the tree's sections, and the next round's after one history of it. `next_sections` is by tree."""
        nodes = list(map(_Node._make, tree.rows[list(_Node._fields)].tolist()))
        if round_ and len(nodes) == 1:  # nobody can act
            return 0, 0
        cut, following, next_firsts = list(_cut(nodes)), 0, {}
        for number, node in enumerate(nodes):
            if node.actor == CALLED and next_sections and next_sections[node.child]:
                next_firsts[number], following = following, following + next_sections[node.child]
        section_at = {start: section for section, (start, _) in enumerate(cut)}
        for section, (start, decisions) in enumerate(cut):
            firsts = len(self.decisions), len(self.ends), len(self.columns)
            widths, exits = self._add_decisions(nodes, start, decisions)
            folds = [number for number in exits if nodes[number].actor == FOLD]
            same_round = {number: section_at[number] - section for number in exits if nodes[number].actions}
            children = same_round | {number: next_firsts[number] for number in exits if number in next_firsts}
            others = [*children, *(each for each in exits if nodes[each].actor == CALLED and each not in children)]
            for number in folds + others:
                node, child = nodes[number], children.get(number, 0)
                amount = node.pot / 2 if node.actions else tree.amounts[number]
                rake = 0
                if self._rules.rake and (round_ or node.actor != FOLD):  # a fold before the flop is not raked
                    rake = self._rules.rake.of(int(2 * abs(amount)))
                self.ends.append((exits[number], amount, rake, child, math.sqrt(node.pot / self._unit_pot)))
            counts = len(folds), len(others), len(children), len(same_round)
            self.shapes.append((round_, firsts[0], len(decisions), firsts[1], *counts, widths, firsts[2]))
        return len(cut), following

    def _add_decisions(
        self, nodes: list[_Node], start: int, decisions: list[int]
    ) -> tuple[list[int], dict[int, tuple[int, int]]]:
        """Give each seat's sequences, and for each node at which the section ends, the slots of the last actions."""
        columns = list[int](), list[int]()
        first_slots = 2, 2 + sum(nodes[number].actions for number in decisions if nodes[number].actor == 0)
        last_slots = {start: (0, 1)}
        for number in decisions:
            node, slots = nodes[number], last_slots.pop(number)
            first = first_slots[node.actor] + len(columns[node.actor])
            self.decisions.append((slots[node.actor], first, node.actions))
            columns[node.actor].extend(range(node.sequence, node.sequence + node.actions))
            for slot, child in enumerate(node.children, first):
                last_slots[child] = (slots[0], slot) if node.actor else (slot, slots[1])
        self.columns += columns[0] + columns[1]
        return list(map(len, columns)), last_slots


class Sections:
    """The arrays of the struct Tables that depend only on the betting.

    rounds       each round's numbers of sections
    of_history   for each round, how many sections each history has
    visit_bytes  [shapes]: the most space that a visit takes
    path_bytes   the most that one deal's visits take, on any one path down the tree
    """

    def __init__(self, game: Game) -> None:
        found, of_trees = _Shapes(game), list[tuple[int, I64]]()
        for round_, betting in reversed(list(enumerate(rounds_of(game)))):
            first_shape, next_sections = len(found.shapes), of_trees[0][1][:, 0].tolist() if of_trees else []
            counts = [found.add_tree(round_, tree, next_sections) for tree in betting.different.trees]
            of_trees.insert(0, (first_shape, np.array(counts, np.int64)))
        self.shapes, self.ends = np.array(found.shapes, _SHAPE), np.array(found.ends, _END)
        self.decisions: I32 = np.array(found.decisions, np.int32)
        self.columns: I32 = np.array(found.columns, np.int32)
        self.rounds, self.of_history, placings = list[range](), list[I64](), list[Array]()
        for betting, (first_shape, of_tree) in zip(rounds_of(game), of_trees, strict=True):
            own, following = of_tree[betting.tree_of].T
            start = self.rounds[-1].stop if self.rounds else 0
            self.rounds.append(range(start, start + int(own.sum())))
            placings.append(placing := np.empty(own.sum(), _PLACING))
            placing["shape"] = runs(first_shape + sums_before(of_tree[:, 0])[betting.tree_of], own)
            placing["first_next"] = (self.rounds[-1].stop + sums_before(following)).repeat(own)
            self.of_history.append(own)
        self.placings = np.concatenate(placings)
        slots = 2 + self.shapes["widths"].sum(axis=1, dtype=np.int64)
        self.visit_bytes: I64 = BYTES_A_SLOT * slots + BYTES_A_CHILD * self.shapes["children"]
        self.path_bytes = self._path_bytes()

    def _path_bytes(self) -> int:
        below, of_rounds = self.visit_bytes.copy(), np.zeros(len(self.rounds), np.int64)
        for number in np.flatnonzero(self.shapes["same_round"])[::-1].tolist():
            shape = self.shapes[number]
            below[number] += below[number + self._child_offsets(shape)[: shape["same_round"]]].max()
        np.maximum.at(of_rounds, self.shapes["round"], below)
        return int(of_rounds.sum())

    def _child_offsets(self, shape: np.void) -> I32:
        return self.ends["child"][shape["first_end"] + shape["folds"] :][: shape["children"]]

    def children(self, section: int) -> list[int]:
        placing = self.placings[section]
        shape = self.shapes[placing["shape"]]
        same_round, first_next = int(shape["same_round"]), int(placing["first_next"])
        offsets = enumerate(self._child_offsets(shape).tolist())
        return [offset + (section if child < same_round else first_next) for child, offset in offsets]


@functools.lru_cache(maxsize=1)
def sections_of(game: Game) -> Sections:
    return Sections(game)
