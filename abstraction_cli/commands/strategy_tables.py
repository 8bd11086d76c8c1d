"""A strategy's probabilities as text for people, within 80 columns: a table of hands, or the preflop chart."""

import itertools
from collections import defaultdict
from collections.abc import Iterable

from abstraction_cli.betting.decisions import Decision
from abstraction_cli.commands.output import PAGE_WIDTH, print_paragraph
from abstraction_cli.solving.strategy import ActionProbabilities
from abstraction_cli.strategies.chart import Chart, ChartCell

_UNREACHED = "never reached"
_GRID_CELL = 5  # columns


def _headings(decision: Decision) -> list[str]:
    return [f"{words} ({name})" for name, words in decision.actions.items()]


def _explain_unreached(mark: str) -> None:
    print()
    print_paragraph(
        f"Where it says '{mark}', the solve never came to this decision with the hand's bucket, and learned nothing. "
        "When the strategy is measured, it takes every action there equally often."
    )


def print_hands(decision: Decision, played: Iterable[tuple[str, ActionProbabilities]], *, title: str = "hand") -> None:
    """A line for each hand as it comes, or a line for each action if the actions are too many to fit side by side.

    Every name must be about as long as the first, as hands of one round are.
    """
    played = iter(played)
    first = list(itertools.islice(played, 1))
    width = max([len(title), *(len(name) for name, _ in first)])
    headings = _headings(decision)
    head = "  ".join([title.ljust(width), *headings])
    side_by_side = len(head) <= PAGE_WIDTH
    if side_by_side:
        print(head)
    any_unreached = False
    for name, probabilities in itertools.chain(first, played):
        cells = [f"{probability:.4f}" for probability in probabilities.values()]
        if not probabilities.reached:
            any_unreached = True
            print(f"{name:{width}}  {_UNREACHED}")
        elif side_by_side:
            print("  ".join([name.ljust(width), *map(str.rjust, cells, map(len, headings))]))
        else:
            for heading, cell in zip(headings, cells, strict=True):
                print(f"{name:{width}}  {cell}  {heading}")
    if any_unreached:
        _explain_unreached(_UNREACHED)


def _print_grids(chart: Chart) -> None:
    """A grid of percentages for each action."""
    cells = {cell.position: cell for cell in chart.cells}
    places = range(len(chart.ranks))

    def percentage(cell: ChartCell | None, action: str) -> str:
        if cell is None:
            return ""
        return f"{100 * cell.probabilities[action]:.0f}" if cell.probabilities.reached else "?"

    for action, heading in zip(chart.decision.actions, _headings(chart.decision), strict=True):
        print(f"{heading}, in percent")
        print(" " + "".join(rank.rjust(_GRID_CELL) for rank in chart.ranks))
        for row, rank in enumerate(chart.ranks):
            texts = (percentage(cells.get((row, column)), action) for column in places)
            print((rank + "".join(text.rjust(_GRID_CELL) for text in texts)).rstrip())
        print()
    print("Pairs are on the diagonal, suited holes above it, and offsuit holes below.")
    if not all(cell.probabilities.reached for cell in chart.cells):
        _explain_unreached("?")


def _print_buckets(chart: Chart) -> None:
    """With over two hole cards there is no grid. A bucket's holes are all played alike, so one can stand for them."""
    by_bucket: defaultdict[int, list[ChartCell]] = defaultdict(list)
    for cell in chart.cells:
        by_bucket[cell.bucket].append(cell)
    all_holes = sum(cell.holes for cell in chart.cells)
    rows = (
        (f"{bucket:6}  {sum(cell.holes for cell in cells) / all_holes:7.2%}  {cells[0].hand}", cells[0].probabilities)
        for bucket, cells in sorted(by_bucket.items(), reverse=True)
    )
    print_hands(chart.decision, rows, title="bucket    share  example")


def print_chart(chart: Chart, hole_cards: int) -> None:
    if hole_cards == 1:
        print_hands(chart.decision, ((cell.label, cell.probabilities) for cell in chart.cells), title="card")
    elif hole_cards == 2:
        _print_grids(chart)
    else:
        _print_buckets(chart)
