"""Short names for the types of numpy arrays, and a few helpers for making arrays.

U, I and F stand for unsigned, signed and floating point, and the number is the bits of an element. `Ints` is any
integer array, and `Array` is any array at all. An array that goes to a kernel must be C-contiguous.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

U8 = NDArray[np.uint8]
U16 = NDArray[np.uint16]
U32 = NDArray[np.uint32]
U64 = NDArray[np.uint64]
I8 = NDArray[np.int8]
I16 = NDArray[np.int16]
I32 = NDArray[np.int32]
I64 = NDArray[np.int64]
F32 = NDArray[np.float32]
F64 = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Array = NDArray[Any]


def narrowest(largest: int) -> np.dtype[Any]:
    """The narrowest unsigned type that holds `largest`."""
    return np.min_scalar_type(int(largest))


def sums_before(counts: Array) -> I64:
    """The sum of the counts before each, along the first axis. It is where each starts, if they are laid end to end."""
    return np.asarray(counts.cumsum(axis=0, dtype=np.int64) - counts, np.int64)


def aligned_empty(count: int, dtype: type[np.generic]) -> Array:
    """An uninitialised array that starts on a cache line, so that no 64-byte vector of it straddles two lines."""
    size = count * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(dtype)
