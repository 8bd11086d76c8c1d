"""A slow, obvious evaluation of strategies: every real hole against every other, on every real board.

It uses no suit symmetry and no inclusion and exclusion, and the exact solver's traversal is held against it. Strategies
here are in the plain layout: for each round, weights [buckets, sequences].
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import histories, sequence_counts, sequence_text
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.solving.card_abstraction import Levels, RoundBuckets, one_bucket
from abstraction_cli.solving.exact.tables import Tables, used_buckets
from abstraction_cli.solving.strategy import FIXED_STRATEGIES, SeatStrategy, Strategy
from tests import plain


def sequence_names(game, seat, round_):
    return [name for text in sequence_text(game, seat, round_) for name in text.decode().split()]


def random_abstraction(game, *, history, seed):
    """Four buckets in each round, at random. With `history`, hands that differ in deal order may be told apart."""
    rounds = []
    for groups in map(game.ordered_groups if history else game.groups, game.rounds):
        table = np.random.default_rng(seed).integers(4, size=indexer_of(game, groups).size)
        rounds.append(RoundBuckets(groups, 4, table))
    return tuple(rounds)


def with_random_levels(game, abstraction, seed=0):
    """Each round after the first gets levels of its four buckets, of three and of one, and each history any of them."""
    random, coarse = np.random.default_rng(seed), np.array([[0, 1, 2, 3], [2, 0, 1, 0], [0, 0, 0, 0]], np.uint16)
    of_rounds = [random.integers(3, size=len(each), dtype=np.uint8) for each in histories(game)]
    later = (replace(abstraction[at], levels=Levels(coarse, of_rounds[at])) for at in game.rounds[1:])
    return (abstraction[0], *later)


def random_weights(game, seat, abstraction, seed):
    """A strategy that gives every action some chance."""
    random = np.random.default_rng([seed, seat])
    shapes = zip((each.count for each in abstraction), sequence_counts(game, seat), strict=True)
    return [(random.random(shape) ** 2 + 0.01).astype(np.float32) for shape in shapes]


def random_strategy(game, abstraction, seed=0):
    weights = (random_weights(game, seat, abstraction, seed) for seat in (0, 1))
    return Strategy(game, [SeatStrategy(abstraction, each.__getitem__) for each in weights])


def fixed_strategy(game, name):
    """A strategy that ignores its cards: one of the product's, or one that gives each kind of action a fixed weight."""
    if name in FIXED_STRATEGIES:
        return Strategy.fixed(game, name)
    weight_of = {
        "always-fold": lambda action, may_fold: action == ("f" if may_fold else "c"),
        "call-or-raise": lambda action, may_fold: action != "f",
        "uniform": lambda action, may_fold: 1,
    }[name]

    def table(seat, round_):
        weights = [
            weight_of(
                child.betting_string[len(node.betting_string)], node.state.spent[seat] < node.state.spent[1 - seat]
            )
            for history in histories(game)[round_]
            for node in history.tree.nodes
            if node.actor == seat
            for child in history.tree.children(node)
        ]
        return np.array([weights], float)

    tables = ([table(seat, round_) for round_ in game.rounds] for seat in (0, 1))
    return Strategy(game, [SeatStrategy(one_bucket(game), each.__getitem__) for each in tables])


def as_tables(game, seat, abstraction, weights):
    """The same strategy in the exact solver's layout."""
    return Tables(game, seat, used_buckets(game, abstraction)).fill(weights)


def value(game, seat, abstractions, weights, *, best_response=False):
    """What `seat` wins a hand by following its weights, or by a best response. Both lists have an entry for each seat.

    Below, `reach` is the opponent's chance of playing to a node with each hole, and the functions return the seat's
    counterfactual value with each hole.
    """
    holes = list(itertools.combinations(deck_cards(game), game.hole_cards))
    disjoint = np.array([[not set(a) & set(b) for b in holes] for a in holes])
    trees = [{history.betting_string: history.tree for history in each} for each in histories(game)]
    sequence_numbers = [
        [{name: n for n, name in enumerate(sequence_names(game, actor, round_))} for round_ in game.rounds]
        for actor in (0, 1)
    ]

    def round_values(round_, earlier_betting, board, reach):
        live = np.array([not set(hole) & set(board) for hole in holes])
        hands = [hole + board for hole in itertools.compress(holes, live)]
        buckets = np.zeros((2, len(holes)), int)
        buckets[:, live] = [abstraction[round_].of(game, np.array(hands)) for abstraction in abstractions]
        nodes = trees[round_][earlier_betting].nodes

        def node_values(node, reach):
            if node.actor == FOLD:
                return (
                    disjoint
                    @ reach
                    * (-node.state.spent[seat] if not node.state.in_hand >> seat & 1 else node.state.spent[1 - seat])
                )
            if node.actor == CALLED and round_ == game.last_round:
                strengths = [plain.strength(game, hand) for hand in hands]
                ranks = np.zeros(len(holes))
                ranks[live] = [sorted(strengths).index(strength) for strength in strengths]
                return (disjoint * np.sign(ranks[:, None] - ranks)) @ reach * min(node.state.spent)
            if node.actor == CALLED:
                betting, size = f"{earlier_betting}{node.betting_string}/", game.board_cards[round_ + 1]
                deals = itertools.combinations(plain.rest_of_deck(game, board), size)
                total = sum(round_values(round_ + 1, betting, board + deal, reach) for deal in deals)
                return total / math.comb(game.deck_size - len(board) - 2 * game.hole_cards, size)
            children = nodes[node.first_child : node.first_child + node.n_actions]
            numbers = sequence_numbers[node.actor][round_]
            sequences = [numbers[earlier_betting + child.betting_string] for child in children]
            strategy = weights[node.actor][round_][buckets[node.actor]][:, sequences].astype(float).T
            strategy /= strategy.sum(axis=0)  # [actions, holes]
            if node.actor != seat:
                return sum(node_values(child, reach * chance) for child, chance in zip(children, strategy, strict=True))
            values = np.array([node_values(child, reach) for child in children])
            return values.max(axis=0) if best_response else (strategy * values).sum(axis=0)

        return node_values(nodes[0], reach * live) * live

    return round_values(0, "", (), np.ones(len(holes))).sum() / disjoint.sum()
