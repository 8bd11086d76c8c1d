"""Benchmarks of building on the full deck: the quality of the buckets, and each costly pass on one core beside another
library that does the same job. release.py times whole builds.

- Equity fills the table of all river classes. eval7 does 5,000 of them.
- faiss runs `IndexFlatL2.search` on the same hands and centres. On the turn it measures L2, having no fast L1, and only
  assigns, where our first pass also moves the centres.
- A `potential-emd` pass over the flop takes 1.3 s with its shortlists, and would take 2,690 s with no pruning.
- POT's time includes its Python wrapper.
- In `holdem-5000`, a turn hand is 0.3858 bins from its bucket's mean, and two flop hands of one bucket are 0.7815 apart
  by the exact potential-aware EMD.
"""

import time
from collections.abc import Callable
from pathlib import Path

import eval7
import faiss
import numpy as np
import ot

from abstraction_cli.clustering.cumulative import cumulative_rows
from abstraction_cli.clustering.distinct import distinct_rows
from abstraction_cli.clustering.ground import GroundMetric
from abstraction_cli.clustering.histogram_space import HistogramSpace, cluster_sparse_histograms
from abstraction_cli.clustering.pair_costs import pair_costs
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import Tiled, as_rows
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.evaluation import distortion
from abstraction_cli.features.files import DEFAULT_BINS, Features
from abstraction_cli.features.ochs import OpponentGroups, published_groups
from abstraction_cli.games.cards import card_name
from abstraction_cli.games.children import children_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels import nearest, transport
from abstraction_cli.kernels.arrays import F64, I16, I32, I64
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import Job, Request
from abstraction_cli.methods.potential_emd import PotentialEmdSettings
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import usable_cores
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.sources.indexed import IndexedSource
from abstraction_cli.sources.points import Points
from benchmarks.measure import race, report, report_ratio, run_command, seconds
from tests.whole_rounds import emd_to_centre, last_round_outcomes

HOLDEM = load_game("holdem")
FLOP, TURN, RIVER = 1, 2, 3


def job_in(folder: Path, round_: int, runner: Runner) -> Job:
    source = IndexedSource(Features(folder, HOLDEM, DEFAULT_BINS), round_, runner)
    return Job(Request(HOLDEM, round_, PotentialEmdSettings("potential-emd")), source, runner, MapFolder(folder))


def over_next_round(job: Job) -> tuple[Points[SparseHistograms], GroundMetric]:
    """The points that `potential-emd` clusters, and the distances between their bins."""
    following, buckets = job.next_round()
    return job.source.over_next_round(buckets, following.bin_of_bucket), following.ground


def labels_of_points(job: Job, points: Points[SparseHistograms]) -> np.ndarray:
    """The buckets that the build gave them."""
    labels = np.empty(len(points.rows), np.int32)
    labels[points.label_hands(np.arange(len(labels)))] = job.map_of(job.request.round).checked_buckets
    return labels


def holdem_job(out: Path) -> Job:
    """A job for the flop of holdem-5000, with one thread. It builds that first, unless it is there."""
    folder = out / "holdem-5000"
    run_command("build", "holdem-5000", "--out", folder, "--quiet")
    return job_in(folder, FLOP, Runner())


def _centres(job: Job, round_: int) -> F64:
    return job.maps.require(round_).file.read("centres", "f", (None, None))


def _faiss_search(rows: I16, centres: I16) -> Callable[[], object]:
    """A call that finds each row's nearest centre with faiss, on one thread."""
    faiss.omp_set_num_threads(1)
    index, floats = faiss.IndexFlatL2(rows.shape[1]), rows.astype(np.float32)
    index.add(centres.astype(np.float32))
    return lambda: index.search(floats, 1)


def quality(out: Path) -> None:
    """How near the hands of a bucket are to each other, so that speed is never bought with worse buckets."""
    job = holdem_job(out)
    turn = emd_to_centre(job.features, TURN, job.maps.require(TURN).buckets)
    report("turn, mean EMD to the centre", f"{turn:.4f} bins", "0.40", met=turn <= 0.40)
    pairs = distortion.pairs_within_buckets(job.maps.require(FLOP), 400_000, 0, job.runner)
    with Runner(usable_cores()) as runner:
        flop = Estimate.of(distortion.potential_emds(job.features, FLOP, pairs, runner))
    report(
        "flop, exact EMD within a bucket", f"{flop.mean:.4f} +- {flop.margin:.4f} bins", "0.79", met=flop.mean <= 0.79
    )


def equity(out: Path) -> None:
    """Every river hand's exact equity, beside eval7 on a sample. The two must agree."""
    indexer = round_indexer(HOLDEM, RIVER)
    classes = np.random.default_rng(0).integers(indexer.size, size=5000)
    hands = [[eval7.Card(card_name(HOLDEM, card)) for card in hand] for hand in indexer.unindex(classes).tolist()]
    deck = eval7.Deck().cards
    everyone = [((a, b), 1.0) for i, a in enumerate(deck) for b in deck[:i]]
    found: dict[str, object] = {}
    ours, peer = race(
        lambda: found.update(ours=last_round_outcomes(HOLDEM, Runner())[classes]),
        lambda: found.update(peer=[eval7.py_hand_vs_range_exact(hand[:2], everyone, hand[2:]) for hand in hands]),
    )
    np.testing.assert_allclose(found["ours"] @ np.array([1, 0.5]) / HOLDEM.opponent_holes, found["peer"], atol=1e-6)
    report_ratio("equity of a river hand, indexed", ours / indexer.size, peer / len(hands), "eval7", 2000)


def river(out: Path) -> None:
    """Finding the nearest `ochs` centre, beside faiss."""
    groups = OpponentGroups(HOLDEM, published_groups(HOLDEM))
    rows = distinct_rows(groups.equities(slice(None, None, 40))[1])[0]
    centres = as_rows(np.rint(_centres(holdem_job(out), RIVER) * groups.scale))
    ours, peer = race(lambda: Tiled(centres, metric="squared-l2").nearest(rows), _faiss_search(rows, centres))
    report_ratio("river OCHS assignment, a row", ours / len(rows), peer / len(rows), "faiss", 4)


def turn(out: Path) -> None:
    """One pass of `emd` k-means, beside faiss's search alone."""
    job = holdem_job(out)
    histograms = job.features.histograms(TURN)
    rows, one = cumulative_rows(histograms.counts, HOLDEM.final_boards(TURN), job.runner)
    centres = as_rows(np.rint(np.cumsum(_centres(job, TURN)[:, :-1], axis=1) * one))

    def first_pass() -> None:  # a later one has guesses, and sums to correct
        space = VectorSpace(rows, histograms.weights, job.runner, metric="l1")
        space.move(centres, space.assign(centres)[0])

    ours, peer = race(first_pass, _faiss_search(rows, centres))
    report_ratio("turn pass", ours, peer, "faiss, assignment alone,", 10)


class _TimedSpace(HistogramSpace):
    """Records how long each assignment takes."""

    times: list[float]

    def assign(self, centres: SparseHistograms, guess: I32 | None = None) -> tuple[I32, I64]:
        found = []
        self.times.append(seconds(lambda: found.append(HistogramSpace.assign(self, centres, guess))))
        return found[0]


def unpruned_seconds(space: HistogramSpace, centres: SparseHistograms) -> tuple[float, I64, I64, I64]:
    """Estimate the core time of a pass that tries every centre in full, by timing a sample of the pairs.

    Return that time, and the sample's points, centres and costs. The sample has many points for each of its centres, so
    that making a centre's sorted tables costs as little for each pair as it would in a whole pass.
    """
    random, points = np.random.default_rng(0), space.points
    sizes = np.zeros(len(centres), np.int64)
    sizes[random.choice(len(centres), 100, replace=False)] = 50_000
    rows = np.sort(random.integers(len(points), size=(100, 50_000))).ravel()
    pairs, started = (np.cumsum([0, *sizes]), rows), time.process_time()
    costs = pair_costs(points, centres, space.ground, exact=False, pairs=pairs, runner=space.runner)
    whole = (time.process_time() - started) / len(rows) * len(points) * len(centres)
    return whole, rows, np.repeat(np.arange(len(centres)), sizes), costs


def flop(out: Path) -> None:
    """One pass of `potential-emd` k-means, beside the same kernel with no pruning."""
    job = holdem_job(out)
    settings, (points, ground) = job.settings, over_next_round(job)
    space = _TimedSpace(points.rows, points.weights, ground, job.runner, exact=False)
    space.times = []
    found = cluster_sparse_histograms(space, 5000, rough=settings.schedule, refining=settings.refining)
    moving = seconds(lambda: space.move(found.centres, found.labels))
    unpruned = unpruned_seconds(space, found.centres)[0]
    report_ratio("flop pass, mean of a build's", float(np.mean(space.times)) + moving, unpruned, "unpruned", 1000)


def exact_emd(out: Path) -> None:
    """The exact EMD between two flop hands, beside the Python Optimal Transport library (POT)."""
    job, count = holdem_job(out), 3000
    histograms = job.features.histograms(TURN)
    vectors = cumulative_rows(histograms.counts, HOLDEM.final_boards(TURN), job.runner)[0]
    near = distortion.pairs_within_buckets(job.maps.require(FLOP), count, 0, job.runner)
    anywhere = near[0], np.random.default_rng(0).permutation(near[1])
    for name, pairs in (("of one bucket", near), ("at random", anywhere)):
        left, right = (np.sort(histograms.row_of_class[children_of(HOLDEM, FLOP, side)]) for side in pairs)
        costs = np.empty((count, 47, 47), np.int32)
        nearest.cross_distances(vectors, left, right, costs)
        _race_pot(name, costs, distortion.merged_points(left)[1], distortion.merged_points(right)[1])


def _race_pot(name: str, costs: I32, supplies: I32, demands: I32) -> None:
    """Both get the same 47 by 47 costs, and the same masses, with those of equal bins merged."""
    ours, theirs = np.empty(len(costs), np.int64), []
    problems = list(zip(supplies.astype(float), demands.astype(float), costs.astype(float), strict=True))
    times = race(
        lambda: transport.solve_matrices(costs, supplies, demands, ours),
        lambda: theirs.append([ot.emd2(*problem, check_marginals=False) for problem in problems]),
    )
    np.testing.assert_allclose(ours, theirs[0])
    report_ratio(f"exact EMD of two flop hands {name}", times[0] / len(costs), times[1] / len(costs), "POT", 15)


BENCHMARKS = (quality, equity, river, turn, flop, exact_emd)
