"""The source of a game whose tables have the dead suits merged, as Omaha's do (see games/merged_index.py).

After the preflop a round has hundreds of millions of entries. Their strengths fit in memory. For any other feature
this gives a sample, and a pass that works out every entry's exact features, a board at a time. The work of such a pass
may run in another process, so it names only the game and arrays, and never the source.

Two features are coarser than in other games:

- Strengths are taken in at most 2^20 even steps. The last round's equities are fewer than that, and stay exact.
- An opponent's group depends only on the ranks of the hole, so that merging suits changes no equity.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce

import numpy as np

from abstraction_cli.clustering.distinct import distinct_rows, merge_blocks, merge_equal_rows
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import Centres, Tiled, as_rows
from abstraction_cli.clustering.vectors import weighted_sample
from abstraction_cli.features import powers
from abstraction_cli.features.enumeration import bin_of_score
from abstraction_cli.features.merged.children import ChildSums
from abstraction_cli.features.merged.files import MergedFeatures, histograms_of_hands
from abstraction_cli.features.merged.preflop import ranks_of_classes
from abstraction_cli.features.merged.rounds import (
    BLOCK_ENTRIES,
    CumulativeHistograms,
    block_boards,
    summed_over_next_card,
)
from abstraction_cli.features.merged.showdowns import RankGroups
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import sampling as dealing
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F32, I16, I64, U8, U16, U32, Array, Ints, narrowest
from abstraction_cli.runtime.blocks import frozen
from abstraction_cli.runtime.file_map import give_back_pages, row_blocks
from abstraction_cli.sources import sampling
from abstraction_cli.sources.points import (
    BucketStatistics,
    Points,
    Sample,
    SampledHistograms,
    SampledVectors,
    Vectors,
    cumulative_points,
    points_of_table,
)
from abstraction_cli.sources.sampling import SAMPLE_HANDS_A_BOARD, merged_sample_size
from abstraction_cli.sources.source import GameSource, OpponentHoles

_STEP_BITS = 20
_POWER_ONE = 1 << 20  # what a final equity of 1 is worth; its sums over two more cards must fit in 32 bits
_BLOCK_BOARDS = 64
_BLOCK_CHILDREN = 1 << 20
_HISTOGRAMS_AT_ONCE = 1 << 16
_LEAST_SHARE_TO_SUM = 1 / 50  # for fewer of a round's entries, it is quicker to count each one's final boards


def random_hands(game: Game, round_: int, seed: int, numbers: slice) -> U8:
    """Some of a seed's uniformly random hands of a round. A hand depends only on the seed and on its number."""
    hands = np.empty((numbers.stop - numbers.start, game.cards_seen(round_)), np.uint8)
    card_seed = int(np.random.SeedSequence([seed, round_, 3]).generate_state(1, np.uint64)[0])
    dealing.deal(np.array(deck_cards(game), np.uint8), card_seed, numbers.start, hands)
    return hands


def _bins_of_children(game: Game, round_: int, buckets: Ints, bin_of_bucket: U16, hands: U8) -> U16:
    """[hands, deals]: the bins of each hand's children, in rising order."""
    return np.sort(bin_of_bucket.take(buckets.take(merged_indexer(game, round_ + 1).index_after(hands))), axis=1)


class MergedSource(GameSource[MergedFeatures]):
    def _is_largest_sample(self, size: int) -> bool:
        return size >= min(sampling.MOST_MERGED_SAMPLE_HANDS // 2, 100 * self.indexer.size)

    def _draw_hands(self, describe: Callable[[U8], Array], block: int, seed: int, size: int) -> Sample:
        """The features of random hands."""
        hands = partial(random_hands, self.game, self.round, seed)
        blocks = self.runner.share(lambda numbers: describe(hands(numbers)), size, block, f"{self.name}: sample")
        return Sample(*merge_blocks(blocks, np.ones(size)), is_whole=self._is_largest_sample(size))

    def _label_boards(self, label: Callable[[slice], Iterable[Ints]], count: int, block_entries: int) -> Ints:
        """Run `label` on blocks of the round's boards. It gives the labels of each board's entries, out of `count`."""
        game, round_, kind = self.game, self.round, narrowest(count - 1)

        def work(boards: slice) -> tuple[slice, Ints]:
            labels = np.concatenate(list(label(boards)), dtype=kind, casting="unsafe")
            return merged_indexer(game, round_).entries_of(boards), labels

        labels, boards = np.empty(self.indexer.size, kind), len(merged_indexer(game, round_).boards)
        block = block_boards(game, round_, block_entries)
        self.runner.fill([labels], work, boards, block, f"{self.name}: every hand", checkpointed=True)
        return labels

    def _power_of_score(self, power: float) -> U32:
        return (powers.power_of_score(self.game, power) // (powers.ONE // _POWER_ONE)).astype(np.uint32)

    def _summed_strengths(self, power: float) -> tuple[Ints, int]:
        """Each entry's strength before the last round, and the number that stands for 1."""
        game, round_, features, runner = self.game, self.round, self.features, self.runner
        if power == 1:
            return features.scores(round_, runner), features.top_score(round_)
        one = features.top_score(round_) // features.top_score(game.last_round) * _POWER_ONE
        if round_ == 0:
            return features.preflop(runner, self._power_of_score(power)).values, one
        table = frozen(runner.take(self._power_of_score(power), features.last_scores()))
        for each in reversed(range(round_, game.last_round)):
            table = summed_over_next_card(game, each, table, runner)
        return table, one

    def strengths(self, power: float) -> tuple[Points[I64], int]:
        strengths: Ints
        if self.round == self.game.last_round:
            strengths, shift, one = self.features.last_scores(), 0, self.features.top_score(self.round)
            table = np.arange(one + 1)
            if power != 1:
                table, one = self._power_of_score(power)[: one + 1].astype(np.int64), _POWER_ONE
        else:
            strengths, one = self._summed_strengths(power)
            shift = max(0, one.bit_length() - _STEP_BITS)
            table = np.minimum((np.arange((one >> shift) + 1) << shift) + (1 << shift) // 2, one)

        def steps(entries: slice) -> U32:
            return (strengths[entries] >> shift).astype(np.uint32, copy=False)

        def weigh(entries: slice) -> I64:
            weights = np.zeros(len(table), np.int64)
            for start in range(entries.start, entries.stop, BLOCK_ENTRIES):
                part = slice(start, min(start + BLOCK_ENTRIES, entries.stop))
                tally.add_weights(steps(part), self.indexer.multiplicities(part), weights)
            return weights

        def label_hands(of_step: Ints) -> Ints:
            labels = np.empty(len(strengths), of_step.dtype)
            self.runner.run(
                lambda part: of_step.take(steps(part), out=labels[part], mode="clip"), len(labels), BLOCK_ENTRIES
            )
            return labels

        blocks = self.runner.map(weigh, len(strengths), 16 * BLOCK_ENTRIES, f"{self.name}: strengths")
        return Points(table, reduce(np.add, blocks), label_hands), one

    def _preflop_histograms(self) -> I64:
        return self.features.preflop(self.runner).histograms

    def _cumulative_histograms(self) -> CumulativeHistograms:
        bin_of = bin_of_score(self.game, self.bins).astype(narrowest(self.bins - 1))
        scores = self.features.last_scores()
        last_bins = np.empty(len(scores), bin_of.dtype)
        for entries in row_blocks(scores):
            self.runner.take(bin_of, scores[entries], last_bins[entries])
        return CumulativeHistograms(self.game, self.round, frozen(last_bins), self.bins)

    def histograms(self) -> tuple[Vectors, int]:
        game, total = self.game, self.game.final_boards(self.round)
        if self.round == 0:
            rows = merge_equal_rows(self._preflop_histograms(), self.indexer.multiplicities())
            return cumulative_points(points_of_table(*rows, self.runner), total, self.runner)
        summed = self._cumulative_histograms()
        last_bins, bins, step = summed.last_bins, np.arange(self.bins, dtype=np.uint16), summed.whole_mass // total

        def describe(hands: U8) -> I16:
            return as_rows(step * np.cumsum(histograms_of_hands(game, hands, last_bins, bins)[:, :-1], axis=1))

        def label_hands(centres: Centres) -> Ints:
            def label(boards: slice) -> Iterator[Ints]:
                return (centres.nearest(summed.on_board(board))[0] for board in range(boards.start, boards.stop))

            block_entries = BLOCK_ENTRIES // (2 if self.round + 1 == game.last_round else 8)
            return self._label_boards(label, centres.size, block_entries)

        draw = partial(self._draw_hands, describe, _BLOCK_CHILDREN // max(total, self.bins))
        return SampledVectors(merged_sample_size, draw, label_hands), summed.whole_mass

    def histograms_of(self, classes: I64) -> Ints:
        game, total = self.game, self.game.final_boards(self.round)
        if self.round in (0, game.last_round) or len(
            classes
        ) * total < _LEAST_SHARE_TO_SUM * self.indexer.size * game.deals(self.round):
            return super().histograms_of(classes)
        indexer, summed = merged_indexer(game, self.round), self._cumulative_histograms()
        counts, boards = np.empty((len(classes), self.bins), narrowest(total)), list(indexer.by_board(classes))

        def work(some: slice) -> None:
            for board, own, places in boards[some]:
                running = summed.on_board(board)[places, : self.bins - 1] // (summed.whole_mass // total)
                counts[own] = np.diff(running, axis=1, prepend=0, append=total)

        self.runner.run(work, len(boards), 1)
        return counts

    def opponent_holes(self) -> OpponentHoles:
        preflop = _HolesByRanks(self.features, 0, self.runner)
        return OpponentHoles(preflop.indexer.unindex(np.arange(preflop.indexer.size)), preflop)

    def against_groups(self, groups: Ints) -> tuple[Vectors, int]:
        game, round_, sweep = self.game, self.round, RankGroups(self.game, groups, self.features.last_scores())

        def draw(seed: int, size: int) -> Sample:
            """Boards are drawn by their weights, and the hands of each are spread evenly by strength."""
            weights, random = merged_indexer(game, round_).board_weights, np.random.default_rng([seed, 1 << 32])
            boards, times = weighted_sample(weights, size // SAMPLE_HANDS_A_BOARD, random)

            def on_board(board: int, draws: int) -> tuple[I16, I64]:
                [(places, rows)] = sweep.equities([board])
                holes = merged_indexer(game, round_).holes_in_entries(board)[places].astype(np.int64)
                drawn, weights = weighted_sample(holes, draws, np.random.default_rng([seed, 1 << 32, board]))
                return rows[drawn], weights

            def work(block: slice) -> list[tuple[I16, I64]]:
                return list(map(on_board, boards[block].tolist(), (times[block] * SAMPLE_HANDS_A_BOARD).tolist()))

            blocks = self.runner.share(work, len(boards), _BLOCK_BOARDS, f"{self.name}: sample")
            rows, weights = map(np.concatenate, zip(*(each for block in blocks for each in block), strict=True))
            return Sample(*merge_equal_rows(rows, weights)[:2], is_whole=self._is_largest_sample(size))

        def label_hands(centres: Centres) -> Ints:
            def label(boards: slice) -> Iterator[Ints]:
                sizes = np.diff(merged_indexer(game, round_).starts[boards.start : boards.stop + 1])
                for size, (places, rows) in zip(sizes, sweep.equities(range(boards.start, boards.stop)), strict=True):
                    labels = np.zeros(size, np.int32)
                    labels[places] = centres.nearest_in_runs(rows, len(rows))
                    yield labels

            return self._label_boards(label, centres.size, BLOCK_ENTRIES)

        return SampledVectors(merged_sample_size, draw, label_hands), sweep.scale

    def against_groups_of(self, groups: Ints, classes: I64) -> F32:
        indexer = merged_indexer(self.game, self.round)
        sweep, boards = (
            RankGroups(self.game, groups, self.features.last_scores()),
            np.unique(indexer.boards_of(classes)),
        )

        def work(some: slice) -> tuple[I64, I16]:
            places, rows = zip(*sweep.equities(boards[some].tolist()), strict=True)
            entries = np.concatenate(places) + np.repeat(indexer.starts[boards[some]], list(map(len, places)))
            return entries, np.concatenate(rows)

        return self._picked(classes, work, boards=len(boards), block=_BLOCK_BOARDS, width=sweep.count, one=sweep.scale)

    def over_next_round(self, buckets: Ints, bin_of_bucket: U16) -> Points[SparseHistograms] | SampledHistograms:
        game, round_, inner = self.game, self.round, self.runner.inside_block()
        describe = partial(_bins_of_children, game, round_, buckets, bin_of_bucket)
        if round_ == 0:
            return self._preflop_over_flop(describe)

        def label_hands(nearest: Callable[[SparseHistograms], Ints], count: int) -> Ints:
            def label(boards: slice) -> Iterator[Ints]:
                indexer = merged_indexer(game, round_)
                entries = indexer.entries_of(boards)
                labels = np.zeros(entries.stop - entries.start, np.int32)
                hands = np.flatnonzero(indexer.multiplicities(entries))
                for own in np.array_split(hands, -(-len(hands) // _HISTOGRAMS_AT_ONCE)):
                    rows, row_of_entry = distinct_rows(describe(indexer.unindex(entries.start + own)))
                    labels[own] = nearest(SparseHistograms.of_rows(rows, inner))[row_of_entry]
                yield labels

            return self._label_boards(label, count, _HISTOGRAMS_AT_ONCE)

        def label_sums(of_bins: I16, centres: Tiled) -> Ints:
            """No histogram is made, so this takes about a fiftieth of the time."""
            of_buckets = of_bins[bin_of_bucket]

            def label(boards: slice) -> Iterator[Ints]:
                sums = ChildSums(game, round_)
                for board in range(boards.start, boards.stop):
                    yield centres.nearest_of_repeated(sums.of_vectors(board, buckets, of_buckets))

            labels = self._label_boards(label, centres.size, BLOCK_ENTRIES // 2)
            give_back_pages(buckets)
            return labels

        draw = partial(self._draw_hands, describe, _BLOCK_CHILDREN // game.deals(round_))
        return SampledHistograms(merged_sample_size, draw, label_hands, label_sums)

    def _preflop_over_flop(self, describe: Callable[[U8], U16]) -> Points[SparseHistograms]:
        runner, inner, deals = self.runner, self.runner.inside_block(), self.game.deals(0)
        holes = self.indexer.unindex(np.arange(self.indexer.size))

        def work(classes: slice) -> tuple[I64, U16]:
            histograms = SparseHistograms.of_rows(describe(holes[classes]), inner)
            return np.diff(histograms.starts), histograms.entries

        def every_histogram() -> SparseHistograms:
            blocks = runner.share(work, len(holes), _BLOCK_CHILDREN // deals, "preflop: histograms")
            return SparseHistograms.join(blocks, SparseHistograms.total_of_draws(deals))

        rows, point_of_class = runner.keep("histograms", every_histogram).distinct()
        weights = np.bincount(point_of_class, self.indexer.multiplicities()).astype(np.int64)
        return points_of_table(rows, weights, point_of_class, runner)

    def statistics(self, labels: Ints, count: int, groups: tuple[int, ...] = ()) -> BucketStatistics:
        scores = self.features.scores(self.round, self.runner)

        def add(entries: slice) -> I64:
            give_back_pages(scores)
            hands, sums = self.indexer.multiplicities(entries), np.zeros((count, 2), np.int64)
            if self.round:
                tally.add_values(
                    labels[entries], np.asarray(hands, np.uint32), np.asarray(scores[entries], np.uint32), sums
                )
            else:  # whose scores are too large for that kernel
                np.add.at(sums, labels[entries], np.stack([hands, hands * scores[entries]], axis=1))
            return sums

        sums = reduce(np.add, self.runner.map(add, len(labels), BLOCK_ENTRIES, f"{self.name}: numbering"))
        return BucketStatistics.of_sums(sums[:, 0], sums[:, 1], self.features.top_score(self.round))

    def are_hands(self, classes: slice | I64) -> Array | bool:
        if self.round == 0:
            return True
        if isinstance(classes, slice):
            return self.indexer.multiplicities(classes) > 0
        indexer, found = merged_indexer(self.game, self.round), np.empty(len(classes), np.bool_)
        for board, own, places in indexer.by_board(classes):
            found[own] = indexer.holes_in_entries(board)[places] > 0
        return found


class _HolesByRanks(MergedSource):
    """The preflop, where each hole has the mean histogram of all the holes of its ranks."""

    def _preflop_histograms(self) -> I64:
        hands = self.indexer.multiplicities().astype(np.int64)
        _, ranks = np.unique(ranks_of_classes(self.game), return_inverse=True)
        sums = np.zeros((ranks.max() + 1, self.bins), np.int64)
        np.add.at(sums, ranks, super()._preflop_histograms() * hands[:, None])
        means: I64 = sums // np.bincount(ranks, hands).astype(np.int64)[:, None]
        return means[ranks]
