"""A duplicate match between our player and donksolver's, in which each is asked as its users would ask it.

The hands of a batch are played side by side, because donksolver answers many decisions in one call. Our betting state
is the dealer. Where donksolver says that it has no answer, its seat checks or calls, and the decision is counted. That
rule is ours and not its own, so the match is also scored with every hand in which it applied as a draw.
"""

import itertools
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from donksolver import Bundle
from donksolver.policy import KINDS, ST_NO_NODE, STATUS

from abstraction_cli.betting.state import CALLED, FOLD, State
from abstraction_cli.games.cards import card_sets, deck_cards, format_hand
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Game
from abstraction_cli.playing.player import Counts, Player
from abstraction_cli.solving.estimate import Estimate

BATCH = 2000  # deals
RUNOUTS = 64  # over which an all-in before the river is valued, to take out most of its luck


@dataclass
class Hand:
    number: int
    cards: list[int]  # the first seat's hole, the second's, and the board
    our_seat: int
    state: State
    betting: str = ""
    history: list[tuple[int, bool, int]] = field(default_factory=list)  # donksolver's: seat, is a fold, chips added
    last_round: int = 0  # in which a seat acted
    is_unanswered: bool = False  # donksolver had no answer at some decision

    def hole(self, seat: int) -> list[int]:
        return self.cards[2 * seat : 2 * seat + 2]

    def board(self, game: Game) -> list[int]:
        return self.cards[4 : 4 + game.board_size(self.last_round if self.state.is_over else self.state.round)]

    def apply(self, action: str) -> None:
        before, state = self.state, self.state.apply(action)
        seat = before.actor
        self.history.append((1 - seat, action == "f", state.spent[seat] - before.spent[seat]))  # its small blind is 0
        self.betting, self.last_round = self.betting + action, before.round
        while state.actor == CALLED and not state.is_over:
            state, self.betting = state.next_round(), self.betting + "/"
        self.state = state


@dataclass(frozen=True)
class Match:
    winnings: Estimate  # ours, in chips a hand
    answered_winnings: Estimate  # the same, if a hand in which donksolver had no answer is a draw
    theirs: Counter[str]  # donksolver's decisions, by their status
    ours: Counts


def _action_of(state: State, kind: str, chips: int, counts: Counter[str]) -> str:
    """donksolver's answer as one of our actions. A raise of a size that is not legal becomes the nearest that is."""
    if kind == "fold" and state.to_call:
        return "f"
    if kind not in ("raise", "allin") or state.has_all_in:
        return "c"
    turn = state.turn()
    amount = turn.all_in if kind == "allin" else chips - state.to_call
    counts["illegal size"] += not turn.least <= amount <= turn.largest
    return f"r{max(state.spent) + min(max(amount, turn.least), turn.largest)}"


def ask_peer(bundle: Bundle, game: Game, hands: list[Hand], rng: np.random.Generator, counts: Counter[str]) -> None:
    """Play donksolver's next action in each hand. Its cards are numbered as ours are, but for the suits' names."""
    rules = hands[0].state.rules
    answers = bundle.act(
        [rules.stacks] * len(hands),
        [sorted(rules.blinds)] * len(hands),
        [hand.hole(hand.state.actor) for hand in hands],
        [hand.board(game) for hand in hands],
        [hand.history for hand in hands],
        rng.random(len(hands)),
    )
    rows = zip(hands, *(answers[key].tolist() for key in ("status", "kind", "chips")), strict=True)
    for hand, status, kind, chips in rows:
        counts[STATUS[status]] += 1
        hand.is_unanswered |= status >= ST_NO_NODE
        hand.apply("c" if status >= ST_NO_NODE else _action_of(hand.state, KINDS[kind], chips, counts))


def our_winnings(game: Game, hand: Hand, rng: np.random.Generator) -> float:
    if hand.state.actor == FOLD:
        return hand.state.payoffs([0, 0])[hand.our_seat]
    boards = np.array([hand.cards[4:]])
    if hand.last_round < game.last_round:
        seen = hand.board(game)
        unseen = np.setdiff1d(deck_cards(game), hand.cards[:4] + seen)
        runouts = rng.permuted(np.tile(unseen, (RUNOUTS, 1)), axis=1)[:, : 5 - len(seen)]
        boards = np.hstack([np.tile(np.array(seen, int), (RUNOUTS, 1)), runouts])
    holes = card_sets(np.array([hand.hole(hand.our_seat), hand.hole(1 - hand.our_seat)]))
    strengths = ranking_of(game).strengths_on(holes.repeat(len(boards)), np.tile(card_sets(boards), 2))
    ours, theirs = strengths.reshape(2, -1).astype(int)
    return min(hand.state.spent) * float(np.sign(ours - theirs).mean())


def play(player: Player, bundle: Bundle, *, deals: int) -> Match:
    rng, counts, winnings, answered = np.random.default_rng(0), Counter[str](), [], []
    game, first, numbers = player.game, State.first(player.game.betting), itertools.count()
    for start in range(0, deals, BATCH):
        dealt = rng.permuted(np.tile(deck_cards(game), (min(BATCH, deals - start), 1)), axis=1)[:, :9].tolist()
        hands = playing = [Hand(next(numbers), cards, seat, first) for cards in dealt for seat in (0, 1)]
        while playing:
            for hand in playing:
                while hand.state.actor == hand.our_seat:
                    cards = format_hand(game, hand.hole(hand.our_seat) + hand.board(game))
                    hand.apply(player.act(cards, hand.betting, hand.number))
            if playing := [hand for hand in playing if not hand.state.is_over]:
                ask_peer(bundle, game, playing, rng, counts)
        winnings += [our_winnings(game, hand, rng) for hand in hands]
        answered += [not hand.is_unanswered for hand in hands]
    by_deal = np.reshape([winnings, np.multiply(winnings, answered)], (2, deals, 2)).mean(axis=2)
    return Match(Estimate.of(by_deal[0]), Estimate.of(by_deal[1]), counts, player.counts)
