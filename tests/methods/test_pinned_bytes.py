"""The papers' methods must keep giving the buckets that release 7456ab2 gave for a config and a seed.

Users have trained strategies on those buckets. If one of these tests fails, mend the code and never the digest.
"""

import shutil

import pytest

from tests.methods.pinned_cases import BOARDS, BUILDS, PINNED, board_digest, build_digests, digests_in
from tests.support import build_config


@pytest.mark.parametrize("name", BUILDS)
def test_a_build_has_the_released_buckets(name, tmp_path):
    assert build_digests(name, tmp_path) == PINNED["builds"][name]


@pytest.mark.parametrize("name", BOARDS)
def test_a_board_has_the_released_buckets(name):
    assert board_digest(name) == PINNED["boards"][name]


@pytest.mark.full
@pytest.mark.parametrize("config", ["holdem", "holdem-5000", "holdem-potential", "holdem-krwemd"])
def test_a_config_has_the_released_buckets_on_the_full_deck(config, tmp_path):
    """The tests that build holdem-gs3 and omaha check theirs."""
    build_config(config, tmp_path / "out")
    assert digests_in(tmp_path / "out") == PINNED["configs"][config]
    shutil.rmtree(tmp_path / "out")
