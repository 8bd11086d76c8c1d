"""What a user asks for on one board, checked, from the flags of `cluster-board` or the arguments of `board_buckets`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abstraction_cli.boards.hands import BoardHands
from abstraction_cli.errors import InputError, shown
from abstraction_cli.features.files import MAX_BINS
from abstraction_cli.features.pot_shares import MAX_OPPONENTS, check_opponents
from abstraction_cli.games.cards import card_sets, combinations, deck_cards
from abstraction_cli.games.deck import MAX_HOLES, deck_of
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import choice, located, whole_number
from abstraction_cli.kernels.arrays import F64
from abstraction_cli.maps.hints import usual_method
from abstraction_cli.methods.common.method import Request
from abstraction_cli.methods.common.settings import MAX_SEED, Settings
from abstraction_cli.methods.registry import METHODS, settings_with
from abstraction_cli.notation.ranges import range_weights
from abstraction_cli.notation.written_cards import Cards, normalised, read_cards

MAX_BUCKETS = 10_000
_MOST_HISTOGRAM_CELLS = 1 << 28


@dataclass(frozen=True, kw_only=True)
class BoardRequest:
    hands: BoardHands
    method: str
    buckets: int
    opponent_range: F64  # a weight for each hole of the deck, by its number
    own_range: F64
    opponents: int
    bins: int
    seed: int

    @property
    def parameters(self) -> dict[str, Any]:
        return {"buckets": self.buckets, "opponents": self.opponents, "bins": self.bins, "seed": self.seed}


def _cards_of(game: Game, board: object) -> Cards:
    if isinstance(board, str):
        return read_cards(game, normalised(board)).cards
    cards = board.tolist() if isinstance(board, np.ndarray) else board
    deck = deck_cards(game)
    if not (isinstance(cards, Sequence) and all(isinstance(card, int | np.integer) and card in deck for card in cards)):
        raise InputError("it must be text such as '7h9hQh', or a list of the deck's cards as 4 * rank + suit")
    return tuple(map(int, cards))


def board_and_round(game: Game, board: object, round_name: object) -> tuple[Cards, int]:
    sizes = [game.board_size(round_) for round_ in game.rounds]
    if len(sizes) == 1:
        raise InputError(f"{game.name} has no board")
    with located(f"board {shown(board if isinstance(board, str) else str(board))}"):
        cards = _cards_of(game, board)
        if len(set(cards)) < len(cards):
            raise InputError("a card is repeated")
        if len(cards) not in sizes[1:]:
            raise InputError(
                f"it has {len(cards)} cards, and a board of {game.name} has {' or '.join(map(str, sizes[1:]))}"
            )
    if not isinstance(round_name, str):
        raise InputError(f"a round is named by text such as 'turn', not {shown(round_name)}")
    round_, dealt = game.round_named(round_name), sizes.index(len(cards))
    if round_ < dealt:
        raise InputError(f"the board is of the {game.round_names[dealt]}, and the {game.round_names[round_]} is over")
    return cards, round_


def _weights_of_array(game: Game, given: object) -> F64:
    """An array has the holes in the order of itertools.combinations over the rising card numbers."""
    holes = card_sets(combinations(deck_cards(game), game.hole_cards))
    try:
        array = np.asarray(given)
    except ValueError:  # a list of lists of different lengths
        array = np.asarray(None)
    if array.dtype.kind not in "biuf" or array.shape != holes.shape:
        raise InputError(
            f"it must be text such as '77+,ATs+', or {len(holes):,} numbers, one for each hole; not {array.dtype} of "
            f"shape {array.shape}"
        )
    if not (np.isfinite(array) & (array >= 0)).all():
        raise InputError("a weight is negative, infinite or not a number")
    weights = np.empty(len(holes))
    weights[deck_of(game).hole_numbers(holes)] = array
    return weights


def _range(hands: BoardHands, name: str, given: object) -> F64:
    """The weight of each hole, with 0 for those that the dealt board blocks."""
    with located(name):
        if given is None:
            weights = np.ones(len(hands.holes))
        else:
            weights = (
                range_weights(hands.game, given) if isinstance(given, str) else _weights_of_array(hands.game, given)
            )
        weights *= hands.holes & hands.board_set == 0
        if not weights.any():
            raise InputError("it has no hole that the board leaves possible")
    return weights


def board_methods() -> list[str]:
    """The methods that cluster a source's features, and so can work on one board."""
    return [name for name, method in METHODS.items() if not method.reads_tables and "buckets" in method.keys]


def board_settings(request: BoardRequest) -> Settings:
    return settings_with(request.method, buckets=request.buckets, seed=request.seed, distance="sliced")


def board_request(game: Game, board: object, round_name: object, **given: object) -> BoardRequest:
    """`given` has `buckets`, `method`, `range`, `own_range`, `opponents`, `bins` and `seed`."""

    def whole(key: str, low: int, high: int) -> int:
        value = given[key]
        return whole_number(key, int(value) if isinstance(value, np.integer) else value, low, high)

    if game.live_holes(0) > MAX_HOLES:
        raise InputError(
            f"{game.name} has {game.live_holes(0):,} different holes, and one board's buckets can be made for at most "
            f"{MAX_HOLES:,}. Use a build's buckets for this game"
        )
    hands = BoardHands(game, *board_and_round(game, board, round_name))
    request = BoardRequest(
        hands=hands,
        method=choice("method for one board", given["method"] or usual_method(game, hands.round), board_methods()),
        buckets=whole("buckets", 1, MAX_BUCKETS),
        opponent_range=_range(hands, "the opponent's range", given["range"]),
        own_range=_range(hands, "the player's own range", given["own_range"]),
        opponents=whole("opponents", 1, MAX_OPPONENTS),
        bins=whole("bins", 2, MAX_BINS),
        seed=whole("seed", 0, MAX_SEED),
    )
    method = METHODS[request.method]
    method.check_round(Request(game, hands.round, board_settings(request)))
    check_opponents(game, request.opponents)
    cells = request.bins * hands.in_round(max(hands.round, game.last_round - 1)).is_hand.size
    if method.rounds == "before-last" and cells > _MOST_HISTOGRAM_CELLS:
        raise InputError(f"{request.bins} bins are too many for the hands of this board. Give fewer")
    return request
