"""Betting, solving and play with three seats or more, held against OpenSpiel."""

import itertools
import random
import re

import numpy as np
import pyspiel
import pytest

from abstraction_cli.betting.decisions import find_decision
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.betting.tree import tree_counts
from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.game_file import game_of_table, load_game
from abstraction_cli.kernels import matches
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.sampled import external_cfr
from abstraction_cli.solving.sampled.duplicate import play_match
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.flat_tree import flat_tree
from abstraction_cli.solving.strategy import Strategy
from tests.betting.random_games import count_tree

KUHN = (
    "universal_poker(betting=limit,numPlayers=3,numRounds=1,blind=1 1 1,raiseSize=1,firstPlayer=1,maxRaises=1,"
    "numSuits=1,numRanks=4,numHoleCards=1,numBoardCards=0)"
)
SMALL_DECK = "numRanks=4,numSuits=3,numHoleCards=1"  # so that many pots are split
GAMES = {
    "three, limit": f"betting=limit,numPlayers=3,blind=5 10 0,firstPlayer=3 1,raiseSize=10 20,maxRaises=3 4,{SMALL_DECK}",
    "four, antes": f"betting=limit,numPlayers=4,blind=1 1 1 1,firstPlayer=2 4,raiseSize=2 4,maxRaises=2 1,{SMALL_DECK}",
    "three, no-limit hold'em": "numPlayers=3,blind=50 100 0,stack=6000 6000 6000,numRounds=4,firstPlayer=3 1 1 1,numRanks=13,numHoleCards=2,numBoardCards=0 3 1 1",
    "five, a blind all in": f"numPlayers=5,blind=2 6 0 0 1,stack=6 6 6 6 6,firstPlayer=2 1,{SMALL_DECK}",
    "six, no-limit": f"numPlayers=6,blind=1 2 0 0 0 0,stack=25 25 25 25 25 25,firstPlayer=3 1,{SMALL_DECK}",
}


def their_actions(state, game):
    """OpenSpiel's legal actions, by our names for them."""
    names = {}
    for action in state.legal_actions():
        name = "fcrr"[action]
        if action > 1 and not game.betting.bet_sizes:
            name += str(state.child(action).to_struct().to_dict()["player_contributions"][state.current_player()])
        names[name] = action
    return names


def played_out(game, betting, strengths):
    """The payoffs of a whole hand by the betting state."""
    state = State.first(game.betting)
    for action in re.findall(r"[fcr]\d*", betting):
        state = (state.next_round() if state.actor == CALLED else state).apply(action)
    while not state.is_over:
        state = state.next_round()
    return state.payoffs(strengths)


@pytest.mark.parametrize("name", GAMES)
def test_turns_legal_actions_and_payoffs_are_openspiels_over_random_play(name):
    string = f"universal_poker({GAMES[name]})"
    game, theirs, chance = load_game(string), pyspiel.load_game(string), random.Random(0)
    seats, splits = theirs.num_players(), 0
    for _ in range(400):
        state, cards, betting, numbers = theirs.new_initial_state(), [], "", []
        while not state.is_terminal():
            if state.is_chance_node():
                action = chance.choice(state.legal_actions())
                cards.append(4 * (action // game.suits) + action % game.suits)
                betting += "/" * (bool(betting) and betting[-1] != "/")
            else:
                decision, legal = find_decision(game, betting), their_actions(state, game)
                assert (decision.seat, set(decision.actions)) == (state.current_player(), set(legal))
                [chosen] = chance.choices(list(legal), [1 + 3 * (each == "c") for each in legal])
                action, betting = legal[chosen], betting + chosen
                numbers.append(list(decision.actions).index(chosen))
            state.apply_action(action)
        with pytest.raises(InputError, match="the hand is over"):
            find_decision(game, betting.rstrip("/"))
        in_holes = seats * game.hole_cards
        cards += [card for card in range(4 * len(game.ranks)) if card not in cards and card % 4 < game.suits]
        holes = card_sets(np.array(cards[:in_holes]).reshape(seats, -1))
        boards = card_sets(np.tile(cards[in_holes:][: game.board_size(game.last_round)], (seats, 1)))
        ours, strengths = np.empty(seats), ranking_of(game).strengths_on(holes, boards)
        matches.payoffs(flat_tree(game), actions=np.array(numbers), strengths=strengths, out=ours)
        assert ours == pytest.approx(state.returns())
        assert played_out(game, betting, strengths.tolist()) == pytest.approx(state.returns())
        assert ours.sum() == pytest.approx(0, abs=1e-9)
        splits += np.count_nonzero(ours > 0) > 1
    assert splits


def with_betting(game, **betting):
    table = game.to_table()
    return game_of_table(table | {"betting": table["betting"] | betting})


@pytest.mark.parametrize(
    "rules", [{}, {"no_limps": True}, {"max_callers": 1}, {"no_limps": True, "max_callers": 2}], ids=str
)
@pytest.mark.parametrize("name", GAMES)
def test_a_tree_is_as_large_as_it_is_counted_to_be(name, rules):
    game = with_betting(load_game(f"universal_poker({GAMES[name]})"), **rules)
    nodes = [(node, count) for trees in tree_counts(game) for tree, count in trees for node in tree.nodes]
    assert count_tree(game) == (sum(count for _, count in nodes), sum(count for node, count in nodes if node.n_actions))


def test_six_max_has_no_limps_and_at_most_two_callers():
    game = load_game("holdem-6max")
    legal = {
        "": (3, "f r7 r200"), "ffff": (1, "f c r6 r200"), "ffffc": (2, "c r6 r200"), "r7": (4, "f c r24 r200"),
        "r7cc": (6, "f r38 r200"), "r7ccr38ff": (3, "f c r131 r200"), "r200cc": (6, "f"), "r7cffff/": (3, "c r24 r200"),
        "r7ffffc/": (2, "c r22 r200"),
    }  # fmt: skip
    for betting, expected in legal.items():
        decision = find_decision(game, betting)
        assert (decision.seat + 1, " ".join(decision.actions)) == expected
    for betting, cause in (
        ("c", "no_limps forbids"),
        ("fffff", "every seat but seat 2 has folded"),
        ("r200cffff", "in the hand is all in"),
    ):
        with pytest.raises(InputError, match=cause):
            find_decision(game, betting)


def kuhn_policy(strategy):
    """Our strategy in three-player Kuhn poker, as OpenSpiel's kuhn_poker names its information sets."""
    table = {}
    for length in range(5):
        for line, card in itertools.product(map("".join, itertools.product("pb", repeat=length)), range(4)):
            checks, bet, answers = line.partition("b")
            if len(checks) < 3 and len(answers) < 2:
                betting = "c" * len(checks) + "r" * len(bet) + answers.replace("p", "f").replace("b", "c")
                table[f"{card}{line}"] = list(enumerate(strategy.probabilities(f"{'2345'[card]}s", betting).values()))
    return table


def kuhn_solve(iterations, threads=1):
    game = load_game(KUHN)
    solver = ExternalCfr(game, unabstracted(game), 0)
    with Runner(threads) as runner:
        solver.run_until(iterations, runner)
    return Strategy.of_flat(solver.average)


def test_openspiels_nash_conv_of_three_player_kuhn_falls_towards_zero():
    theirs = pyspiel.load_game("kuhn_poker(players=3)")
    found = [pyspiel.nash_conv(theirs, kuhn_policy(kuhn_solve(iterations))) for iterations in (4096, 65_536, 1_500_000)]
    assert found[0] > found[1] > found[2] and found[2] < 0.006


def test_long_steps_give_the_same_bytes_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(external_cfr, "CELLS_AN_ITERATION", 1 / 64)
    monkeypatch.setattr(external_cfr, "LEAST_STEPS", 4)
    first, *others = (kuhn_solve(20_000, threads).flat_table().cells for threads in (1, 2, 3))
    assert all(np.array_equal(first, other) for other in others)


def test_a_match_wins_what_openspiel_expects_of_one_strategy_among_copies_of_the_other(runner):
    solved, caller = kuhn_solve(50_000), Strategy.fixed(load_game(KUHN), "always-call")
    start = pyspiel.load_game("kuhn_poker(players=3)").new_initial_state()

    def alone(one, others):
        own, rest = (pyspiel.TabularPolicy(kuhn_policy(each)) for each in (one, others))
        seatings = ([own if seat == lone else rest for seat in range(3)] for lone in range(3))
        return np.mean([pyspiel.expected_returns(start, each, -1, True)[lone] for lone, each in enumerate(seatings)])

    ours, theirs = alone(solved, caller), alone(caller, solved)
    found = play_match(solved.flat_table(), caller.flat_table(), deals=200_000, seed=0, runner=runner)
    for measure, expected in zip(found, [(ours - theirs) / 2, ours, theirs], strict=True):
        assert abs(measure.mean - expected) < 1.5 * measure.margin < 0.01
    assert play_match(solved.flat_table(), solved.flat_table(), deals=1000, seed=0, runner=runner) == [(0, 0)] * 3
