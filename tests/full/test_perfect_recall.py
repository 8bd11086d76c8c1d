"""Perfect recall on the whole deck, at the sizes of GS3."""

import shutil

import numpy as np
import pytest

from abstraction_cli.games.projection import projection_of
from abstraction_cli.maps.folder import MapFolder
from tests.methods.pinned_cases import PINNED, digests_in
from tests.support import build_config

pytestmark = pytest.mark.full


def assert_one_parent_each(folder, runner):
    """For every hand of every round, its bucket's stored parent is its own bucket in the round before."""
    maps = MapFolder(folder)
    assert [each.n_buckets for each in maps.maps.values()] == [20, 800, 4800, 28800]  # Gilpin et al. 2007
    for round_ in maps.game.rounds[1:]:
        own, before = maps.require(round_), maps.require(round_ - 1)
        parents = own.file.read("parent", "u", (own.n_buckets,))
        to_before = projection_of(maps.game, own.groups, before.groups)

        def agrees(classes, own=own, before=before, parents=parents, to_before=to_before):
            return np.array_equal(parents.take(own.buckets[classes]), before.buckets.take(to_before(classes)))

        assert all(runner.map(agrees, own.indexer.size, 1 << 18))


def test_no_bucket_of_gs3_has_two_parents(tmp_path, runner):
    build_config("holdem-gs3", tmp_path / "out")
    assert_one_parent_each(tmp_path / "out", runner)
    assert digests_in(tmp_path / "out") == PINNED["configs"]["holdem-gs3"]
    shutil.rmtree(tmp_path / "out")
