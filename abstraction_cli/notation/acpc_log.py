"""Cards as the dealer of the Annual Computer Poker Competition (ACPC) writes them: `AsKd|8c8d/7h9hQh/2c`.

Bars stand between the seats' holes, and a hole that is not shown is empty. A slash starts each round's board cards.
"""

import re

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.notation.spots import Spot
from abstraction_cli.notation.written_cards import Cards, as_hole, check_distinct, counted, read_cards

# The dealer logs STATE:hand:betting:cards:winnings:names, and sends MATCHSTATE:seat:hand:betting:cards to players.
_STATE = re.compile(r"\b(?:state|matchstate:(?P<position>\d{1,9})):\d+:(?P<betting>[^:]*):(?P<cards>[^:]*)")
# What else the dealer writes, in its log or on stderr. It copies each player's reply after FROM, whatever that holds.
DEALERS_NOTE = re.compile(
    r"\s*(?:score:-?[\d.]+\||(?:started|finished) at \d|version:\d|seconds cumulatively |[\d.]+ seconds spent waiting)"
)
DEALERS_COMPLAINT = re.compile(r"\s*(?:warning|error): ")
PLAYERS_REPLY = re.compile(r"\s*from \d+ at \d")


def is_state(text: str) -> bool:
    return "state:" in text and bool(_STATE.search(text))


def hands_of_players(game: Game, holes: list[Cards], board: Cards) -> list[Cards]:
    """A hand for each of the holes of one deal."""
    check_distinct(game, [card for cards in (*holes, board) for card in cards])
    return [as_hole(game, hole) + board for hole in holes]


def hands_of_deal(game: Game, text: str) -> list[Cards]:
    """A hand for each seat whose hole is shown, with the board as far as it was dealt."""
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
    holes = [cards for seat in seats.split("|") if (cards := read_cards(game, seat).cards)]
    if not holes:
        raise InputError("no seat has hole cards")
    return hands_of_players(game, holes, board)


def hands_of_state(game: Game, text: str) -> list[Cards]:
    """As hands_of_deal, for a line of a log."""
    state = _STATE.search(text)
    assert state
    if state["cards"].strip().rstrip("/").count("/") < state["betting"].count("/"):
        raise InputError("its betting has more rounds than its cards, so the line may be cut short")
    return hands_of_deal(game, state["cards"])


def spot_of_state(game: Game, text: str) -> Spot:
    """A STATE speaks for every seat whose hole it shows, and a MATCHSTATE only for the seat that it was sent to."""
    hands, state = hands_of_state(game, text), _STATE.search(text)
    assert state
    shown, seats = iter(hands), state["cards"].partition("/")[0].split("|")
    by_seat = [next(shown) if read_cards(game, seat).cards else None for seat in seats]
    own = (hand if int(state["position"] or seat) == seat else None for seat, hand in enumerate(by_seat))
    return Spot(state["betting"].strip(), hands, tuple(own))
