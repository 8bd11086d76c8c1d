"""Writing to a path that the user chose, as for an export, a plot or a report."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from abstraction_cli.errors import InputError, cannot_write
from abstraction_cli.runtime.locks import clear_temporary_files, replacing


def check_target(path: Path, *, is_ours: bool = False) -> None:
    """Before any work, refuse a path that cannot be written, or where a typing slip would destroy part of a build.

    `is_ours` says that the file there is known to be the same command's earlier output.
    """
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device, and this writes a file")
        if path.exists() and path.suffix in (".h5", ".toml", ".game") and not is_ours:
            raise InputError(f"{path} may be part of a build, so it is not written over. Choose another name")
        nearest = next(each for each in path.absolute().parents if each.exists())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    if not nearest.is_dir():
        raise InputError(f"cannot write {path}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: {nearest} is read-only")


def picture_kind(path: Path) -> str:
    """The format that the target of --plot asks for, once it is known that it can be written."""
    if (kind := path.suffix.lower()[1:]) not in ("png", "svg", "pdf"):
        raise InputError(f"--plot takes a file that ends in .png, .svg or .pdf, not {path}")
    check_target(path)
    return kind


@contextlib.contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Give a stream to write to. The file appears at `path` only once it is whole. Missing folders are made."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        clear_temporary_files(path.parent, path.name)
        with replacing(path) as temporary, temporary.open("wb") as stream:
            yield stream
    except OSError as error:
        raise cannot_write(path, error) from None
