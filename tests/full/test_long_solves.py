"""Narrow numbers neither stall nor overflow: over a billion iterations, Leduc's exact exploitability keeps falling."""

import itertools

import pytest

from abstraction_cli.evaluation.playing import exploitability
from abstraction_cli.games.game_file import load_game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.sampled import vector_cfr
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.strategy import Strategy

pytestmark = pytest.mark.full


@pytest.mark.parametrize("kind", [vector_cfr.VectorCfr, ExternalCfr])
def test_ten_times_the_iterations_at_least_halve_the_exploitability(kind, monkeypatch):
    monkeypatch.setattr(vector_cfr, "SMALL_TABLE_CELLS", 0)  # so that it solves as it would a large game
    game, runner = load_game("leduc"), Runner()
    solver, found = kind(game, unabstracted(game), 0), []
    for power in 6, 7, 8, 9:
        solver.run_until(10**power, runner)
        found.append(exploitability(Strategy.of_flat(solver.average), runner))
        print(f"10^{power} iterations: {found[-1]:.6f} chips a hand")
    assert all(later < earlier / 2 for earlier, later in itertools.pairwise(found))
