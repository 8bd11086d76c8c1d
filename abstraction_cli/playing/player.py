"""A strategy as a bot at a real table. The deciding is done in C: cext/lookup/reading.h and decision.h explain it.

This module finds the hand's bucket, hands the C its arrays, and says what is wrong with bad input. A round's weights
are read where they lie in the strategy's file, and are checked when the first hand of that round comes.
"""

import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import format_hand, round_of_count
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import playing
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.playing.strengths import bucket_strengths
from abstraction_cli.playing.table import Table, packed_rules, seat_shift
from abstraction_cli.playing.tree_arrays import betting_at, tree_arrays
from abstraction_cli.runtime.blocks import frozen
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.card_abstraction import CardAbstraction, RoundBuckets
from abstraction_cli.solving.strategy import Strategy


@dataclass(frozen=True)
class Counts:
    """How a player came by its decisions. Those that are of neither kind were on its tree."""

    decisions: int
    translated: int  # by its strategy, after some action that its tree does not have
    by_rule: int  # by the rule for where its tree has no answer, alone or with a veto

    @staticmethod
    def of_sources(on_tree: int, translated: int, by_rule: int) -> "Counts":
        return Counts(on_tree + translated + by_rule, translated, by_rule)

    def to_json(self) -> Record:
        return asdict(self)


class Reading(NamedTuple):
    """One way in which the seat that is to act may read the real betting."""

    betting: str  # the tree's
    probability: float
    is_decision: bool  # whether the seat has a turn there. If not, the rule plays


def _checked_number(name: str, value: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 0 <= int(value) < 2**64:
        raise InputError(f"{name} must be a whole number from 0 to 2^64 - 1, not {shown(value)}")
    return int(value)


class Player:
    """`act`, `probabilities`, `translation` and `counts` are public: `abstraction_cli.load(DIR).player()` gives one.

    `maps` is the strategy's build, or None for a fixed strategy. `game` is the real one. Threads may share a player.
    """

    def __init__(self, strategy: Strategy, maps: MapFolder | None, *, game: Game | None = None, seed: int = 0) -> None:
        self.strategy, self.game, self.seed = strategy, game or strategy.game, _checked_number("the seed", seed)
        self.shift = seat_shift(strategy.game, self.game)
        self.table = Table(self.game)
        self._maps = maps
        solved = packed_rules(betting_of(strategy.game))
        self._core = playing.Core(self.table.packed, solved, self.shift, [*tree_arrays(strategy.game)])
        self._read_plain_hand = hand_reader(self.game).read
        self._opened: dict[int, tuple[int, Callable[[bytes], int]]] = {}  # what `_open` gave, by the number of cards
        self._sources = [0, 0, 0]
        self._counting = threading.Lock()

    def act(self, hand: str, betting: str = "", hand_number: int = 0) -> str:
        """The action, such as "f", "c" or "r1200", of the seat that holds `hand` and is to act after `betting`.

        Amounts are the real game's chips, and a raise gives the seat's total for the whole hand. Equal arguments always
        give the same action. So in a match give each hand its own `hand_number`, and keep to it all through the hand.
        Illegal betting, betting after which nobody acts, or a hand of another round raises ValueError.
        """
        cards = self._cards(hand)
        round_, bucket_of = self._opened.get(len(cards)) or self._open(len(cards))
        if type(hand_number) is not int or hand_number >> 64:
            hand_number = _checked_number("hand_number", hand_number)
        text = betting.encode("ascii", "replace") if isinstance(betting, str) else b"?"
        found = self._core.act(text, round_, cards, self.game.hole_cards, bucket_of(cards), self.seed, hand_number)
        if found is None:
            self._seat_to_act(cards, betting)  # which says what is wrong
        assert found
        with self._counting:
            self._sources[found[1]] += 1
        return self.table.written(found[0])

    def probabilities(self, hand: str, betting: str = "") -> dict[str, float]:
        """How often `act` takes each action over many hand numbers, if the seat's own earlier actions are as given."""
        cards = self._cards(hand)
        seat = self._seat_to_act(cards, betting)
        _, bucket_of = self._opened.get(len(cards)) or self._open(len(cards))
        found = self._core.probabilities(betting.encode(), seat, bucket_of(cards))
        return {self.table.written(action): found[action] for action in sorted(found)}

    def readings(self, betting: str) -> list[Reading]:
        """How the seat that is to act may read the betting, the most likely first."""
        seat, _ = self.table.turn_after(betting)
        merged: dict[tuple[tuple[int, ...], bool], float] = defaultdict(float)
        for nodes, is_decision, probability in self._core.readings(betting.encode(), seat):
            merged[nodes, is_decision] += probability
        return [
            Reading(betting_at(self.strategy.game, nodes), probability, is_decision)
            for (nodes, is_decision), probability in sorted(merged.items(), key=lambda item: -item[1])
        ]

    def translation(self, betting: str) -> dict[str, float]:
        """Each betting of the tree that the seat that is to act may read the real betting as, with its probability."""
        return {reading.betting: reading.probability for reading in self.readings(betting)}

    @property
    def counts(self) -> Counts:
        """Of all the calls of `act` so far."""
        return Counts.of_sources(*self._sources)

    @property
    def core(self) -> playing.Core:
        """The player for a kernel, with every round's weights. Unlike a Player, it can be sent to other processes."""
        for size in set(map(self.game.cards_seen, self.game.rounds)) - set(self._opened):
            self._open(size)
        return self._core

    @property
    def abstraction(self) -> CardAbstraction:
        """The buckets that `core` takes, read whole and checked. These too can be sent."""
        return tuple(
            each if each.table is None else RoundBuckets(each.groups, each.count, self._map(round_).checked_buckets)
            for round_, each in enumerate(self.strategy.seats[0].abstraction)
        )

    def _map(self, round_: int) -> BucketMap:
        assert self._maps
        return self._maps.require(round_)

    def _open(self, size: int) -> tuple[int, Callable[[bytes], int]]:
        """Make ready the round whose hands have that many cards. Give its number, and the bucket of a hand's cards."""
        round_ = round_of_count(self.game, size)
        weights = [frozen(np.ascontiguousarray(seat.weights(round_)).view()) for seat in self.strategy.seats]
        buckets = self.strategy.seats[0].abstraction[round_]
        strengths, luck = bucket_strengths(buckets, self._map(round_) if buckets.groups else None)
        layouts = [self.strategy.layout(seat, round_) for seat in range(len(weights))]
        self._core.set_strategy(round_, strengths, luck, weights, layouts)
        if buckets.table is not None:
            self._opened[size] = round_, self._map(round_).bucket_of
        else:
            self._opened[size] = (
                round_,
                indexer_of(self.game, buckets.groups).index_one if buckets.groups else _no_bucket,
            )
        return self._opened[size]

    def _cards(self, hand: str) -> bytes:
        if not isinstance(hand, str):
            raise InputError(f"a hand is text such as 'AsKd-7h9hQh', not {shown(hand)}")
        return self._read_plain_hand(hand) or bytes(parse_hand(self.game, hand))

    def _seat_to_act(self, cards: bytes, betting: str) -> int:
        """Raises InputError unless a seat with so many cards is to act after the betting."""
        game = self.game
        seat, round_ = self.table.turn_after(betting)
        if (own := round_of_count(game, len(cards))) != round_:
            advice = f"the board too: {game.cards_seen(round_)} cards in all" if own < round_ else "all of the betting"
            raise InputError(
                f"{format_hand(game, cards)} is a {game.round_names[own]} hand, but the betting {shown(betting)} is in "
                f"the {game.round_names[round_]}. Give {advice}"
            )
        return seat


def _no_bucket(cards: bytes) -> int:
    return 0
