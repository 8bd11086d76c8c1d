"""A last-round hand's equity against each of several ranges that betting has shaped.

A *range* gives each opponent hole a weight: the chance that a player who held it would have bet in a certain way. The
weight is a product with one factor for each round, which depends on the hole's bucket in that round. The earlier
buckets depend on the order in which the board was dealt (see deal_orders.py), and so do the equities.
"""

import numpy as np

from abstraction_cli.features.deal_orders import BucketsByBoard, partial_board_of_order
from abstraction_cli.features.enumeration import sorted_holes
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import deck_of
from abstraction_cli.kernels.arrays import F32, F64, I16, U8, U16, aligned_empty
from abstraction_cli.kernels.range_sweep import RANGES_AT_ONCE, RangeSweep


def padded_width(ranges: int) -> int:
    """The length of a row of equities: the number of ranges, rounded up to a whole number of the kernel's vectors."""
    return -(-ranges // RANGES_AT_ONCE) * RANGES_AT_ONCE


class RangeEquities:
    """Finds the equities of every hand on given final boards.

    buckets                           every hole's bucket in each round
    factors[rounds, buckets, ranges]  the factors of a hole's weight, each from 0 to 1
    scales[ranges]                    the number that stands for an equity of 1 against each range
    history                           whether a hand remembers the deal order of its board

    A hand gets a row of equities for each of `n_order_sets` sets of deal orders. With history, each order is a set of
    its own. Without, there is one set of all the orders, and a hole's weight is its mean over them.
    """

    def __init__(self, buckets: BucketsByBoard, factors: F32, scales: F64, *, history: bool) -> None:
        self.game = buckets.game
        self.width = padded_width(len(scales))
        self._buckets = buckets
        padding = (0, self.width - len(scales))
        rounds, n_buckets, _ = factors.shape
        self._factors = aligned_empty(rounds * n_buckets * self.width, np.float32).reshape(rounds, n_buckets, -1)
        self._factors[...] = np.pad(factors, ((0, 0), (0, 0), padding))
        self._scales = np.pad(scales, padding).astype(np.float32)
        orders = partial_board_of_order(self.game)
        if rounds == 4 and not history:  # the kernel sums the factors of each turn's flops, which must be exact
            orders = orders[np.argsort(orders[:, 2], kind="stable")]
            steps = 2**24 >> (int(np.bincount(orders[:, 2]).max()) - 1).bit_length()
            self._factors[1] = np.rint(self._factors[1] * steps) / steps
        self._order_sets = orders[:, None, :] if history else orders[None, :, :]  # [sets, orders of a set, rounds]
        self.n_order_sets = len(self._order_sets)

    def on(self, boards: U8) -> tuple[U16, I16]:
        """Return holes[n, live] and rows[n, order sets, live, width] for the final boards[n, cards].

        The holes are those that each board leaves live, weakest first. A row is one hole's equities, times the scales.
        """
        holes, tie_ends = sorted_holes(self.game, card_sets(boards))
        live = holes.shape[1]
        rows = np.empty((len(boards), self.n_order_sets, live, self.width), np.int16)
        sweep = RangeSweep(deck_of(self.game), live, self._factors)
        buckets = self._buckets.along(boards)
        sweep.equities(holes, tie_ends, buckets=buckets, orders=self._order_sets, scales=self._scales, out=rows)
        return holes, rows
