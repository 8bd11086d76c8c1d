"""A small ACPC dealer on loopback, with rules of its own that test_dealer.py holds against OpenSpiel's.

One seat is the client's. The dealer plays the others at random, with bets of every legal size. Where the real dealer
would quietly mend an illegal action, this one fails.
"""

import contextlib
import random
import socket
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np

from abstraction_cli.games.cards import card_name, card_sets, deck_cards
from abstraction_cli.games.deck import ranking_of
from tests.support import PATIENCE, run


class Hand:
    """`seat` is to act, or is None once the hand is over."""

    def __init__(self, game, deck):
        self.game, self.rules, self.seats = game, game.betting, range(len(game.betting.blinds))
        self.holes = [[deck.pop() for _ in range(game.hole_cards)] for _ in self.seats]
        self.boards = [[deck.pop() for _ in range(count)] for count in game.board_cards]
        self.spent = [self.rules.ante + blind for blind in self.rules.blinds]
        self.in_hand, self.betting = list(self.seats), ""
        self._open(0)

    def _with_chips(self, first=0):
        order = [*self.seats[first:], *self.seats[:first]]
        return [seat for seat in order if seat in self.in_hand and self.spent[seat] < self.rules.stacks[seat]]

    def _open(self, round_):
        self.round, self.raises = round_, 0
        self.least_raise = max(self.spent) + (max(self.rules.blinds) or self.rules.ante)
        self.seat, *self.waiting = self._with_chips(self.rules.first_player[round_] - 1)

    def may_fold(self):
        return self.spent[self.seat] < max(self.spent)

    def raise_range(self):
        stack, highest = self.rules.stacks[self.seat], max(self.spent)
        if stack <= highest or len(self._with_chips()) < 2 or self.raises == self.rules.max_bets[self.round]:
            return None
        if self.rules.bet_sizes:
            return (min(stack, highest + self.rules.bet_sizes[self.round]),) * 2
        return min(self.least_raise, stack), stack

    def play(self, action):
        seat, highest, totals = self.seat, max(self.spent), self.raise_range()
        fault = f"{action!r} is illegal after {self.betting!r}"
        if action == "f":
            assert self.may_fold(), fault
            self.in_hand.remove(seat)
        elif action == "c":
            self.spent[seat] = min(highest, self.rules.stacks[seat])
        else:
            assert totals and (action == "r" if self.rules.bet_sizes else action[0] == "r"), fault
            total = self.spent[seat] = int(action[1:] or totals[0])
            assert action != "r" or self.rules.bet_sizes, fault
            assert totals[0] <= total <= totals[1], fault
            self.least_raise, self.raises = max(self.least_raise, 2 * total - highest), self.raises + 1
            self.waiting = [other for other in self._with_chips(seat) if other != seat]
        self.betting += action
        if len(self.in_hand) == 1:
            self.seat = None
        elif self.waiting:
            self.seat = self.waiting.pop(0)
        elif len(self._with_chips()) > 1 and self.round < self.game.last_round:
            self.betting += "/"
            self._open(self.round + 1)
        else:
            self.betting += "/" * (self.game.last_round - self.round)
            self.seat, self.round = None, self.game.last_round

    def random_action(self, draw):
        actions = ["c"] * 6 + ["f"] * 2 * self.may_fold()
        if totals := self.raise_range():
            least, largest = totals
            modest = draw.randint(least, min(largest, least + 2 * sum(self.spent)))
            amounts = [least, modest, modest, draw.choice([modest, largest, draw.randint(least, largest)])]
            actions += ["r" if self.rules.bet_sizes else f"r{amount}" for amount in amounts]
        return draw.choice(actions)

    def line(self, position, number):
        def named(cards):
            return "".join(card_name(self.game, card) for card in cards)

        shown = self.in_hand if self.seat is None and len(self.in_hand) > 1 else []
        holes = "|".join(named(hole) * (seat == position or seat in shown) for seat, hole in enumerate(self.holes))
        cards = "/".join([holes, *map(named, self.boards[1 : self.round + 1])])
        return f"MATCHSTATE:{position}:{number}:{self.betting}:{cards}"

    def winnings(self):
        """Each layer of the pot is split exactly among the best hands that have paid into it."""
        boards = np.array([[card for board in self.boards for card in board]] * len(self.seats), np.uint8)
        strengths = ranking_of(self.game).strengths_on(card_sets(np.array(self.holes)), card_sets(boards)).tolist()
        won, below = [Fraction(-own) for own in self.spent], 0
        for level in sorted(set(self.spent)):
            payers = [seat for seat in self.seats if self.spent[seat] >= level]
            best = max(strengths[seat] for seat in payers if seat in self.in_hand)
            winners = [seat for seat in payers if seat in self.in_hand and strengths[seat] == best]
            for seat in winners:
                won[seat] += Fraction((level - below) * len(payers), len(winners))
            below = level
        return won


class Match:
    """Call it with the client's stream. It keeps the client's `winnings` of each hand, and its `actions`."""

    def __init__(self, game, hands, seed=0):
        self.game, self.hands, self.draw = game, hands, random.Random(seed)
        self.winnings, self.actions = [], []

    def __call__(self, stream):
        for number in range(self.hands):
            hand = Hand(self.game, self.draw.sample(deck_cards(self.game), self.game.deck_size))
            position = -number % len(hand.seats)
            while hand.seat is not None:
                stream.write(f"{(line := hand.line(position, number))}\r\n")
                hand.play(self._reply(stream, line) if hand.seat == position else hand.random_action(self.draw))
            stream.write(f"{hand.line(position, number)}\r\n")
            self.winnings.append(float(hand.winnings()[position]))

    def _reply(self, stream, line):
        stream.flush()
        state, _, action = stream.readline().rpartition(":")
        assert state == line and action.endswith("\r\n"), (line, state, action)
        self.actions.append(action[:-2])
        return action[:-2]


@contextlib.contextmanager
def serving(deal):
    """Give the address at which `deal` is called with the stream of one client, once that has sent its version."""

    def serve():
        client, _ = server.accept()
        client.settimeout(PATIENCE)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with client, client.makefile("rw", encoding="latin-1", newline="") as stream:
            assert stream.readline() == "VERSION:2.0.0\r\n"
            deal(stream)

    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor(1) as thread:
        server.settimeout(PATIENCE)
        served = thread.submit(serve)
        yield f"127.0.0.1:{server.getsockname()[1]}"
        served.result()


def played_at(deal, folder, *flags):
    with serving(deal) as address:
        return run("play", folder, "--dealer", address, *flags)


def with_stacks(game, stacks, path, *, blinds=None):
    """Write a no-limit game as the dealer's own file, with other stacks, and no cap on the raises."""
    lists = {
        "numPlayers": [len(stacks)], "numRounds": [len(game.rounds)], "stack": stacks,
        "blind": blinds or game.betting.blinds, "firstPlayer": game.betting.first_player,
        "numSuits": [game.deck_size // len(game.ranks)], "numRanks": [len(game.ranks)],
        "numHoleCards": [game.hole_cards], "numBoardCards": game.board_cards,
    }  # fmt: skip
    lines = [f"{key} = {' '.join(map(str, values))}" for key, values in lists.items()]
    path.write_text("\n".join(["GAMEDEF", "nolimit", *lines, "END GAMEDEF", ""]))
    return path
