import os
import pickle
import zlib

import numpy as np
import pytest

from abstraction_cli.runtime import data_files
from abstraction_cli.runtime.data_files import PackedData, read_data
from abstraction_cli.strategies.solves import Effort


def test_a_data_file_holds_data_and_runs_no_code(tmp_path):
    value = (np.arange(6).reshape(2, 3)[:, ::2], [np.float64(1.5), slice(1, 2), None], np.zeros(0), Effort(3))
    PackedData(value).write(tmp_path / "p")
    np.testing.assert_equal(read_data(tmp_path / "p"), value)

    class Code:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    body = pickle.dumps(Code())
    body = len(body).to_bytes(8, "little") + body
    (tmp_path / "p").write_bytes(zlib.crc32(body).to_bytes(4, "little") + b"\1\0\0\0" + body)
    with pytest.raises(OSError, match="is not data"):
        read_data(tmp_path / "p")
    assert not (tmp_path / "made").exists()


def test_arrays_are_read_into_place_and_only_from_a_whole_file_of_their_sizes(tmp_path, monkeypatch):
    monkeypatch.setattr(data_files, "_CHUNK_BYTES", 64)
    arrays = [np.arange(300, dtype=np.int16).reshape(3, -1), np.zeros(0), np.ones(50, np.float32)]
    PackedData((7, arrays)).write(tmp_path / "p")
    whole, own = (tmp_path / "p").read_bytes(), [np.zeros_like(each) for each in arrays]
    for data, into in (whole[:-1] + b"x", own), (whole[:-1], own), (whole, own[:2]), (whole, own[::-1]):
        (tmp_path / "p").write_bytes(data)
        with pytest.raises(OSError, match="damaged"):
            read_data(tmp_path / "p", into)
        assert not any(each.any() for each in own)
    number, found = read_data(tmp_path / "p", own)
    np.testing.assert_equal((number, own), (7, arrays))
    assert np.shares_memory(found[0], own[0])
