"""One HTML page about some builds."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abstraction_cli.evaluation.results_file import stored_results
from abstraction_cli.features.files import Features
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.reporting import figures
from abstraction_cli.reporting.examples import Examples, examples_of
from abstraction_cli.reporting.markup import Markup, page, picture, table, tag
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.outputs import writing
from abstraction_cli.runtime.records import Record

SHOWN_BUCKETS = 8
_DISTORTIONS = {"equity_error": "equity error", "emd": "EMD, bins", "potential_emd": "potential-aware EMD, bins"}


def _measures(record: Record) -> Iterator[tuple[str, str]]:
    """A stored evaluation as (what, value)."""
    if record["measure"] == "buckets":
        for key, name in _DISTORTIONS.items():
            if record[key]:
                yield f"{record['round']}: {name}", f"{record[key]:.4f} \u00b1 {record[f'{key}_margin']:.4f}"
        return
    how = f"{'asymmetric, ' * record.get('asymmetric', False)}{record['solver']}, {record['unit']}"
    effort = f" ({record['iterations']:,} iterations)"
    if record["measure"] == "exploitability":
        yield f"exploitability ({how})", f"{record['exploitability_milli']:.2f}{effort}"
    else:
        margin = f" \u00b1 {record['margin_milli']:.2f}" if "margin" in record else ""
        yield f"winnings against {record['opponent']} ({how})", f"{record['winnings_milli']:+.2f}{margin}{effort}"


def _side_by_side(builds: list[MapFolder]) -> Iterator[Markup]:
    head = ["", *(tag("a", maps.folder, href=f"#build{number}") for number, maps in enumerate(builds))]

    def compared(columns: list[dict[str, str]]) -> Markup:
        names = dict.fromkeys(name for column in columns for name in column)
        return table(head, ([name, *(column.get(name, "") for column in columns)] for name in names))

    def outline(maps: MapFolder) -> dict[str, str]:
        rounds = {maps.game.round_names[r]: f"{m.recipe.method}, {m.n_buckets:,}" for r, m in maps.maps.items()}
        return {"game": maps.game.name, **rounds}

    yield compared(list(map(outline, builds)))
    yield tag("h2", "Evaluations")
    results = [dict(pair for record in stored_results(maps) for pair in _measures(record)) for maps in builds]
    if any(results):
        yield tag(
            "p", "Lower is better, except for winnings. Distances are between hands of one bucket.", class_="note"
        )
        yield compared(results)
    else:
        yield tag("p", "None is stored for these buckets. Run ", tag("code", "abstraction evaluate DIR"), " first.")


def _preflop_grid(source: BucketMap) -> Iterator[Markup]:
    game = source.game
    ranks, low, high = range(len(game.ranks) - 1, -1, -1), float(source.equities.min()), float(source.equities.max())

    def cell(label: str, *cards: int) -> Markup:
        if len(set(cards)) < len(cards) or any(card % 4 >= game.suits for card in cards):
            return tag("td")
        bucket = int(source.buckets_at(source.indexer.index(np.array([cards])))[0])
        depth = (float(source.equities[bucket]) - low) / (high - low or 1)
        style = f"background: hsl(209 55% {97 - 70 * depth:.0f}%); color: {'#fff' if depth > 0.65 else '#111'}"
        return tag("td", tag("b", label), bucket, style=style, title=f"mean equity {source.equities[bucket]:.3f}")

    def pair(row: int, column: int) -> Markup:
        kind = "s" if row > column else "o" * (row < column)
        return cell(
            game.ranks[max(row, column)] + game.ranks[min(row, column)] + kind, 4 * row, 4 * column + (row <= column)
        )

    if game.hole_cards <= 2:
        one_card = [[cell(game.ranks[rank], 4 * rank) for rank in ranks]] if game.hole_cards == 1 else []
        rows = one_card or [[pair(row, column) for column in ranks] for row in ranks]
        yield tag("p", "Each hole's bucket. Darker buckets have more equity.", class_="note")
        yield tag("div", tag("table", *(tag("tr", *row) for row in rows), class_="grid"), class_="scroll")


def _bucket_card(source: BucketMap, bucket: int, examples: Examples, kind: str) -> Markup:
    centres = source.file.read("centres", "f", (source.n_buckets, None)) if kind in ("histogram", "ochs") else None
    shares, equity = examples.histogram if centres is None else centres[bucket], float(source.equities[bucket])
    plot = figures.small_bars(shares) if kind == "ochs" else figures.small_histogram(shares, equity)
    hands = [(name, getattr(examples, name)) for name in ("typical", "weakest", "strongest")]
    if examples.typical == examples.weakest == examples.strongest:
        hands = hands[:1]
    return tag(
        "div",
        tag("b", f"bucket {bucket:,}"),
        f" \u00b7 {100 * float(source.probabilities[bucket]):.2g}% of hands",
        picture(plot, f"the centre of bucket {bucket}"),
        table([], ([name, each.hand, f"{each.equity:.3f}"] for name, each in hands)),
    )


def _round_section(source: BucketMap, features: Features, runner: Runner) -> Iterator[Markup]:
    name, file, kind = source.game.round_names[source.round], source.file, source.file.attribute("centre_kind", str)
    settings = [f"{key} = {value}" for key, value in source.recipe.parameters.items() if value is not None]
    yield tag("h3", f"{name}: {source.recipe.method}, {source.indexer.size:,} classes in {source.n_buckets:,} buckets")
    yield tag("p", " \u00b7 ".join([*settings, f"groups = {list(source.groups)}"]), class_="note")
    costs = file.read("pass_costs", "f", (None,)) if "pass_costs" in file else np.zeros(0)
    overview = figures.round_overview(costs, source.probabilities, source.equities)
    yield picture(overview, f"sizes and equities of the {name}'s buckets, and the cost of each pass")
    if source.round == 0:
        yield from _preflop_grid(source)
    shown = np.unique(np.linspace(0, source.n_buckets - 1, SHOWN_BUCKETS).round().astype(int)).tolist()
    plotted = "equity against each group of opponents" if kind == "ochs" else "final equity, with its mean in red"
    yield tag("p", f"Some buckets at even steps: their {plotted}, and some hands with their equities.", class_="note")
    examples = examples_of(source, features, shown, runner)
    yield tag("div", *(_bucket_card(source, bucket, examples[bucket], kind) for bucket in shown), class_="cards")


def write_report(builds: list[tuple[MapFolder, Features]], path: Path, runner: Runner) -> None:
    title = "Buckets of " + ", ".join(dict.fromkeys(maps.game.name for maps, _ in builds))
    body = [tag("h1", title), *_side_by_side([maps for maps, _ in builds])]
    for number, (maps, features) in enumerate(builds):
        body.append(tag("h2", maps.folder, id=f"build{number}"))
        for round_ in maps.maps:
            body += _round_section(maps.require(round_), features, runner)
    with writing(path) as stream:
        stream.write(page(title, body))
