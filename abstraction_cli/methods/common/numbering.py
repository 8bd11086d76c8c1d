"""Turn a method's labels into a finished map.

A method's labels come in no useful order. Here the buckets are renumbered by rising mean equity, so that bucket 0 is
the weakest, and each bucket's probability and mean equity are worked out to be stored with them.
"""

import numpy as np

from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.kernels.arrays import I64, Array, Ints
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.common.method import Bucketing, Job
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.runtime.scatter import take_rows
from abstraction_cli.sources.points import BucketStatistics
from abstraction_cli.store.writing import Dataset, Stream

_BLOCK_CLASSES = 1 << 19


def statistics_of(job: Job[Settings], found: Bucketing, groups: tuple[int, ...] = ()) -> BucketStatistics:
    """Each label's probability and mean equity. `groups` are those of the labels' index, if it has history."""
    return found.statistics or job.game_source.statistics(found.labels, found.count, groups)


def _sparse_centre_datasets(centres: SparseHistograms, bucket_of_bin: Ints, order: I64) -> dict[str, Array]:
    """Centres that are sparse histograms, laid out as docs/file-format.md describes."""
    ordered = centres.take(order)
    starts, entries = ordered.starts, ordered.entries
    return {
        "centre_starts": starts.astype(np.uint64),
        "centre_buckets": bucket_of_bin[entries[:, 0]].astype(np.uint32),
        "centres": entries[:, 1],
    }


def numbered(job: Job[Settings], found: Bucketing, *, groups: tuple[int, ...], centre_kind: str) -> MapData:
    """The map's datasets, with the buckets and their centres renumbered by rising mean equity."""
    statistics = statistics_of(job, found, groups)
    order, numbers = statistics.order, statistics.numbers

    def renumber(rows: slice) -> Ints:
        buckets = take_rows(numbers, found.labels[rows])
        buckets *= job.game_source.are_hands(rows)  # an entry that is no hand gets bucket 0
        return buckets

    blocks = job.runner.map(renumber, len(found.labels), _BLOCK_CLASSES)
    datasets: dict[str, Dataset] = {"buckets": Stream(len(found.labels), numbers.dtype, blocks)}
    datasets |= {**statistics.datasets(), **found.extras}
    if found.costs:
        datasets["pass_costs"] = np.array(found.costs)
    if isinstance(found.centres, SparseHistograms):
        assert found.bucket_of_bin is not None
        datasets |= _sparse_centre_datasets(found.centres, found.bucket_of_bin, order)
    elif found.centres is not None:
        datasets["centres"] = found.centres[order]
    return MapData(centre_kind, datasets)
