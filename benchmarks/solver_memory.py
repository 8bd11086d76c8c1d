"""The peak memory of a whole `solve`, and the size of its file, for each action, beside those of release 7456ab2.

No-limit hold'em with two bet sizes is solved at two numbers of buckets. The bytes an action are the growth from one to
the other, and what is left is the fixed part: Python, the maps and the betting tree. Each solve goes through all that
takes memory. It starts anew and is stored, goes on from that file, is stopped once it has a checkpoint, and goes on.
"""

import json
import shutil
import signal
import subprocess
import time
from pathlib import Path

from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.checkpoints import folder_of
from abstraction_cli.solving.sampled.flat import table_cells
from abstraction_cli.strategies.builds import playable
from benchmarks.measure import COMMAND, Watched, report, run_command
from benchmarks.release import RELEASE, installed
from benchmarks.solver_race import TWO_SIZES, no_limit_game

BUCKETS = 60, 240
WIDE = "wide.toml"  # holdem-nolimit, with bets of half the pot too
_ITERATIONS = 1 << 16
_FILE = "strategy-sampled-0.h5"


def built(out: Path, game: str, buckets: int) -> Path:
    """A quick build of a game with hold'em's cards. It replaces that game's last, whose features it uses."""
    folder, config = out.resolve() / f"by-ehs-{Path(game).stem}", out / "by-ehs.toml"
    rounds = "".join(f'[{name}]\nmethod = "ehs"\nbuckets = {buckets}\n' for name in ("flop", "turn", "river"))
    out.mkdir(parents=True, exist_ok=True)
    (out / WIDE).write_text(no_limit_game(TWO_SIZES))
    config.write_text(f'game = "{game}"\n{rounds}')
    run_command("build", config, "--out", folder, "--quiet", silent=True)
    return folder


def _peak_and_file(folder: Path, package: Path | None) -> tuple[int, int]:
    """The bytes of the highest peak, and of the file. Python looks for the package in the working folder first."""

    def solve(iterations: int, *flags: object) -> Watched:
        arguments = "solve", folder, "--iterations", iterations, "--deals", 100_000, "--quiet", *flags
        return Watched(arguments, cwd=package, stdout=subprocess.DEVNULL)

    file, checkpoints = folder / _FILE, folder_of(folder / _FILE)
    file.unlink(missing_ok=True)
    shutil.rmtree(checkpoints, ignore_errors=True)
    peaks = [solve(_ITERATIONS).finish().peak_bytes]
    stopped = solve(2 * _ITERATIONS, "--checkpoint-seconds", 0)
    while not any(checkpoints.glob("[!.]*")):
        if stopped.process.poll() is not None:
            raise SystemExit(f"it ended with no checkpoint: {stopped.process.args}")
        time.sleep(0.01)
    stopped.process.send_signal(signal.SIGTERM)
    stopped.process.wait()
    peaks += [max(stopped.sizes), solve(2 * _ITERATIONS).finish().peak_bytes]
    size = file.stat().st_size
    file.unlink()
    return max(peaks), size


def solver_memory(out: Path) -> None:
    sides = {"ours": None, RELEASE: installed(out)}
    actions, found = [], {name: list[tuple[int, int]]() for name in sides}
    for buckets in BUCKETS:
        build = playable(MapFolder(built(out, WIDE, buckets)))
        actions.append(table_cells(build.game, build.abstraction))
        for name, package in sides.items():
            found[name].append(_peak_and_file(build.folder, package))
        dry_run = subprocess.check_output([*COMMAND, "solve", build.folder, "--dry-run", "--json"])
        estimate, peak = json.loads(dry_run)["memory"], found["ours"][-1][0]
        measured = f"{peak / 1e9:.2f} GB; --dry-run {estimate / 1e9:.2f} GB"
        report(f"peak of a solve of {actions[-1]:,} actions", measured, "within the estimate", met=peak <= estimate)
    for place, what in enumerate(("peak memory", "file")):
        growths, texts = {}, []
        for name, (small, large) in found.items():
            growths[name] = growth = (large[place] - small[place]) / (actions[1] - actions[0])
            texts.append(f"{name} {growth:.1f} bytes and {(large[place] - growth * actions[1]) / 1e6:.0f} MB fixed")
        report(f"a solve's {what}, for each action", "; ".join(texts), "8 bytes", met=growths["ours"] <= 8)


BENCHMARKS = (solver_memory,)
