"""The methods that forget earlier rounds: lossless, ehs, emd, ochs and potential-emd."""

import hashlib
import itertools
import json

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.features.files import Features
from abstraction_cli.features.ochs import OpponentGroups
from abstraction_cli.games.children import children_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of, round_indexer, without_history
from abstraction_cli.kernels import cpu
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.sources import sampling
from tests.support import build, contents, read_map

TINY = 'ranks = "9TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 2, 1, 1]\nhand_size = 3\n'


def method(name, buckets=None, **more):
    return {"method": name, **({"buckets": buckets} if buckets else {}), **more}


def assert_good_map(folder, game, round_):
    """No bucket is empty, buckets rise in equity, and the stored figures agree with the features."""
    stored, features = read_map(folder, game.round_names[round_]), Features(folder, game, 50)
    groups = game.ordered_groups(round_) if stored["method"] == "lossless" else game.groups(round_)
    buckets, weights = stored["buckets"], indexer_of(game, groups).multiplicities().astype(float)
    assert np.array_equal(np.unique(buckets), np.arange(stored["n_buckets"]))
    assert buckets.dtype == np.min_scalar_type(stored["n_buckets"] - 1)
    assert stored["sha256"] == hashlib.sha256(buckets.tobytes()).hexdigest()
    assert tuple(stored["groups"]) == groups
    outcomes = features.outcomes(round_)[without_history(game, groups, np.arange(len(buckets)))]
    equities = outcomes @ np.array([1, 0.5]) / game.showdowns(round_)
    means = np.bincount(buckets, weights * equities) / np.bincount(buckets, weights)
    assert stored["probability"] == pytest.approx(np.bincount(buckets, weights) / weights.sum())
    assert stored["equity"] == pytest.approx(means)
    assert (np.diff(means) > -1e-12).all()
    if stored["centre_kind"] not in ("none", "mixture"):
        assert np.array_equal(MapFolder(folder).require(round_).centres, stored["centres"])


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.toml").write_text(TINY)
    return tmp_path / "tiny.toml"


@pytest.mark.parametrize("distance", ["greedy", "exact"])
@pytest.mark.parametrize(
    ("river", "turn"),
    [(method("lossless"), None), (method("ehs", 9), None), (method("ehs", 9, power=2), None), (method("ochs", 20), None),
     (method("ehs", 5), method("lossless")), (method("ehs", 5), method("emd", 30)),
     (method("ehs", 5), method("ehs", 30, power=2))],
)  # fmt: skip
def test_potential_emd_in_every_round_over_every_method(tmp_path, tiny, river, turn, distance):
    def potential(buckets):
        return method("potential-emd", buckets, distance=distance)

    folder, game = tmp_path / "out", load_game(str(tiny))
    build(folder, tiny, river=river, turn=turn or potential(30), flop=potential(15), preflop=potential(5))
    for round_ in game.rounds:
        assert_good_map(folder, game, round_)
    assert [read_map(folder, name)["n_buckets"] for name in ("preflop", "flop")] == [5, 15]


# By Burnside's lemma, Rhode Island's river has 9,997 classes with the board's order, and 5,083 without it.
@pytest.mark.parametrize(
    ("more", "limit", "size"),
    [({}, 9997, 9997), ({}, 9996, 5083), ({"history": False}, 9997, 5083), ({"history": True}, 1, 9997)],
)
def test_lossless_keeps_the_order_of_the_board_unless_told_or_too_large(tmp_path, monkeypatch, more, limit, size):
    monkeypatch.setattr("abstraction_cli.methods.common.method.MOST_CLASSES_FOR_UNASKED_HISTORY", limit)
    build(tmp_path / "out", "rhode-island", river=method("lossless", **more))
    loaded = abstraction_cli.load(tmp_path / "out")
    assert read_map(tmp_path / "out", "river")["n_buckets"] == size
    assert (loaded.bucket("As-7h-2d") != loaded.bucket("As-2d-7h")) == (size == 9997)


def test_the_shipped_small_build_is_whole_and_says_what_it_is(holdem20):
    game = load_game("holdem-20")
    for round_ in game.rounds:
        assert_good_map(holdem20, game, round_)
    stored = read_map(holdem20, "flop")
    assert (stored["format"], stored["format_version"], stored["game"]) == ("abstraction-buckets", 1, "holdem-20")
    assert (stored["round"], stored["method"], json.loads(stored["rules"])) == (
        "flop",
        "potential-emd",
        game.to_table(),
    )
    assert json.loads(stored["inputs"])["turn.h5"] == read_map(holdem20, "turn")["digest"]


def test_centres_are_the_means_of_their_buckets(holdem20):
    game = load_game("holdem-20")
    features, turn, flop = Features(holdem20, game, 50), read_map(holdem20, "turn"), read_map(holdem20, "flop")
    histograms = features.histograms(2)
    for bucket in range(50):
        members = np.flatnonzero(turn["buckets"] == bucket)
        counts = histograms.counts[histograms.row_of_class[members]]
        mean = np.average(counts, axis=0, weights=features.multiplicities(2)[members] * 1.0) / game.final_boards(2)
        assert turn["centres"][bucket] == pytest.approx(mean, abs=2e-4)

        members = np.flatnonzero(flop["buckets"] == bucket)
        weights = np.repeat(features.multiplicities(1)[members], game.deals(1))
        mean = np.bincount(turn["buckets"][children_of(game, 1, members)].ravel(), weights, 50)
        entries = slice(*flop["centre_starts"][bucket : bucket + 2])
        centre = np.bincount(flop["centre_buckets"][entries], flop["centres"][entries], 50)
        assert centre / centre.sum() == pytest.approx(mean / mean.sum(), abs=2e-5)


@pytest.mark.parametrize("sampled", [False, True])
def test_every_ochs_hand_is_at_its_nearest_centre(tmp_path, monkeypatch, sampled):
    if sampled:
        monkeypatch.setattr(sampling, "LEAST_SAMPLE_HANDS", 10)
        monkeypatch.setattr(sampling, "SAMPLE_HANDS_PER_BUCKET", 2)
    game = load_game("numeral211")
    build(tmp_path / "out", "numeral211", river=method("ochs", 300, opponent_clusters=5))
    assert_good_map(tmp_path / "out", game, 2)
    stored = read_map(tmp_path / "out", "river")
    assert stored["centres"].shape == (300, 5)
    groups = OpponentGroups(game, stored["opponent_clusters"])
    classes, rows = groups.equities(slice(None, None, 7))
    distances = np.square(rows[:, None, :5] / groups.scale - stored["centres"]).sum(axis=2)
    assert distances[np.arange(len(rows)), stored["buckets"][classes]] == pytest.approx(distances.min(axis=1))


def test_ehs_is_the_best_of_all_cuts(tmp_path, tiny):
    game = load_game(str(tiny))
    build(tmp_path / "out", tiny, river=method("ehs", 3))
    features = Features(tmp_path / "out", game, 50)
    scores, weights = features.outcomes(3) @ np.array([2, 1]), features.multiplicities(3) * 1.0

    def error(labels):
        return (
            weights * (scores - (np.bincount(labels, weights * scores) / np.bincount(labels, weights))[labels]) ** 2
        ).sum()

    least = min(error(np.digitize(scores, cuts)) for cuts in itertools.combinations(np.unique(scores)[1:], 2))
    assert error(read_map(tmp_path / "out", "river")["buckets"]) == pytest.approx(least)


def test_more_buckets_than_rows_gives_one_each(tmp_path, tiny):
    game, folder, many = load_game(str(tiny)), tmp_path / "out", 10**6
    build(folder, tiny, river=method("ehs", many), turn=method("emd", many), flop=method("potential-emd", many))
    features = Features(folder, game, 50)
    assert read_map(folder, "river")["n_buckets"] == len(np.unique(features.outcomes(3) @ np.array([2, 1])))
    assert read_map(folder, "turn")["n_buckets"] == len(features.histograms(2).counts)
    children = read_map(folder, "turn")["buckets"][children_of(game, 1, np.arange(round_indexer(game, 1).size))]
    assert read_map(folder, "flop")["n_buckets"] == len(np.unique(np.sort(children), axis=0))


@pytest.mark.parametrize("game", ["kuhn", "leduc"])
@pytest.mark.parametrize("buckets", [1, 2, 99])
@pytest.mark.parametrize("name", ["ehs", "ochs"])
def test_the_smallest_games_get_good_maps(tmp_path, game, buckets, name):
    earlier = {"preflop": method("potential-emd", buckets)} if game == "leduc" else {}
    build(tmp_path / "out", game, river=method(name, buckets), **earlier)
    for round_ in load_game(game).rounds:
        assert_good_map(tmp_path / "out", load_game(game), round_)
    assert read_map(tmp_path / "out", "preflop")["n_buckets"] <= min(buckets, 3)


def bytes_of_a_build(folder, distance, *, threads=2, top=""):
    """A build that reaches the vector loops of both metrics, of k-means++ and of the chosen EMD."""
    rounds = {"river": method("ochs", 40), "turn": method("emd", 60, restarts=3), "preflop": method("emd", 6)}
    rounds["flop"] = method("potential-emd", 40, distance=distance)
    build(folder, "holdem-20", top, threads, **rounds)
    return contents(folder)


@pytest.fixture(scope="module", params=["greedy", "exact"])
def one_thread_build(request, tmp_path_factory):
    """Its distance, its folder and its bytes, on the widest vector path."""
    folder = tmp_path_factory.mktemp("one_thread") / "out"
    return request.param, folder, bytes_of_a_build(folder, request.param, threads=1)


def test_the_number_of_threads_changes_no_byte(tmp_path, one_thread_build):
    distance, _, expected = one_thread_build
    assert bytes_of_a_build(tmp_path / "out", distance, threads=4) == expected


@pytest.mark.parametrize("path", cpu.PATHS[:-1])
def test_a_narrower_vector_path_changes_no_byte(tmp_path, one_thread_build, path):
    if path not in cpu.supported_paths()[:-1]:
        pytest.skip(f"this CPU has no vector path wider than {path} to compare it with")
    distance, _, expected = one_thread_build
    cpu.choose_path(path)
    try:
        assert bytes_of_a_build(tmp_path / "out", distance, threads=2 + cpu.PATHS.index(path)) == expected
    finally:
        cpu.choose_path(cpu.supported_paths()[-1])


def test_another_seed_gives_other_buckets(tmp_path, one_thread_build):
    distance, folder, _ = one_thread_build
    bytes_of_a_build(tmp_path / "out", distance, top="seed = 1")
    assert read_map(tmp_path / "out", "turn")["sha256"] != read_map(folder, "turn")["sha256"]
