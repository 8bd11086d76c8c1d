"""The settings of one round. A config's table and a stage command's flags both become a `Settings`.

Each method has a subclass. A field that is annotated with a `Setting` is a key of configs, a flag of the stage
commands and a comment of `init`, and it is recorded in the method's maps. Those that many methods share are here.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, get_type_hints

from abstraction_cli.clustering.lloyd import Schedule
from abstraction_cli.inputs.toml_tables import choice, flag, number, whole_number

MAX_BUCKETS = 2**31 - 1
MAX_SEED = 2**63 - 1


@dataclass(frozen=True)
class Setting:
    kind: type  # of its flag's value
    check: Callable[[str, object], object]  # from its key and a user's value to the value to use, or an InputError
    text: str
    rule: str = ""  # its default in words, if that is None
    example: object = None  # a value that `init` can then show


def whole(low: int, high: int, text: str, *, rule: str = "", example: int | None = None) -> Setting:
    return Setting(int, partial(whole_number, low=low, high=high), text, rule, example)


def real(low: float, high: float, text: str) -> Setting:
    return Setting(float, partial(number, low=low, high=high), text)


def one_of(names: tuple[str, ...], text: str) -> Setting:
    return Setting(str, partial(choice, names=names), text)


History = Annotated[
    bool | None,
    Setting(
        bool,
        flag,
        "Whether a bucket may depend on the order in which the board came.",
        rule="yes, unless the map is huge",
        example=False,
    ),
]


@dataclass(frozen=True)
class Settings:
    """Of a method that has none. Its `buckets` are 0, as are those of a round that waits for a budget."""

    method: str
    buckets: int = 0

    @classmethod
    @functools.cache
    def described(cls) -> dict[str, Setting]:
        """The fields that users can set, by their keys."""
        hints = get_type_hints(cls, include_extras=True)
        return {key: hint.__metadata__[0] for key, hint in hints.items() if hasattr(hint, "__metadata__")}


@dataclass(frozen=True)
class BucketSettings(Settings):
    buckets: Annotated[int, whole(1, MAX_BUCKETS, "How many buckets the round gets.")] = 0


@dataclass(frozen=True)
class KMeansSettings(BucketSettings):
    restarts: Annotated[int, whole(1, 10_000, "How many times k-means starts afresh. The best result is kept.")] = 2
    passes: Annotated[int, whole(1, 100_000, "The most passes that k-means makes.")] = 50
    tolerance: Annotated[
        float, real(0, 0.5, "K-means stops after a pass that lowers its cost by no more than this share.")
    ] = 0.001
    seed: Annotated[int, whole(0, MAX_SEED, "Every random choice follows from the seed.")] = 0

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.restarts, self.passes, self.tolerance, self.seed)
