"""Omaha on 32 cards, the smallest deck whose suits are merged, through the commands."""

import itertools
import json
import math
import shutil

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.hand_lists import format_hands
from abstraction_cli.games.indexer import indexer_of
from tests.dask_cluster import Cluster
from tests.support import ROOT, assert_refused, build, contents, read_map, records, run

RULES = """ranks = "789TJQKA"\nsuits = 4\nhole_cards = 4\nhole_cards_used = 2\nboard_cards = [0, 3, 1, 1]
[betting]\nblinds = [2, 1]\nstack = 8\npot_limit = true\npot_fractions = [1]\nfirst_player = [2, 1, 1, 1]\n"""
ROUNDS = {
    "flop": {"method": "potential-emd", "buckets": 20, "distance": "sliced"},
    "turn": {"method": "emd", "buckets": 20},
    "river": {"method": "ochs", "buckets": 300},
}
HANDS = "AsAhKsKh", "AsAhKsKh-QsJs7d", "AsAhKsKh-QsJs7d-8d", "AsAhKsKh-QsJs7d-8d-9s"
STORED = ROOT / "tests" / "data" / "version-2"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("omaha")
    (place / "game.toml").write_text(RULES)
    build(place / "out", "game.toml", **ROUNDS)
    return place / "out"


def random_hands(count, cards):
    return np.random.default_rng(cards).permuted(np.tile(np.arange(32), (count, 1)), axis=1)[:, :cards]


def test_only_the_merged_files_have_version_2_and_all_are_whole(folder):
    versions = {path.stem: read_map(folder, path.stem)["format_version"] for path in folder.glob("[!es]*.h5")}
    assert versions == {"preflop": 1, "flop": 2, "turn": 2, "river": 2, "index": 2, "histograms-river": 2}
    assert {record["status"] for record in records("verify", folder)} == {"ok"}
    sizes = [record["classes"] for record in records("info", folder) if record["kind"] == "map"]
    assert sizes == read_map(folder, "index")["sizes"].tolist()
    assert {record["status"] for record in records("build", folder.with_suffix(".toml"), "--out", folder)} == {
        "current"
    }
    assert [each["file"] for each in records("histograms", "--out", folder)] == ["histograms-river.h5"]


def test_all_24_renamings_of_the_suits_and_any_order_of_the_cards_have_one_bucket(folder):
    loaded = abstraction_cli.load(folder)
    for cards in (4, 7, 8, 9):
        hands = random_hands(3000, cards)
        expected = loaded.buckets(hands)
        for suits in itertools.permutations(range(4)):
            renamed = hands // 4 * 4 + np.array(suits)[hands % 4]
            assert np.array_equal(loaded.buckets(np.hstack([renamed[:, 3::-1], renamed[:, :3:-1]])), expected)
    with pytest.raises(InputError, match="a card is repeated"):
        loaded.buckets([[0, 1, 2, 3, 4, 5, 0]])


def test_explain_gives_the_features_that_plain_counting_does(folder):
    counted = records("histograms", "--game", folder.parent / "game.toml", *HANDS)
    explained = records("lookup", folder, *HANDS, "--explain")
    assert [(each["equity"], each["histogram"]) for each in explained] == [
        (each["equity"], each["histogram"]) for each in counted
    ]
    for each in explained:
        examples = [each[kind] for kind in ("weakest", "typical", "strongest")]
        hands = [example["hand"] for example in examples]
        assert {found["bucket"] for found in records("lookup", folder, *hands)} == {each["bucket"]}
        true = records("histograms", "--game", folder.parent / "game.toml", *hands)
        assert [example["equity"] for example in examples] == [hand["equity"] for hand in true]
        assert examples[0]["equity"] <= each["equity"] <= examples[2]["equity"]


def documented_index(hand, board_starts, board_index):
    """A hand's entry, from docs/hand-index.md alone, for a deck of eight ranks."""
    hole, board = hand[:4], hand[4:]
    on_board = [sum(1 << card // 4 for card in board if card % 4 == suit) for suit in range(4)]
    live = [suit for suit in range(4) if on_board[suit].bit_count() >= len(board) - 2]
    live.sort(key=lambda suit: (-on_board[suit].bit_count(), -on_board[suit], suit))
    letters = [4 * rank + suit for suit in live for rank in range(8) if 4 * rank + suit not in board]
    own = sorted(letters.index(card) for card in hole if card in letters)
    dead = sorted(card // 4 for card in hole if card not in letters)
    lists = [math.comb(8 + size - 1, size) for size in range(5)]
    earlier = sum(math.comb(len(letters), count) * lists[4 - count] for count in range(len(own)))
    live_number = sum(math.comb(letter, place + 1) for place, letter in enumerate(own))
    dead_number = sum(math.comb(rank + place, place + 1) for place, rank in enumerate(dead))
    return int(board_starts[board_index]) + earlier + live_number * lists[len(dead)] + dead_number


@pytest.mark.parametrize("layout", ["raw", "npy"])
def test_exported_tables_follow_the_documented_order(folder, tmp_path, layout):
    assert run("export", folder, "--format", layout, "--to", tmp_path).returncode == 0
    game, loaded = load_game(str(folder.parent / "game.toml")), abstraction_cli.load(folder)

    def read(name):
        return np.fromfile(tmp_path / f"{name}.bin", "<u4") if layout == "raw" else np.load(tmp_path / f"{name}.npy")

    for name, cards in (("flop", 7), ("turn", 8), ("river", 9)):
        hands, starts = random_hands(1500, cards), read(f"{name}-boards")
        boards = indexer_of(game, (cards - 4,)).index(hands[:, 4:])
        entries = [documented_index(hand, starts, board) for hand, board in zip(hands.tolist(), boards, strict=True)]
        assert np.array_equal(read(name)[entries], loaded.buckets(hands))
        texts = format_hands(game, hands[:20].astype(np.uint8))
        assert [each["index"] for each in records("index", "--out", folder, *texts)] == entries[:20]


def test_evaluate_measures_the_spread_that_the_buckets_have_and_the_report_shows_them(folder, tmp_path):
    measured = {each["round"]: each for each in records("evaluate", folder, "--samples", 4000, "--no-store")}
    game = folder.parent / "game.toml"
    hands = random_hands(1500, 8)
    texts = "\n".join(format_hands(load_game(str(game)), hands.astype(np.uint8)))
    counted = records("histograms", "--game", game, "--hands", "-", stdin=texts)
    buckets = abstraction_cli.load(folder).buckets(hands)
    order = np.argsort(buckets, kind="stable")
    sums = np.cumsum([counted[each]["histogram"] for each in order], axis=1) / 24
    emds = np.abs(np.diff(sums, axis=0)).sum(axis=1)[np.diff(buckets[order]) == 0]
    assert measured["turn"]["emd"] == pytest.approx(emds.mean(), rel=0.06)
    assert measured["flop"]["potential_emd"] > measured["flop"]["emd"] > measured["preflop"]["emd"] == 0
    assert run("report", folder, "--to", tmp_path / "report.html").returncode == 0
    assert (tmp_path / "report.html").read_text().count("strongest</td>") == 3 * 8


def test_it_can_be_solved_and_played(folder, tmp_path):
    folder = shutil.copytree(folder, tmp_path / "out")
    [match] = records("evaluate", folder, "--against", "always-call", "--iterations", 100_000, "--deals", 50_000)
    assert match["winnings"] > match["margin"] > 0
    nuts, air = records("strategy", folder, "AsKs7h7d-QsJsTs", "8h8d7h7d-QsJsAs", "--betting", "cc/r6")
    assert nuts["actions"]["f"] < 0.1 and air["actions"]["f"] > 0.5


def test_dask_gives_the_same_bytes(folder, tmp_path):
    with Cluster(tmp_path / "dask") as cluster:
        cluster.add_workers(2)
        flags = "--out", tmp_path / "out", "--scheduler", cluster.address, "--log-json"
        result = run("build", folder.with_suffix(".toml"), *flags)
    assert json.loads(result.stderr.splitlines()[-1])["tasks"] > 20
    assert contents(tmp_path / "out").items() <= contents(folder).items() and len(contents(tmp_path / "out")) == 6


@pytest.mark.parametrize(
    ("command", "cause"),
    [("cluster-flop --out DIR --method krwemd --buckets 5", "krwemd needs a table of every class"),
     ("cluster-river --out DIR --method range-ochs --buckets 5", "use ehs, emd, ochs or potential-emd"),
     ("cluster-turn --out DIR --method lossless", "lossless needs a table of every class"),
     ("cluster-turn --out DIR --method emd --buckets 70000", "up to 65,536 buckets"),
     ("cluster-flop --out DIR --method potential-emd --buckets 5 --distance sliced --centres medoids", "has means for centres"),
     ("export DIR --format raw --ordered --to DIR/x", "too many hands for --ordered"),
     ("import DIR/flop.h5 --out DIR", "cannot be imported"),
     ("rollout DIR", "35,960 different holes"), ("evaluate DIR --exploitability --sampled", "35,960 different holes"),
     ("lookup DIR AsAh-QsJs7d", "deals 4")],
)  # fmt: skip
def test_what_merged_tables_cannot_do_is_refused_with_the_reason(folder, command, cause):
    assert_refused(run(*command.replace("DIR", str(folder)).split()), cause)


def test_version_2_opens_whole_stays_current_and_is_built_again_to_the_byte(tmp_path):
    stored = shutil.copytree(STORED / "omaha", tmp_path / "stored")
    assert [record["status"] for record in records("verify", stored)] == ["ok"] * 5
    assert [
        abstraction_cli.load(stored).bucket(hand) for hand in ("AsKs7h7d", "AsKs7h7d-QsJs", "AsKs7h7d-QsJs-9d")
    ] == [5, 3, 0]
    assert {record["status"] for record in records("build", STORED / "omaha.toml", "--out", stored)} == {"current"}
    assert run("build", STORED / "omaha.toml", "--out", tmp_path / "fresh").returncode == 0
    for name in ("preflop", "flop", "river"):
        assert read_map(tmp_path / "fresh", name)["sha256"] == read_map(stored, name)["sha256"]
