"""What comes with the program: its configs, games and methods, each with a line that says what it is."""

import re
from pathlib import Path

from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.rules import ROUND_NAMES
from abstraction_cli.inputs.shipped import CONFIGS, GAMES, shipped_names
from abstraction_cli.methods.registry import METHODS
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.runtime.records import Record


def _summary(folder: Path, name: str) -> str:
    """A shipped file says what it is in the first sentence of its opening comment."""
    first_line = (folder / f"{name}.toml").read_text("utf-8").partition("\n")[0]
    return re.split(r"\.(?: (?=[A-Z])|$)", first_line.removeprefix("# "))[0]


def _config_record(name: str) -> Record:
    config = load_config(name)
    rounds = {
        config.game.round_names[round_]: {"method": settings.method, "buckets": settings.buckets or None}
        for round_, settings in config.rounds.items()
    }
    return {
        "kind": "config",
        "name": name,
        "summary": _summary(CONFIGS, name),
        "game": config.game.name,
        "rounds": rounds,
    }


def _game_record(name: str) -> Record:
    return {"kind": "game", "name": name, "summary": _summary(GAMES, name), "rounds": load_game(name).round_names}


def _method_record(name: str) -> Record:
    method = METHODS[name]
    rounds = [round_name for round_name in ROUND_NAMES if method.fits(last=round_name == "river")]
    return {"kind": "method", "name": name, "summary": method.summary, "rounds": rounds, "settings": method.keys}


def catalogue() -> list[Record]:
    return [
        *map(_config_record, shipped_names(CONFIGS)),
        *map(_game_record, shipped_names(GAMES)),
        *map(_method_record, METHODS),
    ]
