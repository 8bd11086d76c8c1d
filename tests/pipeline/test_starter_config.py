"""What `init` writes means what its source means, and a renamed config keeps its other name."""

import pytest

from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import CONFIGS, GAMES, shipped_names
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.starter_config import starter_config, starter_game
from tests.games.foreign_games import SLUMBOT
from tests.parsers import ACPC
from tests.support import run

THREE_SEATS = "limit\nnumPlayers = 3\nnumRounds = 1\nblind = 1 1 1\nraiseSize = 1\nmaxRaises = 0\nnumSuits = 1\nnumRanks = 4\nnumHoleCards = 1\n"


def assert_copies_are_the_same_game(name, folder):
    for file in ("renamed.toml", "renamed.game", "renamed"):
        (folder / file).write_text(starter_game(name), "utf-8")
        assert load_game(str(folder / file)) == load_game(name)


@pytest.mark.parametrize(
    "name",
    [*shipped_names(GAMES), *(f"universal_poker(bettingAbstraction={each})" for each in ("fc", "fcpa", "fchpa", "fullgame"))],
)  # fmt: skip
def test_a_copy_is_the_same_game_under_any_file_name(tmp_path, name):
    assert_copies_are_the_same_game(name, tmp_path)


@pytest.mark.parametrize("text", [ACPC, SLUMBOT, THREE_SEATS], ids=["acpc", "slumbot", "three seats"])
def test_so_is_a_copy_of_another_tools_file(tmp_path, text):
    (source := tmp_path / 'my "é" # \\ 🂡.game').write_text(text)
    assert_copies_are_the_same_game(str(source), tmp_path)


def test_a_copy_shows_its_name_and_its_cap_on_bets():
    lines = run("init", "holdem-nolimit", "--game-file").stdout.splitlines()
    assert {'name = "holdem-nolimit"', "max_bets = [255, 255, 255, 255]"} <= set(lines)


@pytest.mark.parametrize(("game", "buckets"), [("holdem", [200, 200, 200]), ("numeral211", [225, 396])])
def test_the_range_configs_answer_to_best_too(tmp_path, game, buckets):
    config = load_config(f"{game}-best")
    assert config == load_config(f"{game}-ranges")
    later = [config.rounds[round_] for round_ in config.game.rounds[1:]]
    assert [each.method for each in later] == ["range-means"] * (len(buckets) - 1) + ["range-ochs"]
    assert [each.buckets for each in later] == buckets
    assert starter_config(f"{game}-best", tmp_path) == starter_config(f"{game}-ranges", tmp_path)
    assert f"{game}-best" not in shipped_names(CONFIGS)
