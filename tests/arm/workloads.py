"""python -m tests.arm.workloads FOLDER PATH: commands that between them reach every kind of kernel, on one vector path.

Each writes files under the folder, which must be the same on every CPU. Before and after each, the process asks for
its parent's id, which benchmarks/count_instructions.c takes as a mark.
"""

import contextlib
import os
import sys
from pathlib import Path

from abstraction_cli.commands.main import cli
from abstraction_cli.kernels import cpu

SMALL_GAME = """
ranks = "TJQKA"
suits = 3
hole_cards = 2
board_cards = [0, 2, 1]
hand_size = 4
[betting]
first_player = [1, 1, 1]
"""
FILES = {
    "limit.toml": SMALL_GAME + "blinds = [2, 1]\nbet_sizes = [2, 2, 4]\nmax_bets = [2, 2, 2]\n",
    "three.toml": SMALL_GAME + "blinds = [1, 2, 0]\nstack = 12\npot_fractions = [1]\n",
    "merge.toml": 'game = "limit.toml"\n[flop]\nmethod = "regret-merge"\nbuckets = 8\n[river]\nmethod = "regret-merge"\n'
    "buckets = 8\nblueprint_iterations = 20000\nfine_iterations = 20000\nfine_buckets = 60\n",
    "recall.toml": 'game = "limit.toml"\n[flop]\nmethod = "potential-l2"\nbuckets = 60\n[river]\nmethod = "krwemd"\nbuckets = 40\n',
    "shares.toml": 'game = "three.toml"\nopponents = 2\n[flop]\nmethod = "potential-emd"\ndistance = "exact"\nbuckets = 8\n'
    '[river]\nmethod = "ochs"\nbuckets = 8\n',
}
OMAHA = Path(__file__).resolve().parents[1] / "data" / "version-2" / "omaha.toml"
BOARD = ["cluster-board", "--game", "holdem", "7h9hQs", "--buckets", "500", "--round"]
ONE = ["--threads", "1"]
WORKLOADS = {
    "`build holdem-20`": ["build", "holdem-20", "--out", "holdem-20", *ONE],
    "500 `emd` turn buckets for one flop of hold'em": [*BOARD, "turn", "--to", "turn.h5"],
    "500 `ochs` river buckets for that flop": [*BOARD, "river", "--to", "river.h5"],
    "A build of Omaha with 32 cards": ["build", str(OMAHA), "--out", "omaha", *ONE],
    "A sampled solve of `holdem-20`": ["solve", "holdem-20", "--iterations", "20000", "--deals", "1000", *ONE],
    "A small `regret-merge` build": ["build", "merge.toml", "--out", "merge", *ONE],
    "An exact solve of that": ["solve", "merge", "--iterations", "30", *ONE],
    "A best response to its sampled solve": ["evaluate", "merge", "--exploitability", "--iterations", "5000", "--deals", "1000", *ONE],
    "A small build with recall": ["build", "recall.toml", "--out", "recall", *ONE],
    "A small build for two opponents": ["build", "shares.toml", "--out", "shares", *ONE],
    "A solve of that for three players": ["solve", "shares", "--iterations", "5000", "--deals", "1000", *ONE],
}  # fmt: skip


def main(folder, path):
    folder.mkdir(parents=True)
    os.chdir(folder)
    for name, text in FILES.items():
        Path(name).write_text(text)
    cpu.choose_path(path)
    for arguments in WORKLOADS.values():
        os.getppid()
        with contextlib.redirect_stdout(sys.stderr):
            cli.main([*arguments, "--quiet"], standalone_mode=False)
    os.getppid()
    assert cpu.PATHS[cpu.chosen_path()] == path


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
