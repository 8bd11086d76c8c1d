"""The betting tree and the regrets, as the arrays that the kernel of vector Monte Carlo CFR reads.

The solver works on one history at a time, so each history's regrets lie together: for each seat, a table of
[buckets, sequences] in 32-bit floats. Rows are padded to a multiple of four, and in limit hold'em one is a cache line.
Histories in which nobody can act, after an all-in, are left out. cext/solving/vector_sampling.h describes the fields.
"""

import itertools
import sys
from collections.abc import Iterator, Sequence

import numpy as np

from abstraction_cli.betting.pots import first_for_odd_chips
from abstraction_cli.betting.round_trees import RoundTree
from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import rounds_of, sequence_counts
from abstraction_cli.games.rules import Game, Rake
from abstraction_cli.kernels.arrays import F32, I32, I64, Array
from abstraction_cli.solving.card_abstraction import CardAbstraction

_LINE = 16  # floats in a cache line

# The struct History of cext/solving/vector_sampling.h.
_OF_BOTH_SEATS = ("round", "tree", "decisions", "folds", "calls", "children", "first_child", "averaged")
_OF_EACH_SEAT = ("sequences", "widths", "regrets", "average", "strides")
_HISTORY = np.dtype([(name, np.int64) for name in _OF_BOTH_SEATS] + [(name, np.int64, 2) for name in _OF_EACH_SEAT])
_HISTORIES_AT_ONCE = 1 << 12


def _rounded_up(counts: I64, multiple: int) -> I64:
    return -(-counts // multiple) * multiple


def _averaged_visits(round_: int, buckets: int) -> int:
    """How many of a step's visits to a history add to the average.

    That costs about as much as the rest of a visit, and a strategy changes little within a step. So a few do, and more
    where there are more buckets to cover. The first round has one history, and can afford them all.
    """
    return max(4, buckets // 128) if round_ else sys.maxsize


def _tree_rows(tree: RoundTree, first_width: int, has_betting: list[bool]) -> I32:
    """The tree's Decisions, its folds, the calls that lead to a tree that `has_betting`, and then the other calls."""
    first_slots = 2, 2 + first_width
    last_slots = [(0, 1)]  # by node
    decisions, folds, going_on, calls = (list[tuple[int, int, int]]() for _ in range(4))
    nodes = tree.rows[["child", "sequence", "actions", "actor"]].tolist()
    for (child, sequence, actions, actor), slots, amount in zip(nodes, last_slots, tree.amounts, strict=True):
        if actions:
            first = first_slots[actor] + sequence
            decisions.append((slots[actor], first, actions))
            last_slots += [(slots[0], slot) if actor else (slot, slots[1]) for slot in range(first, first + actions)]
        else:
            ends = folds if actor == FOLD else going_on if has_betting and has_betting[child] else calls
            ends.append((*slots, amount))
    return np.array(decisions + folds + going_on + calls, np.int32)


def _histories_of_round(game: Game, round_: int, first_row: int) -> tuple[Array, I32]:
    """The round's histories in which somebody acts, or the root, and its trees' rows.

    The histories have what depends on their trees, and an `average` that is counted from the start of the seat's table.
    """
    of_round, *later = rounds_of(game)[round_:]
    trees = of_round.different
    has_betting = later[0].different.sizes > 1 if later else np.zeros(0, bool)
    is_call = trees.rows["actor"] == CALLED
    of_trees = np.zeros(len(trees.trees), _HISTORY)
    of_trees["round"], of_trees["tree"] = round_, first_row + trees.firsts[:-1]
    of_trees["decisions"] = trees.in_each_tree(trees.rows["actions"] > 0)
    of_trees["folds"], of_trees["calls"] = trees.in_each_tree(trees.rows["actor"] == FOLD), trees.call_counts
    if later:
        of_trees["children"] = trees.in_each_tree(is_call & has_betting.take(trees.rows["child"], mode="clip"))
    of_trees["sequences"], of_trees["widths"] = trees.sequence_counts, _rounded_up(trees.sequence_counts, 4)
    histories = of_trees.take(of_round.tree_of[(trees.sizes > 1)[of_round.tree_of] | (round_ == 0)])
    histories["average"] = histories["sequences"].cumsum(axis=0) - histories["sequences"]
    goes_on, widths = has_betting.tolist(), of_trees["widths"][:, 0].tolist()
    return histories, np.concatenate([_tree_rows(*each, goes_on) for each in zip(trees.trees, widths, strict=True)])


def _rakes(rake: Rake, trees: I32) -> I32:
    """[rows]: the rake at each End, where each seat has put in its amount. A Decision's has no meaning."""
    amounts, places = np.unique(np.abs(trees[:, 2]), return_inverse=True)
    return np.array([rake.of(2 * amount) for amount in amounts.tolist()], np.int32)[places]


class Layout:
    """Where everything is, for one game and one card abstraction.

    histories[n, 18]  a History in each row, round by round
    trees[rows, 3]    the Decisions and Ends of the different trees
    rakes[rows]       what the house takes at each End, or None in a game with no rake
    rounds            each round's rows of `histories`
    regret_count      the number of floats that the regrets take
    """

    def __init__(self, game: Game, abstraction: CardAbstraction) -> None:
        self._buckets = [each.count for each in abstraction]
        self._strides = [sequence_counts(game, seat) for seat in (0, 1)]
        # These are the places of a FlatTable's tables, seat by seat and round by round.
        sizes = [
            buckets * width for widths in self._strides for buckets, width in zip(self._buckets, widths, strict=True)
        ]
        self._table_starts = np.cumsum([0, *sizes[:-1]]).reshape(2, -1)
        of_rounds, tree_rows = list[Array](), list[I32]()
        for round_, buckets in enumerate(self._buckets):
            own, rows = _histories_of_round(game, round_, sum(map(len, tree_rows)))
            own["averaged"] = _averaged_visits(round_, buckets)
            own["average"] += self._table_starts[:, round_]
            own["strides"] = [widths[round_] for widths in self._strides]
            own["regrets"] = _rounded_up(buckets * own["widths"], _LINE)  # their sizes, which become their places below
            of_rounds.append(own)
            tree_rows.append(rows)
        self._histories = histories = np.concatenate(of_rounds)
        self.regret_count = int(histories["regrets"].sum())
        histories["regrets"] = histories["regrets"].cumsum().reshape(-1, 2) - histories["regrets"]
        histories["first_child"] = 1 + histories["children"].cumsum() - histories["children"]
        self.trees: I32 = np.concatenate(tree_rows)
        rules = betting_of(game)
        self.rakes = _rakes(rules.rake, self.trees) if rules.rake else None
        self.first_for_odd_chips = first_for_odd_chips(rules)
        self.histories: I64 = histories.view(np.int64).reshape(len(histories), -1)
        starts = np.searchsorted(self.histories[:, 0], range(len(abstraction) + 1)).tolist()
        self.rounds = [range(start, stop) for start, stop in itertools.pairwise(starts) if start < stop]

    def _parts(self, regrets: F32, seat: int, tables: Sequence[Array]) -> Iterator[tuple[F32, Array]]:
        """For each history, the seat's regrets without their padding, and the same columns of the round's table."""
        for start in range(0, len(self._histories), _HISTORIES_AT_ONCE):
            some = self._histories[start : start + _HISTORIES_AT_ONCE]
            firsts = some["average"][:, seat] - self._table_starts[seat, some["round"]]
            fields = [some["round"], firsts, *(some[name][:, seat] for name in ("regrets", "widths", "sequences"))]
            for round_, first, place, width, count in np.stack(fields, axis=1).tolist():
                buckets = self._buckets[round_]
                padded = regrets[place : place + buckets * width].reshape(buckets, width)
                yield padded[:, :count], tables[round_][:, first : first + count]

    def plain(self, regrets: F32, seat: int) -> list[Array]:
        """A copy of a seat's regrets as they are stored: a table of [buckets, sequences] for each round."""
        tables = [np.empty(shape) for shape in zip(self._buckets, self._strides[seat], strict=True)]
        for part, columns in self._parts(regrets, seat, tables):
            columns[...] = part
        return tables

    def fill(self, regrets: F32, seat: int, tables: Sequence[Array]) -> None:
        """The inverse of `plain`."""
        for part, columns in self._parts(regrets, seat, tables):
            part[...] = columns
