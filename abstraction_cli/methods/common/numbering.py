"""Turn a method's labels into a finished map.

A method's labels come in no useful order. Here the buckets are renumbered by rising mean equity, so that bucket 0 is
the weakest, and each bucket's probability and mean equity are worked out to be stored with them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.features.files import Features
from abstraction_cli.features.merged.files import MergedFeatures
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.merged_index import MergedIndexer
from abstraction_cli.games.projection import projection_of
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F64, I64, Array, Ints, narrowest
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.common.method import Bucketing, Job
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import take_rows
from abstraction_cli.store.writing import Dataset, Stream

_BLOCK_CLASSES = 1 << 21


def numbering_memory(classes: int, buckets: int) -> int:
    """Roughly the peak bytes of numbering the last round's buckets, with its features and its labels in memory."""
    return int(classes * (5.1 + 1.7 * narrowest(buckets - 1).itemsize))


@dataclass(frozen=True)
class BucketStatistics:
    """Each bucket's probability and mean equity, by the method's own labels."""

    probabilities: F64
    equities: F64

    @staticmethod
    def of_sums(hands: Array, scores: Array, showdowns: int) -> "BucketStatistics":
        """From each bucket's number of hands, and the sum over its hands of 2 * wins + ties out of `showdowns`."""
        return BucketStatistics(hands / hands.sum(), scores / (hands * (2.0 * showdowns)))

    @cached_property
    def order(self) -> I64:
        """The labels, sorted by rising mean equity."""
        return np.argsort(self.equities, kind="stable")

    @property
    def numbers(self) -> Ints:
        """Each label's place in that order, which is its bucket's number in the map."""
        numbers = np.empty(len(self.order), narrowest(len(self.order) - 1))
        numbers[self.order] = np.arange(len(numbers), dtype=numbers.dtype)
        return numbers

    def datasets(self) -> dict[str, Dataset]:
        """The map's datasets `probability` and `equity`, by bucket number."""
        return {"probability": self.probabilities[self.order], "equity": self.equities[self.order]}


def bucket_statistics(
    found: Bucketing, round_: int, *, groups: tuple[int, ...], features: Features, runner: Runner
) -> BucketStatistics:
    """Each bucket's probability and mean equity. `groups` are those of the index that the labels follow."""
    game, labels, count = features.game, found.labels, found.count
    if isinstance(features, MergedFeatures):
        hands, scores = features.sums_by_label(round_, labels, count, runner).T
        return BucketStatistics.of_sums(hands, scores, features.top_score(round_) // 2)
    multiplicities, outcomes = features.multiplicities(round_), features.outcomes(round_)

    def add(classes: slice) -> I64:
        sums = np.zeros((count, 2), np.int64)
        if groups == game.groups(round_):
            tally.add_scores(labels[classes], multiplicities[classes], outcomes[classes], sums)
        else:  # features have no history, so look each class up by the class that it has without it
            own = outcomes.take(projection_of(game, groups, game.groups(round_))(classes), axis=0)
            tally.add_scores(labels[classes], indexer_of(game, groups).multiplicities(classes), own, sums)
        return sums

    blocks = runner.map(add, len(labels), max(_BLOCK_CLASSES, 16 * count))
    sums = next(blocks)
    for block in blocks:
        sums += block
    return BucketStatistics.of_sums(sums[:, 0], sums[:, 1], features.scored.showdowns(round_))


def _sparse_centre_datasets(centres: SparseHistograms, bucket_of_bin: Ints, order: I64) -> dict[str, Array]:
    """Centres that are sparse histograms, laid out as docs/file-format.md describes."""
    ordered = centres.take(order)
    starts, entries = ordered.starts, ordered.entries
    return {
        "centre_starts": starts.astype(np.uint64),
        "centre_buckets": bucket_of_bin[entries[:, 0]].astype(np.uint32),
        "centres": entries[:, 1],
    }


def numbered(job: Job, groups: tuple[int, ...], found: Bucketing) -> MapData:
    """The map's datasets, with the buckets and their centres renumbered by rising mean equity."""
    statistics = bucket_statistics(found, job.request.round, groups=groups, features=job.features, runner=job.runner)
    order, numbers = statistics.order, statistics.numbers
    indexer = table_indexer(job.request.game, groups)

    def renumber(rows: slice) -> Ints:
        buckets = take_rows(numbers, found.labels[rows])
        if isinstance(indexer, MergedIndexer):  # an entry that is no hand gets bucket 0
            buckets *= indexer.multiplicities(rows) > 0
        return buckets

    blocks = job.runner.map(renumber, len(found.labels), _BLOCK_CLASSES // 4)
    datasets = {"buckets": Stream(len(found.labels), numbers.dtype, blocks), **statistics.datasets(), **found.extras}
    if found.costs:
        datasets["pass_costs"] = np.array(found.costs)
    if isinstance(found.centres, SparseHistograms):
        assert found.bucket_of_bin is not None
        datasets |= _sparse_centre_datasets(found.centres, found.bucket_of_bin, order)
    elif found.centres is not None:
        datasets["centres"] = found.centres[order]
    return MapData(found.centre_kind, datasets)
