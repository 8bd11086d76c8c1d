"""Matches at a real table, held against hands played one by one from Python and against the match on one tree."""

import collections
from dataclasses import replace

import numpy as np
import pytest

from abstraction_cli.betting.rules import is_zero_sum_for_two, seats_of
from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.rules import Rake
from abstraction_cli.playing.matches import play_players, shared_table
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.duplicate import PLAYS, play_match
from abstraction_cli.solving.sampled.flat import Deals
from tests.betting.random_games import game_with
from tests.playing.support import hand_states, random_game, random_player


def two_trees(seed, seats):
    first = random_game(seed, seats=seats)
    if seed % 2:
        first = replace(first, betting=replace(first.betting, rake=Rake(0.15, 7)))
    sizes = {} if first.betting.bet_sizes else {"sizes": (((0.6,),),) * 3, "donks": ()}
    return first, replace(first, betting=replace(first.betting, max_bets=(2, 1, 1), no_limps=False, **sizes))


def won_alone(one, others, dealt, action_seed):
    game, won = one.game, []
    one.seed = others.seed = action_seed
    for deal, strengths in enumerate(dealt.strengths.tolist()):
        for number in range(deal * PLAYS, (deal + 1) * PLAYS):
            for alone in seats_of(game):

                def choose(betting, state, deal=deal, number=number, alone=alone):
                    hand = format_hand(game, dealt.hands[state.actor][deal, : game.cards_seen(state.round)].tolist())
                    return (one if state.actor == alone else others).act(hand, betting, number)

                [(_, end)] = collections.deque(hand_states(game, choose), maxlen=1)
                won.append(end.payoffs(strengths)[alone])
    return np.mean(won)


@pytest.mark.parametrize("seats", [2, 3, 4])
@pytest.mark.parametrize("seed", range(8))
def test_a_match_is_the_hands_that_act_plays(seed, seats):
    games = two_trees(seed, seats)
    table = shared_table(*games)
    ours, theirs = (random_player(game, table, seed=number) for number, game in enumerate(games))
    match = play_players(ours, theirs, deals=12, seed=seed, runner=Runner())
    card_seed, action_seed = np.random.SeedSequence([seed, 1]).generate_state(2, np.uint64).tolist()
    dealt = Deals.draw(table, card_seed, slice(0, 12))
    expected = [won_alone(ours, theirs, dealt, action_seed)]
    if not is_zero_sum_for_two(table):
        expected.append(won_alone(theirs, ours, dealt, action_seed))
        expected.insert(0, (expected[0] - expected[1]) / 2)
    assert [each.mean for each in match.winnings] == pytest.approx(expected)
    if seats == 2:  # with more, a hand is left once the lone seat has folded
        assert (match.ours, match.theirs) == (ours.counts, theirs.counts)


@pytest.mark.parametrize(("seed", "seats"), [(0, 2), (7, 2), (4, 3), (5, 3)])
def test_on_one_tree_it_agrees_with_the_quicker_match(runner, seed, seats):
    game = two_trees(seed, seats)[0]
    ours, theirs = random_player(game, seed=1), random_player(game, seed=2)
    match = play_players(ours, theirs, deals=9000, seed=0, runner=runner)
    expected = play_match(ours.strategy.flat_table(), theirs.strategy.flat_table(), deals=9000, seed=0, runner=runner)
    assert abs(expected[0].mean) > 2 * expected[0].margin
    for found, other in zip(match.winnings, expected, strict=True):
        assert found.mean == pytest.approx(other.mean, abs=found.margin + other.margin)
    assert match.ours.decisions > 9000 and match.ours.translated == match.theirs.by_rule == 0


def test_threads_change_nothing_and_a_player_wins_nothing_from_itself(runner):
    games = two_trees(4, 3)
    ours, theirs = (random_player(game, shared_table(*games)) for game in games)
    match = play_players(ours, theirs, deals=9000, seed=0, runner=runner)
    assert match == play_players(ours, theirs, deals=9000, seed=0, runner=Runner(1))
    assert match.ours.translated > 0 < match.theirs.translated
    assert play_players(ours, ours, deals=100, seed=0, runner=runner).winnings[0].mean == 0


def test_only_games_that_differ_in_their_trees_meet():
    with pytest.raises(InputError, match="differ in stack"):
        shared_table(load_game("holdem-100bb"), load_game("holdem-200bb"))
    with pytest.raises(InputError, match="other cards"):
        small = game_with(blinds=[2, 1], stack=20, pot_fractions=[1])
        shared_table(small, replace(small, suits=3))
