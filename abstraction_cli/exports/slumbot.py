"""Write buckets for slumbot2019, with the two parameter files that tell it the game and where the buckets are.

Each street has a table, in the order of `slumbot_layout`, and a file with its number of buckets. slumbot2019 finds
them by name, so the names in the parameter files and in the files' own names must agree.
"""

import os
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from abstraction_cli.errors import InputError, shown
from abstraction_cli.exports.layout import Export, Output, small_output
from abstraction_cli.exports.slumbot_layout import (
    LONG_ENTRY,
    MOST_SHORT_BUCKETS,
    SHORT_ENTRY,
    check_slumbot_deal,
    entry_count,
    map_entries,
)
from abstraction_cli.exports.slumbot_ranking import ranking_difference
from abstraction_cli.games.rules import Betting, Game
from abstraction_cli.games.slumbot_params import misranked_by_name
from abstraction_cli.kernels.arrays import U8, Array
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.runtime.blocks import Runner

DEFAULT_NAME = "abstraction"

_MOST_ENTRIES = 2**32 - 1  # it counts a street's entries in an unsigned int
_MOST_CHIPS = 2**15 - 1  # its betting tree keeps a bet in a short
_LONGEST_NAME = 100
_NOT_IN_A_NAME = re.compile(r"[^A-Za-z0-9_-]")
_RESERVED_NAMES = {"none": "for a street with no buckets, and reads no file", "null": "for its own lossless buckets"}


def _checked_name(flag: str, name: str) -> str:
    if not 1 <= len(name) <= _LONGEST_NAME or _NOT_IN_A_NAME.search(name):
        raise InputError(f"{flag} may hold 1 to {_LONGEST_NAME} letters, digits, - and _, and is {shown(name)}")
    return name


def _bucketing_name(export: Export) -> str:
    name = DEFAULT_NAME if export.options.name is None else _checked_name("--name", export.options.name)
    if name in _RESERVED_NAMES:
        raise InputError(f"slumbot2019 keeps the name '{name}' {_RESERVED_NAMES[name]}. Give another --name")
    return name


def _game_name(export: Export) -> str:
    if export.options.game_name is None:
        return _NOT_IN_A_NAME.sub("_", export.game.name)
    return _checked_name("--game-name", export.options.game_name)


def _warnings(game: Game, game_name: str) -> Iterator[str]:
    """What would go wrong in slumbot2019 after it has loaded the files."""
    if difference := ranking_difference(game):
        yield f"slumbot2019 ranks hands its own way, so it would solve another game than {game.name}: {difference}"
    if misranked_by_name(game_name, ranks=len(game.ranks), cards_seen=game.cards_seen(game.last_round)):
        yield (
            f"slumbot2019 ranks hands as in Leduc in any game whose name starts with 'leduc', which is wrong for "
            f"{game.name}. Give another name, such as --game-name my_{game_name}"
        )
    if game.hole_cards == 1:
        yield f"slumbot2019 can load these buckets but cannot solve {game.name}: its CFR+ crashes on one hole card"
    if game.betting:
        yield from _betting_warnings(game.betting, game.name)
    elif game.unsolvable:
        yield (
            f"the seats and blinds of {game.name} were not kept with its buckets, so game_params has two players, "
            "blinds of 1 and 2, and hold'em's order of play. Edit it if yours differ"
        )


def _forced_bets(betting: Betting) -> list[int]:
    """What each seat posts. slumbot2019 reads `Ante` and never uses it, so an ante can only be part of a blind."""
    return [betting.ante + blind for blind in betting.blinds]


def _betting_warnings(betting: Betting, name: str) -> Iterator[str]:
    """In slumbot2019 the last seat to act preflop posts the big blind, the one before it the small, and no other."""
    ours = _forced_bets(betting)
    small, big = sorted(ours)[-2:]
    last = betting.first_player[0] - 2  # counted from 0, where -1 is the last seat
    theirs = [0] * len(ours)
    theirs[last - 1], theirs[last] = small, big
    if theirs != ours:
        yield (
            "slumbot2019 has no antes or straddles, and gives the big blind to the seat that acts last preflop and the "
            f"small blind to the one before. So its seats would post {theirs}, where those of {name} post {ours}"
        )
    if big > _MOST_CHIPS:
        yield f"slumbot2019 holds bets of up to {_MOST_CHIPS:,} chips, and {name} posts {big:,}. Scale the chips down"
    if not betting.bet_sizes:
        yield (
            f"the stack and bet sizes of {name} are not exported. slumbot2019 takes them from a betting file of its "
            "own, so it will solve that file's tree with these buckets"
        )
    if betting.has_unequal_stacks:
        yield f"slumbot2019 gives every seat the same stack, where those of {name} have {list(betting.stacks)}"
    if betting.rake:
        yield f"slumbot2019 has no rake, so it would solve {name} without its rake"


def _game_parameters(game: Game, game_name: str) -> dict[str, object]:
    """A game without betting gets the blinds and the order of play of heads-up hold'em."""
    forced_bets = [2, 1]
    first_seats = [1] + [0] * game.last_round
    if betting := game.betting:
        forced_bets = sorted(_forced_bets(betting), reverse=True)
        first_seats = [seat - 1 for seat in betting.first_player]
    return {
        "GameName": game_name,
        "MaxStreet": game.last_round,
        "NumRanks": len(game.ranks),
        "NumSuits": game.suits,
        "NumHoleCards": game.hole_cards,
        "NumFlopCards": game.board_cards[1] if game.last_round else 0,
        "Ante": 0,
        "SmallBlind": forced_bets[1],
        "BigBlind": forced_bets[0],
        "FirstToAct": ",".join(map(str, first_seats)),
        "NumPlayers": len(forced_bets),
    }


def _parameter_text(parameters: dict[str, object]) -> bytes:
    """slumbot2019 refuses a blank line, and drops a last line that has no line ending."""
    return "".join(f"{key} {value}\n" for key, value in parameters.items()).encode()


def _table_pieces(runner: Runner, *, source: BucketMap, entry: np.dtype[np.generic]) -> Iterator[Array]:
    buckets = source.checked_buckets

    def entries_of(hands: U8) -> Array:
        return buckets.take(source.indexer.index(hands)).astype(entry)

    label = f"{source.file.path.name}: writing"
    return map_entries(source.game, source.round, entries_of, runner=runner, label=label)


def _street_outputs(export: Export, source: BucketMap, stem: str) -> list[Output]:
    entries = entry_count(export.game, source.round)
    if entries > _MOST_ENTRIES:
        raise InputError(
            f"{source.file.path} would take {entries:,} entries, and slumbot2019 reads up to {_MOST_ENTRIES:,}"
        )
    entry: np.dtype[np.generic] = SHORT_ENTRY if source.n_buckets <= MOST_SHORT_BUCKETS else LONG_ENTRY
    table = Output(
        path=export.to / f"buckets.{stem}.{source.round}",
        size=entries * entry.itemsize,
        pieces=partial(_table_pieces, source=source, entry=entry),
    )
    count = np.array([source.n_buckets], LONG_ENTRY).tobytes()
    return [table, small_output(export.to / f"num_buckets.{stem}.{source.round}", count)]


def slumbot(export: Export) -> list[Output]:
    game = export.game
    check_slumbot_deal(game)
    name, game_name = _bucketing_name(export), _game_name(export)
    stem = f"{game_name}.{len(game.ranks)}.{game.suits}.{game.last_round}.{name}"
    outputs = [output for source in export.maps for output in _street_outputs(export, source, stem)]

    # A street that is neither exported now nor there from an earlier export is solved without abstraction.
    exported = {source.round for source in export.maps}
    bucketings = [
        name if round_ in exported or os.path.isfile(export.to / f"buckets.{stem}.{round_}") else "none"
        for round_ in game.rounds
    ]
    card_parameters: dict[str, object] = {"CardAbstractionName": name, "Bucketings": ",".join(bucketings)}
    export.notices.extend(_warnings(game, game_name))
    return [
        *outputs,
        small_output(export.to / f"game_params.{game_name}.{name}", _parameter_text(_game_parameters(game, game_name))),
        small_output(export.to / f"card_params.{game_name}.{name}", _parameter_text(card_parameters)),
    ]
