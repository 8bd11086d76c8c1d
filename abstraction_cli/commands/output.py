"""Results on stdout, and errors on stderr."""

import contextlib
import itertools
import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence

from abstraction_cli.runtime.progress import log_line

_LINES_AT_ONCE = 4096
_errors_as_json = False


def log_errors_as_json(wanted: bool) -> None:
    global _errors_as_json
    _errors_as_json = wanted


def print_error(message: object) -> None:
    line = log_line(str(message), True, level="error") if _errors_as_json else f"error: {message}"
    with contextlib.suppress(OSError, AttributeError):  # stderr may be closed
        sys.stderr.write(line + "\n")
        sys.stderr.flush()


def print_lines(lines: Iterator[str]) -> None:
    while text := "".join(itertools.islice(lines, _LINES_AT_ONCE)):
        sys.stdout.write(text)


def print_records(records: Iterable[Mapping[str, object]], as_json: bool, flush: bool = False) -> None:
    """One record a line, as JSON or as values between tabs."""

    def plain(value: object) -> str:
        if isinstance(value, list):
            return " ".join(map(str, value))
        return f"{value:.6f}" if isinstance(value, float) else str(value)

    for record in records:
        sys.stdout.write((json.dumps(record) if as_json else "\t".join(map(plain, record.values()))) + "\n")
        if flush:
            sys.stdout.flush()


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]))]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
