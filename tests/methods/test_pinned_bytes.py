"""The papers' methods must keep giving the buckets that release 7456ab2 gave for a config and a seed.

Users have trained strategies on those buckets. If one of these tests fails, mend the code and never the digest.
"""

import json

import pytest

from tests.methods.pinned_cases import BOARDS, BUILDS, board_digest, build_digests
from tests.support import ROOT

PINNED = json.loads((ROOT / "tests" / "data" / "pinned-digests.json").read_text())


@pytest.mark.parametrize("name", BUILDS)
def test_a_build_has_the_released_buckets(name, tmp_path):
    assert build_digests(name, tmp_path) == PINNED["builds"][name]


@pytest.mark.parametrize("name", BOARDS)
def test_a_board_has_the_released_buckets(name):
    assert board_digest(name) == PINNED["boards"][name]
