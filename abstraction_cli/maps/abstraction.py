"""The bucket maps of one folder, for looking hands up."""

import os
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from abstraction_cli.games.cards import format_hand, parse_hand, round_of_count
from abstraction_cli.games.hand_lists import Hand, by_round
from abstraction_cli.games.rules import ROUND_NAMES, Game
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.maps.bucket_map import BucketMap, check_same_game, map_file
from abstraction_cli.runtime.errors import InputError, shown


class MapFolder:
    """The maps that a folder held when it was opened, all of one game."""

    def __init__(self, folder: Path, game: Game | None = None) -> None:
        """With no game given, the folder must hold a map to take it from."""
        self.folder = folder
        try:
            found = [BucketMap(path) for name in ROUND_NAMES if (path := folder / map_file(name)).exists()]
        except OSError as error:
            raise InputError(f"cannot read the folder {shown(str(folder))}: {error.strerror}") from None
        if game is None and not found:
            cause = "holds no bucket maps" if folder.is_dir() else "is not a folder"
            raise InputError(f"{folder} {cause}. Make some with: abstraction build CONFIG --out {self._quoted}")
        self.game = game or found[0].game
        for bucket_map in found:
            check_same_game(bucket_map.file, self.game)
        self.maps = {bucket_map.round: bucket_map for bucket_map in found}

    @property
    def _quoted(self) -> str:
        return shlex.quote(str(self.folder))

    def outdated_input(self, round_: int) -> str | None:
        """The name of a map that this round's was built from, directly or not, and that has since been replaced."""
        rounds = [round_]
        for built in rounds:  # the list grows as the loop runs
            inputs = self.maps[built].recipe.inputs
            for other in self.maps.values():
                name = other.file.path.name
                if inputs.get(name, other.digest) != other.digest:
                    return name
                rounds += [other.round] * (name in inputs and other.round not in rounds)
        return None

    def require(self, round_: int, game_argument: str = "GAME") -> BucketMap:
        """A round's map, if it is there and belongs with the others."""
        name = self.game.round_names[round_]
        flags = f"--game {shlex.quote(game_argument)} --out {self._quoted} --method M --buckets K"
        command = f"abstraction cluster-{name} {flags}"
        if round_ not in self.maps:
            raise InputError(f"{self.folder} has no {name} buckets. Make them with: {command}")
        if cause := self.outdated_input(round_):
            raise InputError(
                f"{self.maps[round_].file.path} was built from another {cause} than the one beside it. "
                f"Run the build again, or: {command}"
            )
        return self.maps[round_]


class Abstraction:
    """What `abstraction_cli.load` returns. The files are mapped, not read, and a later rebuild does not change them."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._maps = MapFolder(Path(folder))

    def bucket(self, hand: str) -> int:
        """The bucket of a hand such as "AsKd-7h9hQh", in the round that its number of cards gives."""
        if not isinstance(hand, str):
            raise InputError(f"a hand is text such as 'AsKd-7h9hQh', not {shown(hand)}; .buckets takes card numbers")
        return int(self.buckets([parse_hand(self._maps.game, hand)])[0])

    def buckets(self, hands: ArrayLike) -> Ints:
        """The bucket of each row of an (n, cards) array: hole cards, then the board. A card is 4 * rank + suit."""
        return look_up(self._maps, hands)


def look_up(maps: MapFolder, hands: ArrayLike) -> Ints:
    cards = np.asarray(hands)
    if cards.ndim != 2:
        raise InputError(f"expected an array of shape (n, cards), not {cards.shape}")
    bucket_map = maps.require(round_of_count(maps.game, cards.shape[1]))
    buckets = bucket_map.buckets.take(bucket_map.indexer.index(cards))
    if int(buckets.max(initial=0)) >= bucket_map.n_buckets:
        raise bucket_map.file.damaged("/buckets holds a number past n_buckets")
    return buckets


def describe_buckets(maps: MapFolder, hands: Iterable[Hand]) -> Iterator[dict[str, object]]:
    game = maps.game
    for hand, round_, bucket in by_round(game, hands, lambda round_, cards: look_up(maps, cards).tolist()):
        yield {"hand": format_hand(game, hand), "round": game.round_names[round_], "bucket": bucket}
