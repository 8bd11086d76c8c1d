"""A strategy for every seat, whichever solver made it and however its numbers are laid out.

A seat's strategy is a table of weights for each round, with a row for each bucket and a column for each of the seat's
sequences (the betting up to and with one of its actions). An information set is a bucket and a decision. Its actions
are adjacent columns, and their weights, divided by their sum, are the probabilities. Weights that are all zero mean
that the solve never reached the information set, and every action is then equally likely.

Strategy files hold these plain tables, or smaller ones if the build has levels (layout.py). The solvers want them in
other forms: the exact solver in `Tables`, arranged for its vector code, and the sampling kernels in one `FlatTable`. A
Strategy keeps the form that it was made from, and converts only when another is asked for, because the tables can take
gigabytes.
"""

import functools
import string
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from abstraction_cli.betting.decisions import Decision, called_down, find_decision
from abstraction_cli.betting.round_trees import RoundTree
from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.tree import rounds_of
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import format_hand, round_of_count
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, U8, Array
from abstraction_cli.notation.hands import parse_hand, parse_spot
from abstraction_cli.solving.card_abstraction import CardAbstraction, one_bucket
from abstraction_cli.solving.exact.tables import Tables, used_buckets
from abstraction_cli.solving.layout import Layout
from abstraction_cli.solving.sampled.flat import FlatTable

FIXED_STRATEGIES = ("always-call", "always-raise")


class ActionProbabilities(dict[str, float]):
    """Each legal action's probability at one information set, by the action's name in a betting string.

    `reached` is False if the solve never came to the information set. The probabilities are then equal, which is how
    the strategy plays there when it is measured, but the solver did not choose them.
    """

    def __init__(self, probabilities: Iterable[tuple[str, float]], *, reached: bool) -> None:
        super().__init__(probabilities)
        self.reached = reached

    def __repr__(self) -> str:
        return super().__repr__() if self.reached else f"<never reached by the solve: {super().__repr__()}>"


@dataclass(frozen=True)
class SeatStrategy:
    """One seat's buckets and weights."""

    abstraction: CardAbstraction
    weights: Callable[[int], Array]  # gives a round's array, in its Layout
    exact_tables: Tables | None = None  # the same weights, if they are already in the exact solver's layout

    @staticmethod
    def of_exact(abstraction: CardAbstraction, tables: Tables) -> "SeatStrategy":
        plain = functools.cache(tables.to_plain)
        return SeatStrategy(abstraction, lambda round_: plain()[round_], tables)


class Strategy:
    """How every seat plays. `probabilities`, `table` and `name` are public: `load(DIR).strategy()` gives one."""

    def __init__(self, game: Game, seats: Iterable[SeatStrategy], *, name: str = "") -> None:
        self.game = game
        self.seats = tuple(seats)
        self.name = name  # of the stored solve or the fixed strategy, such as "cfr" or "always-call"
        self._flat_table: FlatTable | None = None
        self._layouts: dict[tuple[int, int], Layout] = {}

    @staticmethod
    def of_flat(table: FlatTable) -> "Strategy":
        seats = (SeatStrategy(table.abstraction, rounds.__getitem__) for rounds in table.weights)
        strategy = Strategy(table.game, seats)
        strategy._flat_table = table
        return strategy

    @staticmethod
    def fixed(game: Game, name: str) -> "Strategy":
        """One of FIXED_STRATEGIES, which take no notice of the cards."""
        seats = (
            SeatStrategy(one_bucket(game), _fixed_weights(game, seat, name).__getitem__) for seat in seats_of(game)
        )
        return Strategy(game, seats, name=name)

    def layout(self, seat: int, round_: int) -> Layout:
        if (seat, round_) not in self._layouts:
            self._layouts[seat, round_] = Layout(self.game, seat, round_, self.seats[seat].abstraction[round_])
        return self._layouts[seat, round_]

    def plain_weights(self, seat: int, round_: int) -> Array:
        """[buckets, sequences]"""
        return self.layout(seat, round_).plain(self.seats[seat].weights(round_))

    def exact_tables(self, seat: int) -> Tables:
        """A seat's weights as the exact solver's traversals read them."""
        own = self.seats[seat]
        if own.exact_tables is not None:
            return own.exact_tables
        tables = Tables(self.game, seat, used_buckets(self.game, own.abstraction))
        return tables.fill(self.plain_weights(seat, round_) for round_ in self.game.rounds)

    def flat_table(self) -> FlatTable:
        """Every seat's weights as the sampling kernels read them. The seats must use the same buckets.

        The weights keep their type, so that a stored solve plays exactly the same however it was opened.
        """
        if self._flat_table is None:
            dtype = np.float32 if self.seats[0].weights(0).dtype == np.float32 else np.float64
            table = FlatTable(self.game, self.seats[0].abstraction, dtype)
            self._flat_table = table.fill(lambda seat: map(self.seats[seat].weights, self.game.rounds))
        return self._flat_table

    def probabilities(self, hand: str, betting: str = "") -> ActionProbabilities:
        """How the seat that acts after `betting`, such as "crc/r", plays a hand such as "AsKd-7h9hQh".

        The result is a dict from each legal action (`f`, `c`, `r`, or in no-limit such as `r6`) to its probability.
        A line of the ACPC dealer's may stand for the hand, and then gives the betting too.
        An illegal betting string, one after which nobody acts, or a hand of another round raises ValueError.
        """
        if not (isinstance(hand, str) and isinstance(betting, str)):
            raise InputError(
                f"a hand and its betting are text, such as 'AsKd' and 'r', not {shown(hand)} and {shown(betting)}"
            )
        if spot := parse_spot(self.game, hand):
            spot.check_betting(betting or None, "the betting")
            decision = find_decision(self.game, spot.betting)
            hands = spot.hands_to_act(decision.seat, seats=len(self.seats))
        else:
            decision, hands = find_decision(self.game, betting), [parse_hand(self.game, hand)]
        return self.at(decision, np.array(hands, np.uint8))[0]

    def table(self, cards: ArrayLike, betting: str = "") -> dict[str, F64]:
        """`probabilities` for each row of an (n, cards) array: a dict from each action to an array of n numbers.

        A row is the hole, then the board in deal order, and a card is 4 * rank + suit.
        """
        if not isinstance(betting, str):
            raise InputError(f"betting is text such as 'crc/r', not {shown(betting)}")
        decision, hands = find_decision(self.game, betting), np.asarray(cards)
        size = self.game.cards_seen(decision.round)
        if hands.ndim != 2 or hands.shape[1] != size:
            raise InputError(
                f"the betting {shown(betting)} is in the {self.game.round_names[decision.round]}, so expected an array "
                f"of shape (n, {size}), not {hands.shape}"
            )
        return dict(zip(decision.actions, np.ascontiguousarray(self._mixes(decision, hands)[0].T), strict=True))

    def _mixes(self, decision: Decision, hands: Array) -> tuple[F64, Array]:
        """Each hand's probabilities, [n, actions], and whether the solve reached its information set."""
        seat = self.seats[decision.seat]
        buckets = seat.abstraction[decision.round].of(self.game, hands)
        layout = self.layout(decision.seat, decision.round)
        weights: F64 = layout.at(seat.weights(decision.round), buckets, decision.sequences).astype(np.float64)
        reached: Array = np.asarray(weights.any(axis=1))
        weights[~reached] = 1
        return weights / weights.sum(axis=1, keepdims=True), reached

    def at(self, decision: Decision, hands: U8) -> list[ActionProbabilities]:
        """How each of hands[n, cards] is played at a decision. A hand is the hole, then the board in deal order."""
        _check_round(self.game, decision, hands)
        mixes, reached = self._mixes(decision, hands)
        return [
            ActionProbabilities(zip(decision.actions, row, strict=True), reached=was_reached)
            for row, was_reached in zip(mixes.tolist(), reached.tolist(), strict=True)
        ]


def _check_round(game: Game, decision: Decision, hands: U8) -> None:
    """Refuse hands of another round than the decision's, and show how hand and betting could be made to agree."""
    round_ = round_of_count(game, hands.shape[1])
    if round_ == decision.round:
        return
    hand = format_hand(game, hands[0].tolist())
    message = (
        f"{hand} is a {game.round_names[round_]} hand, but the betting {shown(decision.betting)} is in the "
        f"{game.round_names[decision.round]}, and {decision.legal_actions}"
    )
    if round_ < decision.round:
        message += f". Give the board too: {game.cards_seen(decision.round)} cards in all"
    elif example := called_down(game, decision.betting, round_):
        message += f". Give all of the betting so far, such as {shown(example)}"
    raise InputError(message)


def _fixed_weights(game: Game, seat: int, name: str) -> list[Array]:
    """Each round's table, [1, sequences].

    always-raise makes the least raise, and calls where it cannot raise. Where a game forbids the call, both fold.
    """
    preferred = "rcf" if name == "always-raise" else "cf"

    def in_tree(tree: RoundTree) -> list[bool]:
        weights, sequences = [], iter(tree.sequences(seat))
        for actions in tree.rows["actions"][tree.rows["actor"] == seat].tolist():
            kinds = [next(sequences).decode().rstrip(string.digits)[-1] for _ in range(actions)]
            chosen = next(kinds.index(kind) for kind in preferred if kind in kinds)
            weights += [action == chosen for action in range(actions)]
        return weights

    tables = []
    for of_round in rounds_of(game):
        trees, counts = of_round.different.trees, of_round.different.sequence_counts[:, seat]
        weights = np.fromiter((weight for tree in trees for weight in in_tree(tree)), np.float64)
        tables.append(weights[None, of_round.by_history(counts)])
    return tables
