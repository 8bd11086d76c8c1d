"""Store other tools' tables as bucket maps, so that every command takes them.

A map holds each bucket's probability and mean equity as well as the table, so an import also builds the features of
its rounds. The buckets keep the other tool's numbers, and are not sorted by equity as a built map's are.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.exports.tables import BLOCK_ENTRIES, Table, largest_bucket
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import has_merged_suits
from abstraction_cli.kernels.arrays import Ints, narrowest
from abstraction_cli.maps.bucket_map import IMPORTED, MapData, Recipe, map_file, write_map
from abstraction_cli.methods.common.method import Bucketing
from abstraction_cli.methods.common.numbering import bucket_statistics
from abstraction_cli.methods.winrate_classes import check_history
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.pipeline.stages import BASE_MEMORY, Stage
from abstraction_cli.runtime.blocks import Runner

# For the estimates of a stage's cost.
_WORKING_BYTES_AN_ENTRY = 5
_WORKING_BYTES_A_BUCKET = 80
_BYTES_A_THREAD = 4 * 10**7
_SECONDS_AN_ENTRY = 3e-8


@dataclass(frozen=True)
class CheckedTable:
    table: Table
    largest_bucket: int
    sha256: str  # of its entries, by which a later import of the same table finds the map up to date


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
        sha256 = hashlib.sha256()
        for start in range(0, len(table.values), BLOCK_ENTRIES):  # in blocks, so that a signal is answered promptly
            sha256.update(table.values[start : start + BLOCK_ENTRIES].view(np.uint8).data)
        checked[table.round] = CheckedTable(table, largest, sha256.hexdigest())
    if not checked:
        raise InputError("none of the files is a table of buckets, or of the round that was asked for")
    return list(checked.values())


def _without_gaps(checked: CheckedTable, round_name: str, runner: Runner) -> Bucketing:
    """The table with its buckets renumbered in order so that every number is used, as a map requires."""
    values = checked.table.values
    used = np.zeros(checked.largest_bucket + 1, np.bool_)
    runner.run(lambda rows: used.put(values[rows].astype(np.int64), True), len(values), BLOCK_ENTRIES)
    count = int(np.count_nonzero(used))
    if count < len(used):
        runner.progress.say(
            f"notice: {len(used) - count:,} of the {round_name}'s bucket numbers are unused, so later ones move down"
        )
    new_numbers: Ints = (np.cumsum(used) - used).astype(narrowest(count - 1))
    buckets = np.empty(len(values), new_numbers.dtype)
    runner.run(
        lambda rows: new_numbers.take(values[rows].astype(np.int64), out=buckets[rows]), len(values), BLOCK_ENTRIES
    )
    return Bucketing(buckets, count)


def _import_stage(plan: Plan, checked: CheckedTable, recipe: Recipe, all_tables_bytes: int) -> Stage:
    """The stage that writes one table's map. All the tables count towards its memory, since they have been read."""
    table = checked.table
    round_name = plan.game.round_names[table.round]
    path = plan.folder / map_file(round_name)

    def run(runner: Runner) -> None:
        bucketing = _without_gaps(checked, round_name, runner)
        shares = bucket_statistics(bucketing, table.round, groups=table.groups, features=plan.features, runner=runner)
        datasets = {"buckets": bucketing.labels, "probability": shares.probabilities, "equity": shares.equities}
        write_map(path, recipe, MapData("none", datasets))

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
        recipe = Recipe(
            game=game,
            round=round_,
            groups=checked.table.groups,
            method=IMPORTED,
            parameters={"table_sha256": checked.sha256},
            inputs={features.file_name(round_): features.digest(round_)},
            bins=features.bins,
            opponents=features.opponents,
        )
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
