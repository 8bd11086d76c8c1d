"""Call the command, as a user's script would."""

import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

Record = dict[str, Any]

ITERATIONS = 200  # of each exact solve


def call(*arguments: object) -> list[Record]:
    command = [sys.executable, "-m", "abstraction_cli", *map(str, arguments), "--json"]
    result = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if result.returncode:
        raise SystemExit(result.returncode)
    return [json.loads(line) for line in result.stdout.splitlines()]


def build(folder: Path, game: str, seed: int, rounds: dict[str, Record]) -> Path:
    """Write a config beside the folder, and build it."""
    lines = [f"game = {json.dumps(game)}", f"seed = {seed}"]
    for name, settings in rounds.items():
        lines += [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in settings.items())]
    config = folder.with_name(f"{folder.name}.toml")
    config.parent.mkdir(parents=True, exist_ok=True)
    config.write_text("\n".join(lines) + "\n")
    call("build", config, "--out", folder, "--quiet")
    return folder


def exploitabilities(folder: Path, iterations: int = ITERATIONS) -> list[Record]:
    """The symmetric and the asymmetric result. They are kept beside the folder, by the digests of its buckets, so
    equal builds are solved once, and a stopped experiment goes on where it was."""
    digests = "".join(record["sha256"][:8] for record in call("info", folder) if "sha256" in record)
    kept = folder.with_name(f"result-{digests}-{iterations}.json")
    if not kept.exists():
        flags = "--exploitability", "--asymmetric"
        found = [call("evaluate", folder, flag, "--iterations", iterations, "--no-store")[0] for flag in flags]
        kept.write_text(json.dumps(found))
    return json.loads(kept.read_text())


def over_seeds(records: tuple[Record, ...]) -> str:
    values = [record["exploitability_milli"] for record in records]
    return f"{statistics.mean(values):.1f} ({', '.join(f'{value:.1f}' for value in values)})"


def interval(record: Record, mean: str, margin: str) -> str:
    return f"{record[f'{mean}_milli']:+.2f} +- {record[f'{margin}_milli']:.2f}"


def match(folder: Path, opponent: Path, iterations: int, deals: int) -> list[str]:
    """The winnings of one build from another, and the progress of each one's solve."""
    [found] = call("evaluate", folder, "--against", opponent, "--iterations", iterations, "--deals", deals)
    figures = ("winnings", "margin"), ("progress", "progress_margin"), ("opponent_progress", "opponent_progress_margin")
    return [interval(found, *keys) for keys in figures]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))
