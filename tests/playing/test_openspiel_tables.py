"""The player at OpenSpiel's tables, whose rules are the ACPC dealer's code. Its opponents take any action allowed there."""

import collections
import random

import pyspiel
import pytest

from abstraction_cli.games.game_file import load_game
from tests.betting.peers import random_stacks
from tests.playing.support import random_player

HANDS = ["4s", "4s-3h", "4s-3h-2d"]


def game_string(*, is_limit, **keys):
    lists = (f"{key}={' '.join(map(str, values))}" for key, values in keys.items())
    cards = "numRounds=3,numBoardCards=0 1 1,numRanks=3,numSuits=4"
    betting = "limit" if is_limit else "nolimit"
    return f"universal_poker(betting={betting},numPlayers={len(keys['blind'])},{cards},{','.join(lists)})"


def solved_string(seats, first, is_limit):
    """Ten big blinds deep, or in limit with two bets in the first round."""
    more = {"raiseSize": [2, 2, 4]} if is_limit else {"stack": [20] * seats}
    bets = [2, 1, 1] if seats > 2 else [2, 2, 2]
    return game_string(is_limit=is_limit, blind=[1, 2, *[0] * (seats - 2)], firstPlayer=first, maxRaises=bets, **more)


def real_string(draw, seats, first, is_limit):
    big = draw.choice([2, 5, 10])
    blinds = [big // 2, big, *[0] * (seats - 2)]
    if is_limit:
        more = {"raiseSize": [big, big, 3 * big], "maxRaises": [draw.randint(1, 4) for _ in first]}
        return game_string(is_limit=True, blind=blinds, firstPlayer=first, **more)
    depth = draw.choice([1, 1, 8])
    stacks = [max(blind, 2, depth * own) for blind, own in zip(blinds, random_stacks(draw, seats, big), strict=True)]
    stacks[0] = max(2, blinds[0]) if draw.random() < 0.1 else stacks[0]
    string = game_string(is_limit=False, blind=blinds, firstPlayer=first, stack=stacks)
    return string.replace(")", ",bettingAbstraction=fullgame)")


def play_hand(player, state, draw, number):
    is_limit, bots = bool(player.game.betting.bet_sizes), draw.getrandbits(state.num_players())
    while not state.is_terminal():
        legal = state.legal_actions()
        if state.is_chance_node():
            state.apply_action(draw.choice(legal))
            continue
        betting = state.information_state_string().split("[Sequences: ")[1].rstrip("]").replace("|", "/")
        totals = [action for action in legal if action > 1]
        names = {"f": 0, "c": 1, **{"r" if is_limit else f"r{total}": total for total in totals}}
        situation, hand = player.table.after(betting), HANDS[betting.count("/")]
        assert situation.seat == state.current_player(), betting
        assert bool(situation.accepted_range) == bool(totals), betting
        assert is_limit or not totals or situation.accepted_range == (totals[0], totals[-1]), betting
        action, mix = player.act(hand, betting, number), player.probabilities(hand, betting)
        assert action in mix and all(names.get(each) in legal for each in mix), (betting, mix)
        anything = [*legal[: len(legal) - len(totals)], 1, 1, *totals[:1] * 2, *totals[-1:], draw.choice(legal)]
        state.apply_action(names[action] if bots >> situation.seat & 1 else draw.choice(anything))


@pytest.mark.parametrize(("seats", "is_limit"), [(2, False), (3, False), (6, False), (2, True), (3, True), (4, True)])
def test_it_accepts_what_the_dealer_allows_and_does_nothing_else(seats, is_limit):
    """OpenSpiel cannot load a limit game of over four seats, and has no pot-limit. test_translation.py plays those."""
    draw, counts = random.Random(seats), collections.Counter()
    first = [1, 2, 2] if seats == 2 else [3, 1, 1]
    solved = load_game(solved_string(seats, first, is_limit))
    for seed in range(5 if is_limit else 25):
        string = real_string(draw, seats, first, is_limit)
        player, theirs = random_player(solved, load_game(string, real=True), seed=seed), pyspiel.load_game(string)
        for number in range(10):
            play_hand(player, theirs.new_initial_state(), draw, number)
        counts.update(player.counts.to_json())
    assert counts["translated"] > 0 < counts["by_rule"]
