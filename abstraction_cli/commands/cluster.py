"""The stage commands cluster-preflop, cluster-flop, cluster-turn and cluster-river, which differ in their round."""

from collections.abc import Callable
from pathlib import Path

import click

from abstraction_cli.commands.options import (
    Command,
    bins_option,
    game_option,
    opponents_option,
    out_option,
    setting_option,
)
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.work import stage_options
from abstraction_cli.games.rules import ROUND_NAMES
from abstraction_cli.methods.registry import METHODS, every_setting, settings_of
from abstraction_cli.pipeline.choosing_game import chosen_game
from abstraction_cli.pipeline.planning import plan_round
from abstraction_cli.pipeline.work import Work

_EXAMPLES = {
    "preflop": "--out out --method lossless",
    "flop": "--out out --method potential-emd --buckets 50",
    "turn": "--out out --method emd --buckets 50",
    "river": "--game holdem --out out --method ochs --buckets 50",
}
_HELP = """Put the hands of the {round} into buckets.

This writes {round}.h5 into the folder, as `build` would, and first makes any features that it needs. If the method
reads another round's buckets, cluster that round first. Once every later round has buckets, a folder with no preflop
map gets a lossless one.

\b
Methods for the {round}:
{methods}

\b
Example:
  abstraction cluster-{round} {example}
"""


def _setting_options(method_names: list[str], *, last: bool) -> Callable[[Command], Command]:
    """A flag for every setting. The help shows only those that one of the methods reads."""

    def add(command: Command) -> Command:
        for key in reversed([key for key in every_setting() if key != "seed"]):  # every long command has --seed
            readers = [name for name in method_names if key in METHODS[name].keys_in(last=last)]
            command = setting_option(key, readers)(command)
        return command

    return add


def _command(round_name: str) -> click.Command:
    names = [name for name, method in METHODS.items() if method.fits(last=round_name == "river")]
    methods = "\n".join(f"  {name:<15}{METHODS[name].summary}" for name in names)
    description = _HELP.format(round=round_name, methods=methods, example=_EXAMPLES[round_name])

    @click.command(f"cluster-{round_name}", help=description)
    @game_option
    @out_option(required=True)
    @click.option("--method", required=True, metavar="M", help="The method that makes the round's buckets.")
    @_setting_options(names, last=round_name == "river")
    @bins_option
    @opponents_option("Take equities as shares of the pot against N opponents.  [default: the folder's, or 1]")
    @stage_options
    def cluster(
        *, game_name: str | None, out: Path, bins: int | None, opponents: int | None, work: Work, **flags: object
    ) -> None:
        game = chosen_game(game_name, out, work)
        settings = settings_of({key: value for key, value in flags.items() if value is not None}, work.seed or 0)
        place, round_ = work.place(out), game.round_named(round_name)
        carry_out(
            out,
            lambda: plan_round(game, place, round_, settings, bins=bins, opponents=opponents, game_argument=game_name),
            work,
        )

    return cluster


COMMANDS = [_command(round_name) for round_name in reversed(ROUND_NAMES)]
