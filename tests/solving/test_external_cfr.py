"""Monte Carlo CFR, measured by the exact solver's best responses and matches."""

import numpy as np
import pytest

from abstraction_cli.evaluation.playing import exploitability, head_to_head
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.exact.discounted_cfr import DiscountedCfr
from abstraction_cli.solving.sampled import external_cfr
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.flat import Deals
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from abstraction_cli.strategies.builds import playable
from tests.support import build

LEDUC = load_game("leduc")


@pytest.fixture(params=["short steps", "long steps"])
def batching(request, monkeypatch):
    if request.param == "long steps":
        monkeypatch.setattr(external_cfr, "CELLS_AN_ITERATION", 4)


def test_it_converges_on_leduc(batching, runner):
    abstraction = unabstracted(LEDUC)
    solver, found = ExternalCfr(LEDUC, abstraction, 0), []
    for iterations in (20_000, 2_000_000):
        solver.run_until(iterations, runner)
        found.append(exploitability(Strategy.of_flat(solver.average), runner))
    assert found[1] < min(0.025, found[0] / 6)


THREE_ROUNDS = """ranks = "9TJQKA"
suits = 2
hole_cards = 2
board_cards = [0, 1, 1]
hand_size = 3

[betting]
blinds = [2, 1]
bet_sizes = [2, 2, 4]
max_bets = [1, 1, 1]
first_player = [2, 1, 1]
"""


def test_on_a_builds_buckets_it_plays_as_well_as_the_exact_solver(batching, tmp_path, runner):
    # With perfect recall both solvers approach equilibria of one game, which tie. A row of the wrong bucket would lose.
    (tmp_path / "game.toml").write_text(THREE_ROUNDS)
    sizes = {"preflop": 3, "flop": 6, "river": 12}
    build(tmp_path / "out", "game.toml", **{name: {"method": "expectation", "buckets": n} for name, n in sizes.items()})
    built = playable(MapFolder(tmp_path / "out"))
    reference = DiscountedCfr(built.game, (built.abstraction, built.abstraction))
    for _ in range(300):
        reference.iterate(runner)
    exact = Strategy(built.game, (SeatStrategy.of_exact(built.abstraction, reference.strategy(s)) for s in (0, 1)))
    solver, losses = ExternalCfr(built.game, built.abstraction, 0), []
    for iterations in (4096, 400_000):
        solver.run_until(iterations, runner)
        losses.append(-head_to_head(Strategy.of_flat(solver.average), exact, runner))
    assert abs(losses[1]) < min(0.01, losses[0] / 6)
    # A strategy gives the same match in either layout.
    won, margin = play_duplicate(exact.flat_table(), solver.average, deals=50_000, seed=0, runner=runner)
    assert won == pytest.approx(losses[1], abs=2 * margin)


def test_the_seed_alone_decides_the_result(batching):
    def solve(seed, threads, stops):
        solver = ExternalCfr(LEDUC, unabstracted(LEDUC), seed)
        with Runner(threads) as runner:
            for stop in stops:
                solver.run_until(stop, runner)
        return solver.average.cells.tobytes()

    assert solve(0, 1, [30_000]) == solve(0, 3, [5000, 30_000]) != solve(1, 1, [30_000])


def test_every_deal_is_equally_likely():
    deals = Deals.draw(LEDUC, 0, slice(0, 240_000))
    counts = np.unique(np.hstack(deals.hands), axis=0, return_counts=True)[1]
    assert len(counts) == 6 * 5 * 4  # two holes and a board card, from six cards
    assert np.square(counts - 2000).sum() / 2000 < 173  # chi-squared with 119 degrees of freedom, at 0.1%
