"""Builds of the methods that solve the game stay as they are, though today's solvers would give other buckets."""

import shutil

import pytest

from tests.support import ROOT, records


@pytest.mark.parametrize("method", ["range-ochs", "regret-merge"])
def test_a_released_build_is_current_and_keeps_its_bytes(method, tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "data" / "version-1" / "ranges", tmp_path / "ranges")
    before = {path: path.read_bytes() for path in (stored / method).glob("*.h5")}
    statuses = [record["status"] for record in records("build", stored / f"{method}.toml", "--out", stored / method)]
    assert set(statuses) == {"current"}
    assert stored / method / "river.h5" in before
    assert all(path.read_bytes() == data for path, data in before.items())
