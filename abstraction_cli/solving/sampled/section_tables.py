"""The tables of vector Monte Carlo CFR, which lie section by section. cext/solving/sections.h has a picture."""

import numpy as np

from abstraction_cli.kernels import section_tables
from abstraction_cli.kernels.arrays import F32, I16, U32
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.file_map import BLOCK_CELLS
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.sections import Sections
from abstraction_cli.solving.sampled.vector_deals import LANES, buckets_by_strength

ROW_PADDING = 8  # as in sections.h
_LEAST_SCALE = 2.0**-16  # in place of 0, since the kernel divides by a scale
_ROUND = np.dtype(
    [
        *((name, np.int64) for name in ("buckets", "first_regret", "first_scale")),
        *((name, np.int64, 2) for name in ("first_average", "strides")),
        ("first_rank", np.int64),
    ]
)


class SectionTables:
    """The fields of the struct Tables. No buckets share a row until `share_rows` is called."""

    def __init__(self, sections: Sections, average: FlatTable) -> None:
        self.sections, self.average = sections, average
        self.rounds = rounds = np.zeros(len(sections.rounds), _ROUND)
        rounds["buckets"] = buckets = np.array([each.count for each in average.abstraction])
        strides = np.array([[table.shape[1] for table in tables] for tables in average.plain])
        sequences = strides.sum(axis=0)
        rounds["strides"], rounds["first_average"] = strides.T, np.reshape(average.starts[:-1], (2, -1)).T
        for name, sizes in ("first_regret", buckets * sequences), ("first_scale", sequences), ("first_rank", buckets):
            rounds[name] = sizes.cumsum() - sizes
        orders = buckets_by_strength(average.game, average.abstraction)
        self.bucket_of_rank: U32 = np.concatenate(orders)
        self.rank_of_bucket: U32 = np.concatenate([np.argsort(order).astype(np.uint32) for order in orders])
        self.sharings: U32 = np.zeros((len(sections.placings), 2, 2), np.uint32)  # by seat: the shift, and the visits
        self.regrets: I16 = np.zeros(len(average.cells) + 2 * ROW_PADDING * len(sections.placings), np.int16)
        self.scales: F32 = np.full(sequences.sum() + LANES, _LEAST_SCALE, np.float32)

    def share_rows(self, most_rows: int) -> None:
        """Have every section start with at most that many rows. The tables must still be empty."""
        for numbers, each in zip(self.sections.rounds, self.average.abstraction, strict=True):
            self.sharings[numbers.start : numbers.stop, :, 0] = ((each.count - 1) // most_rows).bit_length()

    def spread_average(self, runner: Runner) -> None:
        """Give every bucket the average of any row that it shares."""
        for round_, numbers in enumerate(self.sections.rounds):

            def spread(ranks: slice, numbers: range = numbers) -> None:
                section_tables.spread_average(self, numbers.start, numbers.stop, ranks.start, ranks.stop)

            if self.sharings[numbers.start : numbers.stop, :, 0].any():
                sequences = int(self.rounds["strides"][round_].sum())
                runner.run(spread, int(self.rounds["buckets"][round_]), 4 * BLOCK_CELLS // sequences)

    def _copy_regrets(self, seat: int, round_: int, buckets: slice, rows: I16, *, to_plain: bool) -> None:
        numbers, of_round = self.sections.rounds[round_], self.rounds[round_]
        ranks = self.rank_of_bucket[of_round["first_rank"] :][: of_round["buckets"]]
        section_tables.copy_regrets(self, numbers.start, numbers.stop, seat, ranks[buckets], rows, to_plain=to_plain)

    def plain_regrets(self, seat: int, round_: int, buckets: slice) -> I16:
        rows = np.empty(self.average.plain[seat][round_][buckets].shape, np.int16)
        self._copy_regrets(seat, round_, buckets, rows, to_plain=True)
        return rows

    def set_plain_regrets(self, seat: int, round_: int, buckets: slice, rows: I16) -> None:
        self._copy_regrets(seat, round_, buckets, np.array(rows, order="C"), to_plain=False)

    def plain_scales(self, seat: int, round_: int) -> F32:
        numbers, scales = self.sections.rounds[round_], np.empty(self.rounds["strides"][round_, seat], np.float32)
        section_tables.copy_scales(self, numbers.start, numbers.stop, seat, scales, to_plain=True)
        return scales

    def set_plain_scales(self, seat: int, round_: int, scales: F32) -> None:
        numbers, scales = self.sections.rounds[round_], np.maximum(scales, np.float32(_LEAST_SCALE))
        section_tables.copy_scales(self, numbers.start, numbers.stop, seat, scales, to_plain=False)
