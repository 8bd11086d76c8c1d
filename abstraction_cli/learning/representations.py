"""The paper's two distances, and its six ways to present a game to a learner."""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.kernels.arrays import F64, Array


def input_points(pdfs: F64) -> F64:
    """Games [n, players, cards] as rows whose L1 distance is Algorithm 1: the players' mean EMD over its largest."""
    _, players, cards = pdfs.shape
    rows: F64 = np.cumsum(pdfs, axis=2)[:, :, :-1].reshape(len(pdfs), -1) / (players * (cards - 1))
    return rows


def output_distances(first: Array, second: Array) -> F64:
    """Algorithm 2, between strategies [..., cards, bets]: each card's EMD over its largest, averaged."""
    gaps: F64 = np.abs(np.cumsum(first - second, axis=-1, dtype=np.float64)).sum(axis=-1).mean(axis=-1)
    return gaps / int(first.shape[-1] - 1)


@dataclass(frozen=True)
class Representation:
    """A row is a game, or with `card` one card of the first player's, given by its `number` or by its `cdf`."""

    cumulative: bool
    card: str = ""

    @property
    def name(self) -> str:
        return ("cdf" if self.cumulative else "pdf") + {"": "", "number": "-card", "cdf": "-card-cdf"}[self.card]

    def inputs(self, pdfs: F64) -> F64:
        games, _, cards = pdfs.shape
        rows = (np.cumsum(pdfs, axis=2) if self.cumulative else pdfs).reshape(games, -1)
        if not self.card:
            return rows
        last = np.tile(np.arange(1, cards + 1), games) if self.card == "number" else np.cumsum(pdfs[:, 0], axis=1)
        return np.column_stack([np.repeat(rows, cards, axis=0), last.ravel()])

    def outputs(self, strategies: Array) -> Array:
        return strategies.reshape(-1, strategies.shape[2]) if self.card else strategies.reshape(len(strategies), -1)


REPRESENTATIONS = [Representation(cumulative, card) for card in ("", "number", "cdf") for cumulative in (True, False)]
