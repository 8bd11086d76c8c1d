"""The `cluster-board` command."""

from pathlib import Path

import click

from abstraction_cli.boards.clustering import cluster_board as cluster
from abstraction_cli.boards.file import BoardFile, check_board_target, write_board_file
from abstraction_cli.boards.request import board_methods, board_request
from abstraction_cli.commands.options import PATH, json_option, opponents_option
from abstraction_cli.commands.output import print_records
from abstraction_cli.commands.work import quiet_option
from abstraction_cli.features.files import DEFAULT_BINS
from abstraction_cli.games.game_file import load_game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.progress import Progress


@click.command("cluster-board")
@click.argument("board")
@click.option("--game", "game_name", required=True, metavar="G", help="A shipped game, or a game file.")
@click.option("--round", "round_name", required=True, metavar="R", help="The board's own round, or a later one.")
@click.option("--buckets", type=int, required=True, metavar="K", help="How many buckets to make.")
@click.option("--to", type=PATH, required=True, metavar="FILE", help="The file to write.")
@click.option(
    "--method", metavar="M", help=f"One of {', '.join(board_methods())}.  [default: ochs on the river, or else emd]"
)
@click.option("--range", metavar="RANGE", help="The opponent's holes, such as 77+,ATs+,KQs:0.5.  [default: any]")
@click.option("--own-range", metavar="RANGE", help="The player's own holes, which the buckets are fitted to.")
@opponents_option("Take equities as shares of the pot against N opponents with that range.  [default: 1]")
@click.option("--bins", type=int, default=DEFAULT_BINS, metavar="N", help=f"Of a histogram.  [default: {DEFAULT_BINS}]")
@click.option("--seed", type=int, default=0, metavar="N", help="The seed of k-means.  [default: 0]")
@quiet_option
@json_option
def cluster_board(
    *, board: str, game_name: str, round_name: str, to: Path, opponents: int | None, quiet: bool,
    as_json: bool, **given: object,
) -> None:  # fmt: skip
    """Put just the hands that follow one board into buckets.

    This is for a search on the flop or the turn that is on the table. It needs no build, and takes under a second.
    `abstraction lookup FILE HAND` reads the result. From Python, abstraction_cli.board_buckets needs no file.

    \b
    Examples:
      abstraction cluster-board --game holdem 7h9hQh --round turn \\
          --buckets 500 --to turn.h5
      abstraction cluster-board --game holdem 7h9hQh-2c --round river \\
          --buckets 500 --range 77+,ATs+,KQs --to river.h5
    """
    say = Progress(quiet=quiet).say
    request = board_request(load_game(game_name, notice=say), board, round_name, opponents=opponents or 1, **given)
    check_board_target(to)
    found = cluster(request, Runner())
    if (count := len(found.equities)) < request.buckets:
        say(f"notice: {request.method} can tell only {count:,} kinds of hand apart here, and not {request.buckets:,}")
    write_board_file(to, request, found)
    if as_json:
        print_records([BoardFile(to).record()], as_json=True)
    else:
        say(f"{to}: written, with {count:,} {request.method} buckets")
