"""`strategy --plot`: a chart as a picture, in the manner of other solvers.

A cell of the grid is filled from the bottom as far as its holes are in the range, and is divided from left to right
among the actions. With over two hole cards there is no grid, and the buckets are bands, each as tall as its share of
the range.
"""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from abstraction_cli.reporting.figures import Sheet
from abstraction_cli.strategies.chart import LEAST_SHOWN, Chart, is_light

_PAPER, _EMPTY, _INK, _FAINT, _UNREACHED = "#ffffff", "#e9ebee", "#15181c", "#9aa0a8", "#b9bec6"
_SUITS = {"s": ("\u2660", _INK), "h": ("\u2665", "#d22f2f"), "d": ("\u2666", "#1f6fd0"), "c": ("\u2663", "#1d8a3c")}
_SIDE = 13  # the width of the drawing, in the cells of a full deck, which are its units
_INCHES = 0.56  # of one unit
_HEAD, _KEY_ROW, _FOOT, _MARGIN = 1.35, 1.0, 1.0, 0.5
_KEY_COLUMNS = 4
_LEAST_NAMED = 0.3  # the height of a bucket's band that has room for an example

_Box = tuple[float, float, float, float]  # left, top, width and height


class _Drawing:
    """Rectangles and text, in units that run right and down from the top left corner of the grid."""

    def __init__(self, panel: Axes, chart: Chart) -> None:
        self.panel = panel
        self.colours = {action: "#{:02x}{:02x}{:02x}".format(*colour) for action, colour in chart.colours.items()}
        self._corners: list[list[tuple[float, float]]] = []
        self._fills: list[str] = []

    def fill(self, box: _Box, colour: str) -> None:
        left, top, width, height = box
        self._corners.append([(left, top), (left + width, top), (left + width, top + height), (left, top + height)])
        self._fills.append(colour)

    def divide(self, box: _Box, probabilities: Mapping[str, float]) -> None:
        """Share a box among the actions. Each colour runs on under the next, so that no seam shows between them."""
        left, top, width, height = box
        right = left + width
        for action, probability in reversed(list(probabilities.items())):
            if probability > 1e-3:
                self.fill((left, top, right - left, height), self.colours[action])
            left += width * probability

    def write(self, x: float, y: float, text: str, size: float, colour: str = _INK, **style: Any) -> None:
        self.panel.text(x, y, text, fontsize=size, color=colour, **{"va": "center", **style})

    def finish(self) -> None:
        self.panel.add_collection(PolyCollection(self._corners, facecolors=self._fills, linewidths=0))


def _draw_head(drawing: _Drawing, chart: Chart, source: str) -> None:
    decision = chart.decision
    drawing.write(
        0, -1.0, f"Seat {decision.seat + 1} to act, in the {chart.game.round_names[decision.round]}", 12, weight="bold"
    )
    drawing.write(0, -0.45, f"{source}, {decision.place}, pot {chart.pot:,}", 9)
    for place, (rank, suit) in enumerate(map(tuple, chart.board_names), -len(chart.board)):
        symbol, colour = _SUITS[suit]
        drawing.fill((_SIDE + 0.8 * place + 0.07, -1.25, 0.73, 1.0), _EMPTY)
        drawing.write(_SIDE + 0.8 * place + 0.435, -0.73, rank + symbol, 12, colour, ha="center", weight="bold")


def _draw_grid(drawing: _Drawing, chart: Chart, side: float) -> None:
    """`side` is that of a cell with the gap around it."""
    fullest, colours, inner = chart.fullest, chart.colours, side - 0.05
    for cell in chart.cells:
        assert cell.position
        top, left = (side * place + 0.025 for place in cell.position)
        fill, mix = cell.reach / fullest, cell.probabilities
        drawing.fill((left, top, inner, inner), _EMPTY)
        filled = left, top + inner * (1 - fill), inner, inner * fill
        if mix.reached:
            drawing.divide(filled, mix)
        else:
            drawing.fill(filled, _UNREACHED)
        on_dark = sum(chance for action, chance in mix.items() if not is_light(colours[action]))
        ink = _FAINT if fill < LEAST_SHOWN else _PAPER if mix.reached and fill > 0.8 and on_dark > 0.4 else _INK
        label = cell.label if mix.reached or fill < LEAST_SHOWN else f"{cell.label}?"
        drawing.write(left + 0.07, top + 0.1, label, 9 * side**0.5, ink, va="top")


def _draw_bands(drawing: _Drawing, chart: Chart, height: float) -> None:
    """The buckets from the strongest, with an example wherever there is room."""
    left, top, free_from, combos = 1.4, 0.0, 0.0, chart.combos
    for cell in (cell for cell in chart.cells if cell.combos):
        tall = height * cell.combos / combos
        rest = left, top, _SIDE - left, min(tall + 0.02, height - top)  # the next band covers the excess
        if cell.probabilities.reached:
            drawing.divide(rest, cell.probabilities)
        else:
            drawing.fill(rest, _UNREACHED)
        if (middle := top + tall / 2) >= free_from:
            drawing.write(left - 0.1, middle, cell.label, 8, ha="right", family="monospace")
            free_from = middle + _LEAST_NAMED
        top += tall


def _draw_key(drawing: _Drawing, chart: Chart, top: float) -> None:
    """A bar of the actions' overall shares, and under it their names."""
    drawing.divide((0.025, top + 0.15, _SIDE - 0.05, 0.3), chart.overall)
    for place, (action, words) in enumerate(reversed(chart.actions.items())):
        row, column = divmod(place, _KEY_COLUMNS)
        left, y = 0.025 + column * _SIDE / _KEY_COLUMNS, top + 0.65 + row * _KEY_ROW
        drawing.fill((left, y, 0.22, 0.75), drawing.colours[action])
        drawing.write(left + 0.33, y + 0.2, f"{chart.overall[action]:.1%}", 11, weight="bold")
        drawing.write(left + 0.33, y + 0.6, words, 8)


def chart_picture(chart: Chart, kind: str, *, source: str) -> bytes:
    """The bytes of a png, svg or pdf. `source` says whose strategy it is, for the heading."""
    ranks, hole_cards = len(chart.game.ranks), chart.game.hole_cards
    side = _SIDE / ranks
    body = side if hole_cards == 1 else _SIDE
    key = 0.65 + _KEY_ROW * -(-len(chart.actions) // _KEY_COLUMNS)
    top, bottom = -_HEAD - _MARGIN / 2, body + key + _FOOT / 2
    sheet = Sheet(1, 1, width=(_SIDE + _MARGIN) * _INCHES, height=(bottom - top) * _INCHES)
    panel = sheet.panels[0, 0]
    panel.set(xlim=(-_MARGIN / 2, _SIDE + _MARGIN / 2), ylim=(bottom, top), in_layout=False, position=(0, 0, 1, 1))
    panel.figure.set_layout_engine("none")
    panel.set_axis_off()
    drawing = _Drawing(panel, chart)
    _draw_head(drawing, chart, source)
    if hole_cards > 2:
        _draw_bands(drawing, chart, body)
    else:
        _draw_grid(drawing, chart, side)
    _draw_key(drawing, chart, body)
    scale = f"A cell's height is how often its holes get here, up to {100 * chart.fullest:.3g}%."
    if hole_cards > 2:
        scale = "A band of buckets is as tall as its share. Beside it is one of its holes."
    note = f"Range: {chart.combos:,.1f} of {chart.holes:,} combos. {scale}" if chart.combos else "No hole gets here."
    if chart.unreached >= 0.0005:
        note += f"\nThe solve never came here with {chart.unreached:.1%} of it (grey)."
    drawing.write(0, body + key + 0.1, note, 8, "#5b626b")
    drawing.finish()
    return sheet.as_bytes(kind)
