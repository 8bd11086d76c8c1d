"""The fields of a CSV record, which may be quoted and may then run over several lines."""

import csv
import re

from abstraction_cli.errors import InputError

SPACES = " "  # as a delimiter, any run of white space
NO_DELIMITER = ""
_AFTER_QUOTE = re.compile(r'(?<=") *+#[^"]*+$|(?<=") ++(?=[,;|\t]|$)')  # a comment, or spaces that line columns up


def delimiter_of(line: str) -> str:
    """A tab, if one stands between two fields. Otherwise the delimiter that the line has most of outside its quotes."""
    unquoted = re.sub(r'"[^"]*"', '""', line).strip(" ")
    delimiter = "\t" if "\t" in unquoted.strip() else max(",;|\t", key=unquoted.count)
    return delimiter if delimiter in unquoted else NO_DELIMITER


def split_fields(record: str, delimiter: str, width: int | None = None) -> list[str] | None:
    """The fields, without their quotes. None if a quote is still open, so that the record needs its next line.

    `width` is the number of names in the header, for a row under one.
    """
    if delimiter == NO_DELIMITER:
        return [record.strip().strip('"')]
    if delimiter == SPACES:
        # Columns that are lined up with several spaces may have single spaces inside them.
        if '"' not in record and len(lined_up := re.split(r"\s{2,}", record.strip())) == width:
            return lined_up
        record = record.strip()
    if delimiter != "\t":
        record = record.replace("\t", " ")
    if '" ' in record or '"#' in record:
        record = _AFTER_QUOTE.sub("", record)
    reader = csv.reader([record, ""], delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader)
    except csv.Error:
        if reader.line_num > 1:
            return None
        raise InputError("text follows a closing quote. A quote may be missing, here or on an earlier line") from None
