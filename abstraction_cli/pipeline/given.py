"""Maps whose buckets were given to us: another tool's table, or a researcher's own labels.

Such a map keeps the numbers that it was given, so its buckets are not sorted by equity as a built map's are. No build
can make it again.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from abstraction_cli.features.files import Features
from abstraction_cli.kernels.arrays import Array, Ints, narrowest, sums_before
from abstraction_cli.maps.bucket_map import GIVEN_TABLE, MapData, Recipe, write_map
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.source import GameSource

_BLOCK_ENTRIES = 1 << 22


def sha256_of(values: Array) -> str:
    sha256 = hashlib.sha256()
    for start in range(0, len(values), _BLOCK_ENTRIES):  # in blocks, so that a signal is answered promptly
        sha256.update(np.ascontiguousarray(values[start : start + _BLOCK_ENTRIES]).view(np.uint8).data)
    return sha256.hexdigest()


def given_recipe(features: Features, round_: int, groups: tuple[int, ...], *, name: str, sha256: str) -> Recipe:
    """`sha256` is that of the table as it was given, by which the same table finds its map up to date."""
    return Recipe(
        game=features.game,
        round=round_,
        groups=groups,
        method=name,
        parameters={GIVEN_TABLE: sha256},
        inputs={features.file_name(round_): features.digest(round_)},
        bins=features.bins,
        opponents=features.opponents,
    )


def write_given(
    path: Path, recipe: Recipe, values: Array, source: GameSource[Features], *, largest: int, say: Callable[[str], None]
) -> None:
    """Write a table of numbers from 0 to `largest` as a map. A map uses every number, so any gaps are closed."""
    runner: Runner = source.runner
    used = np.zeros(largest + 1, np.bool_)

    def mark(rows: slice) -> None:
        are_hands = source.are_hands(rows)
        used[values[rows].astype(np.int64)[are_hands]] = True

    runner.run(mark, len(values), _BLOCK_ENTRIES)
    used = np.trim_zeros(used, "b")  # an entry that is no hand may have had the largest number
    count = int(np.count_nonzero(used))
    if count < len(used):
        say(f"{len(used) - count:,} of the {source.name}'s bucket numbers are unused, so later ones move down")
    new_numbers: Ints = sums_before(used).astype(narrowest(count - 1))
    buckets = np.empty(len(values), new_numbers.dtype)

    def renumber(rows: slice) -> None:
        buckets[rows] = new_numbers.take(values[rows].astype(np.int64), mode="clip") * source.are_hands(rows)

    runner.run(renumber, len(values), _BLOCK_ENTRIES)
    found = source.statistics(buckets, count, recipe.groups)
    datasets = {"buckets": buckets, "probability": found.probabilities, "equity": found.equities}
    write_map(path, recipe, MapData("none", datasets))
