"""The methods that recall earlier rounds' classes: pwi, poi, krwi, kroi and krwemd."""

import numpy as np
import ot
import pytest

import abstraction_cli
from abstraction_cli.errors import InputError
from abstraction_cli.features import pair_labels
from abstraction_cli.features import pairs as pairs_module
from abstraction_cli.features.files import Features
from abstraction_cli.games.children import children_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.methods import krwemd
from abstraction_cli.methods.common.method import Request
from abstraction_cli.methods.winrate_classes import count_classes
from tests.support import assert_refused, build, build_config, contents, read_map, records, run

TINY = 'ranks = "TJQKA"\nsuits = 3\nhole_cards = 2\nboard_cards = [0, 2, 1, 1]\nhand_size = 3\n'


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.toml").write_text(TINY)
    return load_game(str(tmp_path / "tiny.toml"))


def winrates(features, round_):
    wins, ties = features.outcomes(round_).astype(int).T
    return np.stack([features.game.showdowns(round_) - wins - ties, ties, wins], axis=1)


def plain_classes(features, round_, by_outcome):
    rows = winrates(features, round_)
    if by_outcome and round_ < features.game.last_round:
        rows = np.sort(
            plain_classes(features, round_ + 1, True)[children_of(features.game, round_, np.arange(len(rows)))]
        )
    return np.unique(rows, axis=0, return_inverse=True)[1].ravel()


def remembered(game, round_, recall, stored, by_class):
    """For each class of a map, by_class(round) of its hand in this round and in each earlier one recalled."""
    indexer = indexer_of(game, tuple(stored["groups"].tolist()))
    hands = indexer.unindex(np.arange(indexer.size))
    rounds = range(round_, round_ - recall - 1, -1)
    by_round = [by_class(r)[round_indexer(game, r).index(hands[:, : game.cards_seen(r)])] for r in rounds]
    return np.stack(by_round, axis=1), indexer.multiplicities() / indexer.hands


def assert_summaries(stored, chances, equities):
    assert stored["probability"] == pytest.approx(np.bincount(stored["buckets"], chances))
    assert stored["equity"] == pytest.approx(np.bincount(stored["buckets"], chances * equities) / stored["probability"])
    assert stored["buckets"].dtype == np.min_scalar_type(stored["n_buckets"] - 1)


# Each list is for a recall of 0, 1, ... The counts of Numeral211 are from the KrwEmd paper. Rhode Island's 205 and
# 1,774 are from Table 1 of Gilpin and Sandholm 2008, and its other counts from a separate, plain enumeration.
@pytest.mark.parametrize(
    ("name", "round_", "by_winrate", "by_outcome"),
    [("numeral211", 0, [100], [100]), ("numeral211", 1, [2234, 2248], [2250, 2260]),
     ("numeral211", 2, [3957, 51000, 51070], [3957, 51176, 51228]),
     ("rhode-island", 1, [199, 205], [205, 205]), ("rhode-island", 2, [53, 1758, 1774], [53, 1774, 1774])],
)  # fmt: skip
def test_published_class_counts(runner, name, round_, by_winrate, by_outcome):
    game = load_game(name)
    for outcome, expected in [(False, by_winrate), (True, by_outcome)]:
        assert [
            count_classes(game, round_, k, by_outcome=outcome, runner=runner) for k in range(round_ + 1)
        ] == expected


@pytest.mark.parametrize("method", ["krwi", "kroi"])
@pytest.mark.parametrize(
    ("round_", "recall"),
    [pytest.param(r, k, marks=[pytest.mark.full] * (r == 3 and k in (1, 2))) for r in range(4) for k in range(r + 1)],
)
def test_classes_are_the_distinct_tuples_in_lexicographic_order(tmp_path, tiny, monkeypatch, method, round_, recall):
    monkeypatch.setattr(pairs_module, "BLOCK_CHILDREN", 5000)
    monkeypatch.setattr(pairs_module, "_BLOCK_CLASSES", 3000)
    monkeypatch.setattr(pair_labels, "_BLOCK_HANDS", 700)
    name = tiny.round_names[round_]
    build(tmp_path / "out", "tiny.toml", **{name: {"method": method, "recall": recall}})
    stored, features = read_map(tmp_path / "out", name), Features(tmp_path / "out", tiny, 50)
    assert tuple(stored["groups"]) == (tiny.ordered_groups(round_) if recall else tiny.groups(round_))
    tuples, chances = remembered(tiny, round_, recall, stored, lambda r: plain_classes(features, r, method == "kroi"))
    assert np.array_equal(stored["buckets"], np.unique(tuples, axis=0, return_inverse=True)[1].ravel())
    rates = remembered(tiny, round_, 0, stored, lambda r: winrates(features, r) / tiny.showdowns(r))[0]
    assert_summaries(stored, chances, rates[:, 0] @ [0, 0.5, 1])


@pytest.mark.parametrize(
    ("round_", "weights", "sampled"),
    [(3, [64, 16, 4, 1], False), (3, [1, 3, 5, 7], True), (3, [2, 1], False), (2, [1, 0, 1], False), (1, [1], True)],
)
def test_krwemd_puts_every_hand_at_its_nearest_centre(tmp_path, tiny, monkeypatch, round_, weights, sampled):
    monkeypatch.setattr(krwemd, "_BLOCK_CLASSES", 200)
    if sampled:
        monkeypatch.setattr(krwemd, "LEAST_SAMPLE_CLASSES", 10)
        monkeypatch.setattr(krwemd, "SAMPLE_CLASSES_PER_BUCKET", 5)
    name, recall = tiny.round_names[round_], len(weights) - 1
    build(
        tmp_path / "out",
        "tiny.toml",
        **{name: {"method": "krwemd", "buckets": 20, "recall": recall, "weights": weights}},
    )
    stored, features = read_map(tmp_path / "out", name), Features(tmp_path / "out", tiny, 50)
    rates, chances = remembered(tiny, round_, recall, stored, lambda r: winrates(features, r) / tiny.showdowns(r))
    assert_summaries(stored, chances, rates[:, 0] @ [0, 0.5, 1])
    assert stored["n_buckets"] == 20
    assert (np.diff(stored["equity"]) >= 0).all()
    steps, centres = np.abs(np.arange(3.0)[:, None] - np.arange(3)), stored["centres"]
    assert BucketMap(tmp_path / "out" / f"{name}.h5").centres.sum(axis=1) == pytest.approx(np.count_nonzero(weights))
    for class_ in np.random.default_rng(0).integers(len(rates), size=15):
        emds = [
            sum(w * ot.emd2(rates[class_, j], centre[j], steps) for j, w in enumerate(weights) if w)
            for centre in centres
        ]
        assert emds[stored["buckets"][class_]] <= min(emds) + len(weights) * max(weights) / 8191
    if not sampled:
        members = stored["buckets"] == 7
        assert centres[7, 0] == pytest.approx(np.average(rates[members, 0], axis=0, weights=chances[members]), abs=0.02)


@pytest.mark.parametrize(
    ("name", "river", "flop"),
    [("exponential", [16, 4, 1], [4, 1]), ("linear", [7, 5, 3], [5, 3]), ("constant", [1, 1, 1], [1, 1]), ("increasing", [3, 5, 7], [5, 7])],
)  # fmt: skip
def test_the_schedules_of_weights_are_those_of_the_krwemd_paper(name, river, flop):
    requests = [
        Request(load_game("numeral211"), round_, krwemd.KrwEmdSettings("krwemd", 9, weights=name), 50)
        for round_ in (2, 1)
    ]
    assert [krwemd.weights_of(request).tolist() for request in requests] == [river, flop]


def test_a_build_that_mixes_in_krwemd_works_with_every_command(tmp_path):
    rounds = {"preflop": {"method": "pwi"}, "flop": {"method": "emd", "buckets": 30}}
    rounds["river"] = {"method": "krwemd", "buckets": 90, "recall": 2, "weights": [16, 4, 1]}
    build(tmp_path / "one", "rhode-island", threads=1, **rounds)
    build(tmp_path / "two", "rhode-island", threads=3, **rounds)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    flags = "--game", "rhode-island", "--out", tmp_path / "one", "--round", "river", "--recall", 2
    assert records("krwi", *flags, "--buckets", 90, "--weights", "16,4,1") == [
        {"round": "river", "recall": 2, "classes": 1774, "n_buckets": 90}
    ]
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    loaded = abstraction_cli.load(tmp_path / "one")
    assert loaded.bucket("2s-9h-2d") != loaded.bucket("2s-2d-9h")
    assert records("info", tmp_path / "one")[2]["groups"] == [1, 1, 1]
    assert 0 < records("evaluate", tmp_path / "one", "--samples", 1000)[2]["equity_error"] < 0.05


@pytest.mark.full
def test_kroi_with_full_recall_converges_but_is_not_lossless(tmp_path):
    build(tmp_path / "out", "rhode-island", flop={"method": "kroi"}, river={"method": "kroi"})
    [record] = records("evaluate", tmp_path / "out", "--exploitability", "--iterations", 150)
    # It merges hands on different boards, which the opponent's earlier bets tell apart.
    assert record["gap_milli"] < 10 < record["exploitability_milli"]


def test_counting_prints_only_the_number():
    # The counts are those of test_published_class_counts.
    flags = "krwi", "--game", "rhode-island", "--round", "river", "--recall", 1, "--count"
    assert run(*flags).stdout == "1758\n"
    assert records(*flags, "--outcome") == [{"round": "river", "recall": 1, "classes": 1774}]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--recall 4 --count", "recall of 4 is too long: 3 rounds"), ("--recall 4 --out DIR", "recall of 4 is too long"),
     ("--recall 3 --out DIR --buckets 9 --weights 16,4,1", "needs 4 weights, one a round, not 3"),
     ("--recall 1 --out DIR --buckets 9 --weights 0,0", "above 0"), ("--recall 1 --out DIR --buckets 9 --weights 1,-1", "each of weights"),
     ("--recall 1 --out DIR --buckets 9 --weights liner", "Did you mean 'linear'"), ("--recall 1 --out DIR --weights 1,1", "number of buckets"),
     ("--recall 1 --out DIR --buckets 9 --outcome", "cannot be clustered"), ("--recall 1", "give --out")],
)  # fmt: skip
def test_bad_requests_are_refused_at_once(tmp_path, flags, cause):
    words = flags.replace("DIR", str(tmp_path / "out")).split()
    assert_refused(run("krwi", "--game", "holdem", "--round", "river", *words), cause)
    assert not (tmp_path / "out").exists()


def test_potential_emd_over_a_round_that_remembers_is_refused(tmp_path):
    with pytest.raises(InputError, match="krwemd has none"):
        build(
            tmp_path / "out",
            "numeral211",
            flop={"method": "potential-emd", "buckets": 9},
            river={"method": "krwemd", "buckets": 9},
        )


def test_too_little_disk_for_the_map_is_refused_with_the_figure(tmp_path, monkeypatch):
    monkeypatch.setattr("abstraction_cli.runtime.resources.free_disk", lambda folder: (0, 4 * 10**9))
    monkeypatch.setattr("abstraction_cli.runtime.resources.usable_memory", lambda: 12 * 10**9)
    with pytest.raises(InputError, match=r"about 5\.9\d GB of disk, and has 4 GB free"):
        build_config("holdem-krwemd", tmp_path / "out")
