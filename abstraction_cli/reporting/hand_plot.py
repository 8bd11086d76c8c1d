"""`histograms --plot`: hands' distributions of equity, as Ganzfried and Sandholm 2014 draw them."""

import itertools
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.features.hands import features_of_hands
from abstraction_cli.games.cards import combinations, deck_cards
from abstraction_cli.games.hand_lists import by_round
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import U8, Array
from abstraction_cli.reporting import figures
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.outputs import picture_kind, writing

MAX_HANDS = 8


def distributions(game: Game, round_: int, hand: U8, bins: int, runner: Runner) -> tuple[dict[int, Array], float]:
    """A hand's histograms of equity, by the round in which the equity is taken, and its mean equity.

    There is one for the last round. A hand with two rounds to come, such as a hold'em flop, has one for the next too.
    """
    [own] = features_of_hands(game, round_, hand[None], bins, runner)
    shares = {game.last_round: np.array(own.histogram) / sum(own.histogram)}
    if round_ + 2 == game.last_round:
        deals = combinations((card for card in deck_cards(game) if card not in hand), game.board_cards[round_ + 1])
        children = features_of_hands(game, round_ + 1, np.hstack([np.tile(hand, (len(deals), 1)), deals]), bins, runner)
        places = [min(bins - 1, (2 * each.wins + each.ties) * bins // (2 * each.total)) for each in children]
        shares[round_ + 1] = np.bincount(places, minlength=bins) / len(places)
    return shares, own.equity


def plot_hands(game: Game, batches: Iterable[U8], path: Path, *, bins: int, runner: Runner) -> list[U8]:
    """Draw the hands side by side. Their batches are used up by that, so they are returned for the caller to print."""
    kind = picture_kind(path)
    batches = list(itertools.islice(batches, MAX_HANDS + 1))
    if not 0 < sum(map(len, batches)) <= MAX_HANDS:
        raise InputError(f"--plot draws 1 to {MAX_HANDS} hands")
    found = list(
        by_round(
            game, batches, lambda round_, hands: [distributions(game, round_, each, bins, runner) for each in hands]
        )
    )
    rows = [
        [
            figures.HandHistogram(f"{hand} at the {game.round_names[round_]}", shares[round_], equity)
            if round_ in shares
            else None
            for hand, _, (shares, equity) in found
        ]
        for round_ in sorted({round_ for _, _, (shares, _) in found for round_ in shares})
    ]
    with writing(path) as stream:
        stream.write(figures.hand_histograms(rows, kind))
    return batches
