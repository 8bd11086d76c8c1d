"""Read a TOML file, and check each of its values for its type and range, with an error that names the key.

The checks of single values also serve for flags, so that a flag and a config key are refused in the same words.
"""

from __future__ import annotations

import functools
import math
import re
import textwrap
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from abstraction_cli.errors import InputError, shown, unknown
from abstraction_cli.inputs.text import read_settings_text

MAX_NESTING = 32

_KEY_PART = r"""(?: [\w-]++ | " (?:[^"\\\n]|\\.)*+ "? | '[^'\n]*+'? )"""
_DOT = r"[ \t]*+ \. [ \t]*+"
# Dots inside strings and comments are no parts of a key, so this steps over each of those whole.
_WITHOUT_LONG_KEYS = re.compile(
    rf"""(?: [^\w"'\#-]++
           | \# .*+
           | "{{3}} (?: [^"\\] | \\[\s\S] | "(?!"") )*+ "{{0,5}}
           | '{{3}} (?: [^'] | '(?!'') )*+ '{{0,5}}
           | (?> {_KEY_PART} (?: {_DOT} {_KEY_PART} ){{0,{MAX_NESTING - 1}}} ) (?! {_DOT} {_KEY_PART} )
        )*+""",
    re.VERBOSE,
)
_REPEAT = re.compile(r"Cannot (?:overwrite a value|declare .* twice) \(at line (?P<line>\d+)")
# Control characters, and bytes that did not decode.
_NOT_TEXT = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\u2028\\u2029\\ufffd]")


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or section name in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _is_too_deep(table: dict[str, Any]) -> bool:
    level: list[Any] = [table]
    for _ in range(MAX_NESTING):
        values = (value for each in level for value in (each.values() if isinstance(each, dict) else each))
        level = [value for value in values if isinstance(value, dict | list)]
    return bool(level)


def parse_toml(text: str) -> dict[str, Any]:
    """The one place that reads TOML. Tables and lists may nest MAX_NESTING deep, counting the file as the first."""
    too_deep = InputError(f"it is nested too deeply: the limit is {MAX_NESTING} levels of keys and lists")
    # tomllib's time and memory grow as the square of a key's dotted parts, so a long key must never reach it.
    if not _WITHOUT_LONG_KEYS.fullmatch(text):
        raise too_deep
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"not valid TOML: {textwrap.shorten(str(error), 200)}") from error
    if _is_too_deep(table):
        raise too_deep
    return table


def joined_documents(lines: list[str], source: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The TOML of a file, with its name for messages. Files that were joined, as by `cat`, give a document each.

    tomllib finds the joins: it refuses a key or a table that comes again, and the next file starts at that line.
    """
    start, end, is_join = 0, len(lines), False
    while start < len(lines):
        name = f"{source}, counting from line {start + 1}" if start else source
        is_whole = is_join or end >= len(lines)
        try:
            document = parse_toml("\n".join([*lines[start:end], ""]))
        except InputError as error:
            if (repeat := _REPEAT.match(str(error.__cause__))) and int(repeat["line"]) > 1:
                end, is_join = start + int(repeat["line"]) - 1, True
                continue
            if is_whole:
                raise InputError(f"{name}: {error}") from None
        if is_whole:
            yield name, document
        # Handing over only about as much as one file keeps the time linear in the number of files.
        start, end, is_join = end if is_whole else start, end + 2 * (end - start), False


def read_toml(path: Path) -> dict[str, Any]:
    text = read_settings_text(path)
    with located(path):
        return parse_toml(text)


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        hint = " (write it without quotes)" if isinstance(value, str) else ""
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {shown(value)}{hint}")
    return value


def number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high or math.isnan(value):
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {shown(value)}")
    return float(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {shown(value)}")
    return value


@functools.lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return " ".join(name.lower().replace("-", " ").replace("_", " ").split())


def choice(kind: str, value: object, names: Collection[str]) -> str:
    """The one of `names` that the value spells. Letter case is free, and spaces, hyphens and underscores are alike."""
    for name in names:
        if isinstance(value, str) and _plain(value) == _plain(name):
            return name
    raise unknown(kind, value, names)


class TomlTable:
    """A TOML table, refused if it has a key outside `keys`. A key that is read with no default must be there."""

    def __init__(self, values: object, keys: Collection[str]) -> None:
        if not isinstance(values, Mapping):
            raise InputError(f"expected a table of keys, not {shown(values)}")
        self.values: dict[str, Any] = {}
        for written, value in values.items():
            key = choice("key", written, keys)
            if key in self.values:
                # To TOML, [Betting] and [betting.sizes] are two tables.
                earlier = self.values[key]
                if not (isinstance(earlier, dict) and isinstance(value, dict) and earlier.keys().isdisjoint(value)):
                    raise InputError(f"the key '{key}' is given twice")
                value = earlier | value
            self.values[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def get(self, key: str, default: object = None) -> object:
        if key not in self.values and default is None:
            raise InputError(f"the key '{key}' is missing")
        return self.values.get(key, default)

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key, default)
        if not isinstance(value, str) or not value.strip() or _NOT_TEXT.search(value):
            raise InputError(f"{key} must be one line of text in quotes (in UTF-8 or UTF-16), not {shown(value)}")
        return value.strip()

    def flag(self, key: str, *, default: bool) -> bool:
        return flag(key, self.get(key, default))

    def whole(self, key: str, low: int, high: int, default: int | None = None) -> int:
        return whole_number(key, self.get(key, default), low, high)

    def items(self, key: str, default: list[Any] | None = None) -> list[Any]:
        value = self.get(key, default)
        if not isinstance(value, list):
            raise InputError(f"{key} must be a list in square brackets, not {shown(value)}")
        return value

    def wholes(self, key: str, low: int, high: int, default: list[int] | None = None) -> tuple[int, ...]:
        return tuple(whole_number(f"each of {key}", item, low, high) for item in self.items(key, default))
