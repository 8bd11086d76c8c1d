"""The file of `cluster-board`. It holds all that is needed to read it; docs/file-format.md gives its layout."""

import json
import os
from pathlib import Path

import numpy as np

from abstraction_cli.boards.buckets import BoardBuckets
from abstraction_cli.boards.clustering import BoardClusters
from abstraction_cli.boards.hands import BoardHands, board_name
from abstraction_cli.boards.request import BoardRequest, board_and_round
from abstraction_cli.errors import ForeignFile, InputError, cannot_write
from abstraction_cli.features.files import game_attributes, stored_game
from abstraction_cli.games.deck import deck_of
from abstraction_cli.kernels.arrays import Array, narrowest
from abstraction_cli.maps.hints import is_part_of_build
from abstraction_cli.runtime.outputs import check_target
from abstraction_cli.runtime.records import Record
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import write_file

BOARD_FORMAT = "abstraction-board-buckets"
FORMAT_VERSION = 1


def write_board_file(path: Path, request: BoardRequest, found: BoardClusters) -> None:
    hands, game, count = request.hands, request.hands.game, len(found.equities)
    attributes = {
        "format": BOARD_FORMAT,
        "format_version": FORMAT_VERSION,
        **game_attributes(game),
        "board": board_name(game, hands.board),
        "round": game.round_names[hands.round],
        "method": request.method,
        "parameters": json.dumps(request.parameters),
        "n_buckets": count,
        "centre_kind": found.centre_kind,
    }
    datasets: dict[str, Array] = {
        "buckets": found.table.astype(narrowest(count - 1)),
        "boards": np.hstack([np.tile(np.array(hands.board, np.uint8), (len(hands.boards), 1)), hands.new_cards]),
        "holes": deck_of(game).hole_cards,
        "range": request.opponent_range,
        "own_range": request.own_range,
        "probability": found.probabilities,
        "equity": found.equities,
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None
    write_file(path, lambda: attributes, datasets if found.centres is None else datasets | {"centres": found.centres})


class BoardFile:
    """An opened file, with its description checked."""

    def __init__(self, path: Path) -> None:
        self._file = file = StoredFile(path, BOARD_FORMAT, FORMAT_VERSION)
        game, board, round_name = stored_game(file), file.attribute("board", str), file.attribute("round", str)
        try:
            self._hands = BoardHands(game, *board_and_round(game, board, round_name))
        except InputError as error:
            raise file.damaged(f"its board or round is not valid ({error})") from None

    def buckets(self) -> BoardBuckets:
        count = self._file.attribute("n_buckets", int)
        return BoardBuckets(self._hands, self._file.read("buckets", "u", self._hands.shape, below=count), count)

    def check(self) -> None:
        self._file.check()
        self.buckets()

    def record(self) -> Record:
        """What `info` and `cluster-board` say of it."""
        file, hands = self._file, self._hands
        in_ranges = {
            f"{name}_holes": int(np.count_nonzero(file.read(name, "f", hands.holes.shape)))
            for name in ("range", "own_range")
        }
        return {
            "file": str(file.path),
            "kind": "board",
            "game": hands.game.name,
            "bytes": file.size,
            **{key: file.attribute(key, str) for key in ("board", "round", "method")},
            "n_buckets": file.attribute("n_buckets", int),
            "hands": len(hands.boards) * hands.game.live_holes(hands.round),
            **in_ranges,
            "parameters": file.json_attribute("parameters"),
        }


def board_file_at(path: Path) -> BoardFile | None:
    """The board's buckets at a path where a build's folder could be given instead, or None if it is something else."""
    if not os.path.isfile(path) or is_part_of_build(path):
        return None
    try:
        return BoardFile(path)
    except ForeignFile:
        return None


def check_board_target(path: Path) -> None:
    """Refuse to write over anything but a board's buckets, or to take the name of one of a build's files."""
    if is_part_of_build(path):
        raise InputError(f"{path} is the name of one of a build's own files. Choose another name or folder")
    if os.path.isfile(path) and not board_file_at(path):
        raise InputError(f"{path} exists and does not hold a board's buckets, so it is not written over")
    check_target(path, is_ours=True)
