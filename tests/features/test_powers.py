"""Powers of the equity are the same on every machine, and their means do not overflow."""

import math

import numpy as np
import pytest

from abstraction_cli.features import powers
from abstraction_cli.features.enumeration import scores_of
from abstraction_cli.games.children import children_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from tests.support import make_game
from tests.whole_rounds import last_round_outcomes

# A hand here meets 816 holes. The square roots of three of its equities lie so near halfway between two units that the
# last bit of `pow` decides how they round.
ON_THE_EDGE = make_game("9TJQKA", 4, 3, [0, 3])


def equities_of(game):
    return [min(score / (2 * game.opponent_holes), 1) for score in range(3 * game.opponent_holes + 1)]


@pytest.mark.parametrize("game", [ON_THE_EDGE, load_game("holdem")], ids=["on the edge", "holdem"])
def test_powers_agree_with_operations_that_ieee_754_rounds_correctly(game):
    equities = equities_of(game)
    assert powers.power_of_score(game, 0.5).tolist() == [round(math.sqrt(each) * powers.ONE) for each in equities]
    assert powers.power_of_score(game, 2).tolist() == [round(each * each * powers.ONE) for each in equities]


@pytest.mark.parametrize("towards", [0, 2])
def test_a_c_library_whose_pow_is_off_in_the_last_bit_gives_the_same_table(monkeypatch, towards):
    def other_pow(equity, power):
        return math.nextafter(math.sqrt(equity), towards)

    expected = powers.power_of_score(ON_THE_EDGE, 0.5).tolist()
    assert [round(other_pow(each, 0.5) * powers.ONE) for each in equities_of(ON_THE_EDGE)] != expected
    monkeypatch.setattr(math, "pow", other_pow)
    assert powers.power_of_score(ON_THE_EDGE, 0.5).tolist() == expected


@pytest.mark.parametrize("one", [powers.ONE, 1 << 62])
def test_means_are_exact_even_where_sums_pass_64_bits(monkeypatch, runner, one):
    """Sums pass 64 bits with 2^28 deals, as when eight board cards come at once. Such a game takes hours, so a larger
    unit brings a small game to the same point. The expected means use Python's unbounded integers."""
    monkeypatch.setattr(powers, "ONE", one)
    game = make_game("TJQKA", 3, 1, [0, 2, 1], hand_size=3)
    last = last_round_outcomes(game, runner)
    expected = powers.power_of_score(game, 2)[scores_of(game, game.last_round, last)].astype(object)
    for round_ in (1, 0):
        sums = expected[children_of(game, round_, np.arange(round_indexer(game, round_).size))].sum(axis=1)
        assert (sums.max() >= 2**64) == (one == 1 << 62)
        expected = sums // game.deals(round_)
        assert powers.mean_powers(game, round_, 2, last_outcomes=last, runner=runner).tolist() == expected.tolist()
