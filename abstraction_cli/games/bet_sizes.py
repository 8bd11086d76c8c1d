"""Read the sizes of bets and raises from a game file, as players say them: `0.75` or `"75%"`, `"2.5bb"` and `"3x"`.

Each size is kept in one spelling, and each list in one order, so that files which mean the same are the same game.
betting/sizes.py turns sizes into chips.
"""

import re
from fractions import Fraction

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import Size, Sizes, SizesAfter
from abstraction_cli.inputs.toml_tables import TomlTable, located, number

POTS, BIG_BLINDS, MULTIPLE = "", "bb", "x"

_LEAST, _MOST = 0.01, 1000
_BETTING = re.compile(r"(?:[fc/]|r[1-9][0-9]{0,9}){0,200}")
_WITH_A_UNIT = re.compile(r"\s*([0-9]{1,9}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})\s*(%|bb|x)\s*", re.IGNORECASE)


def without_repeats(lists: list[Sizes]) -> tuple[Sizes, ...]:
    """A round's lists of sizes, less those at the end that say nothing, since the last list repeats anyway."""
    while len(lists) > 1 and lists[-1] == lists[-2]:
        lists = lists[:-1]
    return tuple(lists)


def parts_of(size: Size) -> tuple[str, Fraction]:
    """A size's unit, and its number as the decimal that the user wrote. As floats, 0.29 * 50 falls short of 14.5."""
    digits = str(size).rstrip(BIG_BLINDS + MULTIPLE)
    return str(size).removeprefix(digits), Fraction(digits)


def read_size(value: object) -> Size:
    """One size, in the spelling in which it is kept."""
    if not isinstance(value, str):
        return number("a share of the pot", value, _LEAST, _MOST)
    if not (match := _WITH_A_UNIT.fullmatch(value)):
        raise InputError(
            'write a share of the pot as 0.75 or "75%", big blinds as "2.5bb", or a multiple of the bet as "3x". '
            "All-in needs no entry"
        )
    amount, unit = Fraction(match[1]), match[2].lower()
    if unit == "%":
        return read_size(float(amount / 100))
    if unit == MULTIPLE and amount <= 1:
        raise InputError("a multiple of the bet must be above 1, or it is no raise")
    return str(number("its number", float(amount), _LEAST, _MOST**2)).removesuffix(".0") + unit


def _sizes(values: list[object], *, has_blinds: bool, faces_a_bet: bool) -> Sizes:
    """The sizes on offer at one decision."""
    sizes = set()
    for value in values:
        with located(f"the size {shown(value)}"):
            sizes.add(size := read_size(value))
            unit, _ = parts_of(size)
            if unit == BIG_BLINDS and not has_blinds:
                raise InputError("the game has no blinds. Give a share of the pot")
            if unit == MULTIPLE and not faces_a_bet:
                raise InputError("a round's first bet has no bet to multiply. Give a share of the pot")
    return tuple(sorted(sizes, key=parts_of))


def sizes_by_round(values: object, round_names: tuple[str, ...], *, has_blinds: bool) -> tuple[tuple[Sizes, ...], ...]:
    """The table [betting.sizes]: for each round, the sizes of its first bet or raise, of its second, and so on."""
    table, rounds = TomlTable(values, round_names), []
    for round_, name in enumerate(round_names):
        written = table.items(name)
        if not written or not all(isinstance(each, list) for each in written):
            raise InputError(
                f"{name} must be one list of sizes within a list, such as [[0.5, 1]], or a list for its first bet, its "
                f"second and so on, such as [[0.5, 1], [1]], not {shown(written)}"
            )
        lists = []
        for raises, each in enumerate(written):
            with located(f"{name}, list {raises + 1}"):
                lists.append(_sizes(each, has_blinds=has_blinds, faces_a_bet=raises > 0 or (has_blinds and not round_)))
        rounds.append(without_repeats(lists))
    return tuple(rounds)


def donks_by_round(values: object, round_names: tuple[str, ...], *, has_blinds: bool) -> tuple[Sizes | None, ...]:
    """The table [betting.donks], which gives some rounds one list. As in [betting.sizes], it may be within a list."""
    table, donks = TomlTable(values, round_names), {}
    for name in table.values:
        written = table.items(name)
        if len(written) == 1 and isinstance(written[0], list):
            [written] = written
        if name == round_names[0]:
            raise InputError(f"{name} has no round before it, so there is no raiser to lead into")
        if any(isinstance(each, list) for each in written):
            raise InputError(f"{name} must be one list of first bets, such as [0.33], not {shown(written)}")
        with located(name):
            donks[name] = _sizes(written, has_blinds=has_blinds, faces_a_bet=False)
    return tuple(map(donks.get, round_names)) if donks else ()


def sizes_by_betting(values: object, *, has_blinds: bool) -> SizesAfter:
    """The table [betting.sizes_after]. betting/counting.py checks that its keys are decisions of the tree."""
    if not isinstance(values, dict):
        raise InputError(f'it must be a table, with lines such as "r250c/" = [0.33, 1], not {shown(values)}')
    sizes = SizesAfter()
    for betting, written in sorted(values.items()):
        with located(shown(betting)):
            if not _BETTING.fullmatch(betting):
                raise InputError('a key is a betting string in quotes, such as "r250c/", or "" for the first decision')
            if not isinstance(written, list) or any(isinstance(each, list) for each in written):
                raise InputError(f"give one list of sizes, such as [0.33, 1], not {shown(written)}")
            *earlier, in_round = betting.split("/")
            faces_a_bet = "r" in in_round or (has_blinds and not earlier)
            sizes[betting] = _sizes(written, has_blinds=has_blinds, faces_a_bet=faces_a_bet)
    return sizes


def pot_fractions_by_round(values: list[object], rounds: int) -> tuple[tuple[float, ...], ...]:
    """Each round's `pot_fractions`, in rising order, from one list for all rounds or from a list of lists."""
    lists = [value for value in values if isinstance(value, list)]
    if lists and not len(lists) == len(values) == rounds:
        raise InputError(f"pot_fractions must be one list of numbers, or one list for each of the {rounds} rounds")
    return tuple(
        tuple(sorted({number("each of pot_fractions", value, _LEAST, _MOST) for value in each}))
        for each in lists or [values] * rounds
    )
