"""Local best response (Lisý and Bowling 2017): an opponent that knows the player's strategy, and may bet any size.

The *responder* keeps the player's exact range by Bayes' rule. At each decision it takes the action that would win the
most if the player then only folded or called, and the hand were checked down. It sees only what a seat may see, so what
it wins is a lower bound on the player's exploitability in the real game. It knows how likely each reading of its bets
is, but not which one the player drew.

The paper deals the player a hole and plays the hand out. Here the same mean is estimated with less noise:

- The player holds its whole range. Each of its actions is followed, with the holes that take it, and a showdown is
  scored against all that are left. Only unlikely actions in small pots are sampled.
- An all-in is scored over every runout, in the rounds where the responder has counted them anyway.
- A deal is played from both seats. In each, the responder plays the seat's hole and a few more, which are evenly spaced
  from it in the board's order of strength. Each of those is a uniformly random hole too.

One departure: where a round has too many runouts to count, as before hold'em's flop, the responder decides by a fixed
sample of them. That can only weaken it, and the sample is never used to score a hand.
"""

import itertools
import math
import operator
from collections.abc import Sequence

import numpy as np

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import State
from abstraction_cli.features.enumeration import sorted_holes
from abstraction_cli.games.cards import card_sets, combinations, deck_cards
from abstraction_cli.games.deck import deck_of, hands_on, live_holes
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import F32, F64, I32, I64, U8, U64
from abstraction_cli.kernels.local_response import Responder
from abstraction_cli.kernels.showdown import Showdowns
from abstraction_cli.playing.player import Player
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.sampled.duplicate import duplicate_match
from abstraction_cli.solving.sampled.flat import Deals

# The paper's sets of raises, as shares of the pot after calling. Infinity stands for the largest legal raise.
BETS = {
    "fc": (),
    "fcpa": (1.0, math.inf),
    "56": (*itertools.accumulate([1.15] * 54, operator.mul, initial=0.05), math.inf),
}
HOLES_A_SEAT = 4
MOST_RUNOUTS = 2048
LEAST_STAKE = 1.0  # in pots of the blinds and antes; see the kernel
_BLOCK_HOLES = 1 << 15  # a block's deals times the deck's holes


def _cards_to_come(game: Game, round_: int) -> int:
    return game.board_size(game.last_round) - game.board_size(round_)


def _has_few_runouts(game: Game, round_: int) -> bool:
    return math.comb(game.deck_size, _cards_to_come(game, round_)) <= MOST_RUNOUTS


def runouts_of(game: Game, round_: int) -> U64:
    """The ways to complete a round's board from the whole deck, as card sets: all of them, or a fixed sample."""
    if _has_few_runouts(game, round_):
        return card_sets(combinations(deck_cards(game), _cards_to_come(game, round_)))
    cards = np.empty((MOST_RUNOUTS, _cards_to_come(game, round_)), np.uint8)
    sampling.deal(np.array(deck_cards(game), np.uint8), 0, 0, cards)
    return card_sets(cards)


def _spread_holes(game: Game, dealt: Deals) -> I64:
    """[deals, 2 * HOLES_A_SEAT]: the numbers of each seat's hole, and of those evenly spaced from it by strength."""
    by_strength = sorted_holes(game, card_sets(dealt.hands[0][:, game.hole_cards :])).holes
    live, places = by_strength.shape[1], []
    for hands in dealt.hands:
        own = deck_of(game).hole_numbers(card_sets(hands[:, : game.hole_cards]))
        start = (by_strength == own[:, None]).argmax(axis=1, keepdims=True)
        places.append((start + np.arange(HOLES_A_SEAT) * live // HOLES_A_SEAT) % live)
    return np.take_along_axis(by_strength, np.hstack(places), axis=1).astype(np.int64)


def _buckets_on(game: Game, abstraction: CardAbstraction, boards: U8) -> tuple[I64, I64, I32]:
    """The kernel's `buckets`, `bucket_spans` and `places`. A board has few buckets, and each is asked about once."""
    buckets, spans = np.zeros(0, np.int64), np.empty((len(boards), len(game.rounds), 2), np.int64)
    places = np.zeros((len(boards), len(game.rounds), len(deck_of(game).holes)), np.int32)
    deals = np.arange(len(boards))[:, None]
    for round_, of_round in enumerate(abstraction):
        seen = boards[:, : game.board_size(round_)]
        holes = live_holes(game, seen)
        keys = of_round.of(game, hands_on(game, seen, holes)).reshape(holes.shape) + deals * of_round.count
        different, numbers = np.unique(keys, return_inverse=True)
        span = np.searchsorted(different, (deals + np.arange(2)) * of_round.count)
        places[deals, round_, holes] = numbers.reshape(holes.shape) - span[:, :1]
        spans[:, round_] = len(buckets) + span
        buckets = np.concatenate([buckets, different % of_round.count])
    return buckets, spans, places


class LocalResponse:
    """The responder to a player of a game for two seats, with no rake. It can be sent to other processes.

    `shares` are its raises, as in BETS. Before `first_round` it only checks or calls.
    """

    def __init__(
        self, player: Player, *, shares: Sequence[float], first_round: int, least_stake: float = LEAST_STAKE
    ) -> None:
        self.game, self._core, self._abstraction = player.game, player.core, player.abstraction
        self.shares, self.first_round, self.least_stake = shares, first_round, least_stake

    def _advantages(self, boards: U64, own: I64) -> F32:
        game = self.game
        deck, rounds = deck_of(game), game.rounds[self.first_round :]
        showdowns, found = Showdowns(deck), np.empty((len(rounds), *own.shape, len(deck.holes)), np.float32)
        for round_, out in zip(rounds, found, strict=True):
            showdowns.advantages(boards=boards[:, round_].copy(), runouts=runouts_of(game, round_), holes=own, out=out)
        return found

    def winnings_of(self, boards: U8, own: I64, *, seed: int = 0, first: int = 0) -> F64:
        """[deals, hands]: what it wins on boards[deals, cards] with the holes numbered own[deals, hands].

        The first half of a row's holes are played in the first seat. `first` is the number of the first deal.
        """
        game, hole = self.game, self.game.hole_cards
        responder = Responder(
            self._core,
            holes=deck_of(game).holes,
            opponent_holes=np.array([math.comb(game.deck_size - game.cards_seen(r), hole) for r in game.rounds], float),
            shares=np.array(self.shares, float),
            first_round=self.first_round,
            exact_round=next(r for r in game.rounds[self.first_round :] if _has_few_runouts(game, r)),
            least_stake=self.least_stake * State.first(betting_of(game)).pot,
        )
        sets = np.stack([card_sets(boards[:, : game.board_size(round_)]) for round_ in game.rounds], axis=1)
        buckets, spans, places = _buckets_on(game, self._abstraction, boards)
        winnings = np.empty(own.shape)
        responder.play(
            seed=seed,
            first=first,
            boards=sets,
            own=own,
            buckets=buckets,
            bucket_spans=spans,
            places=places,
            advantages=self._advantages(sets, own),
            winnings=winnings,
        )
        return winnings

    def winnings(self, *, deals: int, seed: int, runner: Runner, label: str = "") -> Estimate:
        """What it wins in chips a hand, as the mean of its two seats."""
        game = self.game

        def play(dealt: Deals, action_seed: int) -> tuple[list[F64], list[int]]:
            boards, own = dealt.hands[0][:, game.hole_cards :], _spread_holes(game, dealt)
            hands = self.winnings_of(boards, own, seed=action_seed, first=dealt.first)
            return [hands.cumsum(axis=1)[:, -1]], []  # in one order on any CPU

        block = min(1024, max(1, _BLOCK_HOLES // game.live_holes(0)))
        [winnings], _ = duplicate_match(
            game, play, deals=deals, seed=seed, runner=runner, label=label, plays=HOLES_A_SEAT, block=block
        )
        return winnings


def seconds_a_deal(game: Game, first_round: int) -> float:
    """The rough time on one core of a 2.4 GHz EPYC: to count the runouts, and to play the hands."""
    runouts = sum(len(runouts_of(game, round_)) for round_ in game.rounds[first_round:])
    return (game.live_holes(0) + 50) * (4e-9 * runouts + 2e-7 * len(game.rounds) ** 2)
