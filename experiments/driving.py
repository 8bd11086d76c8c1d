"""What the experiments share: calling the command, building from settings, and printing Markdown tables."""

import json
import resource
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

Record = dict[str, Any]

ITERATIONS = 200  # of each exact solve


def call(*arguments: object) -> list[Record]:
    """Run the command with --json, and return its records. If it fails, the experiment ends with its status."""
    command = [sys.executable, "-m", "abstraction_cli", *map(str, arguments), "--json"]
    result = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if result.returncode:
        raise SystemExit(result.returncode)
    return [json.loads(line) for line in result.stdout.splitlines()]


def core_seconds_so_far() -> float:
    """The user and system time of the commands that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def write_config(folder: Path, game: str, seed: int, rounds: dict[str, Record], **more: object) -> Path:
    """Write a config beside the folder, with each round's settings, and any `more` keys at its top."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in {"game": game, "seed": seed, **more}.items()]
    for name, settings in rounds.items():
        lines += [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in settings.items())]
    config = folder.with_name(f"{folder.name}.toml")
    config.parent.mkdir(parents=True, exist_ok=True)
    config.write_text("\n".join(lines) + "\n")
    return config


def build(
    folder: Path, game: str, seed: int, rounds: dict[str, Record], *, features: Path | None = None, **more: int
) -> Path:
    """Build what `write_config` writes. Builds can share `features`."""
    config = write_config(folder, game, seed, rounds, **more)
    call("build", config, "--out", folder, "--quiet", *(["--features", features] if features else []))
    return folder


def exploitabilities(folder: Path, iterations: int = ITERATIONS) -> list[Record]:
    """The build's symmetric record, and its asymmetric one.

    The strategies are too large to keep. The records are kept beside the folder, named by the digests of its buckets,
    so equal builds are solved only once.
    """
    digests = "".join(record["sha256"][:8] for record in call("info", folder) if "sha256" in record)
    kept = folder.with_name(f"result-{digests}-{iterations}.json")
    if not kept.exists():
        flags = "--exploitability", "--asymmetric"
        found = [call("evaluate", folder, flag, "--iterations", iterations, "--no-store")[0] for flag in flags]
        kept.write_text(json.dumps(found))
    return json.loads(kept.read_text())


def over_seeds(records: tuple[Record, ...]) -> str:
    """A table cell with the mean exploitability of some seeds' builds, and then each one's."""
    values = [record["exploitability_milli"] for record in records]
    return f"{statistics.mean(values):.1f} ({', '.join(f'{value:.1f}' for value in values)})"


def interval(record: Record, mean: str, margin: str) -> str:
    return f"{record[f'{mean}_milli']:+.2f} +- {record[f'{margin}_milli']:.2f}"


def match(folder: Path, opponent: Path, iterations: int, deals: int) -> list[str]:
    """Table cells for a sampled match: the first build's winnings, each solve's progress, and the verdict."""
    [found] = call("evaluate", folder, "--against", opponent, "--iterations", iterations, "--deals", deals)
    return [
        interval(found, "winnings", "margin"),
        interval(found, "progress", "progress_margin"),
        interval(found, "opponent_progress", "opponent_progress_margin"),
        found["verdict"],
    ]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))
