"""The fast checksum must be zlib's, which other programs use to check the files."""

import zlib

import numpy as np
import pytest

from abstraction_cli.kernels.crc import crc32


@pytest.mark.parametrize("size", [0, 1, 16383, 16384, 16385, 16447, 100_003])
def test_the_checksum_is_zlibs(size):
    random = np.random.default_rng(size)
    data = random.bytes(size + 3)
    for start, before in enumerate([0, 1, 2**32 - 1, int(random.integers(2**32))]):
        assert crc32(memoryview(data)[start:], before) == zlib.crc32(data[start:], before)
    table = random.integers(2**16, size=(size + 1, 2)).astype(np.uint16)
    assert crc32(table.data) == zlib.crc32(table.tobytes())
