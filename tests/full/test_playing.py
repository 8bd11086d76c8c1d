"""Over 100,000 hands of full-deck hold'em at a dealer, against bets of every legal size."""

import json

import pytest

from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import GAMES
from tests.playing.dealer import Match, played_at, with_stacks
from tests.support import build, records

pytestmark = pytest.mark.full

HANDS = 12_000  # at each of nine tables
# In big blinds, of which every game is solved with 100.
STACKS = {"shorter": [12] * 6, "deeper": [1000] * 6, "unequal": [35, 400, 8, 100, 3, 170]}


@pytest.fixture(scope="module", params=[2, 3, 6])
def solved(request, tmp_path_factory):
    place, seats = tmp_path_factory.mktemp("playing"), request.param
    text = (GAMES / ("holdem-100bb.toml" if seats == 2 else "holdem-6max.toml")).read_text()
    (place / "game.toml").write_text(text.replace("[1, 2, 0, 0, 0, 0]", str([1, 2, 0, 0, 0, 0][:seats])))
    coarse = {"method": "ehs", "buckets": 10}
    build(place / "out", "game.toml", threads=1, flop=coarse, turn=coarse, river=coarse)
    records("solve", place / "out", "--iterations", 100_000, "--deals", 1000, "--threads", 1)
    return place


@pytest.mark.parametrize("depth", STACKS)
def test_no_action_is_illegal_and_the_score_is_the_dealers(solved, depth):
    game = load_game(str(solved / "game.toml"))
    blinds = [100, 50] if len(game.betting.blinds) == 2 else [50 * blind for blind in game.betting.blinds]
    stacks = [100 * stack for stack in STACKS[depth][: len(blinds)]]
    real = with_stacks(game, stacks, solved / f"{depth}.game", blinds=blinds)
    match = Match(load_game(str(real), real=True), HANDS)
    result = played_at(match, solved / "out", "--game", real, "--json")
    assert result.returncode == 0, result.stderr
    print(result.stdout)
    score = json.loads(result.stdout)
    assert (score["hands"], score["decisions"]) == (HANDS, len(match.actions))
    assert score["total"] == pytest.approx(sum(match.winnings))
    assert score["translated"] and score["by_rule"] and {action[0] for action in match.actions} == set("fcr")
