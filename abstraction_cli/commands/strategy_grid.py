"""A chart on the terminal: the grid of holes, and a key with each action's share of the range.

A cell is two lines. In colour it is filled from the bottom as far as its holes are in the range, and is divided from
left to right among the actions, from the largest raise to the fold. Without colour, its second line is a bar of the
actions' letters, which is as long as its holes are in the range.
"""

import os
import shutil
import string
import sys
from collections.abc import Callable, Iterator, Mapping

from abstraction_cli.strategies.chart import LEAST_SHOWN, Chart, ChartCell, Colour, is_light

_NARROWEST, _WIDEST = 5, 9  # columns of a cell. With the gaps, thirteen of the narrowest fit in 80
_EIGHTHS = " \u2581\u2582\u2583\u2584\u2585\u2586\u2587\u2588"
_LEVELS = (0, 95, 135, 175, 215, 255)  # of red, green and blue in a terminal's 256 colours
_BLACK, _WHITE, _GAP, _EMPTY, _FAINT = 16, 231, 232, 236, 243  # numbers of such colours
_RESET = "\x1b[0m"


def has_colour() -> bool:
    """Whether stdout is a terminal that can draw the grid, for a user who has not turned colour off."""
    is_wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return is_wanted and sys.stdout.isatty() and sys.stdout.encoding.lower().startswith("utf")


def _number_of(colour: Colour) -> int:
    """The nearest of a terminal's colours."""
    red, green, blue = (min(range(len(_LEVELS)), key=lambda level: abs(_LEVELS[level] - part)) for part in colour)
    return 16 + 36 * red + 6 * green + blue


def _painted(text: str, ink: int, paper: int) -> str:
    return f"\x1b[38;5;{ink};48;5;{paper}m{text}"


def _divided(probabilities: Mapping[str, float], places: int) -> list[str]:
    """The action of each of a row of places, from the largest raise. The largest remainders get the odd places."""
    counts = dict.fromkeys(reversed(list(probabilities)), 0)
    for _ in range(places):
        counts[max(counts, key=lambda action: places * probabilities[action] - counts[action])] += 1
    return [action for action, count in counts.items() for _ in range(count)]


def _letters(chart: Chart) -> dict[str, str]:
    """f and c, and for the raises r if there is one, or else digits and then capitals, from the least."""
    raises = [action for action in chart.actions if action[0] == "r"]
    marks = (string.digits[1:] + string.ascii_uppercase).ljust(len(raises), "+") if len(raises) > 1 else "r"
    return {"f": "f", "c": "c"} | dict(zip(raises, marks, strict=False))


def _plain_cell(cell: ChartCell, fill: float, letters: Mapping[str, str]) -> tuple[str, str]:
    actions = _divided(cell.probabilities, round(fill * _NARROWEST))
    bar = "".join(letters[action] if cell.probabilities.reached else "?" for action in actions)
    return cell.label.ljust(_NARROWEST), bar.ljust(_NARROWEST, ".")


def _coloured_cell(cell: ChartCell, fill: float, colours: Mapping[str, Colour], width: int) -> tuple[str, str]:
    """The lower line fills by eighths. The upper one has the label on it, so it can only be empty or full."""
    label = f"{cell.label:3}".center(width)
    if fill < LEAST_SHOWN:
        return _painted(label, _FAINT, _EMPTY), _painted(_EIGHTHS[1] * width, _GAP, _EMPTY)
    if not cell.probabilities.reached:
        return _painted(label, _WHITE, _EMPTY), _painted("?".center(width), _WHITE, _EMPTY)
    upper = lower = ""
    for letter, action in zip(label, _divided(cell.probabilities, width), strict=True):
        colour = colours[action]
        if fill > 3 / 4:
            upper += _painted(letter, _BLACK if is_light(colour) else _WHITE, _number_of(colour))
        else:
            upper += _painted(letter, _WHITE, _EMPTY)
        if fill > 15 / 32:  # a thin line parts it from the cell below
            lower += _painted(_EIGHTHS[1], _GAP, _number_of(colour))
        else:
            lower += _painted(_EIGHTHS[max(1, round(16 * fill))], _number_of(colour), _EMPTY)
    return upper, lower


def _lines(chart: Chart, draw: Callable[[ChartCell], tuple[str, str]], blank: str, gap: str) -> Iterator[str]:
    cells, places = {cell.position: draw(cell) for cell in chart.cells}, range(len(chart.game.ranks))
    for row in places:
        for line in zip(*(cells.get((row, column), (blank, blank)) for column in places), strict=True):
            yield gap.join(line)


def print_grid(chart: Chart) -> None:
    """For a game of two hole cards."""
    fullest = chart.fullest
    if has_colour():
        fitting = shutil.get_terminal_size().columns // len(chart.game.ranks) - 1
        width, colours = max(_NARROWEST, min(fitting, _WIDEST)), chart.colours
        blank, gap = _painted(" " * width, _GAP, _GAP), _painted(" ", _GAP, _GAP)
        for line in _lines(chart, lambda cell: _coloured_cell(cell, cell.reach / fullest, colours, width), blank, gap):
            print(line + _RESET)
    else:
        letters = _letters(chart)
        for line in _lines(chart, lambda cell: _plain_cell(cell, cell.reach / fullest, letters), " " * _NARROWEST, " "):
            print(line.rstrip())


def print_key(chart: Chart, *, with_marks: bool) -> None:
    """A line for each action, with its share of the range. `with_marks` adds its colour or letter in the grid."""
    marks = _letters(chart)
    if has_colour():
        marks = {
            action: _painted("  ", _BLACK, _number_of(colour)) + _RESET for action, colour in chart.colours.items()
        }
    name_width, words_width = max(map(len, chart.actions)), max(map(len, chart.actions.values()))
    for action, words in reversed(chart.actions.items()):
        share = chart.overall[action]
        mark = f"{marks[action]}  " if with_marks else ""
        print(f"{mark}{share:6.1%}  {words:{words_width}}  {action:{name_width}}  {share * chart.combos:8,.1f} combos")
