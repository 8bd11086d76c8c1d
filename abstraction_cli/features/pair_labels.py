"""Turn a label for each pair (see pairs.py), such as its bucket, into a label for every class of the round's index.

Hold'em's river has 2.4 billion classes with history, and their pairs lie all over a list of gigabytes. But the hands
that differ only in the rank of their last card have one recalled class, and lie evenly spaced in the index. So they are
labelled together, for one visit to that list.
"""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from abstraction_cli.features.pairs import PairList, Pairs
from abstraction_cli.games.indexer import Indexer
from abstraction_cli.games.projection import projection_of
from abstraction_cli.kernels import pairing
from abstraction_cli.kernels.arrays import Ints

_BLOCK_HANDS = 3_000_000  # not a power of two, or the hands of one recalled class would compete for places in the cache
_MOST_CACHED_CLASSES = 1 << 16
_LEAST_MAP_TO_TABLE_RATIO = 4  # see _label_table


class _Piece(NamedTuple):
    """Part of a games.indexer.LastCardBlock: a stretch of its outer axis, or else of its inner one."""

    start: int
    shape: tuple[int, int, int]  # [outer, ranks, inner]
    step: int  # of the index, from one rank to the next
    ends_inner: bool  # whether it reaches the end of the inner axis


def _pieces(indexer: Indexer) -> Iterator[_Piece]:
    for start, outer, ranks, inner in indexer.last_card_blocks:
        width = min(inner, max(1, _BLOCK_HANDS // ranks))
        height = max(1, _BLOCK_HANDS // (ranks * inner))
        for row, column in itertools.product(range(0, outer, height), range(0, inner, width)):
            shape = min(height, outer - row), ranks, min(width, inner - column)
            yield _Piece(start + row * ranks * inner + column, shape, inner, column + width >= inner)


def _label_table(pairs: Pairs, listed: PairList, labels: Ints) -> Ints | None:
    """Return the labels as a table of [recalled classes, current classes], or None if that is too large.

    Looking a pair up in a table is faster than searching for it. But the table is worth its memory and the time to fill
    it only if it is several times smaller than the bucket map.
    """
    shape = len(listed.starts) - 1, pairs.round_classes.count
    if shape[0] * shape[1] > pairs.indexer.size // _LEAST_MAP_TO_TABLE_RATIO:
        return None
    table = np.zeros(shape, labels.dtype)
    for row, (start, end) in enumerate(itertools.pairwise(listed.starts.tolist())):
        table[row, listed.current_classes[start:end]] = labels[start:end]
    return table


def label_classes(pairs: Pairs, listed: PairList, labels: Ints) -> Iterator[Ints]:
    """Given a label for each listed pair, yield in blocks the label of every class of `pairs.indexer`."""
    game, groups, recalled = pairs.game, pairs.indexer.groups, pairs.recalled
    current_of_class = pairs.current_of_class()
    label = f"{game.round_names[pairs.round]}: every hand"
    if recalled is None:
        yield from pairs.runner.map(
            lambda rows: labels.take(current_of_class[rows]), len(current_of_class), _BLOCK_HANDS // 8, label
        )
        return
    forget_order = projection_of(game, groups, game.groups(pairs.round))
    to_round_before = projection_of(game, groups, recalled.groups)
    table, pieces = _label_table(pairs, listed, labels), list(_pieces(pairs.indexer))
    n_scratch = pairs.round_classes.count * (pairs.round_classes.count <= _MOST_CACHED_CLASSES)
    if table is None:
        # The classes of the round before come nearly in order, and their recalled classes do not. So looking these up
        # once, for each of those classes, saves every hand a miss of the cache.
        starts = listed.starts.astype(np.uint32)
        first_pairs, pair_counts = (pairs.runner.take(each, recalled.of_class) for each in (starts, np.diff(starts)))
        del starts

    def work(numbers: slice) -> Ints:
        start, (outer, ranks, inner), step, _ = piece = pieces[numbers.start]
        before = partial(to_round_before.take, start=start, shape=(outer, inner), step=ranks * step)
        current = forget_order.take(current_of_class, start, shape=(outer * ranks, inner), step=step)
        current, out = current.reshape(piece.shape), np.empty(piece.shape, labels.dtype)
        if table is None:
            pairing.label_hands(
                listed.current_classes,
                labels,
                first_pairs=before(first_pairs),
                pair_counts=before(pair_counts),
                current_of_hand=current,
                scratch=np.empty(n_scratch, labels.dtype),
                out=out,
            )
        else:
            pairing.look_up_hands(table, recalled_of_hand=before(recalled.of_class), current_of_hand=current, out=out)
        return out

    waiting: list[Ints] = []  # pieces that lie side by side along the inner axis
    for piece, found in zip(pieces, pairs.runner.map(work, len(pieces), 1, label), strict=True):
        waiting.append(found)
        if piece.ends_inner:
            if len(waiting) == 1:
                yield found.ravel()
            else:
                yield from (each[0, rank] for rank in range(piece.shape[1]) for each in waiting)
            waiting = []
