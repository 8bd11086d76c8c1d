"""The command `cluster-board`, and its file."""

import shutil

import h5py
import numpy as np
import pytest

from abstraction_cli import board_buckets
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.hand_lists import format_hands
from tests.support import ROOT, assert_refused, build, records, run

COMMAND = "cluster-board", "--game", "holdem", "7h9hQs-2c", "--round", "river", "--buckets", 40
RANGES = {"range": "77+,ATs+,KQs:0.5", "own_range": "22+,A2s+"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("board") / "new" / "river.h5"
    assert run(*COMMAND, "--range", RANGES["range"], "--own-range", RANGES["own_range"], "--to", path).returncode == 0
    return path


def test_the_file_explains_itself_and_lookup_and_python_agree_with_it(path):
    with h5py.File(path) as file:
        assert (file.attrs["board"], file.attrs["round"], file.attrs["method"]) == ("7h9hQs2c", "river", "ochs")
        boards, holes, table = file["boards"][()], file["holes"][()], file["buckets"][()]
        assert (file["centres"].shape, np.count_nonzero(file["range"][()] == 0.5)) == ((40, 8), 3)
    cells = [
        (board, hole)
        for board in range(0, 48, 5)
        for hole in range(0, 1326, 7)
        if not set(boards[board]) & set(holes[hole])
    ]
    hands = np.array([[*holes[hole], *boards[board]] for board, hole in cells], np.uint8)
    expected = [table[cell] for cell in cells]
    text = "\n".join(format_hands(load_game("holdem"), hands))
    assert [each["bucket"] for each in records("lookup", path, "--hands", "-", stdin=text)] == expected
    assert board_buckets("holdem", "7h9hQs2c", "river", 40, **RANGES).buckets(hands).tolist() == expected


def test_info_and_verify_take_it(path):
    [record] = records("info", path)
    assert (record["kind"], record["n_buckets"], record["hands"]) == ("board", 40, 48 * 1081)
    assert "board: 7h9hQs2c" in run("info", path).stdout
    assert records("verify", path)[0]["status"] == "ok"


def test_a_hand_on_another_board_and_a_damaged_file_are_refused(path, tmp_path):
    assert_refused(run("lookup", path, "AsKd-7h9hQh-2c-3d"), "on another board", "7h9hQs2c")
    assert_refused(run("lookup", path, "AsKd-7h9hQs-3d-2c"), "on another board")
    assert_refused(run("lookup", path, "AsKd"), "these buckets are for the river")
    assert_refused(run("lookup", path, "AsKd-7h9hQs-2c-3d", "--explain"), "--explain needs a build")
    with h5py.File(path) as file:
        data, at = bytearray(path.read_bytes()), file["buckets"].id.get_offset()
    data[at + 500] ^= 1
    (tmp_path / "bad.h5").write_bytes(data)
    for command in (["lookup", tmp_path / "bad.h5", "AsKd-7h9hQs-2c-3d"], ["verify", tmp_path / "bad.h5"]):
        assert_refused(run(*command), "does not match its checksum")


def test_it_writes_over_its_own_file_with_the_same_bytes_and_over_no_other(path, tmp_path):
    own = shutil.copy(path, tmp_path / "own.h5")
    [record] = records(*COMMAND, "--range", RANGES["range"], "--own-range", RANGES["own_range"], "--to", own)
    assert (record["file"], own.read_bytes()) == (str(own), path.read_bytes())
    (tmp_path / "notes.txt").write_text("mine")
    assert_refused(run(*COMMAND, "--to", tmp_path / "notes.txt"), "not written over")
    build(tmp_path / "out", "leduc")
    for name in ("river.h5", "turn.h5"):
        assert_refused(run(*COMMAND, "--to", tmp_path / "out" / name), "one of a build's own files")


def test_too_many_buckets_are_noticed(tmp_path):
    result = run(
        "cluster-board", "--game", "leduc", "Ks", "--round", "river", "--buckets", 9, "--to", tmp_path / "a.h5"
    )
    assert "only 3 kinds of hand" in result.stderr
    assert [each["bucket"] for each in records("lookup", tmp_path / "a.h5", "Jh-Ks", "Qh-Ks", "Kh-Ks")] == [0, 1, 2]


def test_a_stored_file_keeps_opening():
    stored = ROOT / "tests" / "data" / "version-1" / "board.h5"
    assert records("verify", stored)[0]["status"] == "ok"
    assert [each["bucket"] for each in records("lookup", stored, "Jh-Ks", "Qh-Ks", "Kh-Ks")] == [0, 1, 2]
