"""Store other tools' tables as bucket maps, so that every command takes them.

A map holds each bucket's probability and mean equity as well as the table, so an import also builds the features of
its rounds. pipeline/given.py writes the maps.
"""

from dataclasses import dataclass

from abstraction_cli.errors import InputError
from abstraction_cli.exports.tables import Table, largest_bucket
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import has_merged_suits
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.maps.bucket_map import IMPORTED, Recipe
from abstraction_cli.methods.winrate_classes import check_history
from abstraction_cli.pipeline.given import given_recipe, sha256_of, write_given
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.pipeline.stages import BASE_MEMORY, Stage
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.choosing import source_of

# For the estimates of a stage's cost.
_WORKING_BYTES_AN_ENTRY = 5
_WORKING_BYTES_A_BUCKET = 80
_BYTES_A_THREAD = 4 * 10**7
_SECONDS_AN_ENTRY = 3e-8


@dataclass(frozen=True)
class CheckedTable:
    table: Table
    largest_bucket: int
    sha256: str  # of its entries


def check_importable(game: Game) -> None:
    if has_merged_suits(game):
        raise InputError(
            f"tables of {game.name} cannot be imported: no other tool's follow its index with merged suits"
        )


def check_tables(game: Game, tables: list[Table]) -> list[CheckedTable]:
    """Read every entry, so that a bad one is refused before anything is written."""
    checked: dict[int, CheckedTable] = {}
    for table in tables:
        round_name = game.round_names[table.round]
        if table.round in checked:
            raise InputError(f"{checked[table.round].table.path} and {table.path} are both tables of the {round_name}")
        check_history(len(table.values))
        largest = largest_bucket(table.path, round_name, table.values, table.declared_buckets)
        checked[table.round] = CheckedTable(table, largest, sha256_of(table.values))
    if not checked:
        raise InputError("none of the files is a table of buckets, or of the round that was asked for")
    return list(checked.values())


def _import_stage(plan: Plan, checked: CheckedTable, recipe: Recipe, all_tables_bytes: int) -> Stage:
    """The stage that writes one table's map. All the tables count towards its memory, since they have been read."""
    table = checked.table
    path = plan.path_of(table.round)

    def run(runner: Runner) -> None:
        source, largest = source_of(plan.features, table.round, runner), checked.largest_bucket
        write_given(
            path, recipe, table.values, source, largest=largest, say=lambda text: runner.progress.say(f"notice: {text}")
        )

    entries = len(table.values)
    disk = entries * narrowest(checked.largest_bucket).itemsize
    working = _WORKING_BYTES_AN_ENTRY * entries + _WORKING_BYTES_A_BUCKET * checked.largest_bucket
    return Stage(
        path=path,
        summary=f"{entries:,} entries of {table.path}",
        memory=BASE_MEMORY + all_tables_bytes + disk + working,
        disk=disk,
        seconds=_SECONDS_AN_ENTRY * entries,
        run=run,
        thread_memory=_BYTES_A_THREAD,
        is_map=True,
    )


def plan_import(game: Game, place: Place, tables: list[CheckedTable]) -> Plan:
    """The stages that store the tables. A map that was built here is replaced only if the place is forced."""
    plan = Plan(place, game, None)
    features = plan.features
    all_tables_bytes = sum(each.table.values.nbytes for each in tables)
    for checked in sorted(tables, key=lambda each: each.table.round, reverse=True):
        round_ = checked.table.round
        recipe = given_recipe(features, round_, checked.table.groups, name=IMPORTED, sha256=checked.sha256)
        stored = None if place.force else plan.maps.maps.get(round_)
        if stored and stored.recipe == recipe:
            stored.file.check()
            plan.current.append(stored.file.path.name)
            continue
        if stored and stored.recipe.method != IMPORTED:
            raise InputError(
                f"{stored.file.path} holds {stored.recipe.method} buckets. Import into another folder, or add --force"
            )
        plan.add_features(None)  # the index file
        plan.add_features(round_)
        plan.stages.append(_import_stage(plan, checked, recipe, all_tables_bytes))
    return plan
