"""Turn the settings of an ACPC game definition into the keys of our own game file.

`.game` files and OpenSpiel's strings both come through here. Every check is made here, so that a refusal names the
user's key and line, and never a key of ours. There are three outcomes:

- The game is translated whole.
- Its cards are translated, but its betting is something that our solvers cannot play. Buckets can then be built, and
  the table says under `unsolvable` why solving is refused.
- It is refused, because the dealer would refuse it too or its cards are beyond our limits.
"""

from dataclasses import dataclass
from typing import Any

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.acpc import Definition
from abstraction_cli.games.rules import (
    MAX_BETS,
    MAX_CARDS_SEEN,
    MAX_CHIPS,
    MAX_HOLE_CARDS,
    MAX_ROUNDS,
    MAX_SEATS,
    RANKS,
    SUITS,
)

# The format has no bet abstraction, so a no-limit game gets a pot-sized raise. All-in is always offered.
POT_AND_ALL_IN = (1.0,)


@dataclass(frozen=True)
class _Round:
    board_cards: int
    first_player: int
    max_raises: int
    raise_size: int  # of no meaning in a no-limit game


# Our first round deals no board cards. If a definition's does, this round, in which nobody may bet, goes before it.
_HOLE_CARDS_ONLY = _Round(board_cards=0, first_player=1, max_raises=0, raise_size=1)


def _listed(values: list[int]) -> str:
    return " ".join(map(str, values))


def _refusal(definition: Definition, key: str, cause: str) -> InputError:
    place = definition.settings[key].place if key in definition.settings else ""
    return InputError(place + cause)


def _required(definition: Definition, key: str, count: int, each: str = "") -> list[int]:
    """The first `count` values of a key that has no default. `each` names what a list has one value for."""
    setting = definition.settings.get(key)
    if setting is None:
        suspect = f" ({definition.misspelt[key]})" if key in definition.misspelt else ""
        raise InputError(f"{key} is missing{suspect}")
    # The dealer counts a list's values on its last line alone, but lets a single value stand from an earlier line.
    found = setting.count if each else len(setting.values)
    if found >= count:
        return setting.values[:count]
    if setting.unread:
        raise _refusal(definition, key, f"{key} takes whole numbers between spaces, not {shown(setting.unread)}")
    needed = f"{count} values, one for each {each}" if count > 1 else "a value"
    raise _refusal(definition, key, f"{key} needs {needed}, and has {found or 'none'}")


def _single(definition: Definition, key: str, low: int, high: int) -> int:
    [value] = _required(definition, key, 1)
    if not low <= value <= high:
        raise _refusal(definition, key, f"{key} must be from {low} to {high}, not {value}")
    return value


def _per_round(definition: Definition, key: str, rounds: int, default: int) -> list[int]:
    """The values of a key that has a default, which stands for each round that the list does not reach."""
    setting = definition.settings.get(key)
    if setting is None:
        return [default] * rounds
    values = (setting.values + [default] * rounds)[:rounds]
    if len(setting.values) < rounds:
        cause = f"cannot be read from {shown(setting.unread)} on" if setting.unread else "has fewer values than rounds"
        definition.notices.append(f"{setting.place}{key} {cause}, so it counts as {_listed(values)}")
    return values


def _rounds(definition: Definition, players: int) -> list[_Round]:
    count = _single(definition, "numRounds", 1, MAX_ROUNDS)
    if count == 1 and "numBoardCards" not in definition.settings and "numBoardCards" not in definition.misspelt:
        board_cards = [0]
    else:
        board_cards = _required(definition, "numBoardCards", count, "round")
    first_players = _per_round(definition, "firstPlayer", count, default=1)
    if not all(1 <= seat <= players for seat in first_players):
        cause = f"firstPlayer counts the seats from 1 to {players}, and is {_listed(first_players)}"
        raise _refusal(definition, "firstPlayer", cause)
    max_raises = _per_round(definition, "maxRaises", count, default=MAX_BETS)
    raise_sizes = [1] * count if definition.no_limit else _required(definition, "raiseSize", count, "round")
    return [_Round(*values) for values in zip(board_cards, first_players, max_raises, raise_sizes, strict=True)]


def _stacks(definition: Definition, blinds: list[int]) -> list[int]:
    """Each player's stack, or an empty list if the definition gives none."""
    if "stack" not in definition.settings:
        return []
    stacks = _required(definition, "stack", len(blinds), "player")
    for seat, (blind, stack) in enumerate(zip(blinds, stacks, strict=True), 1):
        if blind > stack:
            raise _refusal(definition, "stack", f"player {seat}'s stack, {stack}, is less than their blind, {blind}")
    return stacks


def _check_deal(definition: Definition, *, deck: int, hole_cards: int, board_cards: int, players: int) -> None:
    if hole_cards + board_cards > MAX_CARDS_SEEN:
        cause = f"numHoleCards and numBoardCards show a player {hole_cards + board_cards} cards"
        raise _refusal(definition, "numBoardCards", f"{cause}, and the limit is {MAX_CARDS_SEEN}")
    needed = players * hole_cards + board_cards
    if needed > deck:
        cause = f"numPlayers, numHoleCards and numBoardCards need {needed} cards, and numRanks x numSuits is {deck}"
        if 2 * hole_cards + board_cards > deck:
            raise _refusal(definition, "numRanks", cause)
        # Buckets are made against one opponent, so they need cards for only two players.
        definition.notices.append(f"{cause}, so the ACPC dealer refuses this game")


def _rounds_by_deal(definition: Definition, rounds: list[_Round]) -> list[_Round]:
    """Our rounds: one for the hole cards, and one for each deal of board cards."""
    first = _HOLE_CARDS_ONLY if rounds[0].board_cards else rounds[0]
    ours = [first, *(each for each in rounds if each.board_cards)]
    if ours != rounds:
        given = f"numBoardCards = {_listed([each.board_cards for each in rounds])}"
        if len(ours) > MAX_ROUNDS:
            cause = f"{given} deals board cards {len(ours) - 1} times, and the limit is {MAX_ROUNDS - 1}"
            raise _refusal(definition, "numBoardCards", cause)
        definition.notices.append(
            f"{definition.settings['numBoardCards'].place}{given} is built as "
            f"{_listed([each.board_cards for each in ours])}: a round for the hole cards, and one for each deal "
            "of board cards"
        )
    return ours


def _stacks_that_count(rounds: list[_Round], blinds: list[int], stacks: list[int], *, no_limit: bool) -> list[int]:
    """The stacks of our game. Where only the shortest can change the play, every seat has that."""
    most_in_limit = max(blinds) + sum(each.max_raises * each.raise_size for each in rounds)
    shortest = min(stacks, default=0)
    if not no_limit and most_in_limit <= shortest:  # no bet reaches any of them
        return [shortest] * len(stacks) if shortest <= MAX_CHIPS else []
    return [shortest] * 2 if len(stacks) == 2 and shortest >= max(blinds) else stacks


def _why_unsolvable(rounds: list[_Round], blinds: list[int], stacks: list[int], *, no_limit: bool) -> str:
    """What our betting rules cannot express, or "". It is stored with the game, so it names no file or line."""
    if min(blinds) < 0 or not 1 <= max(blinds) <= MAX_CHIPS:
        return f"blind is {_listed(blinds)}, and the solvers need blinds from 0 to {MAX_CHIPS:,} that are not all 0"
    if rounds[0].board_cards and len(set(blinds)) > 1:
        return "numBoardCards deals board cards in the first round, which the solvers can play only with equal blinds"
    for number, each in enumerate(rounds, 1):
        if each.max_raises and number > 1 and not each.board_cards:
            return f"numBoardCards deals nothing in round {number}, and the solvers bet only once after each deal"
        if each.max_raises and not 1 <= each.raise_size <= MAX_CHIPS:
            return f"raiseSize is {each.raise_size} in round {number}, and the solvers need 1 to {MAX_CHIPS:,}"
    if not stacks:
        return "it is nolimit and gives no stack" if no_limit else ""
    if not min(stacks):
        return f"a stack of 0 cannot call the blind of {max(blinds)}"
    if max(stacks) > MAX_CHIPS:
        return f"stack is {max(stacks)}, and the solvers take up to {MAX_CHIPS:,}"
    return ""


def _betting(
    rounds: list[_Round], blinds: list[int], stacks: list[int], pot_fractions: tuple[float, ...] | None
) -> dict[str, Any]:
    """The [betting] table, for rules that `_why_unsolvable` passed. `pot_fractions` is None in a limit game."""
    ante = blinds[0] if len(set(blinds)) == 1 else 0
    betting: dict[str, Any] = {
        "ante": ante,
        "blinds": [blind - ante for blind in blinds],
        "first_player": [each.first_player for each in rounds],
        "max_bets": [each.max_raises for each in rounds],
    }
    if stacks:
        betting["stack"] = stacks
    if pot_fractions is None:
        # A size out of our range is here only in a round where nobody may bet.
        betting["bet_sizes"] = [each.raise_size if 1 <= each.raise_size <= MAX_CHIPS else 1 for each in rounds]
    else:
        betting["pot_fractions"] = list(pot_fractions)
    return betting


def table_of_definition(
    definition: Definition,
    *,
    lowest_ranks: bool = False,
    pot_fractions: tuple[float, ...] = POT_AND_ALL_IN,
    unsolvable: str = "",
    real: bool = False,
) -> dict[str, Any]:
    """The keys of a game file. Notices are added to the definition's.

    A short deck keeps its highest ranks, as the dealer's does, unless `lowest_ranks` is set. `unsolvable` is a cause
    that the caller already knows. `real` keeps the stacks as they are given, even where they cannot change the play.
    """
    players = _single(definition, "numPlayers", 2, MAX_SEATS)
    rounds = _rounds(definition, players)
    ranks = _single(definition, "numRanks", 1, len(RANKS))
    suits = _single(definition, "numSuits", 1, len(SUITS))
    hole_cards = _single(definition, "numHoleCards", 1, MAX_HOLE_CARDS)
    blinds = _required(definition, "blind", players, "player")
    stacks = _stacks(definition, blinds)
    if not (real and definition.no_limit and max(stacks, default=0) <= MAX_CHIPS):
        stacks = _stacks_that_count(rounds, blinds, stacks, no_limit=definition.no_limit)
    board_cards = sum(each.board_cards for each in rounds)
    _check_deal(definition, deck=ranks * suits, hole_cards=hole_cards, board_cards=board_cards, players=players)

    our_rounds = _rounds_by_deal(definition, rounds)
    table: dict[str, Any] = {
        "ranks": RANKS[:ranks] if lowest_ranks else RANKS[-ranks:],
        "suits": suits,
        "hole_cards": hole_cards,
        "board_cards": [each.board_cards for each in our_rounds],
        "ace_low_straight": ranks == len(RANKS),  # A2345 needs both ends of the deck
    }
    if cause := unsolvable or _why_unsolvable(rounds, blinds, stacks, no_limit=definition.no_limit):
        if players > 2:
            definition.notices.append(f"numPlayers is {players}, but equities are against one opponent by default")
        return table | {"unsolvable": cause}
    return table | {"betting": _betting(our_rounds, blinds, stacks, pot_fractions if definition.no_limit else None)}
