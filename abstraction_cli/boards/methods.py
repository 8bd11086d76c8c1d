"""`ehs`, `emd`, `ochs` and `potential-emd` for the hands of one board.

Their features and distances are those of the methods of the same names. They differ in these ways:

- A hand's weight is that of its hole in the player's own range. A hand of no weight shapes no bucket, and goes to the
  nearest.
- K-means is that of clustering/quick.py, and `potential-emd` uses the sliced distance. The next round that it needs is
  clustered first, into as many buckets, by `emd` or in the last round by `ochs`.
- Outside hold'em, `ochs` groups the opponent's holes by their equity on the given board, since their preflop
  histograms would take a pass over the whole game.
"""

from dataclasses import dataclass, replace

import numpy as np

from abstraction_cli.boards.features import BoardFeatures, whole_weights
from abstraction_cli.boards.hands import BoardHands
from abstraction_cli.boards.request import BoardRequest
from abstraction_cli.clustering.distinct import DistinctRows, distinct_rows
from abstraction_cli.clustering.ground import GroundMetric
from abstraction_cli.clustering.quick import cluster_quickly
from abstraction_cli.clustering.sliced import Slices
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import Metric, Tiled, squared_scale
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.features.ochs import PUBLISHED_GROUPS, has_published_groups, published_groups
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F64, I16, I64, U16, U32, Array, Ints
from abstraction_cli.methods.ehs import cluster_strengths
from abstraction_cli.methods.emd import cumulative_rows, histograms_of_rows
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import put_rows

_LARGEST_WEIGHT = 1 << 16
_EQUITY_STEPS = 1 << 20


@dataclass(frozen=True)
class Points:
    """The different features of a round's hands."""

    rows: Array  # [points, ...]
    weights: I64  # [points], of which some may be 0
    equities: F64  # [points]: the weighted sum of its hands' equities
    of_cell: U32  # the point of each cell of the round's table; 0 where there is no hand


@dataclass(frozen=True)
class BoardClusters:
    """The buckets of one round, numbered by rising mean equity."""

    table: U16  # [boards, holes]; 0 where there is no hand
    probabilities: F64
    equities: F64
    centres: Array  # [buckets, width], as the method clustered them
    unit: float  # what stands for 1 in those


class BoardMethods:
    def __init__(self, request: BoardRequest, runner: Runner) -> None:
        self._request, self._runner = request, runner
        self._features = BoardFeatures(request.hands, request.opponent_range, request.opponents)
        self._own = whole_weights(request.own_range, _LARGEST_WEIGHT).astype(np.uint32)

    def _points(self, hands: BoardHands, rows: Array, point_of_hand: U32, equities: F64) -> Points:
        """From the point and the equity of each hand, in the order of the table."""
        weights = np.broadcast_to(self._own, hands.shape)[hands.is_hand]
        of_cell = np.zeros(hands.shape, np.uint32)
        of_cell[hands.is_hand] = point_of_hand
        total_weights, total_equities = (np.bincount(point_of_hand, each) for each in (weights, weights * equities))
        return Points(rows, total_weights.astype(np.int64), total_equities.astype(np.float64), of_cell)

    def _numbered(self, hands: BoardHands, points: Points, labels: Ints, centres: Array, unit: float) -> BoardClusters:
        weights = np.bincount(labels, points.weights)
        equities = np.bincount(labels, points.equities) / weights
        order = np.argsort(equities, kind="stable")
        table = np.argsort(order).astype(np.uint16).take(labels).take(points.of_cell)
        table *= hands.is_hand
        return BoardClusters(table, weights[order] / weights.sum(), equities[order], centres[order], unit)

    def _k_means(self, hands: BoardHands, points: Points, *, metric: Metric, unit: float) -> BoardClusters:
        has_weight = points.weights > 0
        space = VectorSpace(points.rows[has_weight], points.weights[has_weight], self._runner, metric=metric)
        found = cluster_quickly(space, self._request.buckets, self._request.seed)
        labels = np.empty(len(has_weight), np.int32)
        labels[has_weight] = found.labels
        if not has_weight.all():
            labels[~has_weight] = Tiled(found.centres, metric=metric).nearest(points.rows[~has_weight])[0]
        return self._numbered(hands, points, labels, found.centres, unit)

    def ehs(self, hands: BoardHands) -> BoardClusters:
        equities = self._features.equities(hands)
        steps, point_of_hand = distinct_rows(np.rint(equities * _EQUITY_STEPS).astype(np.int32)[:, None])
        points, rising = self._points(hands, steps, point_of_hand, equities), np.argsort(steps[:, 0])
        strengths = steps[rising, 0].astype(np.int64)
        found = cluster_strengths(strengths, points.weights[rising], one=_EQUITY_STEPS, buckets=self._request.buckets)
        assert isinstance(found.centres, np.ndarray)
        # The cuts lie next to strengths that have weight, so one that has none is placed by the centres.
        edges = (found.centres[:-1, 0] + found.centres[1:, 0]) * (_EQUITY_STEPS / 2)
        labels = np.where(points.weights > 0, found.labels[np.argsort(rising)], np.searchsorted(edges, steps[:, 0]))
        return self._numbered(hands, points, labels, found.centres, 1)

    def emd_points(self, hands: BoardHands) -> tuple[Points, int]:
        """Cumulative histograms, and what stands for their whole mass."""
        counts, point_of_hand = distinct_rows(self._features.histograms(hands, self._request.bins))
        rows, whole_mass = cumulative_rows(counts, hands.game.final_boards(hands.round), self._runner)
        return self._points(hands, rows, point_of_hand, self._features.equities(hands)), whole_mass

    def emd(self, hands: BoardHands) -> BoardClusters:
        points, whole_mass = self.emd_points(hands)
        return self._k_means(hands, points, metric="l1", unit=whole_mass)

    def _group_of_hole(self, hands: BoardHands) -> Ints:
        game = hands.game
        if has_published_groups(game, PUBLISHED_GROUPS):
            return published_groups(game)[round_indexer(game, 0).index(deck_of(game).hole_cards)]
        dealt = hands.in_round([game.board_size(each) for each in game.rounds].index(len(hands.board)))
        any_hole = np.ones(len(hands.holes))
        by_equity = replace(
            self._request, buckets=PUBLISHED_GROUPS, opponent_range=any_hole, own_range=any_hole, opponents=1
        )
        groups: U16 = BoardMethods(by_equity, self._runner).ehs(dealt).table[0]
        return groups

    def ochs_points(self, hands: BoardHands) -> Points:
        """Equities against the groups. There are over a million hands in hold'em, so no array of floats holds them."""
        table, holes = DistinctRows(), self._features.ranked.holes
        blocks = [(table.add(rows), own) for rows, own in self._features.against_groups(self._group_of_hole(hands))]
        point_of_hand, overall = map(np.concatenate, zip(*blocks, strict=True))
        sums = np.zeros((len(table.rows), 2), np.int64)
        tally.add_values(point_of_hand, self._own.take(holes.ravel()), overall.astype(np.uint32), sums)
        of_cell = np.zeros(hands.shape, np.uint32)
        cells = holes + np.arange(0, of_cell.size, of_cell.shape[1], dtype=np.uint32)[:, None]
        put_rows(of_cell.ravel(), cells.ravel(), point_of_hand)
        return Points(table.rows, sums[:, 0].copy(), sums[:, 1] / squared_scale(table.rows.shape[1]), of_cell)

    def ochs(self, hands: BoardHands) -> BoardClusters:
        points = self.ochs_points(hands)
        return self._k_means(hands, points, metric="squared-l2", unit=squared_scale(points.rows.shape[1]))

    def potential_emd(self, hands: BoardHands) -> BoardClusters:
        following = hands.in_round(hands.round + 1)
        is_last = following.round == hands.game.last_round
        found = self.ochs(following) if is_last else self.emd(following)
        centres: I16
        centres, bin_of_bucket = distinct_rows(found.centres)
        ground = GroundMetric.of_vectors(centres, self._runner, metric="squared-l2" if is_last else "l1", unit=1)

        # [hands, deals]: the bins of each hand's children. Those that its hole blocks sort last, and are cut off.
        bins = np.where(following.is_hand, bin_of_bucket.take(found.table), len(centres)).astype(np.uint16)
        children = bins[hands.boards_leading_to(following)].transpose(0, 2, 1)[hands.is_hand]
        deals = hands.game.deals(hands.round)
        histograms = SparseHistograms.of_rows(np.ascontiguousarray(np.sort(children)[:, :deals]), self._runner)
        rows, point_of_hand = distinct_rows(Slices(ground, deals).of(histograms, self._runner))
        points = self._points(hands, rows, point_of_hand, self._features.equities(hands))
        return self._k_means(hands, points, metric="l1", unit=1)


def cluster_board(request: BoardRequest, runner: Runner) -> BoardClusters:
    methods = BoardMethods(request, runner)
    by_name = {"ehs": methods.ehs, "emd": methods.emd, "ochs": methods.ochs, "potential-emd": methods.potential_emd}
    return by_name[request.method](request.hands)


def centres_to_store(request: BoardRequest, found: BoardClusters) -> tuple[str, F64 | None]:
    """The `centre_kind` and the centres of a map made by the same method. Those of potential-emd are not kept."""
    if request.method == "emd":
        return "histogram", histograms_of_rows(found.centres, request.bins, int(found.unit))
    kind = {"ehs": "equity", "ochs": "ochs"}.get(request.method, "none")
    return kind, None if kind == "none" else found.centres / found.unit
