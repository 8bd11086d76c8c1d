"""The methods on merged tables: every hand must get its nearest centre, by its features as the usual tables give them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.clustering.histogram_space import HistogramSpace
from abstraction_cli.clustering.sliced import Slices
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.features import powers
from abstraction_cli.features.files import Features
from abstraction_cli.features.ochs import OpponentGroups
from abstraction_cli.games import table_index
from abstraction_cli.games.children import children_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.fitting import cluster_hands
from abstraction_cli.methods.common.next_round import next_round_buckets
from abstraction_cli.methods.registry import METHODS
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources import merged, sampling
from abstraction_cli.sources.points import described
from tests.stopping import in_steps
from tests.support import build, contents, read_map

RULES = 'ranks = "9TJQKA"\nsuits = 3\nhole_cards = 4\nboard_cards = [0, 3, 1, 1]\nhole_cards_used = 2\n'
ROUNDS = "preflop", "flop", "turn", "river"


def few(method, buckets=12, **more):
    return {"method": method, "buckets": buckets, **more}


class Plain:
    """A small deck's hands and their features, from the usual tables."""

    def __init__(self, folder):
        (folder / "game.toml").write_text(RULES)
        self.path, self.game = folder / "game.toml", load_game(str(folder / "game.toml"))
        features, runner, rounds = Features(folder, self.game, 50), Runner(), self.game.rounds
        features.write_index(runner)
        for round_ in reversed(rounds):
            features.write_histograms(round_, runner)
        self.classes = [np.arange(round_indexer(self.game, each).size) for each in rounds]
        self.hands = [round_indexer(self.game, each).unindex(self.classes[each]) for each in rounds]
        self.weights = [features.multiplicities(each) for each in rounds]
        self.equities = [features.of_round(each, runner).equities(self.classes[each]) for each in rounds]
        self.histograms = [features.of_round(each, runner).histograms(self.classes[each]) for each in rounds[:-1]]
        self.squares = [
            powers.mean_powers(self.game, each, 2, features.outcomes(3), runner) / powers.ONE for each in rounds
        ]
        self.children = [children_of(self.game, each, self.classes[each]) for each in rounds[:-1]]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return Plain(tmp_path_factory.mktemp("plain"))


@pytest.fixture(autouse=True)
def merging_small_decks(plain, monkeypatch):
    monkeypatch.setattr(table_index, "MAX_HOLES", 0)
    monkeypatch.setattr(sampling, "LEAST_MERGED_SAMPLE_HANDS", 2000)


def built(plain, folder, *rounds):
    """Each round's bucket of every class, once the things that hold for any method have been checked."""
    build(folder, plain.path, **dict(zip(ROUNDS, rounds, strict=True)))
    loaded, found = abstraction_cli.load(folder), []
    for round_, name in enumerate(ROUNDS):
        buckets, stored, weights = loaded.buckets(plain.hands[round_]), read_map(folder, name), plain.weights[round_]
        assert (stored["format_version"], stored["n_buckets"]) == (2 if round_ else 1, rounds[round_]["buckets"])
        hands = np.bincount(buckets, weights)
        assert stored["probability"] == pytest.approx(hands / hands.sum(), rel=1e-12)
        assert stored["equity"] == pytest.approx(np.bincount(buckets, weights * plain.equities[round_]) / hands)
        assert (np.diff(stored["equity"]) >= 0).all()
        if round_:
            assert not stored["buckets"][MapFolder(folder).maps[round_].indexer.multiplicities() == 0].any()
        some = plain.hands[round_][::17]
        for suits in itertools.permutations(range(3)):
            assert np.array_equal(loaded.buckets(some // 4 * 4 + np.array(suits)[some % 4]), buckets[::17])
        found.append(buckets)
    return found


def assert_nearest(distances, buckets, slack=1e-9):
    assert (distances[np.arange(len(buckets)), buckets] <= distances.min(axis=1) + slack).all()


@pytest.mark.parametrize("power", [1, 2])
def test_ehs(plain, tmp_path, power):
    found = built(plain, tmp_path / "out", *[few("ehs", power=power)] * 4)
    for name, buckets, strengths in zip(ROUNDS, found, plain.equities if power == 1 else plain.squares, strict=True):
        assert_nearest(np.abs(strengths[:, None] - read_map(tmp_path / "out", name)["centres"].T), buckets, 1e-5)


def test_emd_and_ochs(plain, tmp_path):
    found = built(plain, tmp_path / "out", few("emd"), few("emd"), few("emd"), few("ochs", opponent_clusters=5))
    for round_ in (1, 2):
        shares = plain.histograms[round_] / plain.game.final_boards(round_)
        centres = read_map(tmp_path / "out", ROUNDS[round_])["centres"]
        distances = np.stack([np.abs(np.cumsum(shares - centre, axis=1)).sum(axis=1) for centre in centres], axis=1)
        assert_nearest(distances, found[round_])

    river = read_map(tmp_path / "out", "river")
    group_of_ranks = {}
    for hole, group in zip(plain.hands[0], river["opponent_clusters"], strict=True):
        assert group_of_ranks.setdefault(tuple(sorted(hole // 4)), group) == group
    means = np.bincount(river["opponent_clusters"], plain.weights[0] * plain.equities[0])
    assert (np.diff(means / np.bincount(river["opponent_clusters"], plain.weights[0])) > 0).all()
    groups = OpponentGroups(plain.game, river["opponent_clusters"])
    classes, rows = groups.equities(slice(0, len(groups.boards), 3))
    distances = np.linalg.norm(rows[:, None, :5] / groups.scale - river["centres"], axis=2)
    assert_nearest(distances, found[3][classes], 5 / groups.scale)


@pytest.mark.parametrize(
    "settings", [{"distance": "sliced"}, {"distance": "greedy"}, {"distance": "exact", "centres": "medoids"}], ids=str
)
def test_potential_emd(plain, tmp_path, runner, settings):
    folder, own = tmp_path / "out", few("potential-emd", 7, **settings)
    found = built(plain, folder, own, own, own, few("ehs"))
    for round_ in (1, 2):
        following = next_round_buckets(MapFolder(folder), round_ + 1, Features(folder, plain.game, 50), runner)
        bins = following.bin_of_bucket[found[round_ + 1][plain.children[round_][::5]]]
        points, stored = SparseHistograms.of_rows(np.sort(bins, axis=1), runner), read_map(folder, ROUNDS[round_])
        entries = np.stack([following.bin_of_bucket[stored["centre_buckets"]], stored["centres"]], axis=1)
        centres = SparseHistograms(stored["centre_starts"].astype(np.int64), entries, points.total)
        if settings["distance"] == "sliced":
            slices = Slices(following.ground, bins.shape[1])
            vectors = slices.of_bins[bins].sum(axis=1)
            distances = np.abs(vectors[:, None] - slices.of(centres, runner)).sum(axis=2)
        else:
            weights, exact = np.ones(len(points), np.int64), settings["distance"] == "exact"
            space = HistogramSpace(points, weights, following.ground, runner, exact=exact)
            every = np.array([0, len(points)]), np.arange(len(points))
            distances = np.stack([space.own_costs(centres.take(np.array([k])), every, "") for k in range(7)], axis=1)
        assert_nearest(distances, found[round_][::5], 0)


@pytest.mark.parametrize("flop", [few("potential-emd", distance="sliced"), few("emd")], ids=["potential-emd", "emd"])
def test_a_build_stopped_at_every_checkpoint_ends_with_the_same_bytes(plain, tmp_path, monkeypatch, flop):
    monkeypatch.setattr(merged, "block_boards", lambda *_: 200)
    quick = {"passes": 2}
    build(tmp_path / "calm", plain.path, flop=flop | quick, turn=few("emd") | quick, river=few("ochs") | quick)
    config = load_config(str(tmp_path / "calm.toml"))
    _, stops = in_steps(monkeypatch, lambda runner: execute(plan_build(config, Place(tmp_path / "out")), runner))
    assert stops > 15
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")


def test_more_buckets_than_kinds_of_hand_gives_each_kind_one(plain, tmp_path, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_MERGED_SAMPLE_HANDS", 300_000)
    flop = few("potential-emd", 5000, distance="sliced")
    build(tmp_path / "out", plain.path, "bins = 2", flop=flop, turn=few("emd", 100), river=few("ehs", 3000))
    assert read_map(tmp_path / "out", "turn")["n_buckets"] == plain.game.deals(2) + 1
    assert read_map(tmp_path / "out", "river")["n_buckets"] == len(np.unique(plain.equities[3]))
    assert read_map(tmp_path / "out", "flop")["probability"].min() > 0


@pytest.mark.parametrize("most_holes", [0, 32767], ids=["merged", "indexed"])
def test_a_method_can_cluster_features_of_its_own(plain, tmp_path, monkeypatch, most_holes):
    """Each hand is described by three numbers: its chances of ending below three equities."""

    def run(job):
        vectors, one = job.source.histograms()
        own = described(vectors, lambda rows: rows[:, [9, 24, 39]] * (1000 / one))
        found, centres = cluster_hands(job, own, metric="l1", one=1000)
        return replace(found, centres=centres[:, :3] / 1000)

    monkeypatch.setattr(table_index, "MAX_HOLES", most_holes)
    monkeypatch.setitem(METHODS, "three", replace(METHODS["emd"], run=run, centre_kind="none"))
    build(tmp_path / "out", plain.path, flop=few("ehs"), turn=few("three"), river=few("ehs"))
    chances = np.cumsum(plain.histograms[2], axis=1)[:, [9, 24, 39]] / plain.game.final_boards(2)
    distances = np.abs(chances[:, None] - read_map(tmp_path / "out", "turn")["centres"]).sum(axis=2)
    buckets = abstraction_cli.load(tmp_path / "out").buckets(plain.hands[2])
    # With all the points, the centres move once more after the last assignment.
    is_nearest = distances[np.arange(len(buckets)), buckets] <= distances.min(axis=1) + 0.005
    assert is_nearest.mean() >= (0.95 if most_holes else 1)
