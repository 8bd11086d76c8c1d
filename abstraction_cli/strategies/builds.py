"""A finished build as the solvers see it: a game, and a card abstraction made of the folder's bucket maps."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from abstraction_cli.betting.rules import betting_of, seats_of
from abstraction_cli.betting.tree import round_betting
from abstraction_cli.errors import InputError, RunError
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.maps.bucket_map import LEVEL_OF_HISTORY, LEVELS, BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.solving.card_abstraction import CardAbstraction, Levels, RoundBuckets
from abstraction_cli.solving.layout import MOST_COLUMNS, MOST_LEVELS
from abstraction_cli.strategies.bucket_points import bucket_points


@dataclass(frozen=True)
class Build:
    folder: Path
    game: Game
    abstraction: CardAbstraction
    digests: tuple[str, ...]  # the sha256 of each round's buckets
    maps: MapFolder = field(compare=False)

    def __reduce__(self) -> tuple[object, ...]:
        """Another process is sent the folder's path, and opens the maps for itself."""
        return _opened_again, (self.folder.absolute(), self.game, self.digests)


def _opened_again(folder: Path, game: Game, digests: tuple[str, ...]) -> Build:
    build = playable(MapFolder(folder))
    if (build.game, build.digests) != (game, digests):
        raise RunError(f"{folder} has been built again since this command began. Run the command again")
    return build


@dataclass(frozen=True, kw_only=True)
class _UnreadBuckets(RoundBuckets):
    """A round's buckets whose table is still on disk. A lookup reads and checks only the segments that it needs."""

    bucket_map: BucketMap

    def of_classes(self, indices: Ints) -> Ints:
        return self.bucket_map.buckets_at(np.asarray(indices, np.int64))


def check_comparable(folders: list[MapFolder], *, betting_too: bool) -> None:
    """Refuse builds of different games. Betting rules do not change which hands are alike, so only play needs them."""
    first = folders[0]
    for other in folders:
        if other.game.name != first.game.name:
            raise InputError(
                f"{first.folder} is a build of {first.game.name} and {other.folder} of {other.game.name}: "
                "only builds of one game compare"
            )
        for bucket_map in other.maps.values():
            cards_differ = bucket_map.game.cards_digest != first.game.cards_digest
            if other is first and betting_too and bucket_map.game != first.game:
                earliest = next(iter(first.maps.values())).file.path
                raise InputError(
                    f"{earliest} and {bucket_map.file.path.name} have different betting rules. Run the build again, "
                    "or the stage command of the one that is out of date, with the game's file as --game"
                )
            if cards_differ or (betting_too and bucket_map.game != first.game):
                raise InputError(
                    f"{first.folder} and {bucket_map.file.path} have different rules for {first.game.name}. "
                    "Build both from one game file"
                )


def levels_of(bucket_map: BucketMap) -> Levels | None:
    """A map's levels, checked so that a kernel can trust them."""
    if not bucket_map.has_levels:
        return None
    file, game, count = bucket_map.file, bucket_map.game, bucket_map.n_buckets
    betting = round_betting(game, bucket_map.round)
    coarse = file.read(LEVELS, "u", (None, count), below=count)
    of_history = file.read(LEVEL_OF_HISTORY, "u", betting.tree_of.shape, below=len(coarse))
    is_small = len(coarse) <= MOST_LEVELS and max(betting.sequence_counts) < MOST_COLUMNS
    is_typed = coarse.dtype == np.uint16 and of_history.dtype == np.uint8
    if not (is_small and is_typed and len(seats_of(game)) == 2 and all(np.bincount(each).all() for each in coarse)):
        raise file.damaged(f"/{LEVELS} has an empty bucket, or does not fit the game")
    return Levels(coarse, of_history)


def playable(maps: MapFolder, *, read_maps: bool = True) -> Build:
    """The build, if it has betting rules and a current map for every round.

    A solver needs the maps read whole and checked. For a few queries, `read_maps=False` leaves them on disk.
    """
    betting_of(maps.game)
    rounds = [maps.require(round_) for round_ in maps.game.rounds]
    points = bucket_points(rounds) if read_maps else []
    abstraction = tuple(
        RoundBuckets(each.indexer.groups, each.n_buckets, each.checked_buckets, levels_of(each), points[each.round])
        if read_maps
        else _UnreadBuckets(each.indexer.groups, each.n_buckets, each.buckets, levels_of(each), bucket_map=each)
        for each in rounds
    )
    digests = tuple(each.file.attribute("sha256", str) for each in rounds)
    return Build(maps.folder, maps.game, abstraction, digests, maps)
