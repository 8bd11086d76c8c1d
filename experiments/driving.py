"""Call the command, as a user's script would."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

Record = dict[str, Any]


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


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))
