"""Shorthand for holes, such as `AKs`, and ranges, such as `77+,ATs+,A5s-A2s`.

Before the flop, holes that differ only in the names of their suits share a bucket, so a range gives one hand of each
such class. On a board the suits matter, so it gives every hole that the board leaves possible.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import SUITS, Game
from abstraction_cli.notation.written_cards import RANK, Cards, read_cards

# One entry of a range, with the separator before it. A lone rank is a class only in games of one hole card.
_ENTRY = r"""
    (?P<before> [\s,;\[({{'"]*+ )
    (?: (?P<hole> (?:{rank}[{suits}]){{2}} )
      | (?P<first> {hand_class} ) (?: (?P<plus> \+ ) | [ ]?-[ ]? (?P<last> {hand_class} ) )?
    )
    (?: :[ ]? (?P<weight> \d*\.?\d+ (?:e-?\d+)? ) %? )?
    (?= $ | [\s,;/|\[\](){{}}'"-] )
"""
_WEIGHT_TAG = re.compile(r"\[/?[\d.]*[1-9][\d.]*\]")  # as in [50]AA,KK[/50]
_ENTRY_BY_HOLE_CARDS = {
    count: re.compile(_ENTRY.format(rank=RANK, suits=SUITS, hand_class=hand_class), re.VERBOSE)
    for count, hand_class in ((1, rf"{RANK}(?![ ]+[{SUITS}])"), (2, f"{RANK}{RANK}[so]?"))
}


@dataclass(frozen=True)
class _HandClass:
    ranks: tuple[int, ...]  # highest first, as places in the game's ranks
    suitedness: str  # "s", "o", or "" for both


@dataclass(frozen=True)
class Range:
    """Each entry of `classes` lists the holes of one class. A hole that was written out is a class of its own."""

    classes: list[list[Cards]]

    def __contains__(self, cards: frozenset[int]) -> bool:
        return any(cards == frozenset(hole) for each in self.classes for hole in each)

    def hands(self, board: Cards) -> list[Cards]:
        if board:
            holes = [hole for each in self.classes for hole in each if not set(hole) & set(board)]
        else:
            holes = [each[0] for each in self.classes]
        if self.classes and not holes:
            raise InputError("the board leaves no hole of the range possible")
        distinct = {frozenset(hole): hole for hole in holes}
        return [hole + board for hole in distinct.values()]


def _hand_class(game: Game, text: str) -> _HandClass:
    letters = text.rstrip("so").replace("10", "t").upper()
    for letter in letters:
        if letter not in game.ranks:
            raise InputError(f"{shown(letter)} is not a rank of {game.name} (ranks {game.ranks})")
    ranks = tuple(sorted(map(game.ranks.index, letters), reverse=True))
    return _HandClass(ranks, text[-1] if text[-1] in "so" else "")


def _name(game: Game, hand_class: _HandClass) -> str:
    return "".join(game.ranks[rank] for rank in hand_class.ranks) + hand_class.suitedness


def _best_of_plus(game: Game, first: _HandClass) -> _HandClass:
    """Where a `+` ends: a pair rises to the highest pair, and any other hole's lower card to just under its higher."""
    top, high, low = len(game.ranks) - 1, first.ranks[0], first.ranks[-1]
    if high == low:
        return _HandClass((top,) * len(first.ranks), first.suitedness)
    if high - low == 1 and high < top:
        name, best = _name(game, first), _name(game, _HandClass((top, top - 1), first.suitedness))
        raise InputError(f"tools disagree on what {name}+ means. Write {name} alone, or {name}-{best}")
    return _HandClass((high, high - 1), first.suitedness)


def _between(game: Game, first: _HandClass, last: _HandClass) -> Iterator[_HandClass]:
    """From one end of a span to the other. Either the lower card moves, or both cards move together."""
    moves = [end - start for start, end in zip(first.ranks, last.ranks, strict=True)]
    are_pairs = {len(set(end.ranks)) == 1 for end in (first, last)}
    if first.suitedness != last.suitedness or moves[0] not in (0, moves[-1]) or len(are_pairs) > 1:
        raise InputError(
            f"{_name(game, first)}-{_name(game, last)} is not a span. Its ends must be two pairs, or be alike in "
            "suitedness and share their higher card or their gap"
        )
    directions = [(move > 0) - (move < 0) for move in moves]
    for step in range(abs(moves[-1]) + 1):
        ranks = (rank + step * direction for rank, direction in zip(first.ranks, directions, strict=True))
        yield _HandClass(tuple(ranks), first.suitedness)


def _holes_by_class(game: Game, hand_class: _HandClass) -> list[list[Cards]]:
    """The suited holes and then the offsuit ones, where the class and the deck have them."""
    by_rank = [[4 * rank + suit for suit in range(game.suits)] for rank in hand_class.ranks]
    is_pair = len(by_rank) == 2 and by_rank[0] == by_rank[1]
    holes: list[Cards] = list(itertools.combinations(by_rank[0], 2) if is_pair else itertools.product(*by_rank))
    suited = [hole for hole in holes if hole[0] % 4 == hole[-1] % 4 and hand_class.suitedness != "o"]
    offsuit = [hole for hole in holes if hole[0] % 4 != hole[-1] % 4 and hand_class.suitedness != "s"]
    if not suited and not offsuit:
        raise InputError(f"{game.name} has no such hole as {_name(game, hand_class)}")
    return [each for each in (suited, offsuit) if each]


def _classes_of_entry(game: Game, entry: re.Match[str]) -> list[list[Cards]]:
    if entry["hole"]:
        return [[read_cards(game, entry["hole"]).cards]]
    first = last = _hand_class(game, entry["first"])
    if entry["plus"]:
        last = _best_of_plus(game, first)
    elif entry["last"]:
        last = _hand_class(game, entry["last"])
    return [holes for hand_class in _between(game, first, last) for holes in _holes_by_class(game, hand_class)]


def _could_start_board(game: Game, entry: re.Match[str]) -> bool:
    """Two cards that are written out are an entry of the range, unless they could be a board that follows it."""
    is_board_size = any(game.board_size(round_) == 2 for round_ in game.rounds)
    is_listed = not entry.start() or "," in entry["before"]
    return bool(entry["hole"]) and (game.hole_cards != 2 or (is_board_size and not is_listed))


def _check_bare_numbers(game: Game, entries: list[re.Match[str]]) -> None:
    """A number may be shorthand, or a card, or a value beside a hand. Only a pair among other shorthand is clear."""
    texts = [entry.string[entry.end("before") : entry.end()] for entry in entries]
    numbers = list(filter(str.isdecimal, texts))
    if not numbers:
        return
    are_pairs = all(len(set(number.replace("10", "t"))) == 1 for number in numbers)
    is_hand_size = len(numbers) > 1 and any(len(numbers) == game.cards_seen(round_) for round_ in game.rounds)
    could_be_cards = numbers == texts and is_hand_size and max(map(int, numbers)) <= game.deck_size
    is_beside_a_hole = len(texts) - len(numbers) == 1 and bool(entries[0]["hole"])
    if not are_pairs or could_be_cards or is_beside_a_hole:
        raise InputError(
            "bare numbers could be shorthand, cards or another column. Write shorthand as 72o or 22-33 and cards as "
            "AsKd, and give a table a header"
        )


def leading_range(game: Game, text: str) -> tuple[Range, str] | None:
    """The range with which a text starts, and the rest of the text. None if it starts with no range.

    A weight, as in `AKs:0.5`, does not change a bucket. An entry whose weight is 0 is not in the range.
    """
    if "[/" in text:
        text = _WEIGHT_TAG.sub(" ", text)
    pattern, end = _ENTRY_BY_HOLE_CARDS.get(game.hole_cards), 0
    entries: list[re.Match[str]] = []
    while pattern and (entry := pattern.match(text, end)) and not _could_start_board(game, entry):
        entries.append(entry)
        end = entry.end()
    # Holes that are all written out may be one hand in odd groups, unless they have more cards than any hand.
    is_longer_than_a_hand = 2 * len(entries) > game.cards_seen(game.last_round)
    if not (is_longer_than_a_hand or any(entry["first"] or entry["weight"] for entry in entries)):
        return None
    _check_bare_numbers(game, entries)
    if re.search(r":0,\d+(?:;|$)", text) and ";" in text:
        raise InputError("its weights have decimal commas. Write them with points")
    in_range = (entry for entry in entries if float(entry["weight"] or 1))
    return Range([holes for entry in in_range for holes in _classes_of_entry(game, entry)]), text[end:]


def range_entries(game: Game, text: str) -> Iterator[tuple[str, list[Cards], float | None]]:
    """Read a text that can only be a range. Yield each entry as written, its holes, and its weight if it has one."""
    if re.search(r":[01],\d+(?![\w+:-])", text):
        raise InputError("its weights may have decimal commas. Write 0.5 with a point, and 'AA:0, 77' with a space")
    end = 0
    while entry := _ENTRY_BY_HOLE_CARDS[game.hole_cards].match(text, end):
        written, end = text[entry.end("before") : entry.end()], entry.end()
        if written.isdecimal() and len(set(written.replace("10", "t"))) > 1:
            raise InputError(
                f"{written} could be shorthand or a weight. Write shorthand as 75s or 75o, a weight as :75%"
            )
        holes = [hole for each in _classes_of_entry(game, entry) for hole in each]
        if len(holes[0]) != game.hole_cards or len(set(holes[0])) != game.hole_cards:
            raise InputError(f"{shown(written)} is not a hole of {game.name}")
        whole = 100 if written.endswith("%") else 1
        yield written, holes, float(entry["weight"]) / whole if entry["weight"] else None
    if rest := text[end:].strip(" \t\r\n,;"):
        raise InputError(f"it cannot be read from {shown(rest)} on. Write a range such as 77+,ATs+,KQo:0.5")
