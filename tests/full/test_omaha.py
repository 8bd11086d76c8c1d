"""`omaha` on the full deck. It takes some minutes, 5 GB of memory and 4 GB of disk."""

import itertools
import shutil

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.features.hands import features_of_hands
from abstraction_cli.features.merged.files import MergedFeatures
from abstraction_cli.games.cards import round_of_count
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.sources.merged import random_hands
from tests.methods.pinned_cases import PINNED, digests_in
from tests.support import build_config, data_rows

pytestmark = pytest.mark.full
OMAHA = load_game("omaha")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("omaha")
    build_config("omaha", place)
    yield place
    shutil.rmtree(place)


def test_the_build_has_the_released_buckets(folder):
    assert digests_in(folder) == PINNED["configs"]["omaha"]


def test_the_build_s_features_are_those_of_the_reference_hands(folder, runner):
    features = MergedFeatures(folder, OMAHA, 50)
    for row in data_rows("omaha-hands.csv"):
        hand = np.array([parse_hand(OMAHA, row["hand"])], np.uint8)
        round_ = round_of_count(OMAHA, hand.shape[1])
        entry, found = round_table_indexer(OMAHA, round_).index(hand), features.of_round(round_, runner)
        assert found.equities(entry)[0] == (2 * int(row["wins"]) + int(row["ties"])) / (2 * int(row["total"]))
        if round_ < OMAHA.last_round:
            assert found.histograms(entry)[0].tolist() == list(map(int, row["histogram"].split()))


def test_the_preflop_s_features_are_those_of_counting_each_hand_by_itself(folder, runner):
    hands = np.array([parse_hand(OMAHA, hand) for hand in ("AsAhKsKh", "9s8s7s2h", "2s2h2d2c")], np.uint8)
    found, classes = MergedFeatures(folder, OMAHA, 50).of_round(0, runner), round_table_indexer(OMAHA, 0).index(hands)
    counted = features_of_hands(OMAHA, 0, hands, 50, runner)
    assert found.equities(classes).tolist() == [each.equity for each in counted]
    assert found.histograms(classes).tolist() == [each.histogram for each in counted]


def test_turn_hands_have_the_nearest_centre_to_their_separately_counted_histograms(folder, runner):
    hands = random_hands(OMAHA, 2, 99, slice(0, 2000))
    shares = np.array([each.histogram for each in features_of_hands(OMAHA, 2, hands, 50, runner)]) / 44
    centres = MapFolder(folder).require(2).file.read("centres", "f", (500, 50))
    distances = np.abs(np.cumsum(shares, axis=1)[:, None] - np.cumsum(centres, axis=1)).sum(axis=2)
    own = distances[np.arange(len(hands)), abstraction_cli.load(folder).buckets(hands)]
    assert own == pytest.approx(distances.min(axis=1), abs=1e-9)


@pytest.mark.parametrize(("round_", "buckets"), list(enumerate([16_432, 500, 500, 500])))
def test_every_renaming_of_the_suits_has_one_bucket(folder, round_, buckets):
    loaded, hands = abstraction_cli.load(folder), random_hands(OMAHA, round_, 99, slice(0, 200_000))
    expected = loaded.buckets(hands)
    assert MapFolder(folder).require(round_).n_buckets == buckets
    for suits in itertools.permutations(range(4)):
        assert np.array_equal(loaded.buckets(hands // 4 * 4 + np.array(suits, np.uint8)[hands % 4]), expected)
