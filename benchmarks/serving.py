"""Benchmarks of lookups, of how the cost grows with the size of a job, and of Dask against local threads.

`.buckets` takes 0.94 times as long as indexing and reading with numpy, or 1.87 times in a first call, which also checks
the table. `lookup --hands` takes 1 s for a million hands and 8 s for ten million, both in 0.33 GB.

`holdem-5000` takes 1.82 times as long on two Dask workers as on two threads, with the scheduler on the same two cores.
The command works alone for 3.7 s of that, which no number of workers could save.
"""

import filecmp
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import abstraction_cli
from abstraction_cli.games.hand_lists import format_hands
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels import sampling
from abstraction_cli.maps.folder import MapFolder
from benchmarks.building import HOLDEM, RIVER
from benchmarks.measure import COMMAND, race, report, run_command, seconds
from tests.dask_cluster import Cluster


def _hands(count: int, first: int = 0) -> np.ndarray:
    """Random river hands: the deals numbered from `first`, which are the same in every run."""
    hands = np.empty((count, 7), np.uint8)
    sampling.deal(np.arange(52, dtype=np.uint8), 0, first, hands)
    return hands


def arrays(out: Path) -> None:
    """The Python lookup, against the least that it could cost: indexing the hands and gathering from a table."""
    run_command("build", "holdem-5000", "--out", out / "holdem-5000", "--quiet")
    hands = _hands(4_000_000)
    indexer = round_indexer(HOLDEM, RIVER)
    loaded = abstraction_cli.load(out / "holdem-5000")
    table = np.array(MapFolder(out / "holdem-5000").require(RIVER).buckets)
    indices = indexer.index(hands)
    first_call = seconds(lambda: loaded.buckets(hands))  # which also checks the checksums
    ours, floor = race(lambda: loaded.buckets(hands), lambda: (indexer.index(hands), table[indices]))
    measured = (
        f"{ours / len(hands) * 1e9:.0f} ns; index and gather {floor / len(hands) * 1e9:.0f} ns; {ours / floor:.2f}x"
    )
    report("`.buckets`, a river hand", f"{measured}; first call {first_call / floor:.2f}x", "2x", met=ours <= 2 * floor)


def streaming(out: Path) -> None:
    """`lookup` on files of one and of ten million hands. Its memory should not grow with the file."""
    run_command("build", "holdem-5000", "--out", out / "holdem-5000", "--quiet")
    with (out / "hands.txt").open("w") as stream:
        for millions in range(1, 11):
            print(*format_hands(HOLDEM, _hands(10**6, millions * 10**6)), sep="\n", file=stream, flush=True)
            if millions in (1, 10):
                usage = run_command("lookup", out / "holdem-5000", "--hands", out / "hands.txt", silent=True)
                report(f"`lookup` of {millions} million river hands", str(usage))
    (out / "hands.txt").unlink()


def more_buckets(out: Path) -> None:
    """Each round's stage at 500 and at 5,000 buckets, over the same features."""
    run_command("build", "holdem-5000", "--out", out / "holdem-5000", "--quiet")
    for count in (500, 5000):
        folder = out / f"buckets-{count}"
        shutil.rmtree(folder, ignore_errors=True)
        flags = "--game", "holdem", "--out", folder, "--features", out / "holdem-5000", "--buckets", count, "--quiet"
        for name, method in (("river", "ochs"), ("turn", "emd"), ("flop", "potential-emd")):
            report(f"`{method}` {name} of {count:,}", str(run_command(f"cluster-{name}", *flags, "--method", method)))
        shutil.rmtree(folder)


def on_dask(out: Path, config: str) -> tuple[float, dict[str, Any]]:
    """Build a config on two Dask workers, and check its bytes against the build in out/config.

    Return the seconds that it took, and the engine's own timings.
    """
    shutil.rmtree(out / "on-dask", ignore_errors=True)
    command = [*COMMAND, "build", config, "--log-json"]
    logs = []
    with Cluster(out / "dask") as cluster:
        cluster.add_workers(2)
        command += ["--out", str(out / "on-dask"), "--scheduler", cluster.address]
        wall = seconds(lambda: logs.append(subprocess.run(command, stderr=subprocess.PIPE, check=True).stderr))
    sys.stderr.write(logs[0].decode())
    for path in (out / "on-dask").iterdir():
        assert filecmp.cmp(path, out / config / path.name, shallow=False)
    shutil.rmtree(out / "on-dask")
    return wall, json.loads(logs[0].splitlines()[-1])


def dask(out: Path) -> None:
    """One build on two local threads and on two Dask workers, which must give the same bytes."""
    shutil.rmtree(out / "holdem-5000", ignore_errors=True)
    local = run_command("build", "holdem-5000", "--out", out / "holdem-5000", "--threads", 2, "--quiet")
    wall, summary = on_dask(out, "holdem-5000")
    measured = f"{wall:.0f} s; two threads {local.wall:.0f} s; {wall / local.wall:.2f}x"
    report("`holdem-5000` on two Dask workers", measured, "1.3x", met=wall <= 1.3 * local.wall)
    figures = [f"{key} {value:,.1f}" for key, value in summary.items() if not isinstance(value, str)]
    report("... its costs", ", ".join(figures))


BENCHMARKS = (arrays, streaming, more_buckets, dask)
