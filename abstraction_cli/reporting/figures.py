"""The plots. Needs the `plot` extra."""

import io
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abstraction_cli.kernels.arrays import Array

INK = "#1f4e79"
_MOST_POINTS = 1000
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,
    "svg.hashsalt": "abstraction",
}
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Sheet:
    """A grid of panels, of so many inches each."""

    def __init__(self, rows: int, columns: int, width: float, height: float) -> None:
        matplotlib.rcParams.update(_STYLE)
        self._figure = Figure((columns * width, rows * height), layout="constrained")
        self.panels = self._figure.subplots(rows, columns, squeeze=False)

    def as_bytes(self, kind: str) -> bytes:
        stream = io.BytesIO()
        self._figure.savefig(stream, format=kind, dpi=110, metadata=_NO_DATE.get(kind))
        return stream.getvalue()


def draw_histogram(panel: Axes, shares: Array, equity: float) -> None:
    panel.stairs(shares, np.linspace(0, 1, len(shares) + 1), fill=True, color=INK)
    panel.axvline(equity, color="#c8553d", linewidth=1)
    panel.set(xlim=(0, 1), xticks=[0, 0.25, 0.5, 0.75, 1], xticklabels=["0", "", "0.5", "", "1"])


def hand_histograms(rows: Sequence[Sequence[tuple[str, Array, float] | None]], kind: str) -> bytes:
    """A panel for each (title, shares, mean equity). A row has one scale."""
    sheet = Sheet(len(rows), len(rows[0]), 4, 2.3)
    for panels, row in zip(sheet.panels, rows, strict=True):
        top = 1.08 * max(float(each[1].max()) for each in row if each)
        for panel, each in zip(panels, row, strict=True):
            if each is None:
                panel.set_visible(False)
                continue
            draw_histogram(panel, each[1], each[2])
            panel.set(title=each[0], ylim=(0, top), xlabel=f"equity (mean {each[2]:.3f})", ylabel="probability")
    return sheet.as_bytes(kind)


def round_overview(costs: Array, probabilities: Array, equities: Array) -> bytes:
    """The buckets' sizes and equities, at even steps if they are many; then convergence, if there were passes."""
    sheet = Sheet(1, 3, 3.4, 2.2)
    sizes, means, passes = sheet.panels[0]
    buckets = np.unique(np.linspace(0, len(equities) - 1, _MOST_POINTS).astype(int))
    for panel, values, title in ((sizes, probabilities, "share of hands"), (means, equities, "mean equity")):
        panel.plot(buckets, values[buckets], ".", color=INK, markersize=2 if len(buckets) > 100 else 5)
        panel.set(title=title, xlabel="bucket")
    sizes.set_ylim(0, 1.08 * float(probabilities[buckets].max()))
    means.set_ylim(0, 1.02)
    passes.plot(np.arange(1, len(costs) + 1), costs, ".-", color=INK)
    passes.set(title="mean cost", xlabel="pass", visible=len(costs) > 1)
    for panel in sheet.panels[0]:
        panel.locator_params(axis="x", integer=True, nbins=5)
    return sheet.as_bytes("svg")


def small_histogram(shares: Array, equity: float) -> bytes:
    sheet = Sheet(1, 1, 2.3, 1.1)
    draw_histogram(sheet.panels[0, 0], shares, equity)
    sheet.panels[0, 0].set_yticks([])
    return sheet.as_bytes("svg")


def small_bars(equities: Array) -> bytes:
    sheet = Sheet(1, 1, 2.3, 1.1)
    sheet.panels[0, 0].bar(np.arange(1, len(equities) + 1), equities, color=INK)
    sheet.panels[0, 0].set(ylim=(0, 1), yticks=[0, 1])
    sheet.panels[0, 0].locator_params(axis="x", integer=True)
    return sheet.as_bytes("svg")
