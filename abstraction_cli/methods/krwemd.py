"""`krwemd`: k-means of hands by their chances to lose, tie and win, in this round and in earlier ones.

From section 5 of "KrwEmd: Revising the Imperfect Recall Abstraction from Forgetting Everything", the anonymous
manuscript of 2024 (a later version is by Yanchang Fu, Qiyue Yin, Shengda Liu, Pei Xu and Kaiqi Huang,
arXiv:2511.12089).

The points are the recalled classes of `krwi`. The distance between two is a weighted sum, over the rounds remembered,
of the earth mover's distance (EMD) between their (lose, tie, win). With those three outcomes one step apart, that EMD
is the gap in lose plus the gap in win. So the whole distance is L1 over two weighted coordinates for each round.

Departures: a class weighs as much as the hands that it holds. In a large game, the centres are fitted to a weighted
sample, and every class then goes to its nearest.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np

from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.lloyd import group_by_label
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE, Tiled, as_rows
from abstraction_cli.errors import InputError
from abstraction_cli.features.pair_labels import label_classes
from abstraction_cli.features.pairs import PairBlock, PairList
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.features.recall import Recall
from abstraction_cli.inputs.toml_tables import choice, number
from abstraction_cli.kernels import pairing
from abstraction_cli.kernels.arrays import F64, I16, I32, I64, Ints, narrowest
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.common.fitting import fit_centres
from abstraction_cli.methods.common.method import Job, Method, Needs, Request
from abstraction_cli.methods.common.settings import KMeansSettings, Setting
from abstraction_cli.methods.winrate_classes import RecallSettings, recall_groups, recall_needs, recall_of
from abstraction_cli.runtime.blocks import Runner, frozen
from abstraction_cli.runtime.scatter import take_rows
from abstraction_cli.sources.points import BucketStatistics, Sample
from abstraction_cli.store.writing import Dataset, Stream

SAMPLE_CLASSES_PER_BUCKET = 250
LEAST_SAMPLE_CLASSES = 2_000_000
# Most classes have a centre within this many times the mean cost. It changes the speed, and never the result.
_USUAL_RADIUS = 4
_BLOCK_CLASSES = 1 << 19
_CELL_TIES, _CELL_LOSSES = 256, 16  # the sides of a cell of WinrateRows._cell_of_class, in steps of a coordinate
# The weight of the round `back` rounds ago, when `recall` earlier rounds are remembered. With a recall of 1 or 2, these
# are the paper's weights.
WEIGHT_SCHEDULES: dict[str, Callable[[int, int], float]] = {
    "exponential": lambda back, recall: 4.0 ** (recall - back),
    "linear": lambda back, recall: 3.0 + 2 * (recall - back),
    "constant": lambda back, recall: 1.0,
    "increasing": lambda back, recall: 7.0 - 2 * (recall - back),
}
_WEIGHTS = (
    "How much each remembered round counts: a number for each, this round's first, such as 16,4,1; or one of "
    f"{', '.join(WEIGHT_SCHEDULES)}."
)


def _checked_weights(name: str, value: object) -> str | tuple[float, ...]:
    """A schedule's name, a list of numbers, or a string of numbers between commas."""
    if isinstance(value, str):
        try:
            value = [float(word) for word in value.split(",")]
        except ValueError:
            return choice(f"schedule of {name}", value, WEIGHT_SCHEDULES)
    weights = tuple(number(f"each of {name}", each, 0, 1e9) for each in (value if isinstance(value, list) else [value]))
    if max(weights, default=0) < 1e-9:
        raise InputError(f"{name} needs a number above 0, of at least 1e-9")
    return weights


@dataclass(frozen=True)
class KrwEmdSettings(RecallSettings, KMeansSettings):
    weights: Annotated[str | tuple[float, ...], Setting(str, _checked_weights, _WEIGHTS)] = "exponential"


def weights_of(request: Request[KrwEmdSettings]) -> F64:
    """The weight of each round remembered: this round's first, and then going back."""
    recall, weights = recall_of(request), request.settings.weights
    if isinstance(weights, str):
        return np.array([WEIGHT_SCHEDULES[weights](back, recall) for back in range(recall + 1)])
    if len(weights) != recall + 1:
        wanted = f"{recall + 1} weights" if recall else "1 weight"
        raise InputError(f"a recall of {recall} needs {wanted}, one a round, not {len(weights)}")
    return np.array(weights)


def _sample_size(request: Request[KrwEmdSettings]) -> int:
    return max(LEAST_SAMPLE_CLASSES, SAMPLE_CLASSES_PER_BUCKET * request.settings.buckets)


def _needs(request: Request[KrwEmdSettings]) -> Needs:
    """Refuse what cannot be built, and estimate the cost. The constants are fitted to measured builds."""
    weights_of(request)  # only to refuse the wrong number of weights
    bytes_per_class = 5 if request.round == request.game.last_round else 13
    needs = recall_needs(request, bytes_per_class, from_last=False)
    classes = needs.buckets  # those of krwi
    sample = min(classes, _sample_size(request))
    root = math.sqrt(min(request.settings.buckets, classes))
    seconds = needs.seconds + (classes + 40 * sample) * root * 4e-10
    return replace(needs, memory=needs.memory + 260 * sample, seconds=seconds)


class WinrateRows:
    """Makes the vectors of recalled classes on demand, since there may be too many to hold.

    A vector has two coordinates for each round, this round first: lose, and lose + tie, both less 1/2 and times the
    round's span. The spans are in proportion to the weights, and the largest fills the whole range of a coordinate.
    Each round's two are looked up by the hand's winrate class in that round, as in appendix A.3 of the paper.

    This round's recalled classes, which the next round would remember, are its pairs (features/pairs.py): a recalled
    class of the round before, with a winrate class of this one. The pairs are
    listed by the first of those, so a block of them is given as a slice `earlier_ids` of the round before's recalled
    classes.
    """

    def __init__(self, request: Request[KrwEmdSettings], potential: PotentialClasses, recalled: Recall) -> None:
        weights = weights_of(request)
        self.scale = 2 * LARGEST_COORDINATE / weights.max()
        self.spans = self.scale * weights
        self._earlier_classes = list(map(frozen, recalled.earlier_classes))
        self._coordinates = []  # for each round, going back: each class's two coordinates, as one 32-bit word
        for round_, span in zip(range(request.round, -1, -1), self.spans, strict=False):
            wins, ties = potential.classes(round_).outcomes.T / request.game.showdowns(round_)
            # lose = 1 - wins - ties, so lose - 1/2 = 1/2 - (wins + ties), and lose + tie - 1/2 = 1/2 - wins.
            rows = as_rows(np.rint((0.5 - np.stack([wins + ties, wins], 1)) * span))
            self._coordinates.append(rows.view(np.int32).ravel())

    def rows(self, earlier_ids: slice, sizes: I64, current_classes: Ints) -> I16:
        """The vectors of a block of pairs. `sizes` counts the pairs of each earlier id."""
        of_ids = np.empty((len(sizes), len(self.spans)), np.int32)
        for back, earlier in enumerate(self._earlier_words(earlier_ids), 1):
            of_ids[:, back] = earlier
        words = np.repeat(of_ids, sizes, axis=0)
        words[:, 0] = take_rows(self._coordinates[0], current_classes)
        return words.view(np.int16)

    @cached_property
    def _cell_of_class(self) -> I32:
        """Cut the plane of this round's two coordinates into small cells, numbered so that neighbours are near."""
        lose, not_win = self._coordinates[0].view(np.int16).reshape(-1, 2).T.astype(np.int64)
        cells = ((not_win - lose) // _CELL_TIES << 16) + lose // _CELL_LOSSES
        return np.unique(cells, return_inverse=True)[1].astype(np.int32)

    def similar_together(self, current_classes: Ints) -> I64:
        """An order of a block's pairs that brings together those with nearly the same winrates in this round."""
        return group_by_label(take_rows(self._cell_of_class, current_classes), int(self._cell_of_class.max()) + 1)[1]

    def _earlier_words(self, earlier_ids: slice) -> list[I32]:
        """For each earlier round, the coordinates that `earlier_ids` have in it."""
        return [
            table.take(classes[earlier_ids])
            for table, classes in zip(self._coordinates[1:], self._earlier_classes, strict=True)
        ]

    def lower_bounds(self, earlier_ids: slice, centres: I16) -> I32:
        """For each centre, a lower bound on its distance from every pair of a block, from the earlier rounds alone.

        It is the distance to the block's bounding box. Neighbouring ids have similar classes in the latest of their
        rounds, so the box is narrow there.
        """
        bounds = np.zeros(len(centres), np.int32)
        for back, words in enumerate(self._earlier_words(earlier_ids), 1):
            for column, values in enumerate(words.view(np.int16).reshape(-1, 2).T, 2 * back):
                bounds += np.abs(centres[:, column] - centres[:, column].clip(values.min(), values.max()))
        return bounds

    def sample(self, recalled: Recall, share: float, seed: int) -> tuple[I16, I64]:
        """Draw a `share` of the hands, at even steps, and return their distinct vectors and weights.

        A share of 1 gives every class with its true weight.
        """

        def draw(block: PairBlock) -> tuple[I16, I64]:
            shift = np.random.default_rng([seed, 1 << 32, block.recalled_span.start]).random()
            if share == 1:
                return self.rows(block.recalled_span, block.sizes, block.current_classes), block.weights
            running = np.cumsum(block.weights)
            marks = ((np.arange(int(running[-1] * share + shift)) + 1 - shift) / share).clip(max=running[-1])
            drawn, times = np.unique(np.searchsorted(running, np.ceil(marks).astype(np.int64)), return_counts=True)
            sizes = np.diff(np.searchsorted(drawn, np.cumsum(block.sizes)), prepend=0)
            return self.rows(block.recalled_span, sizes, block.current_classes[drawn]), times

        rows, weights = map(np.concatenate, zip(*recalled.map_pairs(draw, "sample"), strict=True))
        return merge_equal_rows(rows, weights)[:2]

    def winrates(self, centres: I16) -> F64:
        """The centres as [centres, rounds, (lose, tie, win)]. A round that has no weight gets NaN."""
        spans = np.where(self.spans > 0, self.spans, math.nan)[:, None]
        running = (centres.reshape(len(centres), -1, 2) / spans + 0.5).clip(0, 1)
        rates: F64 = np.diff(running, axis=2, prepend=0, append=1)
        return rates


def assign(
    points: WinrateRows, pairs: PairList, centres: I16, *, mean_cost: float, runner: Runner, label: str = ""
) -> Ints:
    """Each recalled class's nearest centre. `mean_cost` is that of the fit, and changes only the speed."""
    tiled = Tiled(centres, metric="l1")
    kind = narrowest(len(centres) - 1)

    def work(earlier_ids: slice) -> tuple[slice, Ints]:
        starts = pairs.starts[earlier_ids.start : earlier_ids.stop + 1]
        own = slice(int(starts[0]), int(starts[-1]))
        rows = points.rows(earlier_ids, np.diff(starts), pairs.current_classes[own])
        bounds = points.lower_bounds(earlier_ids, centres)
        order = points.similar_together(pairs.current_classes[own])
        return own, tiled.nearest_among(rows, order, bounds, int(_USUAL_RADIUS * mean_cost)).astype(kind)

    count = len(pairs.starts) - 1
    labels = np.empty(len(pairs.current_classes), kind)
    runner.fill([labels], work, count, _BLOCK_CLASSES * count // len(labels), label, checkpointed=True)
    return labels


def _weigh(recalled: Recall, pairs: PairList, labels: Ints, count: int) -> F64:
    """Each bucket's number of hands, and the sum of their scores (2 * wins + ties), as [2, buckets]."""
    scores = recalled.round_classes.scores.astype(np.float64)

    def work(block: PairBlock) -> F64:
        own = labels[pairs.starts[block.recalled_span.start] : pairs.starts[block.recalled_span.stop]]
        sums = np.zeros((count, 2))
        pairing.weigh_labels(own, block.current_classes, weights=block.weights, scores=scores, sums=sums)
        return sums.T

    return sum(recalled.map_pairs(work, "probabilities"), start=np.zeros((2, count)))


def _run(job: Job[KrwEmdSettings]) -> MapData:
    request, settings = job.request, job.request.settings
    potential = PotentialClasses(request.game, job.features.outcomes, kind="winrate", runner=job.runner)
    recalled = Recall(potential, request.round, recall_of(request))
    points, pairs = WinrateRows(request, potential, recalled), recalled.pairs()

    def sample(size: int) -> Sample:
        whole = len(pairs.current_classes) <= size
        share = 1.0 if whole else size / recalled.indexer.hands
        return Sample(*points.sample(recalled, share, settings.seed), is_whole=whole)

    centres, costs = fit_centres(job, sample, _sample_size(request), metric="l1")
    label = f"{request.round_name}: nearest centres"
    labels = assign(points, pairs, centres, mean_cost=min(costs), runner=job.runner, label=label)
    hands, scores = job.runner.keep("probabilities", lambda: _weigh(recalled, pairs, labels, len(centres)))
    recalled.forget_members()
    statistics = BucketStatistics.of_sums(hands, scores, 2 * request.game.showdowns(request.round))
    job.runner.take(statistics.numbers, labels, out=labels)
    datasets: dict[str, Dataset] = {
        **statistics.datasets(),
        "buckets": Stream(recalled.indexer.size, labels.dtype, label_classes(recalled, pairs, labels)),
        "centres": points.winrates(centres)[statistics.order],
        "pass_costs": np.array(costs) / points.scale,
        "feature_classes": np.array([len(labels)], np.uint64),
    }
    return MapData("winrates", datasets)


METHOD = Method(
    summary="groups hands by win rates in this and earlier rounds",
    settings=KrwEmdSettings,
    needs=_needs,
    run=_run,
    reads_tables=True,
    centre_kind="winrates",
    groups=recall_groups,
)
