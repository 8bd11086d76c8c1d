"""The top of the report: its conclusion, and then the builds' methods and stored evaluations, side by side."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields

from abstraction_cli.errors import command_line
from abstraction_cli.evaluation.measures import MEASURES
from abstraction_cli.evaluation.results import Block, Heading, Result, from_json
from abstraction_cli.evaluation.results_file import opponents_of, stored_results
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.reporting.markup import Markup, note, table, tag

_HOW_TO_READ = (
    "Lower is better, except for winnings. The equity error and the earth mover's distances (EMD) are between hands "
    "of one bucket. A solver's gap is how far it was from done: trust a difference only if it is larger than the gaps."
)


def _results(maps: MapFolder, names: dict[str, str]) -> Iterator[Result]:
    """A build's stored results. `names` has what the report calls each of its folders, by the folder's real path."""
    for line in stored_results(maps):
        # Of the kinds of result that share a measure's name, the line is of the one whose fields it fills best.
        if kinds := [kind for measure in MEASURES for kind in measure.results if kind.measure == line["measure"]]:
            kind = max(kinds, key=lambda kind: sum(each.name in line for each in fields(kind)))
            opponents = [names.get(folder, folder) for folder in opponents_of(line)]
            yield from_json(kind, line, build=str(maps.folder), game=maps.game, opponent_folders=opponents)


def _figure(text: str) -> Markup | str:
    """A cell of figures. Its second line, if it has one, is in small print."""
    first, _, second = text.replace(" +- ", " \u00b1 ").partition("\n")
    return tag("div", first, tag("div", second, class_="note")) if second else first


def _markup(block: Block) -> Iterator[Markup]:
    if isinstance(block, str):
        yield tag("h3", block) if isinstance(block, Heading) else note(block)
    elif block.rows:
        if block.title:
            yield tag("h4", block.title)
        cells = (list(row.values()) for row in block.rows)
        yield table(list(block.rows[0]), ([name, *map(_figure, figures)] for name, *figures in cells))


def _methods_of(maps: MapFolder) -> dict[str, str]:
    rounds = {
        maps.game.round_names[each.round]: f"{each.recipe.method}, {each.n_buckets:,}" for each in maps.maps.values()
    }
    return {"game": maps.game.name, **rounds}


def _conclusion(builds: list[MapFolder], results: Sequence[Result]) -> Iterator[Markup]:
    yield tag("h2", "Conclusion")
    sentences = dict.fromkeys(sentence for measure in MEASURES for sentence in measure().conclusions(results))
    yield from (tag("p", _figure(sentence)) for sentence in sentences)
    if not sentences:
        flags = ["--league"] if len(builds) > 1 else ["--against", "always-call"]
        command = command_line("evaluate", *(maps.folder for maps in builds), *flags)
        advice = [" Run ", tag("code", command), "."] if all(maps.game.betting for maps in builds) else []
        yield tag("p", "No result of play is stored, and only play can say how good buckets are.", *advice)


def side_by_side(builds: list[MapFolder]) -> Iterator[Markup]:
    head = ["", *(tag("a", maps.folder, href=f"#build{number}") for number, maps in enumerate(builds))]

    def compared(columns: Sequence[Mapping[str, object]]) -> Markup:
        names = dict.fromkeys(name for column in columns for name in column)
        return table(head, ([name, *(column.get(name, "") for column in columns)] for name in names))

    names = {os.path.realpath(maps.folder): str(maps.folder) for maps in builds}
    stored = [list(_results(maps, names)) for maps in builds]
    results = [result for own in stored for result in own]
    yield from _conclusion(builds, results)
    yield tag("h2", "Methods")
    yield compared([_methods_of(maps) for maps in builds])
    yield tag("h2", "Evaluations")
    if results:
        yield note(_HOW_TO_READ)
        yield compared([{name: _figure(text) for result in own for name, text in result.rows()} for own in stored])
        for measure in MEASURES:
            for block in measure().sections(results):
                yield from _markup(block)
    else:
        command = command_line("evaluate", builds[0].folder)
        yield tag("p", "None is stored for these buckets. Run ", tag("code", command), " first.")
