"""Export a build: choose the layout's writer, check that its files can be written, and write them."""

import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path

from abstraction_cli.errors import InputError, cannot_write
from abstraction_cli.exports import flat
from abstraction_cli.exports.c_library import c_library
from abstraction_cli.exports.layout import Export, ExportOptions, Output
from abstraction_cli.exports.levels import level_outputs
from abstraction_cli.exports.poker_ai import poker_ai
from abstraction_cli.exports.slumbot import slumbot
from abstraction_cli.inputs.toml_tables import choice
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.outputs import check_target, writing
from abstraction_cli.runtime.resources import require_disk
from abstraction_cli.runtime.syncing import sync_file

LAYOUTS: dict[str, Callable[[Export], list[Output]]] = {
    "raw": flat.raw,
    "npy": flat.npy,
    "c": c_library,
    "poker-cfrm": flat.poker_cfrm,
    "slumbot": slumbot,
    "poker-ai": poker_ai,
}


def prepare_export(
    folder: Path,
    layout: str,
    to: Path,
    *,
    round_names: Iterable[str],
    options: ExportOptions,
    notice: Callable[[str], None],
) -> list[Output]:
    """The files that an export would write, after every check. With no round names, it is of every round."""
    layout = choice("format", layout, LAYOUTS)
    if options.ordered and layout not in ("raw", "npy"):
        raise InputError("--ordered is for raw and npy")
    if layout != "slumbot" and (options.name is not None or options.game_name is not None):
        raise InputError("--name and --game-name are for slumbot")
    if options.strategy and layout != "c":
        raise InputError("--strategy is for --format c")
    if options.solve is not None and not options.strategy:
        raise InputError("--solve goes with --strategy")
    maps = MapFolder(folder)
    rounds = sorted(set(map(maps.game.round_named, round_names))) or maps.game.rounds
    export = Export(maps.game, [maps.require(round_) for round_ in rounds], to, options, maps)
    outputs = [*LAYOUTS[layout](export), *level_outputs(export, layout)]
    for output in outputs:
        check_target(output.path)
    require_disk(outputs[0].path.parent, sum(output.size for output in outputs))
    for each in export.notices:
        notice(f"notice: {each}")
    return outputs


def write_outputs(outputs: list[Output], runner: Runner) -> None:
    """Every file is whole before any takes its place, so a failure never leaves old and new tables mixed."""
    with contextlib.ExitStack() as renames:
        for output in outputs:
            stream = renames.enter_context(writing(output.path))
            try:
                for piece in output.pieces(runner):
                    stream.write(piece if isinstance(piece, bytes) else piece.data)
                stream.flush()
                sync_file(stream.fileno())
            except OSError as error:
                raise cannot_write(output.path, error) from None
