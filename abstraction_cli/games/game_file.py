"""Load a game from whatever the user names, and check its rules.

A game may be a shipped name, an OpenSpiel string, or a file in one of four formats: our own TOML, an ACPC game
definition, slumbot2019's game parameters, or an OpenSpiel string. The reader of each foreign format checks the game
in that format's own words, and translates it into the keys of the TOML file. `game_of_table` makes a `Game` of those
keys, as it does of the rules in a stored file.
"""

import re
from collections.abc import Callable
from dataclasses import fields
from itertools import chain
from pathlib import Path
from typing import Any, Concatenate

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games import openspiel
from abstraction_cli.games.acpc import read_definition
from abstraction_cli.games.acpc_rules import table_of_definition
from abstraction_cli.games.bet_sizes import donks_by_round, pot_fractions_by_round, sizes_by_betting, sizes_by_round
from abstraction_cli.games.ranking import CATEGORIES, RANK_PATTERNS, default_ranking
from abstraction_cli.games.rules import (
    MAX_BETS,
    MAX_CARDS_SEEN,
    MAX_CHIPS,
    MAX_HOLE_CARDS,
    MAX_ROUNDS,
    MAX_SEATS,
    RANKS,
    ROUND_NAMES_BY_COUNT,
    SUITS,
    Betting,
    Game,
    Rake,
)
from abstraction_cli.games.slumbot_params import slumbot_table
from abstraction_cli.inputs.shipped import GAMES, locate
from abstraction_cli.inputs.text import read_settings_text
from abstraction_cli.inputs.toml_tables import TomlTable, choice, located, number, parse_toml
from abstraction_cli.runtime.progress import Progress

# A reader takes a text, and a list to which it adds its notices. It returns the keys of a TOML game file.
_Reader = Callable[Concatenate[str, list[str], ...], dict[str, Any]]

_GAME_KEYS = [each.name for each in fields(Game)]
_BETTING_KEYS = [each.name for each in fields(Betting)]


def load_game(
    name: str,
    base: Path = Path(),
    *,
    notice: Callable[[str], None] | None = None,
    stored: Game | None = None,
    real: bool = False,
) -> Game:
    """The game of a shipped name, an OpenSpiel string, or a file at a path relative to `base`.

    `notice` is called with each remark on a game that was read, such as an ignored line. By default they go to stderr.
    `stored` is the game of the folder that will be built in, which keeps its tree (see `openspiel.with_halves_up`).
    A `real` game is one to play at and not to solve. It may allow every bet size, and keeps a deeper seat's stack.
    """
    source: object
    reader: _Reader
    if openspiel.is_game_string(name):
        source = default_name = openspiel.GAME_NAME
        text, reader = name, _openspiel_table
    else:
        source = path = locate("game", name, GAMES, base)
        default_name = path.stem
        text = read_settings_text(path)
        if not _without_comments(text).strip():
            raise InputError(f"{path} is empty, or has only comments")
        reader = _reader_for(text, path)
    notices: list[str] = []
    with located(source):
        is_acpc = reader in (_acpc_table, _openspiel_table)
        game = game_of_table(reader(text, notices, **({"real": real} if is_acpc else {})), default_name)
    if reader is _openspiel_table:
        game = openspiel.with_halves_up(game, stored, notices)
    for each in notices:
        (notice or Progress(quiet=False).say)(f"notice: {source}: {each}")
    return game


def _toml_table(text: str, notices: list[str]) -> dict[str, Any]:
    table = parse_toml(text)
    if "game" in table and "ranks" not in table:
        raise InputError(f"this is a build config, not a game. Its game is {shown(table['game'])}")
    if "game" in table:
        raise InputError("`game` is a key of a config. A game file gives all of its rules, and names no other game")
    ranks = str(table.get("ranks", "")).upper()
    if len(ranks) > 1 and ranks == "".join(rank for rank in reversed(RANKS) if rank in ranks):
        notices.append(
            f"ranks go lowest first, so {ranks[0]} is this game's lowest and {ranks[-1]} its highest. For the usual "
            f'order, write "{ranks[::-1]}"'
        )
    return table


def _acpc_table(text: str, notices: list[str], *, real: bool) -> dict[str, Any]:
    definition = read_definition(text)
    table = table_of_definition(definition, real=real)
    notices += definition.notices
    return table


def _without_comments(text: str) -> str:
    return re.sub("#.*", "", text)


def _openspiel_table(text: str, notices: list[str], *, real: bool) -> dict[str, Any]:
    return openspiel.openspiel_table(_without_comments(text), notices, real=real)


# How lines start in one format and in neither of the others. ACPC and slumbot2019 share numRanks and the like.
_LINES_OF_ONE_FORMAT: dict[_Reader, str] = {
    _toml_table: r"(ranks|suits|hole_cards|board_cards|game)[ \t]*=",
    _acpc_table: r"numRounds|numBoardCards|raiseSize|maxRaises|firstPlayer",
    slumbot_table: r"GameName|MaxStreet|NumFlopCards|FirstToAct|(CardAbstraction|BettingAbstraction|CFRConfig)Name",
}


def _reader_for(text: str, path: Path) -> _Reader:
    """The reader of the format whose keys the text has most of. The file's suffix only settles a tie."""

    def lines_starting(pattern: str) -> int:
        return len(re.findall(rf"^[ \t]*(?:{pattern})", text, re.IGNORECASE | re.MULTILINE))

    if openspiel.is_game_string(_without_comments(text)):
        return _openspiel_table
    if lines_starting("(end )?gamedef"):
        return _acpc_table
    by_suffix = _acpc_table if path.suffix.lower() == ".game" else _toml_table
    return max(
        _LINES_OF_ONE_FORMAT, key=lambda reader: (lines_starting(_LINES_OF_ONE_FORMAT[reader]), reader is by_suffix)
    )


def game_of_table(values: object, default_name: str | None = None) -> Game:
    """Check the keys of a TOML game file, and make the game. Without a `default_name`, the name must be among them."""
    table = TomlTable(values, _GAME_KEYS)
    ranks = table.text("ranks").upper().replace("10", "T").replace(" ", "")
    if set(ranks) - set(RANKS) or len(set(ranks)) < len(ranks):
        raise InputError(f"ranks must be different characters of {RANKS}, lowest first, not {shown(ranks)}")
    suits = table.whole("suits", 1, len(SUITS))
    if "hole_cards_used" in table and table.get("hole_cards") in (5, 6):
        raise InputError(
            f"hole_cards can be at most {MAX_HOLE_CARDS}, so five- and six-card Omaha cannot be built. With five, the "
            "full deck has 5.6 billion classes even once dead suits are merged, and would need about 30 GB of memory"
        )
    hole_cards = table.whole("hole_cards", 1, MAX_HOLE_CARDS)
    board_cards = table.wholes("board_cards", 0, MAX_CARDS_SEEN)
    if not 1 <= len(board_cards) <= MAX_ROUNDS or board_cards[0] or 0 in board_cards[1:]:
        raise InputError(
            f"board_cards must list 1 to {MAX_ROUNDS} rounds, with 0 for the first and at least 1 for the "
            f"others, not {shown(list(board_cards))}"
        )
    seen = hole_cards + sum(board_cards)
    if seen > MAX_CARDS_SEEN:
        raise InputError(f"a player sees {seen} cards, and the limit is {MAX_CARDS_SEEN}")
    if seen + hole_cards > len(ranks) * suits:
        raise InputError(
            f"two players and the board need {seen + hole_cards} cards, but the deck has {len(ranks) * suits}"
        )
    hand_size = table.whole("hand_size", 1, 5, default=5)
    ranking = _ranking(table, hand_size=hand_size, cards_played=min(hand_size, seen), ranks=len(ranks), suits=suits)
    betting = None
    if "betting" in table:
        if "unsolvable" in table:
            raise InputError("unsolvable says why a game has no [betting] table, and this game has one")
        with located("[betting]"):
            betting = _betting(TomlTable(table.get("betting"), _BETTING_KEYS), len(board_cards))
    return Game(
        name=table.text("name", default_name),
        ranks=ranks,
        suits=suits,
        hole_cards=hole_cards,
        board_cards=board_cards,
        hand_size=hand_size,
        ace_low_straight=table.flag("ace_low_straight", default=False),
        ranking=ranking,
        betting=betting,
        unsolvable=table.text("unsolvable") if "unsolvable" in table else "",
        hole_cards_used=_hole_cards_used(table, hole_cards=hole_cards, board=sum(board_cards), hand_size=hand_size),
    )


def _hole_cards_used(table: TomlTable, *, hole_cards: int, board: int, hand_size: int) -> int:
    if "hole_cards_used" not in table:
        return 0
    used = table.whole("hole_cards_used", 1, min(hole_cards, hand_size))
    if hand_size - used > board:
        raise InputError(
            f"hole_cards_used = {used} leaves {hand_size - used} of a hand's {hand_size} cards to come from the board, "
            f"which has only {board}"
        )
    return used


def _ranking(table: TomlTable, *, hand_size: int, cards_played: int, ranks: int, suits: int) -> tuple[str, ...]:
    """The categories, best first. Straights and flushes are optional, but every hand must have some category."""
    names = table.items("ranking", default_ranking(hand_size))
    ranking = tuple(choice("hand category", name, CATEGORIES) for name in names)
    if len(set(ranking)) < len(ranking):
        raise InputError("ranking lists a category twice")
    for category, repeats in RANK_PATTERNS.items():
        kickers = cards_played - sum(repeats)
        can_be_dealt = kickers >= 0 and max(repeats, default=1) <= suits and len(repeats) + kickers <= ranks
        if can_be_dealt and category not in ranking:
            raise InputError(f"ranking leaves out '{category}', which this game can deal")
    return ranking


def _betting(table: TomlTable, rounds: int) -> Betting:
    def per_round(key: str, low: int, high: int, default: int | None = None) -> tuple[int, ...]:
        values = table.wholes(key, low, high, None if default is None else [default] * rounds)
        if len(values) != rounds:
            raise InputError(f"{key} needs one entry for each of the {rounds} rounds, and has {len(values)}")
        return values

    def pots(key: str) -> float:
        return abs(number(f"{key}, which counts pots,", table.get(key, 0), 0, 1000))  # -0.0 would be stored as such

    ante = table.whole("ante", 0, MAX_CHIPS, default=0)
    blinds = table.wholes("blinds", 0, MAX_CHIPS, default=[0, 0])
    if not 2 <= len(blinds) <= MAX_SEATS:
        raise InputError(f"blinds needs one entry for each of 2 to {MAX_SEATS} seats, and has {len(blinds)}")
    if len(blinds) == 2 and "max_callers" in table:
        raise InputError("max_callers is for games of three seats or more, and blinds has two")
    if ante + max(blinds) == 0:
        raise InputError("give an ante or blinds")
    if sum(key in table for key in ("bet_sizes", "pot_fractions", "sizes")) != 1:
        raise InputError("give either bet_sizes (limit) or pot_fractions (no-limit), or else a [betting.sizes] table")
    limit = "bet_sizes" in table
    if limit and (given := [key for key in ("donks", "sizes_after", "force_all_in", "offer_all_in") if key in table]):
        raise InputError(f"{given[0]} is for no-limit and pot-limit games, and bet_sizes makes this a limit game")
    pot_fractions = pot_fractions_by_round(table.items("pot_fractions"), rounds) if "pot_fractions" in table else ()
    names, has_blinds = ROUND_NAMES_BY_COUNT[rounds], any(blinds)
    with located("sizes"):
        sizes = sizes_by_round(table.get("sizes"), names, has_blinds=has_blinds) if "sizes" in table else ()
    with located("donks"):
        donks = donks_by_round(table.get("donks", {}), names, has_blinds=has_blinds)
    with located("sizes_after"):
        sizes_after = sizes_by_betting(table.get("sizes_after", {}), has_blinds=has_blinds)
    if pot_limit := table.flag("pot_limit", default=False):
        if limit:
            raise InputError("pot_limit goes with pot_fractions and a stack, and not with bet_sizes")
        if (largest := max(chain(*pot_fractions), default=0)) > 1:
            raise InputError(f"under pot_limit no raise may pass the pot, but pot_fractions has {largest:g}")
    max_bets, no_limps = per_round("max_bets", 0, MAX_BETS, default=MAX_BETS), table.flag("no_limps", default=False)
    if no_limps and len(blinds) == 2 and not max_bets[0]:
        raise InputError("no_limps makes the small blind raise or fold, but max_bets allows no raise in the preflop")
    with located("rake"):
        rake = _rake(TomlTable(table.get("rake"), ("share", "cap")), rounds) if "rake" in table else None
    return Betting(
        ante=ante,
        blinds=blinds,
        first_player=per_round("first_player", 1, len(blinds), default=1),
        max_bets=max_bets,
        bet_sizes=per_round("bet_sizes", 1, MAX_CHIPS) if limit else (),
        stack=0 if limit and "stack" not in table else _stack(table, len(blinds), ante + max(blinds)),
        pot_fractions=pot_fractions,
        pot_limit=pot_limit,
        max_callers=table.whole("max_callers", 1, MAX_SEATS - 1) if "max_callers" in table else 0,
        no_limps=no_limps,
        sizes=sizes,
        donks=donks,
        force_all_in=pots("force_all_in"),
        offer_all_in=pots("offer_all_in") if "offer_all_in" in table else None,
        rake=rake,
        sizes_after=sizes_after,
    )


def _stack(table: TomlTable, seats: int, largest_post: int) -> int | tuple[int, ...]:
    """One number for every seat, or a list. A list of equal stacks is the same game as the one number."""
    if not isinstance(table.get("stack"), list):
        return table.whole("stack", largest_post, MAX_CHIPS)
    stacks = table.wholes("stack", 1, MAX_CHIPS)
    if len(stacks) != seats:
        raise InputError(f"stack needs one entry for each of the {seats} seats of blinds, and has {len(stacks)}")
    if max(stacks) < largest_post:
        raise InputError(f"no stack covers the ante and the big blind, which come to {largest_post:,}")
    return stacks if len(set(stacks)) > 1 else stacks[0]


def _rake(table: TomlTable, rounds: int) -> Rake | None:
    share = number("share, as in 0.05 for 5%,", table.get("share"), 0, 0.5)
    cap = table.whole("cap", 0, MAX_CHIPS, default=MAX_CHIPS)
    if not (share and cap):
        return None
    if rounds == 1:
        raise InputError("it is taken only once a flop has been dealt, and this game has one round")
    return Rake(share, cap)
