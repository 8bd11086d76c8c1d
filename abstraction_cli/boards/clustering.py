"""Run a method on the hands of one board. It differs from a build's in these ways, which all save time:

- K-means is that of clustering/quick.py, and an earth mover's distance over the next round's buckets is the sliced one.
- A next round that the method needs is clustered first, into as many buckets, by its usual method.
"""

from dataclasses import dataclass, replace

import numpy as np

from abstraction_cli.boards.features import BoardFeatures
from abstraction_cli.boards.request import BoardRequest, board_settings
from abstraction_cli.boards.source import BoardSource
from abstraction_cli.clustering.cumulative import whole_mass_of
from abstraction_cli.clustering.distinct import distinct_rows
from abstraction_cli.clustering.ground import GroundMetric
from abstraction_cli.clustering.lloyd import Clustering, Schedule
from abstraction_cli.clustering.quick import cluster_quickly
from abstraction_cli.clustering.tiles import as_rows, squared_scale
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.features.ochs import PUBLISHED_GROUPS
from abstraction_cli.kernels.arrays import F64, I16, U16, Ints
from abstraction_cli.maps.hints import usual_method
from abstraction_cli.methods.common.method import Bucketing, Job, Request
from abstraction_cli.methods.common.next_round import NextRoundBuckets
from abstraction_cli.methods.common.numbering import statistics_of
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.registry import METHODS
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import take_rows


@dataclass(frozen=True)
class BoardClusters:
    """The buckets of one round, numbered by rising mean equity."""

    table: U16  # [boards, holes]; 0 where there is no hand
    probabilities: F64
    equities: F64
    centre_kind: str
    centres: F64 | None  # those over the next round's buckets are not kept, since those buckets are not


@dataclass(frozen=True, kw_only=True)
class _BoardJob(Job[Settings]):
    source: BoardSource
    board: BoardRequest

    def k_means(self, space: VectorSpace, count: int, schedule: Schedule, label: str) -> Clustering[I16]:
        return cluster_quickly(space, count, schedule.seed)

    def next_round(self) -> tuple[NextRoundBuckets, Ints]:
        game, following = self.source.game, self.source.in_round(self.source.round + 1)
        board = replace(self.board, hands=following.hands, method=usual_method(game, following.round))
        found = _cluster(board, following, self.runner)
        assert found.centres is not None
        if is_last := following.round == game.last_round:
            rows = found.centres * squared_scale(PUBLISHED_GROUPS)
        else:
            rows = np.cumsum(found.centres[:, :-1], axis=1) * whole_mass_of(game.final_boards(following.round))
        vectors, bin_of_bucket = distinct_rows(as_rows(np.rint(rows)))
        ground = GroundMetric.of_vectors(vectors, self.runner, metric="squared-l2" if is_last else "l1", unit=1)
        lowest = np.unique(bin_of_bucket, return_index=True)[1]
        return NextRoundBuckets(bin_of_bucket.astype(np.uint16), lowest, ground), found.table.ravel()


def _cluster(board: BoardRequest, source: BoardSource, runner: Runner) -> BoardClusters:
    method, request = METHODS[board.method], Request(source.game, source.round, board_settings(board), board.bins)
    job = _BoardJob(request, runner=runner, source=source, board=board)
    found = method.run(job)
    assert isinstance(found, Bucketing)
    statistics = statistics_of(job, found)
    table = take_rows(statistics.numbers.astype(np.uint16), found.labels).reshape(source.hands.shape)
    table *= source.hands.is_hand
    order = statistics.order
    kind, centres = (
        (method.centre_kind, found.centres[order]) if isinstance(found.centres, np.ndarray) else ("none", None)
    )
    return BoardClusters(table, statistics.probabilities[order], statistics.equities[order], kind, centres)


def board_source(board: BoardRequest, runner: Runner) -> BoardSource:
    features = BoardFeatures(board.hands, board.opponent_range, board.opponents)
    return BoardSource(board.hands, features, board.own_range, bins=board.bins, runner=runner)


def cluster_board(board: BoardRequest, runner: Runner) -> BoardClusters:
    return _cluster(board, board_source(board, runner), runner)
