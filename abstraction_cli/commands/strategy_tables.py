"""A strategy's probabilities as text for people, within 80 columns: a table of hands, or a chart."""

import itertools
from collections.abc import Iterable

from abstraction_cli.commands.output import PAGE_WIDTH, print_paragraph
from abstraction_cli.commands.strategy_grid import has_colour, print_grid, print_key
from abstraction_cli.playing.player import Reading
from abstraction_cli.playing.translation import AskedTurn, Translation
from abstraction_cli.solving.strategy import ActionProbabilities
from abstraction_cli.strategies.chart import Chart

_UNREACHED = "never reached"
_MOST_READINGS = 12


def print_readings(readings: list[Reading]) -> None:
    print("The bot reads that betting as:")
    for reading in readings[:_MOST_READINGS]:
        note = "" if reading.is_decision else "  (it has no turn there, so it plays by its rule)"
        print(f"  {reading.probability:.4f}  {reading.betting}{note}")
    if rest := readings[_MOST_READINGS:]:
        print(f"  {sum(reading.probability for reading in rest):.4f}  {len(rest):,} more, which --json lists")


def print_hands(turn: AskedTurn, played: Iterable[tuple[str, ActionProbabilities]], *, title: str = "hand") -> None:
    """A line for each hand as it comes, or a line for each action if the actions are too many to fit side by side.

    Every name must be about as long as the first, as hands of one round are.
    """
    if isinstance(turn, Translation):
        played = list(played)
        actions = turn.actions(action for _, probabilities in played for action in probabilities)
    else:
        actions = turn.actions
    played = iter(played)
    first = list(itertools.islice(played, 1))
    width = max([len(title), *(len(name) for name, _ in first)])
    headings = [f"{words} ({name})" for name, words in actions.items()]
    head = "  ".join([title.ljust(width), *headings])
    side_by_side = len(head) <= PAGE_WIDTH
    if side_by_side:
        print(head)
    any_unreached = False
    for name, probabilities in itertools.chain(first, played):
        cells = [f"{probabilities.get(action, 0):.4f}" for action in actions]
        if not probabilities.reached:
            any_unreached = True
            print(f"{name:{width}}  {_UNREACHED}")
        elif side_by_side:
            print("  ".join([name.ljust(width), *map(str.rjust, cells, map(len, headings))]))
        else:
            for heading, cell in zip(headings, cells, strict=True):
                print(f"{name:{width}}  {cell}  {heading}")
    if any_unreached:
        print()
        print_paragraph(
            f"Where it says '{_UNREACHED}', the solve never came to this decision with the hand's bucket, and learned "
            "nothing. When the strategy is measured, it takes every action there equally often."
        )


def _print_rows(chart: Chart) -> None:
    """With no grid, a line for each rank of a single hole card, or with more than two for each run of buckets."""
    combos = chart.combos or 1
    if chart.game.hole_cards == 1:
        title = "card    range"
        rows = [(f"{cell.label:4}  {cell.combos / combos:7.2%}", cell.probabilities) for cell in chart.cells]
    else:
        title = "bucket    range  example"
        rows = [
            (f"{cell.bucket:6}  {cell.combos / combos:7.2%}  {cell.label}", cell.probabilities)
            for cell in chart.cells
            if cell.combos
        ]
    print_hands(chart.decision, rows, title=title)


def print_chart(chart: Chart) -> None:
    board = f"Board {' '.join(chart.board_names)}. " if chart.board else ""
    if not chart.combos:
        print_paragraph(
            f"{board}The strategy never plays this betting, so no hole gets here. Give a hand to ask anyway."
        )
        return
    print(f"{board}Pot {chart.pot:,}. The range is {chart.combos:,.1f} of {chart.holes:,} combos.\n")
    if chart.game.hole_cards != 2:
        print_key(chart, with_marks=False)
        print()
        _print_rows(chart)
        return
    print_grid(chart)
    print()
    print_key(chart, with_marks=True)
    extent = "A cell's height" if has_colour() else "A bar's length"
    print(f"\n{extent} is how often its holes get here, up to {100 * chart.fullest:.3g}%.")
    if chart.unreached:
        print_paragraph(
            f"The solve never came here with {100 * chart.unreached:.2g}% of the range, which takes every action "
            "equally often. A ? marks a cell of mostly such holes."
        )
