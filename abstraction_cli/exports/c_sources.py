"""The source of an exported C library: one header and one C file, made from those in cext/lookup/."""

import re
from pathlib import Path

from abstraction_cli.errors import InputError
from abstraction_cli.exports.layout import Output, small_output
from abstraction_cli.inputs.shipped import C_LIBRARY

_SOURCE_MARK = b"/* Written by `abstraction export`. The next export replaces this file, and any changes to it. */"
_INNER_HEADER = re.compile(rb'#include "(?!abstraction)(\w+\.h)"\n')


def _whole_source(name: str, pasted: set[bytes]) -> bytes:
    """A file with each of the library's inner headers pasted in once. Many solvers have a hand_index.h of their own."""

    def header(include: re.Match[bytes]) -> bytes:
        if include[1] in pasted:
            return b""
        pasted.add(include[1])
        return _whole_source(include[1].decode(), pasted) + b"\n"

    return _INNER_HEADER.sub(header, (C_LIBRARY / name).read_bytes())


def _source_output(path: Path) -> Output:
    """A solver may have a file of the same name, so only one that starts with our own first line is written over."""
    try:
        if path.is_file():
            with path.open("rb") as stream:
                if stream.read(len(_SOURCE_MARK)) != _SOURCE_MARK:
                    raise InputError(
                        f"{path} was not written by export, so it is not written over. Choose another folder"
                    )
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return small_output(path, _SOURCE_MARK + b"\n" + _whole_source(path.name, set()))


def source_outputs(folder: Path, library: str) -> list[Output]:
    return [_source_output(folder / f"{library}{suffix}") for suffix in (".h", ".c")]
