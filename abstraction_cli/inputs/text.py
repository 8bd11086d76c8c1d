"""The one place where users' text files are decoded.

Windows and spreadsheets save UTF-8 with a byte-order mark, UTF-16, and their own line endings. Every reader gets the
same plain lines from all of them.
"""

import codecs
import functools
import io
from collections.abc import Iterator
from pathlib import Path

from abstraction_cli.errors import InputError

MAX_SETTINGS_BYTES = 1 << 20
MAX_LINE_CHARACTERS = 1 << 16


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # These files start with ASCII, so a zero byte in the first pair marks UTF-16 that has no byte-order mark.
    if len(head) >= 2 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def decode_lines(stream: io.BufferedReader, name: str) -> Iterator[str]:
    """Lines without their endings. A byte that does not decode becomes U+FFFD, which no card or key has."""
    text = io.TextIOWrapper(stream, encoding=_encoding(stream.peek(4)[:4]), errors="replace")
    try:
        for number, line in enumerate(iter(functools.partial(text.readline, MAX_LINE_CHARACTERS), ""), 1):
            if "\0" in line or len(line) >= MAX_LINE_CHARACTERS:
                raise InputError(f"{name}, line {number}: this is not a text file, or the line is too long")
            yield line.rstrip("\n\x1a").replace("\ufeff", "").replace("\xa0", " ")
    finally:
        if not stream.closed:
            text.detach()


def read_lines(path: Path) -> Iterator[str]:
    """The lines of a file, as decode_lines gives them."""
    try:
        with path.open("rb") as stream:
            yield from decode_lines(stream, str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_settings_text(path: Path) -> str:
    """The whole of a config or game file."""
    lines, size = [], 0
    for line in read_lines(path):
        size += len(line) + 1
        if size > MAX_SETTINGS_BYTES:
            raise InputError(f"{path} is over {MAX_SETTINGS_BYTES >> 20} MiB, too large for a config or a game")
        lines.append(line)
    return "\n".join(lines) + "\n"
