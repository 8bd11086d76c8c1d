"""The `import` command."""

from pathlib import Path

import click

from abstraction_cli.commands.options import PATH, game_option, out_option
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.work import stage_options
from abstraction_cli.exports.detecting import IMPORT_FORMATS, tables_in
from abstraction_cli.exports.importing import check_importable, check_tables, plan_import
from abstraction_cli.exports.tables import Expected
from abstraction_cli.inputs.toml_tables import choice
from abstraction_cli.pipeline.choosing_game import chosen_game
from abstraction_cli.pipeline.work import Work


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="FILE...")
@game_option
@out_option(required=True)
@click.option(
    "--format", "layout", metavar="F", help=f"One of {', '.join(IMPORT_FORMATS)}.  [default: told from each file]"
)
@click.option(
    "--round",
    "round_name",
    metavar="R",
    help="The table's round, or the one to take from several.  [default: told from its name or size]",
)
@click.option(
    "--ordered",
    is_flag=True,
    help="raw, npy, text: the tables index the flop, turn and river cards apart, as `export --ordered` does.",
)
@stage_options
def import_(
    *,
    paths: tuple[Path, ...],
    game_name: str | None,
    out: Path,
    layout: str | None,
    round_name: str | None,
    ordered: bool,
    work: Work,
) -> None:
    """Make a build from another tool's bucket tables.

    Every other command then takes it, so `evaluate` can compare those buckets with ours. Each FILE is a table, or a
    folder of tables. The formats are:

    \b
      raw         Little-endian integers of 1, 2, 4 or 8 bytes: one for each
                  class of hands, in the order of kdub0/hand-isomorphism.
      npy         The same table as a numpy array.
      text        The same table with one bucket on each line.
      slumbot     The buckets.* files of slumbot2019.
      poker-cfrm  The one file of poker-cfrm, with every round's table.

    \b
    Examples:
      abstraction import flop.bin turn.bin --game holdem --out out/theirs
      abstraction import static --game holdem_params --out out/slumbot
      abstraction evaluate out/slumbot out/holdem
    """
    game = chosen_game(game_name, out, work)
    check_importable(game)
    if layout is not None:
        layout = choice("format", layout, IMPORT_FORMATS)
    expected = Expected(game, round=None if round_name is None else game.round_named(round_name), ordered=ordered)
    with work.runner() as runner:
        tables = check_tables(game, [table for path in paths for table in tables_in(expected, path, layout, runner)])
    carry_out(out, lambda: plan_import(game, work.place(out), tables), work)
