"""The file in which a build keeps what its survey of the stakes has decided. docs/file-format.md gives its layout.

Only `build` reads it. The maps hold the tree and the levels too, so a finished build is whole without it.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from abstraction_cli.betting.tree import round_betting
from abstraction_cli.features.files import game_attributes, stored_game
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.maps.bucket_map import LEVELS_VERSION
from abstraction_cli.stakes.levels import MOST_BUCKETS
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import write_file

STAKES_FILE = "stakes.h5"
_FORMAT = "abstraction-stakes"


@dataclass(frozen=True)
class Choices:
    game: Game  # with the chosen tree
    buckets: dict[int, Ints]  # for each round that goes by stake: how many each history is to have


def open_stakes(path: Path) -> StoredFile:
    return StoredFile(path, _FORMAT, LEVELS_VERSION)


def write_choices(path: Path, choices: Choices, digest: str) -> None:
    """`digest` covers all that they were made from."""
    attributes = {
        "format": _FORMAT,
        "format_version": LEVELS_VERSION,
        **game_attributes(choices.game),
        "digest": digest,
    }
    names = choices.game.round_names
    write_file(path, lambda: attributes, {names[at]: each.astype(np.uint32) for at, each in choices.buckets.items()})


def read_choices(file: StoredFile) -> Choices:
    game = stored_game(file)
    buckets = {
        round_: file.read(name, "u", round_betting(game, round_).tree_of.shape, below=MOST_BUCKETS + 1)
        for round_, name in enumerate(game.round_names)
        if name in file
    }
    return Choices(game, buckets)
