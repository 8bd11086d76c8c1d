"""Train OpenSpiel's CFR+ on Leduc through a build's buckets, and measure the result in the real game.

    abstraction build leduc --out out/leduc
    python examples/openspiel_cfr.py out/leduc 100

The solver knows a decision only by its information state string, so a wrapper that puts a bucket in place of the cards
is all that it takes.
"""

import functools
import sys
from typing import Any

import pyspiel
from open_spiel.python import policy
from open_spiel.python.algorithms import cfr, exploitability

import abstraction_cli


class BucketedGame:
    def __init__(self, folder: str) -> None:
        self.real, self._buckets = pyspiel.load_game("leduc_poker"), abstraction_cli.load(folder)
        self._bucket = functools.cache(lambda cards: int(self._buckets.buckets([cards])[0]))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.real, name)

    def new_initial_state(self) -> "BucketedState":
        return BucketedState(self, self.real.new_initial_state())

    def new_initial_states(self) -> list["BucketedState"]:
        return [self.new_initial_state()]

    def key(self, state: Any, player: int) -> str:
        # OpenSpiel's card is 2 * rank + suit, and ours is 4 * rank + suit. A card not yet dealt is negative.
        seen = (card for card in (state.private_card(player), state.public_card()) if card >= 0)
        cards = tuple(4 * (card // 2) + card % 2 for card in seen)
        return f"{player} {len(cards)} {self._bucket(cards)} {state.round1()} {state.round2()}"


class BucketedState:
    def __init__(self, game: BucketedGame, real: Any) -> None:
        self._game, self._real = game, real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def __str__(self) -> str:
        return str(self._real)

    def clone(self) -> "BucketedState":
        return BucketedState(self._game, self._real.clone())

    def child(self, action: int) -> "BucketedState":
        return BucketedState(self._game, self._real.child(action))

    def information_state_string(self, player: int | None = None) -> str:
        return self._game.key(self._real, self._real.current_player() if player is None else player)


def train(folder: str, iterations: int) -> tuple[int, float]:
    """The number of decisions that the solver saw, and its exploitability in chips a hand."""
    game = BucketedGame(folder)
    solver = cfr.CFRPlusSolver(game)
    for _ in range(iterations):
        solver.evaluate_and_update_policy()
    average, real = solver.average_policy(), policy.TabularPolicy(game.real)
    for row, state in zip(real.action_probability_array, real.states, strict=True):
        row[:] = average.policy_for_key(game.key(state, state.current_player()))
    return len(average.states), float(exploitability.exploitability(game.real, real))


if __name__ == "__main__":
    decisions, chips = train(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100)
    print(f"{decisions} decisions; exploitability {chips:.6f} chips a hand")
