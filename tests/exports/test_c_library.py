"""The exported C library, from C and from C++, under the address and undefined-behaviour sanitisers."""

import os
import shutil
import subprocess

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.games.cards import format_hand
from abstraction_cli.maps.folder import MapFolder
from tests.exports.support import GAME, export, some_hands
from tests.support import ROOT, assert_refused, build, contents, records, run

CANNOT_READ, WRONG_FORMAT, DAMAGED, NO_ROUND, BAD_CARDS, BAD_TEXT, NULL = range(-1, -8, -1)
STRICT = ["-O1", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
SANITISERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
CALLERS = {"C": ["cc", "-std=c99"], "C++": ["c++", "-std=c++11", "-x", "c++"], "C, with no mapping": ["cc", "-std=c99"]}


@pytest.fixture(scope="module")
def tables(holdem20, tmp_path_factory):
    return export(holdem20, "c", tmp_path_factory.mktemp("c"))


@pytest.fixture(scope="module", params=CALLERS)
def ask(request, tables, tmp_path_factory):
    """A function from requests to their results. c_requests.c lists the requests."""
    compiler, *language = CALLERS[request.param]
    if not shutil.which(compiler):
        pytest.skip(f"there is no {compiler}")
    folder, only_c99 = tmp_path_factory.mktemp("program"), ["-DABSTRACTION_ONLY_C99"] * ("no" in request.param)
    library = ["cc", "-std=c99", *STRICT, *SANITISERS, *only_c99, "-c", tables / "abstraction.c"]
    subprocess.run(library, cwd=folder, check=True)
    caller = [compiler, "abstraction.o", *language, ROOT / "tests" / "exports" / "c_requests.c", "-I", tables]
    subprocess.run([*caller, *STRICT, *SANITISERS, "-pthread", "-o", "requests"], cwd=folder, check=True)

    def results(*requests):
        lines = "".join(" ".join(map(str, each)) + "\n" for each in requests)
        done = subprocess.run([folder / "requests"], input=lines.encode(), capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        numbers = [list(map(int, line.split())) for line in done.stdout.splitlines()]
        return [each[0] if len(each) == 1 else each for each in numbers]

    return results


@pytest.fixture(scope="module")
def builds(holdem20, tmp_path_factory):
    """Flat maps, maps with history in entries of 1, 2 and 4 bytes, a game of one round, and merged suits."""
    folder = tmp_path_factory.mktemp("builds")
    build(folder / "history", "holdem-20")
    build(folder / "leduc", "leduc", river={"method": "potential-l2", "buckets": 5})
    build(folder / "kuhn", "kuhn")
    maps = MapFolder(folder / "history").maps
    assert {each.buckets.itemsize for each in maps.values()} == {1, 2, 4} and maps[3].groups == (2, 3, 1, 1)
    sources = [holdem20, *map(folder.joinpath, ("history", "leduc", "kuhn")), ROOT / "tests/data/version-2/omaha"]
    return {source: export(source, "c", folder / f"c{number}") for number, source in enumerate(sources)}


def test_every_kind_of_map_gives_the_buckets_of_lookup(ask, builds):
    for source, exported in builds.items():
        for round_, stored in MapFolder(source).maps.items():
            hands = some_hands(stored.game, round_)
            texts, size = [format_hand(stored.game, hand) for hand in hands.tolist()], hands.shape[1]
            expected = [each["bucket"] for each in records("lookup", source, *texts)]
            found = ask(
                ("open", exported), ("verify",), ("count", size), ("batch", size, *hands.ravel()),
                *(("cards", size, *hand) for hand in hands), *(("text", text) for text in texts),
            )  # fmt: skip
            assert found == [0, 0, stored.n_buckets, expected, *expected, *expected]


def test_a_hand_is_read_in_its_plain_forms_and_no_other(ask, tables, holdem20):
    plain = ["AsKd-ThJhQh-Tc", "askd-thjhqh-tc", "ASKD THJHQH TC", "AsKdThJhQhTc", "AsKd-ThJhQhTc"]
    others = ["", "As", "AsK", "AsKd-", "-AsKd", "AsKd--ThJhQh", "ThJhQh-AsKd", "AsKd-ThJhQh-TcTd", "AsKd-ThJhQh Tc", "AsAs", "As2d",
              "AsKx", "AKs", "A♠K♦", "AsKdThJhQhTcTdTs", "AsKdThJhQhTcTdTsJsJdJcQsQd"]  # fmt: skip
    bucket = abstraction_cli.load(holdem20).buckets([[16, 14, 1, 5, 9, 3]])[0]
    found = ask(("open", tables), *(("text", text) for text in plain + others))
    assert found == [0, *[bucket] * len(plain), *[BAD_TEXT] * len(others)]


def test_bad_cards_and_null_pointers_are_errors(ask, tables, builds, holdem20, tmp_path):
    bad = [("cards", 2, 3, 3), ("cards", 2, 0, 20), ("cards", 2, 0, 64), ("cards", 2, 255, 0), ("batch", 2, 0, 1, 2, 2)]
    no_round = [("cards", 3, 0, 1, 2), ("cards", 0), ("cards", 11, *range(11)), ("count", 4), ("count", 2**40)]
    found = ask(("open", tables), *bad, *no_round, ("nulls",))
    assert found == [0, *[BAD_CARDS] * len(bad), *[NO_ROUND] * len(no_round), [NULL] * 4]
    _, _, leduc, _, omaha = builds.values()
    assert (
        ask(("open", leduc), ("cards", 1, 2), ("open", omaha), ("cards", 7, 0, 1, 2, 3, 4, 5, 0))[1::2]
        == [BAD_CARDS] * 2
    )
    flop = export(holdem20, "c", tmp_path, rounds=["flop"])
    assert ask(("open", flop), ("text", "AsKd"), ("count", 5)) == [0, NO_ROUND, MapFolder(holdem20).maps[1].n_buckets]
    assert ask(("open", tmp_path / "nowhere"), ("text", "AsKd"), ("verify",), ("count", 2)) == [
        CANNOT_READ,
        NULL,
        NULL,
        NULL,
    ]


def test_no_damaged_file_passes(ask, tables, tmp_path):
    whole, random = (tables / "buckets.table").read_bytes(), np.random.default_rng(0)
    index_end = int.from_bytes(whole[32:40], "little")

    def changed(place):
        return whole[:place] + bytes([whole[place] ^ 1 << int(random.integers(8))]) + whole[place + 1 :]

    in_index = [*range(24, 48), *random.integers(48, 1016, 20), *random.integers(1016, index_end, 10)]
    cases = [(changed(place), [DAMAGED, NULL]) for place in in_index]
    cases += [(whole[:size], [DAMAGED, NULL]) for size in (0, 10, 500, index_end, len(whole) - 1)]
    cases += [(whole + b"\0", [DAMAGED, NULL]), (b"a text of some other program", [WRONG_FORMAT, NULL])]
    cases += [(changed(place), [WRONG_FORMAT, NULL]) for place in (0, 14, 20)]
    cases += [(changed(place), [0, DAMAGED]) for place in (index_end, len(whole) - 1000, len(whole) - 1)]
    requests = []
    for number, (damaged, _) in enumerate(cases):
        (tmp_path / str(number)).mkdir()
        (tmp_path / str(number) / "buckets.table").write_bytes(damaged)
        requests += [("open", tmp_path / str(number)), ("verify",)]
    assert ask(*requests) == [result for _, results in cases for result in results]


@pytest.mark.parametrize("name", ["abstraction.c", "abstraction.h"])
def test_it_writes_over_its_own_source_and_not_over_a_solver_s(holdem20, tmp_path, name):
    assert contents(export(holdem20, "c", tmp_path)) == contents(export(holdem20, "c", tmp_path))
    (tmp_path / name).write_text("int solve(void);\n")
    before = contents(tmp_path)
    assert_refused(run("export", holdem20, "--format", "c", "--to", tmp_path), f"{name} was not written by export")
    assert contents(tmp_path) == before


def test_the_example_prints_buckets_and_names_a_bad_hand(holdem20, tmp_path):
    written = [
        os.path.basename(each["file"]) for each in records("export", holdem20, "--format", "c", "--to", tmp_path)
    ]
    assert written == ["buckets.table", "abstraction.h", "abstraction.c"]
    sources = [ROOT / "examples" / "look_up.c", "abstraction.c"]
    subprocess.run(["cc", *STRICT, "-I.", "-o", "look_up", *sources], cwd=tmp_path, check=True)
    hand = format_hand(GAME, some_hands(GAME, 3)[0].tolist())
    done = subprocess.run(["./look_up", ".", hand, "AsAs"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, f"{hand}\t{abstraction_cli.load(holdem20).bucket(hand)}\n")
    assert done.stderr.startswith("AsAs: the text is not a hand")
