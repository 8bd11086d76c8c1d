"""The source of a game whose feature files have an entry for each class of hands.

It gives all of a round's points, except for the equities against groups, which are too many to hold.
"""

from functools import partial, reduce

import numpy as np

from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import Centres
from abstraction_cli.features import powers
from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.features.child_passes import distinct_child_lists, next_layout, weigh_rows
from abstraction_cli.features.enumeration import scores_of
from abstraction_cli.features.files import Features
from abstraction_cli.features.ochs import OpponentGroups
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.games.projection import projection_of
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F32, I16, I64, U16, U32, Ints, narrowest
from abstraction_cli.sources.points import (
    BucketStatistics,
    Points,
    Sample,
    SampledVectors,
    Vectors,
    cumulative_points,
    points_of_table,
)
from abstraction_cli.sources.sampling import SAMPLE_HANDS_A_BOARD, draw_boards, sample_size
from abstraction_cli.sources.source import GameSource, OpponentHoles

_BLOCK_HANDS = 1 << 18
_BLOCK_CLASSES = 1 << 21
_CLASSES_FOR_EVERY_BOARD = 100  # with more to a board, finding their boards takes about as long as sweeping them all


class IndexedSource(GameSource[Features]):
    def _weigh(self, point_of_class: Ints, points: int) -> I64:
        return weigh_rows(point_of_class, self.features.multiplicities(self.round), points)

    def strengths(self, power: float) -> tuple[Points[I64], int]:
        game, round_, outcomes = self.features.scored, self.round, self.features.outcomes
        values: Ints
        table: Ints
        places: Ints
        if power != 1 and round_ != game.last_round:
            values, one = powers.mean_powers(game, round_, power, outcomes(game.last_round), self.runner), powers.ONE
        else:
            values, one = scores_of(game, round_, outcomes(round_)), 2 * game.showdowns(round_)
        if power != 1 and round_ == game.last_round:
            table, places, one = powers.power_of_score(game, power), values, powers.ONE
        elif values.itemsize <= 2:  # a score can be its own place, which saves sorting them all
            table, places = np.arange(1 << 16), values
        else:
            table, places = np.unique(values, return_inverse=True)
            places = places.astype(np.uint32)
        return points_of_table(table.astype(np.int64), self._weigh(places, len(table)), places, self.runner), one

    def histograms(self) -> tuple[Vectors, int]:
        stored = self.features.histograms(self.round)
        points = points_of_table(stored.counts, stored.weights, stored.row_of_class, self.runner)
        return cumulative_points(points, self.game.final_boards(self.round), self.runner)

    def opponent_holes(self) -> OpponentHoles:
        preflop = self.in_round(0)
        return OpponentHoles(preflop.indexer.unindex(np.arange(preflop.indexer.size)), preflop)

    def against_groups(self, groups: Ints) -> tuple[Vectors, int]:
        sweep, live = OpponentGroups(self.game, groups, self.features.opponents), self.game.live_holes(self.round)

        def draw(seed: int, size: int) -> Sample:
            drawn = draw_boards(self.game, seed, size, hands=live, least_taken=SAMPLE_HANDS_A_BOARD)

            def work(block: slice) -> I16:
                return sweep.equities_at(drawn.numbers[block], drawn.places(block).astype(np.uint16))

            return drawn.sample(work, _BLOCK_HANDS // live, self.runner, self.name)

        def label_hands(centres: Centres) -> Ints:
            labels = np.empty(self.indexer.size, narrowest(centres.size - 1))
            work = partial(sweep.nearest, centres=centres, kind=labels.dtype)
            self.runner.fill([labels], work, len(sweep.boards), _BLOCK_HANDS // live, f"{self.name}: every hand")
            return labels

        return SampledVectors(sample_size, draw, label_hands), sweep.scale

    def against_groups_of(self, groups: Ints, classes: I64) -> F32:
        game, sweep = self.game, OpponentGroups(self.game, groups, self.features.opponents)
        boards = np.arange(len(sweep.boards))
        if self.round and len(classes) < _CLASSES_FOR_EVERY_BOARD * len(boards):
            cards = self.indexer.unindex(classes)[:, game.hole_cards :]
            boards = np.unique(indexer_of(game, (cards.shape[1],)).index(cards))
        block = _BLOCK_HANDS // game.live_holes(self.round)
        return self._picked(
            classes,
            lambda some: sweep.equities(boards[some]),
            boards=len(boards),
            block=block,
            width=sweep.count,
            one=sweep.scale,
        )

    def over_next_round(self, buckets: Ints, bin_of_bucket: U16) -> Points[SparseHistograms]:
        runner, layout = self.runner, layout_of(self.game, self.round, merged=False)

        def count() -> tuple[SparseHistograms, I64, U32]:
            bins = next_layout(layout).by_entry(buckets, runner)
            if not np.array_equal(bin_of_bucket, np.arange(len(bin_of_bucket))):
                bins = runner.take(bin_of_bucket, bins)
            rows, row_of_entry = distinct_child_lists(layout, bins, runner)
            del bins
            row_of_class = layout.by_class(row_of_entry, runner)
            weights = self._weigh(row_of_class, len(rows))
            return SparseHistograms.of_rows(rows.astype(np.uint16, copy=False), runner), weights, row_of_class

        return points_of_table(*runner.keep("histograms", count), runner)

    def statistics(self, labels: Ints, count: int, groups: tuple[int, ...] = ()) -> BucketStatistics:
        game, plain = self.game, round_indexer(self.game, self.round).groups
        multiplicities, outcomes = self.features.multiplicities(self.round), self.features.outcomes(self.round)

        def add(classes: slice) -> I64:
            sums = np.zeros((count, 2), np.int64)
            if groups in ((), plain):
                tally.add_scores(labels[classes], multiplicities[classes], outcomes[classes], sums)
            else:  # features have no history, so look each class up by the class that it has without it
                own = outcomes.take(projection_of(game, groups, plain)(classes), axis=0)
                tally.add_scores(labels[classes], indexer_of(game, groups).multiplicities(classes), own, sums)
            return sums

        hands, scores = reduce(np.add, self.runner.map(add, len(labels), max(_BLOCK_CLASSES, 16 * count))).T
        return BucketStatistics.of_sums(hands, scores, 2 * self.features.scored.showdowns(self.round))
