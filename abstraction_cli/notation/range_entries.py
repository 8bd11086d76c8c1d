"""One entry of a range, such as `ATs+`, `A5s-A2s:0.5` or `[35]KdQd[/35]`: its syntax, and the holes that it names."""

import functools
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import SUITS, Game
from abstraction_cli.notation.written_cards import RANK, Cards, read_cards

# A class is a list of holes that differ only in the names of their suits. A hole that is written out is its own class.
Classes = list[list[Cards]]

ANY_TWO = r"any[ -]two(?:[ ]cards)?|100(?:\.0+)?%"
WEIGHT_LINE = r"(?:[01]\.\d+(?:e-?\d+)?|[01](?=;))(?:;(?:-?\d[\d.e-]*+|nan)?)?"  # MonkerSolver's weight;value
_NUMBER = r"(?:\d++(?:\.\d*+)?|\.\d++)(?:e-?\d++)?"
_SUIT = f"[{SUITS}]"
_CLASS_BY_HOLE_CARDS = {1: f"{RANK}(?![ ]+{_SUIT})", 2: f"{RANK}{RANK}[so]?"}
_ONLY_FOR_TWO_CARDS = rf"""
    | {ANY_TWO}
    | {RANK}x[so]? \+?
    | {RANK} (?P<suit_1>{_SUIT}) {RANK} (?P<suit_2>{_SUIT})
      (?: \+ | (?P<written_span> [ ]?-[ ]? {RANK} (?P=suit_1) {RANK} (?P=suit_2) ) )
"""


@functools.cache
def entry_pattern(hole_cards: int) -> re.Pattern[str]:
    """An entry, with the separators before it. GTO+'s brackets open at one entry and may close at a later one."""
    hand_class = _CLASS_BY_HOLE_CARDS.get(hole_cards, "(?!)")
    return re.compile(
        rf"""(?P<before> [\s,;\[({{'"]*? )
        (?: \[ (?P<opens> {_NUMBER} ) \] (?= [^\[\]]*+ \[/ (?P=opens) \] ) \s*+ )?
        (?P<holes> {hand_class} (?: \+ | [ ]?-[ ]? {hand_class} )?
                   {_ONLY_FOR_TWO_CARDS if hole_cards == 2 else ""}
                 | (?P<hole> (?:{RANK}{_SUIT}){{{hole_cards}}} ) )
        (?: [ ]?:[ ]? (?P<fraction> {_NUMBER} )
          | [ ]?(?: @ | :(?=[ ]?{_NUMBER}%) )[ ]? (?P<percent> {_NUMBER} ) %?
          | [ \t\r]*+ \n \s*+ (?P<weight_line> {WEIGHT_LINE} ) )?
        (?= $ | [\s,;/|\[\](){{}}'"-] )
        (?P<closes> [\s,]*+ \[/ {_NUMBER} \] )?""",
        re.VERBOSE,
    )


def own_weight(entry: re.Match[str]) -> float | None:
    if entry["percent"]:
        return float(entry["percent"]) / 100
    written = entry["fraction"] or entry["weight_line"]
    return float(written.partition(";")[0]) if written else None


class _Shorthand(NamedTuple):
    ranks: tuple[int, ...]  # highest first, as places in the game's ranks
    suits: str  # "s", "o", "" for both, or each card's own suit, such as "dd"

    def name(self, game: Game) -> str:
        letters = [game.ranks[rank] for rank in self.ranks]
        return "".join(map(str.__add__, letters, self.suits) if len(self.suits) == 2 else [*letters, self.suits])


def _shorthand(game: Game, text: str) -> _Shorthand:
    letters = re.findall(r"[\dtjqka]", text.replace("10", "t"))
    for letter in map(str.upper, letters):
        if letter not in game.ranks:
            raise InputError(f"{shown(letter)} is not a rank of {game.name} (ranks {game.ranks})")
    ranks = [game.ranks.index(letter.upper()) for letter in letters]
    suits = "".join(re.findall(f"[{SUITS}o]", text))
    return _Shorthand(tuple(sorted(ranks, reverse=True)), suits[::-1] if ranks[0] < ranks[-1] else suits)


def _classes(game: Game, shorthand: _Shorthand) -> Classes:
    """The suited holes and then the offsuit ones, where the shorthand and the deck have them."""
    if len(shorthand.suits) == 2:
        return [[read_cards(game, shorthand.name(game).lower()).cards]]
    by_rank = [[4 * rank + suit for suit in range(game.suits)] for rank in shorthand.ranks]
    is_pair = len(by_rank) == 2 and by_rank[0] == by_rank[1]
    holes: list[Cards] = list(itertools.combinations(by_rank[0], 2) if is_pair else itertools.product(*by_rank))
    suited = [hole for hole in holes if hole[0] % 4 == hole[-1] % 4 and shorthand.suits != "o"]
    offsuit = [hole for hole in holes if hole[0] % 4 != hole[-1] % 4 and shorthand.suits != "s"]
    if not suited and not offsuit:
        raise InputError(f"{game.name} has no such hole as {shorthand.name(game)}")
    return [each for each in (suited, offsuit) if each]


def _span(game: Game, first: _Shorthand, last: _Shorthand) -> Iterator[list[Cards]]:
    """From one end to the other. Either the lower card moves, or both cards move together."""
    moves = [end - start for start, end in zip(first.ranks, last.ranks, strict=True)]
    are_pairs = {len(set(end.ranks)) == 1 for end in (first, last)}
    if first.suits != last.suits or moves[0] not in (0, moves[-1]) or len(are_pairs) > 1:
        raise InputError(
            f"{first.name(game)}-{last.name(game)} is not a span. Its ends must be two pairs, or be alike in "
            "suitedness and share their higher card or their gap"
        )
    directions = [(move > 0) - (move < 0) for move in moves]
    for step in range(abs(moves[-1]) + 1):
        ranks = (rank + step * direction for rank, direction in zip(first.ranks, directions, strict=True))
        yield from _classes(game, _Shorthand(tuple(ranks), first.suits))


@functools.lru_cache(maxsize=4096)
def classes_of(game: Game, holes: str) -> tuple[Classes, str]:
    """The classes that an entry names. If some tools read more into it, as into T9s+, also their span: T9s-AKs."""
    top = len(game.ranks) - 1
    if re.fullmatch(ANY_TWO, holes):
        ranks = itertools.combinations_with_replacement(range(top, -1, -1), 2)
        possible = (_Shorthand(two, "") for two in ranks if game.suits > 1 or two[0] != two[1])
        return [each for shorthand in possible for each in _classes(game, shorthand)], ""
    ends = [_shorthand(game, end) for end in holes.split("-")]
    first, last = ends[0], ends[-1]
    high, low, has_plus = first.ranks[0], first.ranks[-1], holes.endswith("+")
    if len(ends) == 2 and len(first.suits) == 2 and first == last:
        raise InputError(f"{first.name(game)} is repeated")
    if "x" in holes:
        if not high:
            raise InputError(f"no card is lower than {game.ranks[0]}. For every hole, write 'any two'")
        highs = range(high, (top if has_plus else high) + 1)
        spans = ((_Shorthand((each, 0), first.suits), _Shorthand((each, each - 1), first.suits)) for each in highs)
        return [each for span in spans for each in _span(game, *span)], ""
    if has_plus:
        last = _Shorthand((top,) * len(first.ranks) if high == low else (high, high - 1), first.suits)
    is_disputed = has_plus and high - low == 1 and high < top
    wider = f"{first.name(game)}-{_Shorthand((top, top - 1), first.suits).name(game)}" if is_disputed else ""
    return list(_span(game, first, last)), wider
