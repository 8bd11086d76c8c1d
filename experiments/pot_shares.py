"""python -m experiments.pot_shares [HANDS [DEALS]]: the errors of the approximate shares of the pot, on hold'em's
river.

Each random hand's true share is exact up to four opponents. Beyond that it is estimated from random deals.

These are absolute errors over 200 hands. Both kinds grow as the opponents hold more of the deck.

    opponents                     3       5       8
    a build: mean            0.0001  0.0002  0.0005
             most            0.0001  0.0012  0.0033
    with no blocking: mean   0.0071  0.0095  0.0102
                      most   0.0175  0.0379  0.0655
"""

import sys

import numpy as np

from abstraction_cli.features.hands import features_of_hands
from abstraction_cli.features.pot_shares import shares_of_outcomes, two_card_shares
from abstraction_cli.games.cards import card_sets, combinations
from abstraction_cli.games.deck import deck_of, ranking_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import F64, U8
from abstraction_cli.runtime.blocks import Runner
from experiments.driving import print_head, print_row

HOLDEM, RIVER, MOST_EXACT = load_game("holdem"), 3, 4


def _by_random_deals(hand: U8, seed: int, deals: int) -> F64:
    """The mean share against 1 to 8 opponents."""
    unseen = np.setdiff1d(np.arange(52, dtype=np.uint8), hand)
    holes, points = combinations(unseen.tolist(), 2), np.zeros(52 * 52, np.int8)
    [own] = ranking_of(HOLDEM).strengths(card_sets(hand[None]))
    theirs = ranking_of(HOLDEM).strengths(card_sets(holes) | card_sets(hand[None, 2:]))
    points[holes @ [52, 1]] = points[holes @ [1, 52]] = np.sign(int(own) - theirs.astype(int))
    cards = np.empty((deals, 16), np.uint8)
    sampling.deal(unseen, seed, 0, cards)
    alive, sharing, means = np.ones(deals, np.bool_), np.ones(deals, np.uint8), []
    for first in range(0, 16, 2):
        results = points[cards[:, first].astype(np.uint16) * 52 + cards[:, first + 1]]
        alive, sharing = alive & (results >= 0), sharing + (results == 0)
        means.append((np.bincount(sharing[alive], minlength=10)[1:] / np.arange(1, 10)).sum() / deals)
    return np.array(means)


def main(count: int = 200, deals: int = 2_000_000) -> None:
    runner, hands = Runner(), np.empty((count, 7), np.uint8)
    sampling.deal(np.arange(52, dtype=np.uint8), 0, 0, hands)
    hands = hands[np.argsort(card_sets(hands[:, 2:]))]
    boards, holes = card_sets(hands[:, 2:]), deck_of(HOLDEM).hole_numbers(card_sets(hands[:, :2]))
    outcomes = np.array([(each.wins, each.ties) for each in features_of_hands(HOLDEM, RIVER, hands, 2, runner)])
    sampled = np.array([_by_random_deals(hand, seed, deals) for seed, hand in enumerate(hands, 1)])
    print_head("opponents", "approximate: mean", "most", "not blocking: mean", "most", "the deals' own error: mean")
    for opponents in (2, 3, 4, 5, 8):
        true = sampled[:, opponents - 1]
        if opponents <= MOST_EXACT:
            true = two_card_shares(HOLDEM, boards, holes, opponents, runner, exact=True)
        approximate = two_card_shares(HOLDEM, boards, holes, opponents, runner, exact=False)
        errors = np.abs([approximate, shares_of_outcomes(HOLDEM, outcomes, opponents)[:, 1]] - true)
        noise = f"{np.abs(sampled[:, opponents - 1] - true).mean():.4f}" if opponents <= MOST_EXACT else ""
        print_row(opponents, *(f"{figure:.4f}" for each in errors for figure in (each.mean(), each.max())), noise)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
