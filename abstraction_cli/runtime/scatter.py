"""Put a block's rows at their places in a table, or take them from there."""

from typing import Any

import numpy as np

from abstraction_cli.kernels.arrays import Array
from abstraction_cli.kernels.scattering import gather, scatter


def put_rows(table: Array, places: Any, values: Array) -> None:
    """Do `table[places] = values`.

    The usual case, whole rows at an array of row numbers, goes to a kernel that copies them as bytes without the GIL.
    Every other case is left to numpy, and so is a row number out of range, which the kernel declines.
    """
    if (
        isinstance(places, np.ndarray)
        and places.ndim == 1
        and places.dtype in (np.uint32, np.int64)
        and table.flags.c_contiguous
        and isinstance(values, np.ndarray)
        and values.size
        and values.shape == (len(places), *table.shape[1:])
    ):
        rows = np.ascontiguousarray(values, table.dtype).reshape(len(places), -1).view(np.uint8)
        table_rows = table.reshape(len(table), -1).view(np.uint8)
        if scatter(table_rows, np.ascontiguousarray(places), rows):
            return
    table[places] = values


def take_rows(table: Array, places: Array, out: Array | None = None) -> Array:
    """Return `table[places]`, for a flat array of places that lie in the table. `out` may be `places` itself.

    numpy would first copy narrow places into 64-bit ones, and holds the GIL meanwhile.
    """
    taken = np.empty((len(places), *table.shape[1:]), table.dtype) if out is None else out
    is_plain = all(each.flags.c_contiguous and each.size for each in (table, places, taken))
    if is_plain and places.dtype in (np.uint8, np.uint16, np.uint32, np.int64) and taken.dtype == table.dtype:
        gather(table.reshape(len(table), -1).view(np.uint8), places, taken.reshape(len(taken), -1).view(np.uint8))
    else:  # in its default mode, which raises on a bad place, numpy would write to a buffer first
        table.take(places, axis=0, out=taken, mode="clip")
    return taken
