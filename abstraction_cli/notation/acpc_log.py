"""Cards as the dealer of the Annual Computer Poker Competition (ACPC) writes them: `AsKd|8c8d/7h9hQh/2c`.

Bars stand between the seats' holes, and a hole that is not shown is empty. A slash starts each round's board cards.
"""

import contextlib
import re
from typing import NamedTuple

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.notation.spots import Spot
from abstraction_cli.notation.written_cards import Cards, as_hole, check_distinct, counted, read_cards

# The dealer logs STATE:hand:betting:cards:winnings:names, and sends MATCHSTATE:seat:hand:betting:cards to players.
_STATE = re.compile(r"\b(?:state|matchstate:(?P<position>\d{1,9})):(?P<number>\d+):(?P<betting>[^:]*):(?P<cards>[^:]*)")
# What else the dealer writes, in its log or on stderr. It copies each player's reply after FROM, whatever that holds.
_OTHER_LINE = re.compile(
    r"""\s*(?: score:-?[\d.]+\| | version:\d | (?:started|finished)[ ]at[ ]\d | (?P<reply> from[ ]\d+[ ]at[ ]\d )
             | seconds[ ]cumulatively | [\d.]+[ ]seconds[ ]spent[ ]waiting | (?P<complaint> warning: | error: ) )""",
    re.VERBOSE,
)
_MOST_DIGITS = 10  # of a hand's number, which the dealer keeps in 32 bits


def is_log_line(text: str, *, is_in_log: bool) -> bool:
    """Whether the dealer wrote a line. Any program may write an error, so that counts only after other such lines."""
    other = _OTHER_LINE.match(text)
    return is_in_log or not other["complaint"] if other else "state:" in text and bool(_STATE.search(text))


def hands_of_players(game: Game, holes: list[Cards], board: Cards) -> list[Cards]:
    """A hand for each of the holes of one deal. An empty hole stays empty."""
    check_distinct(game, [card for cards in (*holes, board) for card in cards])
    return [hole and as_hole(game, hole) + board for hole in holes]


def seats_of_deal(game: Game, text: str) -> list[Cards]:
    """Each seat's hand, with the board as far as it was dealt. It is empty if the seat's hole is not shown."""
    seats, *deals = text.strip().rstrip("/").split("/")
    if len(deals) > game.last_round:
        raise InputError(f"the deal has {len(deals) + 1} rounds, but {game.name} has {len(game.rounds)}")
    board: Cards = ()
    for round_, deal in enumerate(deals, 1):
        cards = read_cards(game, deal).cards
        if len(cards) != game.board_cards[round_]:
            raise InputError(
                f"the {game.round_names[round_]} has {counted(len(cards), 'card')}, "
                f"but {game.name} deals {game.board_cards[round_]}"
            )
        board += cards
    holes = [read_cards(game, seat).cards for seat in seats.split("|")]
    if not any(holes):
        raise InputError("no seat has hole cards")
    return hands_of_players(game, holes, board)


def spot_of_state(game: Game, text: str) -> Spot | None:
    """None if the text has none. A STATE speaks for every seat, and a MATCHSTATE for the one that it was sent to."""
    if "state:" not in text or not (state := _STATE.search(text)):
        return None
    if state["cards"].strip().rstrip("/").count("/") < state["betting"].count("/"):
        raise InputError("its betting has more rounds than its cards, so the line may be cut short")
    seats = seats_of_deal(game, state["cards"])
    position = state["position"]
    own = [hand if seat == int(position) else () for seat, hand in enumerate(seats)] if position else seats
    return Spot(state["betting"].strip(), list(filter(None, seats)), own)


class MatchState(NamedTuple):
    """What the dealer tells one seat."""

    position: int  # that seat, from 0
    number: int  # of the hand
    betting: str
    hands: list[Cards]  # as seats_of_deal gives them

    @property
    def hand(self) -> Cards:
        return self.hands[self.position]


def is_match_state(line: str) -> bool:
    """Whether the line is a MATCHSTATE and nothing else, as it comes from the dealer's socket."""
    state = line.isascii() and _STATE.fullmatch(line.lower())
    return bool(state and state["position"] and len(state["number"]) <= _MOST_DIGITS)


def match_state(game: Game, line: str) -> MatchState:
    """Read a line that `is_match_state`."""
    state = _STATE.fullmatch(line.lower())
    assert state
    position, hands = int(state["position"]), seats_of_deal(game, state["cards"])
    if position >= len(hands) or not hands[position]:
        raise InputError(f"it is for position {position}, and has no hole cards there")
    return MatchState(position, int(state["number"]), state["betting"], hands)


def spot_of_log_line(game: Game, text: str) -> Spot | None:
    """None for the dealer's notes, and for a reply that is no state, which the dealer itself ignores."""
    if not (other := _OTHER_LINE.match(text)):
        return spot_of_state(game, text)
    with contextlib.suppress(InputError):
        return spot_of_state(game, text) if other["reply"] else None
    return None
