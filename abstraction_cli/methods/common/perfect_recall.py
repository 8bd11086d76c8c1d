"""The steps that `expectation` and `potential-l2` share.

Under perfect recall a player never forgets an earlier bucket, so each bucket of a round lies within one bucket of the
round before: its *parent*. The hands that follow from each parent are clustered apart from all others, and the round's
budget of buckets is shared out among the parents.

A round with history has up to billions of classes, but far fewer *potential classes*: sets of hands whose futures are
the same (see features/potential_classes.py). So the work is done on each parent's potential classes, and the hands
themselves are visited only to write the map.
"""

from collections.abc import Callable

import numpy as np

from abstraction_cli.clustering.splitting import Group, LineGroup, split_groups
from abstraction_cli.errors import InputError
from abstraction_cli.features.pair_labels import label_classes
from abstraction_cli.features.pairs import PairBlock, PairList, Pairs, RecalledClasses
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.features.sizes import classing_bytes
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.kernels.arrays import I64, U32, Ints, narrowest, sums_before
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.common.method import Job, Needs, Request
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.winrate_classes import check_history
from abstraction_cli.sources.points import BucketStatistics
from abstraction_cli.store.writing import Dataset, Stream

_BLOCK_PAIRS = 1 << 16

# The distinct points to cluster for one parent, and the number of the point that each of its potential classes has.
ParentPoints = tuple[Group, U32]


def _check_budget(request: Request[Settings], parents: int) -> None:
    if request.settings.buckets < parents:
        raise InputError(
            f"buckets = {request.settings.buckets:,} is below the {parents:,} buckets of the "
            f"{request.game.round_names[request.round - 1]}, and {request.settings.method} gives each at least one. "
            "Raise it, or ask for fewer there"
        )


def ordered_groups(request: Request[Settings]) -> tuple[int, ...]:
    return request.game.ordered_groups(request.round)


def splitting_needs(request: Request[Settings]) -> Needs:
    """The `needs` of both methods. The constants in the estimates are fitted to measured builds."""
    game, round_ = request.game, request.round
    for name, outline in list(zip(game.round_names, request.earlier, strict=False))[1:]:
        if not outline.remembers:
            raise InputError(
                f"{request.settings.method} needs earlier rounds with perfect recall, and the {name} forgets: its "
                f"{outline.method} buckets do not each lie within one bucket of the round before. Give the {name} "
                "expectation, potential-l2, or lossless with history"
            )
    parents = request.earlier[-1].buckets if request.earlier else 1
    _check_budget(request, parents)
    size = indexer_of(game, ordered_groups(request)).size
    check_history(size)
    before = indexer_of(game, game.ordered_groups(round_ - 1)).size if round_ else 0
    last = round_indexer(game, game.last_round).size
    memory = max(classing_bytes(game), 19 * size if round_ < game.last_round else 6 * last + 25 * before)
    children = request.settings.buckets / (parents or 1)
    clustered = (
        round_indexer(game, round_).size if round_ < game.last_round else min(size, 2000 * request.settings.buckets)
    )
    seconds = 7e-8 * last + 1.2e-8 * size + 1.2e-8 * clustered * (1 + children) * (1 + children / 2)
    features = tuple(range(round_, game.last_round + 1))
    return Needs(
        memory=memory,
        features=features,
        maps=(round_ - 1,) if round_ else (),
        remembers=True,
        seconds=seconds,
    )


def line_points(scores: I64, weights: I64) -> ParentPoints:
    """The points of classes that are each described by one number. Classes with equal scores become one point."""
    values, places = np.unique(scores, return_inverse=True)
    return LineGroup(values, np.bincount(places, weights).astype(np.int64)), places.astype(np.uint32)


class Parents:
    """For each parent, the potential classes that its hands lead to, and how many hands lead to each.

    The first round has a single parent, which holds every hand.
    """

    def __init__(self, job: Job[Settings], potential: PotentialClasses) -> None:
        self.job = job
        parent_labels = None
        if job.request.round:
            before = job.map_of(job.request.round - 1)
            _check_budget(job.request, before.n_buckets)
            parent_labels = RecalledClasses(
                before.indexer.groups, before.checked_buckets.astype(np.uint32), before.n_buckets
            )
        self._pairs = Pairs(potential, job.request.round, parent_labels)
        self.count = parent_labels.count if parent_labels else 1
        self.scores = self._pairs.round_classes.scores  # 2 * wins + ties of each potential class

        def arrays_of(block: PairBlock) -> tuple[I64, Ints, I64]:
            return block.sizes, block.current_classes, block.weights

        def find() -> tuple[PairList, I64]:
            sizes, current_classes, weights = zip(
                *self._pairs.map_pairs(arrays_of, "classes of each parent"), strict=True
            )
            return PairList.joined(sizes, current_classes), np.concatenate(weights)

        self._list, self._weights = job.runner.keep("classes of each parent", find)
        if parent_labels and not np.diff(self._list.starts).all():
            raise before.file.damaged("one of its buckets is empty")

    @property
    def classes(self) -> int:
        """The number of pairs of a parent and a potential class, which is the most buckets that the round can have."""
        return len(self._weights)

    def points(self, work: Callable[[int, Ints, I64], ParentPoints], label: str) -> list[ParentPoints]:
        """Call work(parent, its potential classes, their weights) for each parent, and list the results."""
        starts, current_classes, weights = self._list.starts, self._list.current_classes, self._weights

        def run(parents: slice) -> list[ParentPoints]:
            spans = ((each, slice(starts[each], starts[each + 1])) for each in range(parents.start, parents.stop))
            return [work(each, current_classes[span], weights[span]) for each, span in spans]

        block = _BLOCK_PAIRS * self.count // self.classes
        name = self.job.request.round_name
        blocks = self.job.runner.share(run, self.count, block, f"{name}: {label}", checkpointed=True)
        return [each for found in blocks for each in found]

    def split(self, points: list[ParentPoints], one: float) -> MapData:
        """Cluster each parent's points within the round's budget, and return the map.

        `one` is the coordinate that stands for an equity or a probability of 1. The stored cost is in that unit.
        """
        request, runner = self.job.request, self.job.runner
        shares, found, error = split_groups(
            [group for group, _ in points], request.settings.buckets, runner, request.round_name
        )
        firsts = sums_before(shares)  # each parent's first label
        kind = narrowest(int(shares.sum()) - 1)
        labels = np.concatenate(
            [(own + first).astype(kind)[places] for own, first, (_, places) in zip(found, firsts, points, strict=True)]
        )
        return self._numbered(labels, shares, error / (one * one))

    def one_bucket_each(self) -> MapData:
        """The map that gives each potential class of each parent a bucket of its own."""
        return self._numbered(np.arange(self.classes), np.diff(self._list.starts), 0.0)

    def _numbered(self, labels: Ints, shares: I64, error: float) -> MapData:
        """The map, given a label for each potential class of each parent, and each parent's number of buckets."""
        request = self.job.request
        hands = np.bincount(labels, self._weights)
        scores = np.bincount(labels, self.scores.astype(np.float64).take(self._list.current_classes) * self._weights)
        found = BucketStatistics.of_sums(hands, scores, 2 * request.game.showdowns(request.round))
        numbers = found.numbers[labels]
        datasets: dict[str, Dataset] = {
            **found.datasets(),
            "buckets": Stream(self._pairs.indexer.size, numbers.dtype, label_classes(self._pairs, self._list, numbers)),
            "pass_costs": np.array([error / hands.sum()]),
        }
        if request.round:
            datasets["parent"] = np.repeat(np.arange(self.count, dtype=np.uint32), shares)[found.order]
        return MapData("none", datasets)
