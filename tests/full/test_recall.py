"""The class counts of krwi and kroi on the whole deck, against Table 1 of the KrwEmd paper."""

import pytest

from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.features.recall import Recall
from abstraction_cli.games.game_file import load_game
from abstraction_cli.methods.winrate_classes import unstored_outcomes

pytestmark = pytest.mark.full

# By round, then by recall. The paper prints 100 for the preflop's outcome classes, which is Numeral211's count.
WINRATE = [
    [169],
    [1_028_325, 1_123_442],
    [1_850_624, 34_845_952, 37_659_309],
    [20_687, 33_117_469, 529_890_863, 577_366_243],
]
OUTCOME = [
    [169],
    [1_137_132, 1_241_210],
    [2_337_912, 38_938_975, 42_040_233],
    [20_687, 39_792_212, 586_622_784, 638_585_633],
]


@pytest.mark.parametrize(("by_outcome", "published"), [(False, WINRATE), (True, OUTCOME)], ids=["krwi", "kroi"])
def test_every_count(runner, by_outcome, published):
    game = load_game("holdem")
    potential = PotentialClasses(
        game, unstored_outcomes(game, runner), kind="outcome" if by_outcome else "winrate", runner=runner
    )
    assert [[Recall(potential, round_, k).count() for k in range(round_ + 1)] for round_ in game.rounds] == published
