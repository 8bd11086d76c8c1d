"""Looking up one hand given as text, and looking hands up from C.

From C, an array of random river hands is about as quick as `.buckets`. One hand at a time takes about 4 times as long,
because each read from memory is waited for, where in an array they overlap.
"""

import ctypes
import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np

import abstraction_cli
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.hand_lists import format_hands
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import U8
from benchmarks.measure import race, report, run_command, seconds


def _river_hands(game: str, count: int) -> U8:
    hands = np.empty((count, load_game(game).cards_seen(3)), np.uint8)
    sampling.deal(np.arange(52, dtype=np.uint8), 0, 0, hands)
    return hands


def one_hand(out: Path) -> None:
    run_command("build", "holdem", "--out", out / "holdem", "--quiet")
    texts = format_hands(load_game("holdem"), _river_hands("holdem", 100_000))
    bucket = abstraction_cli.load(out / "holdem").bucket
    each = min(seconds(lambda: list(map(bucket, texts))) for _ in range(3)) / len(texts)
    report("`.bucket`, a river hand as text", f"{each * 1e6:.2f} us")


def _from_c(out: Path, game: str) -> None:
    folder, hands = out.resolve() / f"c-{game}", _river_hands(game, 4_000_000)
    run_command("build", game, "--out", out / game, "--quiet")
    run_command("export", out / game, "--format", "c", "--to", folder, "--quiet")
    sources = [Path(__file__).resolve().with_name("c_lookups.c"), "abstraction.c"]
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", "-I.", *sources, "-o", "library.so"], cwd=folder, check=True)
    library, build = ctypes.CDLL(str(folder / "library.so")), ctypes.c_void_p()
    assert library.abstraction_open(bytes(folder), ctypes.byref(build)) == 0
    from_python = partial(abstraction_cli.load(out / game).buckets, hands)
    for how, function in (("an array", library.abstraction_buckets), ("one at a time", library.one_at_a_time)):
        found = np.zeros(len(hands), np.uint32)
        arguments = build, hands.ctypes, *map(ctypes.c_size_t, hands.shape), found.ctypes
        ours, theirs = (each / len(hands) for each in race(partial(function, *arguments), from_python))
        np.testing.assert_array_equal(found, from_python())
        measured = f"{ours * 1e9:.0f} ns; `.buckets` {theirs * 1e9:.0f} ns; {ours / theirs:.2f}x"
        report(f"a river hand of `{game}` from C, {how}", measured, "1x", met=ours <= theirs)
    library.abstraction_close(build)
    shutil.rmtree(folder)


def from_c(out: Path) -> None:
    for game in ("holdem", "omaha"):
        _from_c(out, game)


BENCHMARKS = (one_hand, from_c)
