"""How the player reads real betting, and that it always has a legal answer."""

import collections
import pickle
import random

import numpy as np
import pytest

from abstraction_cli.betting.state import State
from tests.betting.random_games import every_state, game_with
from tests.playing.support import hand_states, is_legal, random_action, random_game, random_hands, random_player

HANDS = ["As", "As-Kh", "As-Kh-Qh"]


def heads_up(stack=100_000, blinds=(1000, 500), **more):
    return game_with(blinds=list(blinds), stack=stack, first_player=[2, 1, 1], **({"max_bets": [2, 2, 2]} | more))


@pytest.mark.parametrize("seed", range(40))
def test_on_its_tree_the_player_is_its_strategy(seed):
    game = random_game(seed)
    player = random_player(game, seed=seed, dtype=[np.uint8, np.float32, np.float64][seed % 3])
    decisions = [(betting, state) for betting, state in every_state(State.first(game.betting)) if state.actor >= 0]
    for betting, state in random.Random(seed).sample(decisions, min(150, len(decisions))):
        hand = HANDS[state.round]
        assert player.readings(betting) == [(betting, 1, True)]
        assert player.probabilities(hand, betting) == pytest.approx(player.strategy.probabilities(hand, betting))
        assert player.act(hand, betting) in state.legal_actions()
    assert player.counts.translated == player.counts.by_rule == 0


@pytest.mark.parametrize("seats", [2, 3, 6])
def test_every_answer_is_legal_at_any_table(seats):
    draw, counts = random.Random(seats), collections.Counter()
    for seed in range(30 if seats < 6 else 6):
        small = {"max_bets": [1, 1, 1]} if seats == 6 else {}
        solved = random_game(seed, seats=seats, **small)
        order = [(seat + seed) % seats + 1 for seat in solved.betting.first_player]
        real = random_game(seed + 1000, seats=seats, deep=seed % 3, first_player=order)
        player = random_player(solved, real, seed=seed)
        for number in range(40):
            hands, bots = random_hands(real, draw), draw.getrandbits(seats)

            def choose(betting, state, hands=hands, bots=bots, number=number, player=player):
                hand = hands[state.actor][state.round]
                action, mix = player.act(hand, betting, number), player.probabilities(hand, betting)
                assert action in mix and all(is_legal(state, each) for each in mix), (betting, mix)
                assert sum(mix.values()) == pytest.approx(1) == sum(player.translation(betting).values())
                return action if bots >> state.actor & 1 else random_action(state, draw)

            collections.deque(hand_states(real, choose), maxlen=0)
        counts.update(player.counts.to_json())
    assert counts["translated"] > 100 < counts["by_rule"]


@pytest.mark.parametrize(("smaller", "probability"), [(0, 0.6), (0.001, 0.601), (0.01, 0.612), (0.05, 0.663), (0.1, 0.733)])  # fmt: skip
def test_the_published_probabilities_of_pseudo_harmonic_translation(smaller, probability):
    """Ganzfried and Sandholm 2013, for a bet of a quarter of the pot between a smaller size and the pot."""
    sizes = {"preflop": [[1]], "flop": [[f"{round(10000 * smaller)}bb", 1] if smaller else [1]], "river": [[1]]}
    player = random_player(heads_up(ante=4999, blinds=(1, 1), sizes=sizes))
    small = f"cc/r{5000 + round(10000 * smaller)}" if smaller else "cc/c"
    expected = {small: probability, "cc/r15000": 1 - probability}
    assert player.translation("cc/r7500") == pytest.approx(expected, abs=0.0005)


def test_bets_are_shares_of_the_pot_in_any_chips():
    player = random_player(
        heads_up(200, (2, 1), pot_fractions=[0.5, 1]), heads_up(10_000, (100, 50), pot_fractions=[1])
    )
    assert player.translation("r300c/r600") == {"r6c/r12": 1}
    assert list(player.probabilities("As-Kh", "r300c/r600")) == ["f", "c", "r1200", "r1800", "r10000"]
    assert player.translation("r250") == pytest.approx({"r6": 4 / 7, "r4": 3 / 7})
    assert list(player.probabilities("As-Kh", "r250c/")) == ["c", "r500", "r750", "r10000"]


def test_all_in_stays_all_in_unless_the_real_stacks_are_over_twice_as_deep():
    solved = heads_up(20, (2, 1), pot_fractions=[1])
    for stack, raises in [(5, ["r5"]), (30, ["r6", "r30"]), (38, ["r6", "r38"]), (39, ["r6", "r20"])]:
        assert list(random_player(solved, heads_up(stack, (2, 1), pot_fractions=[1])).probabilities("As"))[2:] == raises


def test_where_the_two_hands_part():
    player = random_player(heads_up(200, (2, 1), pot_fractions=[1]))
    assert player.readings("r6r18r54") == [("r6r18c", 1, False)]  # a raise more than the tree has
    assert player.readings("r6r18r54c/") == [("r6r18c/", 1, True)]
    assert player.readings("r6c/cr9") == [("r6c/cc", pytest.approx(0.6), False), ("r6c/cr18", pytest.approx(0.4), True)]
    assert player.readings("r150c/")[0][::2] == ("r200c/", False)  # all in, but only in the tree
    three = {"blinds": [1, 2, 0], "first_player": [3, 1, 1], "pot_fractions": [1], "max_bets": [2, 1, 1]}
    player = random_player(game_with(**three, stack=200, no_limps=True, max_callers=1))
    assert player.readings("c") == [("r7", 1, True)]
    assert player.readings("r7cc/") == [("r7cf/", 1, True)]
    assert player.readings("r7cc/c") == [("r7cf/c", 1, False)]
    assert player.readings("r7cc/cc") == [("r7cf/c", 1, True)]
    player = random_player(game_with(**three, stack=200), game_with(**three, stack=[7, 200, 200]))
    assert player.readings("r7cc/") == [("r7cc/c", 1, True)]  # all in, but only at the table


def test_hand_numbers_give_the_strategys_frequencies_and_equal_arguments_the_same_action():
    player = random_player(heads_up(200, (2, 1), pot_fractions=[0.5, 1]), seed=3)
    actions = [player.act("As-Kh", "r5c/r12", number) for number in range(20_000)]
    found = {action: count / len(actions) for action, count in collections.Counter(actions).items()}
    assert found == pytest.approx(player.probabilities("As-Kh", "r5c/r12"), abs=0.012)
    assert actions[:50] == [player.act("as kh", "r5c/r12", number) for number in range(50)]
    player.seed = 4
    assert actions[:50] != [player.act("As-Kh", "r5c/r12", number) for number in range(50)]


def test_a_bet_is_read_one_way_all_through_a_hand():
    """Only a hand that is read as all in is played by the rule on the flop, and then it must be on the river too."""
    player = random_player(heads_up(200, (2, 1), pot_fractions=[1]))

    def is_by_rule(*arguments):
        before = player.counts.by_rule
        player.act(*arguments)
        return player.counts.by_rule > before

    flops = [is_by_rule("As-Kh", "r14c/", number) for number in range(100)]
    assert 25 < sum(flops) < 75
    assert flops == [is_by_rule("As-Qs-Th", "r14c/cc/", number) for number in range(100)]


def test_the_core_can_be_sent_to_another_process():
    core = random_player(heads_up(200, (2, 1), pot_fractions=[1])).core
    assert pickle.loads(pickle.dumps(core)).probabilities(b"r5c/r12", 1, 0) == core.probabilities(b"r5c/r12", 1, 0)
