"""What each method says about itself, held against what it does."""

import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.methods.common.method import Request
from abstraction_cli.methods.registry import METHODS, needs_of, settings_with


def is_refused(name, game, round_):
    try:
        needs_of(Request(game, round_, settings_with(name, buckets=5)))
    except InputError:
        return True
    return False


@pytest.mark.parametrize("game_name", ["kuhn", "leduc", "rhode-island", "holdem-20"])
@pytest.mark.parametrize("name", METHODS)
def test_a_method_is_refused_in_just_the_rounds_that_it_does_not_fit(name, game_name):
    game = load_game(game_name)
    for round_ in game.rounds:
        assert METHODS[name].fits(last=round_ == game.last_round) != is_refused(name, game, round_)


def test_summaries_are_short_and_tell_the_methods_apart():
    summaries = [method.summary for method in METHODS.values()]
    assert all(0 < len(summary) <= 60 for summary in summaries)
    assert len(set(summaries)) == len(summaries)
