"""Any results of `evaluate`, as text for people within 80 columns, or as CSV."""

import csv
import io
import json
from collections.abc import Iterator, Sequence

from abstraction_cli.betting.rules import betting_of, seats_of
from abstraction_cli.commands.output import PAGE_WIDTH, print_paragraph, print_table, table_width
from abstraction_cli.evaluation.measure import Measure
from abstraction_cli.evaluation.players import NAMED_OPPONENTS
from abstraction_cli.evaluation.results import Block, Listing, Result, Verbatim, figure, to_json
from abstraction_cli.games.rules import Game
from abstraction_cli.solving.exact.excessive_gap import ExcessiveGap

_FOLDER_COLUMNS = ("build", "opponent")
_FORMULA_STARTS = ("=", "+", "-", "@")


def _printable(text: str) -> str:
    """A user's name for a folder or a method, with escapes for whatever would break the line or drive the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def _print_listing(listing: Listing) -> None:
    """If a table is too wide, its folders are numbered and listed below it. A cross-table is cut into slices."""
    headings = list(dict.fromkeys(heading for row in listing.rows for heading in row))
    rows = [headings, *([_printable(row.get(heading, "-")) for heading in headings] for row in listing.rows)]
    numbers: dict[str, str] = {}
    if table_width(rows) > PAGE_WIDTH:
        for row in rows[1:]:
            for place, heading in enumerate(headings):
                if heading in _FOLDER_COLUMNS and row[place] not in NAMED_OPPONENTS:
                    row[place] = numbers.setdefault(row[place], f"[{len(numbers) + 1}]")
    print_paragraph(listing.title)
    while len(rows[0]) > 1:
        end = len(rows[0])
        while listing.is_square and end > 2 and table_width([row[:end] for row in rows]) > PAGE_WIDTH:
            end -= 1
        print_table([row[:end] for row in rows])
        print(*(f"{number} {folder}\n" for folder, number in numbers.items()), sep="")
        rows = [[row[0], *row[end:]] for row in rows]


def cautions(game: Game) -> Iterator[str]:
    """What a reader of a sampled solve's figures must know of a game that is not zero-sum for two."""
    if len(seats_of(game)) > 2:
        yield "With more than two players, a solve is no equilibrium and has no guarantee."
    if betting_of(game).rake:
        yield "With a rake, what one strategy wins from another is half the difference between their results."


def _solves(results: Sequence[Result]) -> Iterator[Block]:
    """How far each build was solved, at the most. The builds that were only opponents come last."""
    if not (every := [solve for result in results for solve in result.solves()]):
        return
    first, rows = results[-1], []
    builds = [result.build for result in results if result.solves()] + [solve.build for solve in every]
    for build in dict.fromkeys(builds):
        own = (solve for solve in every if solve.build == build)
        solve = max(own, key=lambda solve: (solve.iterations, solve.game_value is not None))
        row = {"build": solve.build} | (
            {} if solve.game_value is None else {"game value": figure(solve.game_value, "+.5f")}
        )
        row["iterations"] = f"{solve.iterations:,}"
        if solve.gap is None:
            row |= {"since": f"{solve.since:,}", "progress": first.milli(solve.progress)}
        else:
            row["gap"] = first.milli(solve.gap, ".2f")
            if solve.solver == ExcessiveGap.name and solve.game_value is not None:
                row["duality gap"] = first.milli(2 * solve.gap, ".2f")
        rows.append(row)
    yield Listing("The solves.", rows)
    if any("gap" in row for row in rows):
        value = "The game value is the first seat's, in chips. " if "game value" in rows[0] else ""
        yield f"{value}The gap is how far the solver is from done, in {first.unit}."
    if any("progress" in row for row in rows):
        text = f"Progress is what a strategy wins, in {first.unit}, from itself at the `since` iteration."
        text += "".join(dict.fromkeys(result.legend for result in results))
        yield " ".join([text, *cautions(first.game)])


def print_results(measures: Sequence[Measure], results: Sequence[Result]) -> None:
    """Each measure's tables in the order in which they ran, then the solves, and then the measures' last words."""
    ran = list(dict.fromkeys(each for result in results for each in measures if type(result) in each.results))
    tables = [block for measure in ran for block in measure.tables(results)]
    for block in [*tables, *_solves(results), *(block for measure in ran for block in measure.closing(results))]:
        if isinstance(block, str):
            (print if isinstance(block, Verbatim) else print_paragraph)(block)
        elif block.rows:
            _print_listing(block)


def _cell(value: object) -> str:
    """A spreadsheet would run text that starts like a formula, and shows it as it is after an apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) or value[:1] in ("\t", "\r") else value
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def csv_of(results: Sequence[Result]) -> bytes:
    """A row for each result, and a column for each key of the JSON that some result has. Lists are written as JSON."""
    lines, text = list(map(to_json, results)), io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for line in lines for key in line)))
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in line.items()} for line in lines)
    return text.getvalue().encode(errors="backslashreplace")
