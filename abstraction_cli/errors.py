"""The errors that reach users, each as one line that names its cause and, where it can, the way out.

Input is checked once, where it comes in, and the code behind that trusts it. Any other exception is a bug.
"""

import contextlib
import difflib
import os
import shlex
from collections.abc import Iterable, Iterator
from pathlib import PurePath

# Other tools' words for our settings, whose nearest spelling here would be a different setting.
_OUR_WORDS = {
    "budget": "information_sets",
    "memory": "information_sets",
    "infosets": "information_sets",
    **dict.fromkeys(("clusters", "n_clusters", "num_clusters", "k", "centroids"), "buckets"),
    **dict.fromkeys(("iterations", "max_iter"), "passes"),
    "n_init": "restarts",
    "random_state": "seed",
}


class InputError(ValueError):
    """Something the user gave cannot be used. Exit status 2."""


class ForeignFile(InputError):
    """A file that is not of the kind that was expected."""


class DamagedFile(InputError):
    """One of our own files no longer holds what was written."""


class RunError(RuntimeError):
    """The input was good but the work failed. Exit status 1."""


class UnreadableFile(RunError, ValueError):
    """The system failed to read a file that may well be whole. Like every error of `load`, it is a ValueError."""


def cannot_write(path: object, error: Exception) -> RunError:
    cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
    return RunError(f"cannot write {path}: {cause}")


@contextlib.contextmanager
def extra(feature: str, name: str) -> Iterator[None]:
    """Wrap the imports of a feature that needs an optional dependency, so that its absence names the install."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"{feature} needs the '{name}' extra ({error}). In the project's folder, run: pip install '.[{name}]'"
        ) from None


def command_line(*words: object) -> str:
    """A command for a message to suggest, quoted for a shell. End the message with it, or put it in backticks.

    Give files and folders as paths. A path has lost any leading ./, without which `-x` would be read as a flag.
    """
    texts = (f"./{word}" if isinstance(word, PurePath) and str(word)[0] in "-~" else str(word) for word in words)
    return shlex.join(["abstraction", *texts])


def shown(value: object) -> str:
    """A user's value for a message: quoted, on one line, and short."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that a user probably meant: another tool's word for it, or else the nearest in spelling."""
    names, plain = list(known), name.lower()[:100]
    if (meant := _OUR_WORDS.get(plain.replace("-", "_"))) in names:
        return meant
    return next(iter(difflib.get_close_matches(plain, names, n=1)), None)


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`, suggesting the nearest."""
    names = list(known)
    nearest = nearest_name(str(name), names)
    hint = f" Did you mean '{nearest}'?" if nearest else ""
    return InputError(f"unknown {kind} {shown(name)}.{hint} Choose from: {', '.join(names)}")
