"""Files of every kind and format version must keep opening, and damage to any must be named."""

import io
import json
import shutil

import h5py
import numpy as np
import pytest
from click.testing import CliRunner

import abstraction_cli
from abstraction_cli.commands.main import cli
from abstraction_cli.errors import InputError
from abstraction_cli.maps.bucket_map import SEGMENT_BITS, BucketMap, MapData, write_map
from tests.support import ROOT, assert_refused, build, contents, run

STORED = ROOT / "tests" / "data" / "version-1"
NAMES = sorted(path.name for path in (STORED / "leduc").iterdir())


def invoke(*arguments):
    result = CliRunner().invoke(cli, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()], result.stderr


@pytest.fixture
def leduc(tmp_path):
    return shutil.copytree(STORED / "leduc", tmp_path / "leduc")


def test_version_1_opens_whole(leduc):
    assert {record["file"]: record["status"] for record in invoke("verify", leduc)[0]} == dict.fromkeys(NAMES, "ok")
    assert [abstraction_cli.load(leduc).bucket(hand) for hand in ("Js", "Ks", "Js-Qh", "Ks-Kh")] == [0, 1, 0, 2]
    for flags in (["--exploitability"], ["--exploitability", "--solver", "egt"]):
        assert "reusing" in invoke("evaluate", leduc, *flags, "--iterations", 20)[1]
        [continued], [fresh] = (
            invoke("evaluate", leduc, *flags, "--iterations", 40, *more)[0] for more in ([], ["--force"])
        )
        assert continued == fresh
    # Version 1 sampled by another method, so a fresh solve differs. The stored one must play as it did, and go on.
    against = "evaluate", leduc, "--against", "always-call", "--deals", 100
    [match], said = invoke(*against, "--iterations", 20)
    assert ("reusing" in said, match["winnings"]) == (True, 0.515)  # as commit 9f0022a prints it
    assert "solving, from iteration 4,096" in invoke(*against, "--iterations", 8192)[1]
    assert invoke("rollout", leduc)[0][0]["status"] == "current"
    assert len(invoke("evaluate", leduc, "--samples", 100)[0]) == 2
    assert len(invoke("learn", "rules", STORED / "games", "--medoids", 2)[0][0]["strategies"]) == 2


def flipped(data):
    with h5py.File(io.BytesIO(data)) as file:
        at = file.get("buckets", max(file.values(), key=lambda dataset: dataset.nbytes)).id.get_offset()
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


def newer(data):
    with h5py.File(stream := io.BytesIO(data), "r+") as file:
        file.attrs["format_version"] = 9
    return stream.getvalue()


def foreign(data):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file["buckets"] = [1, 2, 3]
    return stream.getvalue()


# Each way to spoil a file, and what the error must say.
DAMAGE = [
    (lambda data: data[: len(data) // 2], "cut short"), (lambda data: b"", "cut short"), (flipped, "does not match its checksum"),
    (lambda data: data.replace(b"leduc", b"ledub"), "attributes do not match"), (newer, "format version 9"),
    (foreign, "is not an 'abstraction-"), (lambda data: b"hand,bucket\n" * 99, "not a file of this program"),
]  # fmt: skip
# For each file, the commands that must notice damage to it.
USERS = {
    "river.h5": ["lookup DIR Js-Qh", "evaluate DIR --exploitability", "export DIR --format raw --to DIR/x", "rollout DIR --force",
                 "cluster-river --game leduc --out DIR --method expectation --buckets 4"],
    "preflop.h5": ["evaluate DIR", "cluster-river --game leduc --out DIR --method expectation --buckets 5"],
    "histograms-river.h5": ["histograms --game leduc --out DIR", "cluster-river --game leduc --out DIR --method ehs --buckets 2"],
    "index.h5": ["index --game leduc --out DIR"],
    "strategy.h5": ["evaluate DIR --exploitability --iterations 30"],
    "rollout.h5": ["rollout DIR"],
}  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_damage_is_named_by_verify_and_by_what_uses_the_file(leduc, name):
    whole = (leduc / name).read_bytes()
    for damage, cause in DAMAGE:
        (leduc / name).write_bytes(damage(whole))
        before = contents(leduc)
        for command in ("verify DIR", *USERS.get(name, ())):
            with pytest.raises(InputError, match=f"{name}.*{cause}"):
                invoke(*command.replace("DIR", str(leduc)).split())
        assert {key: data for key, data in contents(leduc).items() if key != "evaluations.h5" and data} == {
            key: data for key, data in before.items() if key != "evaluations.h5" and data
        }


def test_verify_names_a_damaged_record_of_a_rebuild(leduc):
    (leduc / ".abstraction-rebuild.json").write_text("{")
    with pytest.raises(InputError, match=r"rebuild\.json is damaged"):
        invoke("verify", leduc)


def test_no_flip_in_the_heap_of_text_gets_past(leduc):
    data = (leduc / "river.h5").read_bytes()
    heap = data.index(b"GCOL")
    for at in range(heap, heap + 1500, 8):  # a wrong size here can make HDF5 loop for ever
        (leduc / "river.h5").write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
        with pytest.raises(InputError, match="damaged"):
            BucketMap(leduc / "river.h5")


def test_force_replaces_a_damaged_file_but_no_foreign_one(tmp_path):
    build(tmp_path / "out", "leduc")
    before = contents(tmp_path / "out")
    for name in ("river.h5", "index.h5"):
        (tmp_path / "out" / name).write_bytes(before[name][:999])
    result = run("verify", tmp_path / "out")
    assert (result.returncode, result.stderr.count("is damaged: it is cut short")) == (2, 2)
    invoke("build", "leduc", "--out", tmp_path / "out", "--force")
    assert contents(tmp_path / "out") == before
    (tmp_path / "out" / "river.h5").write_text("someone's notes")
    assert_refused(run("build", "leduc", "--out", tmp_path / "out", "--force"), "not a file of this program")


@pytest.mark.parametrize(("value", "cause"), [(4, "out of range"), (0, "a bucket is empty")])
def test_wrong_buckets_are_refused_though_their_checksums_hold(leduc, value, cause):
    river = BucketMap(leduc / "river.h5")
    data = river.data()
    write_map(
        river.file.path, river.recipe, MapData("none", {**data.datasets, "buckets": np.full_like(river.buckets, value)})
    )
    with pytest.raises(InputError, match=cause):
        invoke("verify", leduc)
    for command in ("lookup DIR Js-Qh", "evaluate DIR --exploitability", "rollout DIR") * bool(value):
        with pytest.raises(InputError, match=cause):
            invoke(*command.replace("DIR", str(leduc)).split())


def test_a_lookup_checks_only_the_segments_that_it_reads(holdem20_copy):
    path = holdem20_copy / "river.h5"
    with h5py.File(path) as file:
        at = file["buckets"].id.get_offset() + (1 << SEGMENT_BITS)
    data = path.read_bytes()
    path.write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
    river = BucketMap(path)
    assert river.buckets_at(np.array([(1 << SEGMENT_BITS) - 1])) == data[at - 1]
    with pytest.raises(InputError, match="checksum"):
        river.buckets_at(np.array([0, 1 << SEGMENT_BITS]))
