"""The fields of a CSV record, which may be quoted and may then run over several lines."""

import contextlib
import csv
import functools
import itertools
import re
from collections.abc import Iterator
from typing import Any

from abstraction_cli.errors import InputError

SPACES = " "  # as a delimiter, any run of white space
NO_DELIMITER = ""
_AFTER_QUOTE = re.compile(r'(?<=") *+#[^"]*+$|(?<=") ++(?=[,;|\t]|$)')  # a comment, or spaces that line columns up


def delimiter_of(line: str) -> str:
    """A tab, if one stands between two fields. Otherwise the delimiter that the line has most of outside its quotes."""
    unquoted = re.sub(r'"[^"]*"', '""', line).strip(" ")
    delimiter = "\t" if "\t" in unquoted.strip() else max(",;|\t", key=unquoted.count)
    return delimiter if delimiter in unquoted else NO_DELIMITER


@functools.cache
def _dialect(delimiter: str) -> Any:
    return csv.reader((), delimiter=delimiter, skipinitialspace=True, strict=True).dialect


def whole_record(line: str, delimiter: str, later_lines: Iterator[str]) -> str:
    """A line, and as many later ones as its quoted fields run over."""
    if not line.count('"') % 2 or delimiter in (SPACES, NO_DELIMITER):
        return line
    lines, taken = itertools.tee(itertools.chain([line], later_lines))
    reader = csv.reader(lines, _dialect(delimiter), strict=False)
    with contextlib.suppress(csv.Error):  # the field is too long, and split_fields will find it still open
        next(reader)
    return "\n".join(itertools.islice(taken, reader.line_num))


def split_fields(record: str, delimiter: str, width: int | None = None) -> list[str]:
    """The fields, without their quotes. `width` is the number of names in the header, for a row under one."""
    if delimiter == NO_DELIMITER:
        return [record.strip().strip('"')]
    if delimiter == SPACES:
        record = record.strip()
        # Columns that are lined up with several spaces may have single spaces inside them.
        if '"' not in record and len(lined_up := re.split(r"\s{2,}", record)) == width:
            return lined_up
    record = record if delimiter == "\t" else record.replace("\t", " ")
    if '" ' in record or '"#' in record:
        record = _AFTER_QUOTE.sub("", record)
    try:
        return next(csv.reader((record,), _dialect(delimiter)))
    except csv.Error as error:
        if "expected after" not in str(error):
            raise InputError("a quote opens here, and is never closed") from None
        raise InputError("text follows a closing quote. A quote may be missing, here or on an earlier line") from None
