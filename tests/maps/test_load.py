import itertools
import shutil

import h5py
import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from tests.support import build, build_config, config_text

GAME = load_game("holdem-20")


@pytest.mark.parametrize("round_", GAME.rounds)
def test_arrays_and_text_agree_with_the_file_under_every_renaming(holdem20, round_):
    loaded = abstraction_cli.load(str(holdem20))
    hands = np.random.default_rng(0).permuted(np.tile(np.arange(20), (300, 1)), axis=1)[:, : GAME.cards_seen(round_)]
    with h5py.File(holdem20 / f"{GAME.round_names[round_]}.h5") as file:
        expected = file["buckets"][()][round_indexer(GAME, round_).index(hands)]
    for renaming in itertools.permutations(range(4)):
        assert np.array_equal(loaded.buckets(hands // 4 * 4 + np.array(renaming)[hands % 4]), expected)
    assert [loaded.bucket(format_hand(GAME, hand)) for hand in hands] == expected.tolist()
    assert loaded.buckets(hands[:0]).shape == (0,)


def test_the_best_hands_are_in_the_last_buckets(holdem20):
    loaded = abstraction_cli.load(holdem20)
    assert (loaded.bucket("AsAh"), loaded.bucket("AsKs-QsJsTs-Th-Td")) == (24, 49)


@pytest.mark.parametrize(
    ("hands", "cause"),
    [([0, 1], "shape"), ([[0, 1, 2]], "3 cards"), ([[0, 0]], "repeated"), ([[0, 20]], "20 is not a card")],
)
def test_bad_arrays_raise_value_errors(holdem20, hands, cause):
    with pytest.raises(ValueError, match=cause):
        abstraction_cli.load(holdem20).buckets(hands)


def test_rounds_that_do_not_belong_together_are_refused(holdem20_copy, tmp_path):
    earlier = abstraction_cli.load(holdem20_copy)
    bucket = earlier.bucket("AsKd-ThJhQh-Tc")
    (tmp_path / "c.toml").write_text(config_text("holdem-20", turn={"method": "ehs", "buckets": 1}))
    build_config(tmp_path / "c.toml", holdem20_copy, only=["turn"])
    later = abstraction_cli.load(holdem20_copy)
    assert earlier.bucket("AsKd-ThJhQh-Tc") == bucket > later.bucket("AsKd-ThJhQh-Tc")
    with pytest.raises(ValueError, match=r"built from another turn\.h5"):
        later.bucket("AsKd-ThJhQh")

    shutil.copy(holdem20_copy / "turn.h5", holdem20_copy / "river.h5")
    with pytest.raises(ValueError, match="another round"):
        abstraction_cli.load(holdem20_copy)
    build(tmp_path / "leduc", "leduc")
    shutil.copy(tmp_path / "leduc" / "river.h5", holdem20_copy)
    with pytest.raises(ValueError, match="of the game leduc, not holdem-20"):
        abstraction_cli.load(holdem20_copy)
