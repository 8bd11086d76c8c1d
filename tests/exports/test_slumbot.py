import shutil

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.errors import InputError
from abstraction_cli.exports.slumbot_layout import canonical_boards
from abstraction_cli.exports.slumbot_ranking import ranking_difference
from abstraction_cli.games.game_file import game_of_table, load_game
from abstraction_cli.maps.folder import MapFolder
from tests.exports import readers
from tests.exports.support import export, read_tables, some_hands
from tests.games.foreign_games import SLUMBOT
from tests.support import build, contents, records


def assert_same_buckets(tables, folder):
    maps = MapFolder(folder).maps
    assert [each.table.round for each in tables] == sorted(maps)
    for table in (each.table for each in tables):
        assert table.groups == maps[table.round].groups
        assert np.array_equal(table.values, maps[table.round].buckets)


@pytest.fixture(scope="module")
def leduc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("leduc") / "out"
    build(folder, "leduc")
    return folder


@pytest.mark.parametrize(
    ("rules", "widest"),
    [('ranks = "TJQKA"\nsuits = 4\nhole_cards = 2\nboard_cards = [0, 3, 1]', "<i4"),
     ('ranks = "JQKA"\nsuits = 3\nhole_cards = 1\nboard_cards = [0, 2, 1, 1]', "<u2")],
)  # fmt: skip
def test_an_export_holds_history_and_imports_again(tmp_path, rules, widest):
    (tmp_path / "my game.toml").write_text(rules)
    game = load_game(str(tmp_path / "my game.toml"))
    build(tmp_path / "out", "my game.toml")
    export(tmp_path / "out", "slumbot", tmp_path / "static", name="all")
    reader = readers.Slumbot(len(game.ranks), game.suits, game.board_cards[1:])
    for round_ in game.rounds:
        stem, hands = f"my_game.{len(game.ranks)}.{game.suits}.{game.last_round}.all.{round_}", some_hands(game, round_)
        [count] = np.fromfile(tmp_path / "static" / f"num_buckets.{stem}", "<i4")
        table = np.fromfile(tmp_path / "static" / f"buckets.{stem}", "<u2" if count <= 65536 else "<i4")
        assert len(table) == len(reader.numbers[round_]) * game.live_holes(round_)
        groups = [
            np.split(hand // 4 * game.suits + hand % 4, np.cumsum(game.ordered_groups(round_))[:-1]) for hand in hands
        ]
        entries = [reader.entry(hole.tolist(), [street.tolist() for street in board]) for hole, *board in groups]
        assert np.array_equal(table[entries], abstraction_cli.load(tmp_path / "out").buckets(hands))
    assert table.dtype == widest
    assert_same_buckets(read_tables(tmp_path / "static", game), tmp_path / "out")


def test_holdem_has_as_many_boards_as_in_slumbot():
    # The counts of slumbot2019's BoardTree.
    assert [len(canonical_boards(load_game("holdem"), round_)) for round_ in range(4)] == [
        1,
        1755,
        63193,
        2554656,
    ]


def test_an_export_has_the_parameter_files_that_name_its_tables(holdem20, tmp_path):
    notices = []
    export(holdem20, "slumbot", tmp_path, rounds=["flop"], name="mine", game_name="h5", notices=notices)
    assert notices == []
    assert sorted(contents(tmp_path)) == ["buckets.h5.5.4.3.mine.1", "card_params.h5.mine", "game_params.h5.mine", "num_buckets.h5.5.4.3.mine.1"]  # fmt: skip
    # But for the name and the ranks, this is runs/holdem_params of slumbot2019.
    assert (tmp_path / "game_params.h5.mine").read_text() == (
        "GameName h5\nMaxStreet 3\nNumRanks 5\nNumSuits 4\nNumHoleCards 2\nNumFlopCards 3\nAnte 0\nSmallBlind 1\n"
        "BigBlind 2\nFirstToAct 1,0,0,0\nNumPlayers 2\n"
    )
    export(holdem20, "slumbot", tmp_path, rounds=["turn"], name="mine", game_name="h5")
    assert (
        tmp_path / "card_params.h5.mine"
    ).read_text() == "CardAbstractionName mine\nBucketings none,mine,mine,none\n"


def test_the_commands_go_from_slumbots_game_to_its_files_and_back(tmp_path):
    (tmp_path / "params").write_text(SLUMBOT)
    build(tmp_path / "ours", "params", river={"method": "ehs", "buckets": 9})
    records("export", tmp_path / "ours", "--format", "slumbot", "--to", tmp_path / "static", "--game-name", "tiny")
    assert (tmp_path / "static" / "game_params.tiny.abstraction").read_text() == SLUMBOT
    tables = sorted((tmp_path / "static").glob("*buckets*"))
    records("import", *tables, "--game", tmp_path / "params", "--out", tmp_path / "theirs")
    for round_ in (0, 1):
        ours, theirs = (MapFolder(tmp_path / name).maps[round_].buckets for name in ("ours", "theirs"))
        assert np.array_equal(ours, theirs)


@pytest.mark.parametrize(
    ("name", "changes", "differs"),
    [("holdem", {}, False), ("holdem-20", {}, False), ("leduc", {}, False), ("kuhn", {}, False), ("short-deck", {}, True),
     ("rhode-island", {}, True), ("numeral211", {}, True), ("holdem-20", {"ranks": "9TJQKA", "ace_low_straight": True}, True),
     ("holdem-20", {"suits": 2, "ranking": ["straight flush", "flush", "straight", "two pair", "pair", "high card"]}, False),
     ("leduc", {"hand_size": 1}, True)],
)  # fmt: skip
def test_rankings_are_compared_on_the_hands(name, changes, differs):
    assert bool(ranking_difference(game_of_table(load_game(name).to_table() | changes))) == differs


@pytest.mark.parametrize(
    ("rules", "warning"),
    [("hole_cards = 2\nhand_size = 3", "would solve another game than g: "), ("hole_cards = 1", "cannot solve g"),
     ('hole_cards = 2\nname = "leduc2"', "--game-name my_leduc2"),
     ("hole_cards = 2\n[betting]\nblinds = [2, 1]\nbet_sizes = [2, 2]", "gives the big blind to the seat that acts last")],
)  # fmt: skip
def test_an_export_warns_of_what_slumbot_would_get_wrong(tmp_path, rules, warning):
    (tmp_path / "g.toml").write_text(f'ranks = "JQKA"\nsuits = 2\nboard_cards = [0, 1]\n{rules}')
    build(tmp_path / "out", "g.toml")
    notices = []
    export(tmp_path / "out", "slumbot", tmp_path / "static", notices=notices)
    assert [warning in notice for notice in notices] == [True]


@pytest.mark.parametrize(
    ("betting", "warning"),
    [("blinds = [1, 2, 0]\nfirst_player = [3, 1]", None),
     ("blinds = [0, 1, 2]", None),
     ("ante = 1\nblinds = [2, 1]\nfirst_player = [2, 1]", None),
     ("ante = 5", None),
     ("ante = 1\nblinds = [1, 2, 0]\nfirst_player = [3, 1]", "post [2, 3, 0], where those of g post [2, 3, 1]"),
     ("ante = 1\nblinds = [0, 0, 0]", "post [0, 1, 1], where those of g post [1, 1, 1]"),
     ("blinds = [1, 2, 4, 0]\nfirst_player = [4, 1]", "post [0, 2, 4, 0], where those of g post [1, 2, 4, 0]"),
     ("blinds = [0, 2, 1]\nfirst_player = [3, 1]", "post [1, 2, 0], where those of g post [0, 2, 1]"),
     ("blinds = [1, 32767]", None),
     ("ante = 1\nblinds = [1, 32767]", "up to 32,767 chips, and g posts 32,768")],
)  # fmt: skip
def test_forced_bets_that_slumbot_cannot_post_get_a_notice(tmp_path, betting, warning):
    cards = 'ranks = "TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 1]'
    (tmp_path / "g.toml").write_text(f"{cards}\n[betting]\nbet_sizes = [2, 2]\n{betting}")
    build(tmp_path / "out", "g.toml")
    notices = []
    export(tmp_path / "out", "slumbot", tmp_path / "static", notices=notices)
    assert [warning in notice for notice in notices] == ([True] if warning else [])


def test_seats_and_blinds_that_were_not_kept_get_a_notice(tmp_path):
    (tmp_path / "params").write_text(SLUMBOT.replace("NumPlayers 2", "NumPlayers 3"))
    build(tmp_path / "out", "params")
    notices = []
    export(tmp_path / "out", "slumbot", tmp_path / "static", notices=notices)
    assert ["game_params has two players, blinds of 1 and 2" in notice for notice in notices] == [True]


def test_what_slumbot_cannot_load_is_refused(leduc, tmp_path):
    (tmp_path / "g.toml").write_text('ranks = "JQKA"\nsuits = 2\nhole_cards = 1\nboard_cards = [0, 1, 2]')
    build(tmp_path / "out", "g.toml")
    for folder, options, cause in [
        (tmp_path / "out", {}, "g deals 1, then 2"), (leduc, {"name": "none"}, "reads no file"),
        (leduc, {"name": "null"}, "its own lossless buckets"), (leduc, {"game_name": "a b"}, "--game-name may hold"),
    ]:  # fmt: skip
        with pytest.raises(InputError, match=cause):
            export(folder, "slumbot", tmp_path / "static", **options)
    assert not (tmp_path / "static").exists()


def test_buckets_that_ignore_the_deal_order_are_imported_without_history(holdem20, tmp_path):
    assert_same_buckets(read_tables(export(holdem20, "slumbot", tmp_path)), holdem20)
    renamed = (tmp_path / "buckets.holdem-20.5.4.3.abstraction.1").rename(tmp_path / "mine")
    assert np.array_equal(read_tables(renamed)[0].table.values, MapFolder(holdem20).maps[1].buckets)


def test_a_file_with_the_size_of_a_flat_table_is_not_scrambled(leduc, tmp_path):
    game, static = load_game("leduc"), export(leduc, "slumbot", tmp_path / "static")
    assert_same_buckets(read_tables(static, game), leduc)
    assert_same_buckets(read_tables(export(leduc, "raw", tmp_path / "raw"), game), leduc)
    for round_, name in enumerate(game.round_names):
        renamed = shutil.copy(static / f"buckets.leduc.3.2.1.abstraction.{round_}", tmp_path / f"{name}.bin")
        with pytest.raises(InputError, match="Give --format raw or --format slumbot"):
            read_tables(renamed, game)
    assert_same_buckets(read_tables(tmp_path, game, layout="slumbot"), leduc)


@pytest.mark.parametrize(
    ("files", "cause"),
    [({"buckets.x.3.2.1.a.0": [0, 1, 1, 1, 2, 2]}, "differ only in the names of their suits"),
     ({"preflop.bin": [0, 1, 1, 1, 2, 2]}, "Give --format raw or"), ({"buckets.x.3.2.1.a.0": [0] * 5}, "10 bytes.*preflop 6"),
     ({"buckets.x.3.4.1.a.0": [0] * 6}, "NumSuits 4 and MaxStreet 1, and leduc has 3, 2 and 1"),
     ({"buckets.x.3.2.1.a.0": [0, 0, 1, 1, 2, 2], "num_buckets.x.3.2.1.a.0": [2, 0]}, "entry 4 of the preflop is 2"),
     ({"buckets.x.3.2.1.a.0": [0] * 6, "num_buckets.x.3.2.1.a.0": [1]}, "as one positive int32"),
     ({"buckets.x.3.2.1.a.0": [0] * 6, "buckets.x.3.2.1.b.0": [0] * 6}, "Name the files to import")],
)  # fmt: skip
def test_bad_files_of_slumbots_are_refused(tmp_path, files, cause):
    for name, values in files.items():
        np.array(values, "<u2").tofile(tmp_path / name)
    with pytest.raises(InputError, match=cause):
        read_tables(tmp_path, load_game("leduc"))


def test_a_folder_gives_only_the_games_own_files(tmp_path):
    np.array([2, 2, 0, 0, 1, 1], "<i4").tofile(tmp_path / "buckets.leduc.3.2.1.mine.0")
    for other in ("buckets.other.3.2.1.mine.0", "buckets.holdem.13.4.3.null.1", "hand_value_tree.leduc.3.2.2"):
        (tmp_path / other).write_bytes(bytes(12))
    assert [each.table.values.tolist() for each in read_tables(tmp_path, load_game("leduc"))] == [[2, 0, 1]]
