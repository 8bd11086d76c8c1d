import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from abstraction_cli.commands.options import game_option, out_option, setting_option
from abstraction_cli.commands.output import print_records
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.work import stage_options
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.registry import settings_of
from abstraction_cli.pipeline.choosing_game import chosen_game
from abstraction_cli.pipeline.counting import check_count, count_round, stored_count
from abstraction_cli.pipeline.planning import plan_round
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.units import describe_bytes


def _settings(recall: int, clustering: dict[str, object], *, outcome: bool, seed: int) -> Settings:
    """The method that the flags add up to. `clustering` has the flags of krwemd, whether given or not."""
    given = {key: value for key, value in clustering.items() if value is not None}
    if given and outcome:
        raise InputError("outcome classes have no distance between them, so --outcome cannot be clustered")
    if given:
        return settings_of({"method": "krwemd", "recall": recall, **given}, seed)
    if recall:
        return settings_of({"method": "kroi" if outcome else "krwi", "recall": recall}, seed)
    return settings_of({"method": "poi" if outcome else "pwi"}, seed)


def _print_count(game: Game, round_: int, settings: Settings, work: Work, *, recall: int, outcome: bool) -> None:
    if settings.buckets:
        raise InputError("--count counts classes before any clustering, so it takes no --buckets")
    memory = check_count(game, round_, settings, work.memory)
    if work.dry_run:
        record: Record = {"memory": memory}
        text = f"counting takes about {describe_bytes(memory)}"
    else:
        classes = count_round(game, round_, recall, work, by_outcome=outcome)
        record = {"round": game.round_names[round_], "recall": recall, "classes": classes}
        text = str(classes)
    print(json.dumps(record) if work.as_json else text)


@click.command()
@game_option
@out_option(required=False)
@click.option("--round", "round_name", required=True, metavar="R", help="The round to group.")
@click.option(
    "--recall", type=click.IntRange(0), required=True, metavar="N", help="How many earlier rounds a hand remembers."
)
@click.option("--outcome", is_flag=True, help="Group by whole distributions of outcomes (kroi), and not by winrates.")
@click.option("--count", is_flag=True, help="Print the number of classes, and write nothing.")
@setting_option("buckets", ["krwemd"])
@setting_option("weights", ["krwemd"])
@setting_option("restarts", ["krwemd"])
@stage_options
def krwi(
    *, game_name: str | None, out: Path | None, round_name: str, recall: int, outcome: bool, count: bool, work: Work,
    **clustering: object,
) -> None:  # fmt: skip
    """Group a round's hands by their winrates, now and earlier.

    This is k-recall winrate isomorphism (KRWI). Two hands share a class if their chances to win, tie and lose are
    equal in this round, and were equal in each of the --recall rounds before it. With --buckets, the classes are then
    clustered, which is the method krwemd. The stage commands and `build` make the same maps.

    \b
    Examples:
      abstraction krwi --game holdem --round river --recall 3 --count
      abstraction krwi --game numeral211 --out out --round river --recall 2
    """
    game = chosen_game(game_name, out, work)
    round_ = game.round_named(round_name)
    settings = _settings(recall, clustering, outcome=outcome, seed=work.seed or 0)
    if count:
        _print_count(game, round_, settings, work, recall=recall, outcome=outcome)
        return
    if out is None:
        raise InputError("give --out and a folder to write the map into, or --count")
    make_plan = partial(plan_round, game, work.place(out), round_, settings, game_argument=game_name)
    # This command's JSON is its counts, and not the plan's list of files.
    carry_out(out, make_plan, work if work.dry_run else replace(work, as_json=False))
    if work.as_json and not work.dry_run:
        classes, buckets = stored_count(out, round_)
        record = {"round": game.round_names[round_], "recall": recall, "classes": classes, "n_buckets": buckets}
        print_records([record], as_json=True)
