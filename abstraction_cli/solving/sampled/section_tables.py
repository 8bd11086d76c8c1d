"""The tables of vector Monte Carlo CFR, which lie section by section. cext/solving/sections.h has a picture."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from abstraction_cli.betting.tree import round_betting
from abstraction_cli.kernels import section_tables
from abstraction_cli.kernels.arrays import F32, I16, I64, U32, sums_before
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.file_map import BLOCK_CELLS
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.ranking import sharing_order
from abstraction_cli.solving.sampled.sections import Sections
from abstraction_cli.solving.sampled.vector_deals import LANES

ROW_PADDING = 8  # as in sections.h
_LEAST_SCALE = 2.0**-16  # in place of 0, since the kernel divides by a scale
_LEVEL = np.dtype(
    [("buckets", "i8"), ("first_average", "i8", 2), ("strides", "i8", 2), ("first_rank", "i8"), ("first_bucket", "i8")]
)
_STORAGE = np.dtype([("first_regret", "i8"), ("first_scale", "i8"), ("levels", "i4", 2), ("columns", "i4", 2)])


def _rankings(average: FlatTable) -> Iterator[tuple[U32, U32]]:
    """For each level of each round: its buckets by rank, and the rank there of each of the round's buckets."""
    for each in average.abstraction:
        for coarse in each.levels.coarse if each.levels else [np.arange(each.count)]:
            members = np.bincount(coarse)
            order = np.arange(len(members), dtype=np.uint32)
            if each.points is not None:
                order = sharing_order(np.stack([np.bincount(coarse, one) / members for one in each.points.T], axis=1))
            yield order, np.argsort(order).astype(np.uint32)[coarse]


class SectionTables:
    """The fields of the struct Tables. No buckets share a row until `share_rows` is called."""

    def __init__(self, sections: Sections, average: FlatTable) -> None:
        self.sections, self.average = sections, average
        self._first_levels = sums_before(np.array([len(layout.shapes) for layout in average.layouts[0]]))
        orders, ranks = zip(*_rankings(average), strict=True)
        self.bucket_of_rank: U32 = np.concatenate(orders)
        self.ranks: U32 = np.concatenate(ranks)
        self.bucket_weights: F32 = np.ones(len(self.ranks), np.float32)
        self.levels = levels = np.zeros(len(orders), _LEVEL)
        levels["buckets"] = list(map(len, orders))
        levels["first_bucket"] = sums_before(levels["buckets"])
        levels["first_rank"] = sums_before(np.array(list(map(len, ranks))))
        self.storages = storages = np.empty(len(sections.placings), _STORAGE)
        for seat, round_ in np.ndindex(average.starts.shape):
            self._place(seat, round_)
        widths = sections.shapes["widths"][sections.placings["shape"]].astype(np.int64)
        sizes = (widths * levels["buckets"][storages["levels"]] + ROW_PADDING).sum(axis=1)
        storages["first_regret"], storages["first_scale"] = sums_before(sizes), sums_before(widths.sum(axis=1))
        self.sharings: U32 = np.zeros((len(storages), 2, 2), np.uint32)  # by seat: the shift, and the visits
        self.regrets: I16 = np.zeros(sizes.sum(), np.int16)
        self.scales: F32 = np.full(widths.sum() + LANES, _LEAST_SCALE, np.float32)

    def _place(self, seat: int, round_: int) -> None:
        """Say where a seat's average lies in each level of a round, and in each of its sections."""
        layout, first = self.average.layouts[seat][round_], self._first_levels[round_]
        levels = self.levels[first : first + len(layout.shapes)]
        levels["first_average"][:, seat] = self.average.starts[seat, round_] + layout.starts[:-1]
        levels["strides"][:, seat] = [columns for _, columns in layout.shapes]
        betting, numbers = round_betting(self.average.game, round_), self.sections.rounds[round_]
        counts, given = (
            betting.different.sequence_counts[betting.tree_of, seat],
            self.average.abstraction[round_].levels,
        )
        level_of, columns = given.of_history if given else np.zeros(len(counts), np.uint8), np.empty_like(counts)
        for level in range(len(levels)):
            columns[level_of == level] = sums_before(counts[level_of == level])
        storages, of_history = self.storages[numbers.start : numbers.stop], self.sections.of_history[round_]
        storages["levels"][:, seat] = (first + level_of).repeat(of_history)
        storages["columns"][:, seat] = columns.repeat(of_history)

    def _sections_at(self, seat: int, number: int) -> I64:
        """Those in which a seat has the level of that number in `levels`."""
        return np.flatnonzero(self.storages["levels"][:, seat] == number)

    def share_rows(self, most_rows: int) -> None:
        """Have every section start with at most that many rows. The tables must still be empty."""
        shifts = [((count - 1) // most_rows).bit_length() for count in self.levels["buckets"].tolist()]
        self.sharings[:, :, 0] = np.take(shifts, self.storages["levels"])

    def spread_average(self, runner: Runner) -> None:
        """Give every bucket the average of any row that it shares."""

        def spread(numbers: I64, seat: int, ranks: slice) -> None:
            section_tables.spread_average(self, numbers, seat, ranks.start, ranks.stop)

        for (number, seat), sequences in np.ndenumerate(self.levels["strides"]):
            numbers, buckets = self._sections_at(seat, number), int(self.levels["buckets"][number])
            if sequences and self.sharings[numbers, seat, 0].any():
                runner.run(partial(spread, numbers, seat), buckets, 4 * BLOCK_CELLS // int(sequences))

    def _copy_regrets(self, seat: int, number: int, buckets: slice, rows: I16, *, to_plain: bool) -> None:
        order = self.bucket_of_rank[self.levels["first_bucket"][number] :][: self.levels["buckets"][number]]
        ranks = np.empty_like(order)
        ranks[order] = np.arange(len(order))
        section_tables.copy_regrets(
            self, self._sections_at(seat, number), seat, ranks[buckets], rows, to_plain=to_plain
        )

    def plain_regrets(self, seat: int, round_: int, level: int, buckets: slice) -> I16:
        count, columns = self.average.layouts[seat][round_].shapes[level]
        rows = np.empty((len(range(count)[buckets]), columns), np.int16)
        self._copy_regrets(seat, self._first_levels[round_] + level, buckets, rows, to_plain=True)
        return rows

    def set_plain_regrets(self, seat: int, round_: int, level: int, buckets: slice, rows: I16) -> None:
        self._copy_regrets(seat, self._first_levels[round_] + level, buckets, np.array(rows, order="C"), to_plain=False)

    def plain_scales(self, seat: int, round_: int) -> F32:
        layout = self.average.layouts[seat][round_]
        scales = np.empty(layout.columns, np.float32)
        for level, (_, columns) in enumerate(layout.shapes):
            numbers, own = self._sections_at(seat, self._first_levels[round_] + level), np.empty(columns, np.float32)
            section_tables.copy_scales(self, numbers, seat, own, to_plain=True)
            scales[layout.columns_of(level)] = own
        return scales

    def set_plain_scales(self, seat: int, round_: int, scales: F32) -> None:
        layout, scales = self.average.layouts[seat][round_], np.maximum(scales, np.float32(_LEAST_SCALE))
        for level in range(len(layout.shapes)):
            numbers = self._sections_at(seat, self._first_levels[round_] + level)
            section_tables.copy_scales(self, numbers, seat, scales[layout.columns_of(level)], to_plain=False)
