"""Checks on the whole 52-card deck. They take minutes, and about 3 GB of disk."""

import h5py
import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.clustering.histogram_space import HistogramSpace
from abstraction_cli.clustering.pair_costs import pair_costs
from abstraction_cli.evaluation import distortion
from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.features.child_passes import distinct_child_lists, next_layout
from abstraction_cli.features.enumeration import scores_of
from abstraction_cli.features.files import Features
from abstraction_cli.features.ochs import OpponentGroups, published_groups
from abstraction_cli.games.cards import card_sets, combinations, round_of_count
from abstraction_cli.games.deck import canonical_boards, deck_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.ranking import build_ranking
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import Job, Request
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.indexed import IndexedSource
from tests.support import data_rows
from tests.whole_rounds import emd_to_centre

pytestmark = pytest.mark.full
HOLDEM = load_game("holdem")


@pytest.fixture(scope="module")
def job(holdem5000):
    with Runner(2) as runner:
        yield Job(
            Request(HOLDEM, 1, Settings("emd")),
            IndexedSource(Features(holdem5000, HOLDEM, 50), 1, runner),
            runner,
            MapFolder(holdem5000),
        )


def class_of(text):
    hand = parse_hand(HOLDEM, text)
    round_ = round_of_count(HOLDEM, len(hand))
    return round_, round_indexer(HOLDEM, round_).index(np.array([hand]))


def test_every_seven_card_hand():
    ranking, deck = build_ranking(HOLDEM), deck_of(HOLDEM)
    boards, weights = canonical_boards(HOLDEM, 3)
    counts = np.zeros(len(ranking.categories), np.int64)
    for board, weight in zip(card_sets(boards), weights.tolist(), strict=True):
        counts += weight * np.bincount(
            ranking.strengths(deck.holes[deck.holes & board == 0] | board), minlength=len(counts)
        )
    totals = [counts[np.array(ranking.categories) == name].sum() // 21 for name in HOLDEM.ranking]
    # The standard counts of the 133,784,560 seven-card hands, from straight flushes down. Each is 21 (board, hole)
    # pairs.
    assert totals == [41584, 224848, 3473184, 4047644, 6180020, 6461620, 31433400, 58627800, 23294460]


def test_stored_features_of_the_reference_hands(job):
    for row in data_rows("holdem-hands.csv"):
        round_, [class_] = class_of(row["hand"])
        assert job.features.outcomes(round_)[class_].tolist() == [int(row["wins"]), int(row["ties"])]
        if round_ < 3:
            stored = job.features.histograms(round_)
            assert stored.counts[stored.row_of_class[class_]].tolist() == list(map(int, row["histogram"].split()))


def test_counts_of_distinct_rows(job):
    # A separate, plain implementation gave the same three counts.
    assert len(np.unique(scores_of(HOLDEM, 3, job.features.outcomes(3)))) == 1_950
    turn = job.features.histograms(2)
    assert len(turn.counts) == 1_317_777
    for merged in (False, True):
        flop = layout_of(HOLDEM, 1, merged=merged)
        rows = next_layout(flop).by_entry(turn.row_of_class, job.runner)
        assert len(distinct_child_lists(flop, rows, job.runner)[0]) == 1_061_185


@pytest.mark.parametrize(
    ("hand", "published"),
    [("4s4h", [0.702, 0.635, 0.496, 0.614, 0.482, 0.558, 0.476, 0.180]),
     ("6s6h", [0.799, 0.691, 0.576, 0.669, 0.498, 0.639, 0.498, 0.183])],
)  # fmt: skip
def test_mean_ochs_rows_are_johansons_preflop_figures(hand, published):
    # Johanson, Burch, Valenzano and Bowling 2013, Figure 3. It weighs every final board alike, however many of a
    # group's holes it blocks.
    groups, hole = OpponentGroups(HOLDEM, published_groups(HOLDEM)), parse_hand(HOLDEM, hand)
    boards = np.random.default_rng(0).choice(combinations(sorted(set(range(52)) - set(hole)), 5), 200_000)
    groups.boards = card_sets(boards)
    own = round_indexer(HOLDEM, 3).index(np.hstack([np.tile(hole, (len(boards), 1)), boards]))
    found = []
    for start in range(0, len(boards), 200):
        classes, rows = groups.equities(slice(start, start + 200))
        places = (classes.reshape(200, -1) == own[start : start + 200, None]).argmax(axis=1)
        found.append(rows.reshape(200, -1, 8)[np.arange(200), places])
    assert np.mean(found, axis=(0, 1)) / groups.scale == pytest.approx(published, abs=0.003)


def test_the_sizes_and_quality_of_holdem_5000(job):
    # The sizes are those of Ganzfried and Sandholm 2014. The two limits are the targets of benchmarks/building.py.
    assert [len(np.unique(job.maps.require(round_).checked_buckets)) for round_ in range(4)] == [169, 5000, 5000, 5000]
    assert emd_to_centre(job.features, 2, job.maps.require(2).buckets) <= 0.40
    pairs = distortion.pairs_within_buckets(job.maps.require(1), 200_000, 0, job.runner)
    assert distortion.potential_emds(job.features, 1, pairs, job.runner).mean() <= 0.79


def test_river_hands_are_at_their_nearest_centres(job):
    groups = OpponentGroups(HOLDEM, published_groups(HOLDEM))
    classes, rows = groups.equities(slice(None, None, 1000))
    with h5py.File(job.maps.folder / "river.h5") as file:
        centres = np.rint(file["centres"][()] * groups.scale)
    for class_, row in zip(classes[::50], rows[::50], strict=True):
        distances = np.square(centres - row).sum(axis=1)
        assert distances[job.maps.require(3).buckets[class_]] == distances.min()


def test_the_papers_flop_example_and_pruning_at_full_size(job):
    next_round, turn_buckets = job.next_round()
    found = job.source.over_next_round(turn_buckets, next_round.bin_of_bucket)
    points, weights, row_of_class = found.rows, found.weights, found.label_hands(np.arange(len(found.rows)))
    texts = "TcQd-7h9hQh", "5c9d-3d5d7d"
    first, second = (int(row_of_class[class_of(text)[1][0]]) for text in texts)
    pair = (np.arange(len(points) + 1) > second).astype(np.int64), np.array([first])
    [cost] = pair_costs(points, points, next_round.ground, exact=True, pairs=pair, runner=job.runner)
    # Ganzfried and Sandholm 2014 give 4.519 for this pair, over their own turn buckets.
    assert cost * next_round.ground.unit / points.total == pytest.approx(4.519, rel=0.1)
    assert len({abstraction_cli.load(job.maps.folder).bucket(text) for text in texts}) == 2

    labels = np.empty(len(points), np.int32)
    labels[row_of_class] = job.maps.require(1).buckets
    space = HistogramSpace(points, weights, next_round.ground, job.runner, exact=False)
    centres = space.first_centres(labels, 5000)
    sample = np.random.default_rng(0).integers(len(points), size=500)
    pairs = np.arange(5001) * 500, np.tile(sample, 5000)
    costs = pair_costs(points, centres, next_round.ground, exact=False, pairs=pairs, runner=job.runner)
    brute = costs.reshape(5000, 500)
    assert np.array_equal(space.assign(centres, labels)[0][sample], brute.argmin(axis=0))
