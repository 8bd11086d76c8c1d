"""Small no-limit games with every kind of size, for holding fast code against plain code."""

import random

from abstraction_cli.betting.counting import count_rounds
from abstraction_cli.betting.state import CALLED
from tests.support import make_game

ROUNDS = ("preflop", "flop", "river")


def game_with(**betting):
    """Three rounds of a small deck."""
    return make_game("TJQKA", 2, 1, [0, 1, 1], betting=betting)


def random_betting(seed, *, seats=None, deep=False):
    """The keys of a [betting] table. Unless it is `deep`, its tree is small enough to walk."""
    draw = random.Random(seed)
    seats = seats or draw.choice([2, 2, 3, 3, 4])
    most = 3 if deep else 2 if seats == 2 else 1
    big = draw.choice([2, 3, 10])
    blinds = [big // 2, big, *[0] * (seats - 2)]
    draw.shuffle(blinds)

    def sizes(*, faces_a_bet):
        choices = [0.1, 0.25, "33%", 0.5, "75%", 1, 1.5, "2.5bb", "4bb", *["1.5x", "2.25x", "3x"] * faces_a_bet]
        return draw.sample(choices, draw.randint(0, most))

    betting = {
        "blinds": blinds,
        "stack": big * draw.randint(10, 200) if deep else draw.randint(2 * big, (25 if seats == 2 else 9) * big),
        "ante": draw.choice([0, 0, 1]),
        "first_player": [draw.randint(1, seats) for _ in ROUNDS],
        "max_bets": [draw.randint(name == "preflop", 5 if deep else 3 if seats < 4 else 2) for name in ROUNDS],
        "sizes": {
            name: [sizes(faces_a_bet=raises > 0 or name == "preflop") for raises in range(draw.randint(1, 3))]
            for name in ROUNDS
        },
    }
    optional = {
        "donks": {name: sizes(faces_a_bet=False) for name in draw.sample(ROUNDS[1:], draw.randint(1, 2))},
        "force_all_in": draw.choice([0.1, 0.25, 1]),
        "offer_all_in": draw.choice([0, 1.5, 4]),
        "no_limps": True,
        "pot_limit": draw.random() < 0.5,
        **({"max_callers": draw.randint(1, 2)} if seats > 2 else {}),
    }
    return betting | {key: value for key, value in optional.items() if draw.random() < 0.45}


def count_tree(game):
    """Its nodes and its decisions, as they are counted."""
    rounds = count_rounds(game)
    return sum(each.nodes for each in rounds), sum(each.decisions for each in rounds)


def every_state(state, betting=""):
    """Each node of the tree with its betting string, depth first."""
    yield betting, state
    if state.is_over:
        return
    if state.actor == CALLED:
        yield from every_state(state.next_round(), betting + "/")
        return
    for action in state.legal_actions():
        yield from every_state(state.apply(action), betting + action)
