"""The square grid of starting hands that poker players know: pairs on the diagonal, and suited holes above it."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.reporting.markup import Markup, note, tag
from abstraction_cli.strategies.chart import ChartCell, HoleClass, chart_of, hole_classes
from abstraction_cli.strategies.stored import StoredSolve

Class = TypeVar("Class", HoleClass, ChartCell)

_FOLD_COLOUR, _CALL_COLOUR = "hsl(209 45% 78%)", "hsl(135 40% 70%)"


def _grid(game: Game, classes: Iterable[Class], cell: Callable[[Class], Markup]) -> Markup:
    """With one hole card the grid is one row. A deck of one suit has only suited holes, and leaves places empty."""
    cells, places = {each.position: cell(each) for each in classes}, range(len(game.ranks))
    rows = [
        [cells.get((row, column), tag("td")) for column in places] for row in (places if game.hole_cards == 2 else [0])
    ]
    return tag("div", tag("table", *(tag("tr", *row) for row in rows), class_="grid"), class_="scroll")


def bucket_grid(preflop: BucketMap) -> Iterator[Markup]:
    """Each hole's bucket, in a game of one or two hole cards."""
    low, high = float(preflop.equities.min()), float(preflop.equities.max())

    def cell(holes: HoleClass) -> Markup:
        bucket = int(preflop.buckets_at(np.array([holes.index]))[0])
        equity = float(preflop.equities[bucket])
        depth = (equity - low) / (high - low or 1)
        style = f"background: hsl(209 55% {97 - 70 * depth:.0f}%); color: {'#fff' if depth > 0.65 else '#111'}"
        return tag("td", tag("b", holes.label), bucket, style=style, title=f"mean equity {equity:.3f}")

    if preflop.game.hole_cards <= 2:
        yield note("Each hole's bucket. Darker buckets have more equity.")
        yield _grid(preflop.game, hole_classes(preflop.game), cell)


def _action_colours(actions: Iterable[str]) -> dict[str, str]:
    """Blue folds, green checks or calls, and red raises: the darker, the larger the raise."""
    colours = {"f": _FOLD_COLOUR, "c": _CALL_COLOUR}
    raises = [action for action in actions if action not in colours]
    return colours | {action: f"hsl(8 75% {76 - 24 * size / len(raises):.0f}%)" for size, action in enumerate(raises)}


def strategy_grid(solved: StoredSolve) -> Iterator[Markup]:
    """How each hole is played at the hand's first decision. A cell's colours are as wide as its actions are likely."""
    game = solved.strategy.game
    if game.hole_cards > 2:
        return
    chart = chart_of(solved.strategy)
    words, colours = chart.decision.actions, _action_colours(chart.decision.actions)

    def cell(holes: ChartCell) -> Markup:
        name, chances = holes.label, holes.probabilities
        if not chances.reached:
            return tag("td", tag("b", name), "?", title="the solve never reached this hole")
        edges = itertools.pairwise(itertools.accumulate(chances.values(), initial=0.0))
        bands = (
            f"{colours[action]} {start:.1%} {end:.1%}" for action, (start, end) in zip(chances, edges, strict=True)
        )
        likeliest = max(chances, key=chances.__getitem__)
        return tag(
            "td",
            tag("b", name),
            f"{likeliest} {chances[likeliest]:.0%}",
            style=f"background: linear-gradient(to right, {', '.join(bands)})",
            title=", ".join(f"{words[action]} {chance:.1%}" for action, chance in chances.items()),
        )

    yield note(
        f"How seat {chart.decision.seat + 1} opens, in the solve {solved.solve.name} after "
        f"{solved.convergence.iterations:,} iterations. Each hole shows its likeliest action."
    )
    swatches = (tag("span", f"{action}: {words[action]}", style=f"background: {colours[action]}") for action in words)
    yield tag("p", *swatches, class_="legend")
    yield _grid(game, chart.cells, cell)
