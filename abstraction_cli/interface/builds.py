"""What stands behind `abstraction_cli.load` and `board_buckets`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import round_of_count
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.maps.lookup import look_up
from abstraction_cli.notation.hands import parse_users_hand
from abstraction_cli.runtime.blocks import Runner

if TYPE_CHECKING:
    from abstraction_cli.boards.buckets import BoardBuckets
    from abstraction_cli.playing.player import Player
    from abstraction_cli.solving.strategy import Strategy


class Abstraction:
    """A build as it was when loaded. The files are mapped, not read, and a later rebuild does not change them."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._maps = MapFolder(Path(folder))
        self._read_plain_hand = hand_reader(self._maps.game).read
        self._map_of_size: dict[int, BucketMap] = {}  # by the number of cards, once it is known to belong here

    def bucket(self, hand: str) -> int:
        """The bucket of a hand such as "AsKd-7h9hQh", in the round that its number of cards gives."""
        game = self._maps.game
        cards = (isinstance(hand, str) and self._read_plain_hand(hand)) or bytes(parse_users_hand(game, hand))
        if len(cards) not in self._map_of_size:
            self._map_of_size[len(cards)] = self._maps.require(round_of_count(game, len(cards)))
        return self._map_of_size[len(cards)].bucket_of(cards)

    def buckets(self, hands: ArrayLike) -> Ints:
        """The bucket of each row of an (n, cards) array: hole cards, then the board. A card is 4 * rank + suit."""
        return look_up(self._maps, hands)

    def strategy(self, solve: str | None = None) -> Strategy:
        """A strategy that `abstraction solve` or `abstraction evaluate` has stored in the folder.

        `solve` names one, such as "cfr" or "sampled-0". The default is an exact solve if there is one, and otherwise
        the longest sampled one; the result's `name` says which. Keep the result for all of your queries, since it
        checks each of its tables only once.
        """
        # Imported here, so that a program that wants only buckets does not load the solvers.
        from abstraction_cli.strategies.stored import open_strategy

        if not (solve is None or isinstance(solve, str)):
            raise InputError(f"a solve is named by text such as 'cfr' or 'sampled-0', not {shown(solve)}")
        try:
            return open_strategy(self._maps, solve).strategy
        except InputError:
            if all(each.file.is_in_place for each in self._maps.maps.values()):
                raise
            raise InputError(f"{self._maps.folder} has changed or moved since it was loaded. Load it again") from None

    def player(self, game: str | os.PathLike[str] | None = None, seed: int = 0, *, solve: str | None = None) -> Player:
        """A bot that plays a stored strategy at a real table, where bets may have any size. See its `act`.

        `game` is the table's game, as a shipped name or a game file. It may differ from the solved one in chips, stacks
        and bet sizes. `seed` decides its random draws, so keep it from its opponents. `solve` is as in `strategy`.
        """
        from abstraction_cli.playing.player import Player

        real = None if game is None else users_game(game, real=True)
        return Player(self.strategy(solve), self._maps, game=real, seed=seed)


def users_game(game: object, *, real: bool = False) -> Game:
    if not isinstance(game, str | os.PathLike):
        raise InputError(f"a game is a name such as 'holdem', or the path of a game file, not {shown(game)}")
    return load_game(os.fspath(game), notice=lambda text: None, real=real)


def buckets_for_board(game: object, board: object, round_name: object, **given: object) -> BoardBuckets:
    """The work of `abstraction_cli.board_buckets`."""
    # Imported here, so that a program that only looks hands up does not load the methods.
    from abstraction_cli.boards.buckets import BoardBuckets
    from abstraction_cli.boards.clustering import cluster_board
    from abstraction_cli.boards.request import board_request

    request = board_request(users_game(game), board, round_name, **given)
    found = cluster_board(request, Runner())
    return BoardBuckets(request.hands, found.table, len(found.equities))
