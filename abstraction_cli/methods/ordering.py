"""Number a method's buckets by rising mean equity, and lay them out as a map's datasets."""

import numpy as np

from abstraction_cli.clustering.mixtures import Mixtures
from abstraction_cli.features.files import Features
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.projection import projection_of
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F64, I64, Array, Ints, narrowest
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.method import Bucketing, Job
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.store.writing import Dataset, Stream

_BLOCK_CLASSES = 1 << 21


def numbering_memory(classes: int, buckets: int) -> int:
    """The last round's peak: its features, and its labels before and after they are numbered."""
    return int(classes * (4.7 + 1.7 * narrowest(buckets - 1).itemsize))


def equity_order(
    found: Bucketing, round_: int, groups: tuple[int, ...], features: Features, runner: Runner
) -> tuple[I64, F64, F64]:
    """The labels by rising mean equity, and in that order their probabilities and mean equities."""
    game, labels, count = features.game, found.labels, found.count
    multiplicities, outcomes = features.multiplicities(round_), features.outcomes(round_)

    def add(classes: slice) -> I64:
        sums = np.zeros((count, 2), np.int64)
        if groups == game.groups(round_):
            tally.add_scores(labels[classes], multiplicities[classes], outcomes[classes], sums)
        else:
            own = outcomes.take(projection_of(game, groups, game.groups(round_))(classes), axis=0)
            tally.add_scores(labels[classes], indexer_of(game, groups).multiplicities(classes), own, sums)
        return sums

    blocks = runner.map(add, len(labels), max(_BLOCK_CLASSES, 16 * count))
    sums = next(blocks)
    for block in blocks:
        sums += block
    equities = sums[:, 1] / (sums[:, 0] * (2.0 * features.game.showdowns(round_)))
    order = np.argsort(equities, kind="stable")
    return order, sums[order, 0] / sums[:, 0].sum(), equities[order]


def _mixture_datasets(centres: Mixtures, bucket_of_atom: Ints, order: I64) -> dict[str, Array]:
    ordered = centres.take(order)
    starts, entries = ordered.starts, ordered.entries
    return {
        "centre_starts": starts.astype(np.uint64),
        "centre_buckets": bucket_of_atom[entries[:, 0]].astype(np.uint32),
        "centres": entries[:, 1],
    }


def numbered(job: Job, groups: tuple[int, ...], found: Bucketing) -> MapData:
    order, probabilities, equities = equity_order(found, job.request.round, groups, job.features, job.runner)
    numbers = np.empty(found.count, narrowest(found.count - 1))
    numbers[order] = np.arange(found.count, dtype=numbers.dtype)
    blocks = job.runner.map(lambda rows: numbers.take(found.labels[rows]), len(found.labels), _BLOCK_CLASSES // 4)
    buckets = Stream(len(found.labels), numbers.dtype, blocks)
    datasets: dict[str, Dataset] = {
        "buckets": buckets,
        "probability": probabilities,
        "equity": equities,
        **found.extras,
    }
    if found.costs:
        datasets["pass_costs"] = np.array(found.costs)
    if isinstance(found.centres, Mixtures):
        assert found.bucket_of_atom is not None
        datasets |= _mixture_datasets(found.centres, found.bucket_of_atom, order)
    elif found.centres is not None:
        datasets["centres"] = found.centres[order]
    return MapData(found.centre_kind, datasets)
