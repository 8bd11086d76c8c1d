"""The page of `abstraction report`: the builds side by side, and then each round of each build."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.features.files import Features
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.reporting import figures
from abstraction_cli.reporting.comparison import side_by_side
from abstraction_cli.reporting.examples import Examples, examples_of
from abstraction_cli.reporting.grids import bucket_grid, strategy_grid
from abstraction_cli.reporting.markup import Markup, note, page, picture, table, tag
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.outputs import writing
from abstraction_cli.strategies.stored import open_strategy

SHOWN_BUCKETS = 8


def _bucket_card(source: BucketMap, bucket: int, examples: Examples) -> Markup:
    """The picture is the bucket's centre if that is of a kind that can be drawn, and else its mean histogram."""
    kind, equity = source.centre_kind, float(source.equities[bucket])
    shares = source.centres[bucket] if kind in ("histogram", "ochs") else examples.histogram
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
    name, file, kind = source.game.round_names[source.round], source.file, source.centre_kind
    settings = [f"{key} = {value}" for key, value in source.recipe.parameters.items() if value is not None]
    yield tag("h3", f"{name}: {source.recipe.method}, {source.indexer.size:,} classes in {source.n_buckets:,} buckets")
    yield note(" \u00b7 ".join([*settings, f"groups = {list(source.groups)}"]))
    costs = file.read("pass_costs", "f", (None,)) if "pass_costs" in file else np.zeros(0)
    overview = figures.round_overview(costs, source.probabilities, source.equities)
    yield picture(overview, f"sizes and equities of the {name}'s buckets, and the cost of each pass")
    if source.round == 0:
        yield from bucket_grid(source)
    by_equity = np.argsort(source.equities, kind="stable")  # not every map numbers its buckets in this order
    shown = by_equity[np.unique(np.linspace(0, source.n_buckets - 1, SHOWN_BUCKETS).round().astype(int))].tolist()
    plotted = "equity against each group of opponents" if kind == "ochs" else "final equity, with the mean in red"
    yield note(f"A few buckets, from weakest to strongest. Each shows its {plotted}, and hands with their equities.")
    examples = examples_of(source, features, shown, runner)
    yield tag("div", *(_bucket_card(source, bucket, examples[bucket]) for bucket in shown), class_="cards")


def _strategy_section(maps: MapFolder) -> Iterator[Markup]:
    """The strategy that `abstraction strategy` would show. A build with none says why, and how to get one."""
    try:
        chart = list(strategy_grid(open_strategy(maps)))
    except InputError as error:
        chart = [note(f"There is no chart: {error}")]
    if chart:
        yield tag("h3", "preflop strategy")
        yield from chart


def write_report(builds: list[tuple[MapFolder, Features]], path: Path, runner: Runner) -> None:
    title = "Buckets of " + ", ".join(dict.fromkeys(maps.game.name for maps, _ in builds))
    body = [tag("h1", title), *side_by_side([maps for maps, _ in builds])]
    for number, (maps, features) in enumerate(builds):
        body.append(tag("h2", maps.folder, id=f"build{number}"))
        if features.opponents > 1:
            body.append(note(f"Its equities are shares of the pot against {features.opponents} opponents."))
        body += _strategy_section(maps)
        for round_ in maps.maps:
            body += _round_section(maps.require(round_), features, runner)
    with writing(path) as stream:
        stream.write(page(title, body))
