"""The betting tree of a game of any number of seats, built round by round.

A *history* is one way for the rounds before a round to have gone. Each leads to one of the round's few different trees
(round_trees.py), so the whole tree is those, and an array with a tree's number for each history. A round's histories
are those of the round before, each followed by each of its calls.

In a betting string, `/` ends a round. A seat's *sequence* is the betting up to and with one of its actions. A seat's
sequences in a round are numbered history by history and node by node, and are the columns of its strategy.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from abstraction_cli.betting.counting import RoundSize, count_rounds
from abstraction_cli.betting.round_trees import MAX_ACTIONS, RoundTree, RoundTrees
from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, U8, Array, sums_before

MAX_NODES = 10**9  # the kernels number nodes in 32 bits. A solve of this many would need 56 GB with one bucket
_TEXT_BLOCK = 1 << 22  # bytes


def runs(starts: Array, lengths: Array) -> I64:
    """The ranges of those starts and lengths, one after another."""
    return np.asarray(np.arange(lengths.sum()) + np.repeat(starts - sums_before(lengths), lengths), np.int64)


@dataclass(frozen=True, eq=False)
class RoundBetting:
    """All the betting of one round."""

    different: RoundTrees
    tree_of: Array  # [histories]: its number among the different trees
    nodes_so_far: int  # of this round and the earlier ones

    @functools.cached_property
    def histories_of_tree(self) -> I64:
        return np.bincount(self.tree_of)

    @functools.cached_property
    def sequence_counts(self) -> list[int]:
        """Each seat's number of sequences, which is the width of its table."""
        return list((self.histories_of_tree @ self.different.sequence_counts).tolist())

    def before(self, history: int, of_tree: Array) -> int:
        """The sum, over the histories before one, of a number that each tree has."""
        return int(of_tree[self.tree_of[:history]].sum())

    def by_history(self, counts: Array) -> I64:
        """Indices that turn an array by tree into one by history. `counts` says how many entries each tree has."""
        return runs(sums_before(counts)[self.tree_of], counts[self.tree_of])

    def next_histories(self) -> Array:
        """The `tree_of` of the next round."""
        return np.asarray(self.different.next_trees[self.by_history(self.different.call_counts)])


def why_too_large(rounds: list[RoundSize]) -> str:
    """Why the solvers here refuse a tree of this size at any number of buckets, or nothing. Another might take it."""
    if (nodes := sum(each.nodes for each in rounds)) > MAX_NODES:
        return f"the betting tree has {nodes:,} nodes, and the limit is {MAX_NODES:,}"
    if (actions := max(each.most_actions for each in rounds)) > MAX_ACTIONS:
        return f"a decision has {actions} actions, and the limit is {MAX_ACTIONS}"
    return ""


def counted_rounds(game: Game) -> list[RoundSize]:
    """The size of each round, found with no tree. Raises InputError if the tree is too large to build."""
    if cause := why_too_large(rounds := count_rounds(game)):
        raise InputError(f"{cause}: give fewer bet sizes, or lower max_bets")
    return rounds


@functools.cache
def round_betting(game: Game, round_: int) -> RoundBetting:
    """One round of the tree. The rounds after it are not built."""
    if not round_:
        counted_rounds(game)
        different = RoundTrees([State.first(betting_of(game))])
        return RoundBetting(different, np.zeros(1, np.int32), len(different.rows))
    earlier = round_betting(game, round_ - 1)
    different, tree_of = RoundTrees(earlier.different.next_starts), earlier.next_histories()
    return RoundBetting(different, tree_of, earlier.nodes_so_far + int(np.bincount(tree_of) @ different.sizes))


def rounds_of(game: Game) -> list[RoundBetting]:
    return [round_betting(game, round_) for round_ in game.rounds]


def tree_counts(game: Game) -> list[list[tuple[RoundTree, int]]]:
    """For each round, its different trees and how many histories lead to each."""
    return [list(zip(each.different.trees, each.histories_of_tree.tolist(), strict=True)) for each in rounds_of(game)]


def tree_bytes(game: Game) -> int:
    """About the memory that the rounds hold."""
    return sum(
        each.tree_of.nbytes
        + each.different.rows.nbytes * 9 // 8  # the array has room to grow
        + sum(len(tree.betting_strings) + 1000 for tree in each.different.trees)
        + 600 * len(each.different.divisions)
        for each in rounds_of(game)
    )


def sequence_counts(game: Game, seat: int) -> list[int]:
    """A seat's number of sequences in each round, which is the width of its table there."""
    return [each.sequence_counts[seat] for each in rounds_of(game)]


def action_counts(game: Game, seat: int, round_: int) -> U8:
    """The number of actions of each of a seat's decisions in a round, in the order of its columns."""
    of_round = round_betting(game, round_)
    trees = of_round.different
    is_own = trees.rows["actor"] == seat
    places = of_round.by_history(trees.in_each_tree(is_own))
    return np.asarray(trees.rows["actions"][is_own][places])


def first_sequence(game: Game, betting: str) -> int:
    """The column of the first action of the decision that follows a betting string, which must be legal."""
    history = 0
    for round_, in_round in enumerate(betting.encode().split(b"/")):
        of_round = round_betting(game, round_)
        tree = of_round.different.trees[of_round.tree_of[history]]
        lines = b"\n" + tree.betting_strings
        place = lines.count(b"\n", 0, lines.index(b"\n" + in_round + b"\n"))
        if tree.rows["actor"][place] == CALLED:
            earlier_calls = int(np.count_nonzero(tree.rows["actor"][:place] == CALLED))
            history = of_round.before(history, of_round.different.call_counts) + earlier_calls
    row = tree.rows[place]
    return of_round.before(history, of_round.different.sequence_counts[:, row["actor"]]) + int(row["sequence"])


def _history_strings(game: Game, round_: int) -> Iterator[tuple[bytes, RoundTree]]:
    """Each history of a round in turn, such as `crc/`, with its tree."""
    of_round = round_betting(game, round_)

    @functools.lru_cache(maxsize=1 << 14)
    def calls(tree: RoundTree) -> list[bytes]:
        lines = tree.betting_strings.split(b"\n")
        return [lines[place] + b"/" for place in np.flatnonzero(tree.rows["actor"] == CALLED).tolist()]

    earlier = _history_strings(game, round_ - 1) if round_ else ()
    strings = (string + call for string, tree in earlier for call in calls(tree)) if round_ else [b""]
    return zip(strings, map(of_round.different.trees.__getitem__, of_round.tree_of.data), strict=True)


@dataclass(frozen=True, slots=True)
class History:
    """A history as an object, for the work that goes through a small game's histories one by one."""

    betting_string: str  # such as "crc/", or empty before the first round
    tree: RoundTree
    first_sequences: tuple[int, ...]  # where each seat's actions in this tree start, among all of the round's


@functools.cache
def histories(game: Game) -> list[list[History]]:
    """For each round, every history that reaches it."""
    rounds = []
    for round_, of_round in enumerate(rounds_of(game)):
        counts = of_round.different.sequence_counts[of_round.tree_of]
        firsts = map(tuple, sums_before(counts).tolist())
        pairs = zip(_history_strings(game, round_), firsts, strict=True)
        rounds.append([History(string.decode(), tree, first) for (string, tree), first in pairs])
    return rounds


def sequence_text(game: Game, seat: int, round_: int) -> Iterator[bytes]:
    """A line for each of a seat's sequences in a round, such as `crc/r`, in the order of its columns, in blocks."""

    @functools.lru_cache(maxsize=1 << 14)
    def lines_of(tree: RoundTree) -> list[bytes]:
        return [b"", *(sequence + b"\n" for sequence in tree.sequences(seat))]

    block = bytearray()
    for string, tree in _history_strings(game, round_):
        if tree.sequence_counts[seat]:
            block += string.join(lines_of(tree))  # which puts the history before each line
            if len(block) >= _TEXT_BLOCK:
                yield bytes(block)
                block.clear()
    yield bytes(block)


def sequence_text_size(game: Game, seat: int, round_: int) -> int:
    """The bytes of `sequence_text`, found without making it."""
    of_histories: Array = np.zeros(1)  # for each tree, the summed lengths of the histories that lead to it
    for of_round in map(functools.partial(round_betting, game), range(round_ + 1)):
        trees, counts = of_round.different, of_round.histories_of_tree
        text = np.frombuffer(b"".join(tree.betting_strings for tree in trees.trees), np.uint8)
        lengths = np.diff(np.flatnonzero(text == ord("\n")), prepend=-1)  # with the line's end, or a call's `/`
        # For each node, the summed lengths of all the betting strings that end there.
        totals = np.repeat(of_histories, trees.sizes) + np.repeat(counts, trees.sizes) * lengths
        of_histories = np.bincount(trees.next_trees, totals[trees.rows["actor"] == CALLED])
    return int(totals[trees.rows["mover"] == seat].sum())
