"""The top of the report: the builds' methods and stored evaluations, with a column for each build."""

import os
from collections.abc import Iterator
from pathlib import Path

from abstraction_cli.errors import command_line
from abstraction_cli.evaluation.results_file import stored_results
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.reporting.markup import Markup, note, table, tag
from abstraction_cli.reporting.matches import convergence_tables, cross_tables, solver_and_unit, with_margin
from abstraction_cli.runtime.records import Record

_DISTANCES = {"equity_error": "equity error", "emd": "EMD, bins", "potential_emd": "potential-aware EMD, bins"}
_HOW_TO_READ = (
    "Lower is better, except for winnings. The equity error and the earth mover's distances (EMD) are between hands "
    "of one bucket. A solver's gap is how far it was from done: trust a difference only if it is larger than the gaps."
)


def _rows_of(record: Record, folder: Path, names: dict[str, str]) -> Iterator[tuple[str, str]]:
    """A folder's stored evaluation as rows of the table: what was measured, and its value.

    `names` has what the report calls each of its folders, by the folder's real path.
    """
    if record["measure"] == "buckets":
        for key, name in _DISTANCES.items():
            if record[key] is not None:
                yield f"{record['round']}: {name}", with_margin(record, key, f"{key}_margin", ".4f")
        return
    if record["measure"] == "league":  # which has a table of its own
        return
    how, effort = solver_and_unit(record), f"({record['iterations']:,} iterations)"
    if record["measure"] == "standing":
        winnings = with_margin(record, "winnings_milli", "margin_milli", "+.2f")
        doubt = "" if record.get("converged", True) else ", with inconclusive matches"
        rank = f"rank {record['rank']} of {len(record['opponents']) + 1}{doubt}"
        league = ", ".join(sorted([str(folder), *(names.get(each, each) for each in record["opponent_folders"])]))
        yield f"mean winnings in the league of {league} {how}", f"{winnings}, {rank} {effort}"
        return
    if record["measure"] == "exploitability":
        measure, figure = "exploitability", f"{record['exploitability_milli']:.2f}"
        if record.get("leans"):
            measure = "estimated exploitability"
            figure += f" \u00b1 {record['margin_milli']:.2f}, from {record['flops']:,} flops; leans {record['leans']}"
        yield f"{measure} {how}", f"{figure} {effort}"
    else:
        measure = f"winnings against {record['opponent']}"
        winnings = with_margin(record, "winnings_milli", "margin_milli", "+.2f")
        yield f"{measure} {how}", f"{winnings} {effort}"
    if record.get("gap_milli") is not None:
        yield f"solver's gap for the {measure} {how}", f"{record['gap_milli']:.2f}"
    if "progress_milli" in record:
        progress = with_margin(record, "progress_milli", "progress_margin_milli", "+.2f")
        yield f"solver's late progress for the {measure} {how}", f"{progress} since {record['earlier_iterations']:,}"
    if "progress_milli" in record and record["measure"] == "match":
        yield f"verdict on the {measure} {how}", record.get("verdict", "not judged: evaluate it again")


def _methods_of(maps: MapFolder) -> dict[str, str]:
    rounds = {
        maps.game.round_names[each.round]: f"{each.recipe.method}, {each.n_buckets:,}" for each in maps.maps.values()
    }
    return {"game": maps.game.name, **rounds}


def side_by_side(builds: list[MapFolder]) -> Iterator[Markup]:
    head = ["", *(tag("a", maps.folder, href=f"#build{number}") for number, maps in enumerate(builds))]

    def compared(columns: list[dict[str, str]]) -> Markup:
        names = dict.fromkeys(name for column in columns for name in column)
        return table(head, ([name, *(column.get(name, "") for column in columns)] for name in names))

    yield compared([_methods_of(maps) for maps in builds])
    yield tag("h2", "Evaluations")
    stored = [(maps, stored_results(maps)) for maps in builds]
    names = {os.path.realpath(maps.folder): str(maps.folder) for maps in builds}
    results = [dict(row for each in records for row in _rows_of(each, maps.folder, names)) for maps, records in stored]
    if any(records for _, records in stored):
        yield note(_HOW_TO_READ)
        yield compared(results)
        yield from cross_tables(stored)
        yield from convergence_tables(stored)
    else:
        command = command_line("evaluate", builds[0].folder)
        yield tag("p", "None is stored for these buckets. Run ", tag("code", command), " first.")
