"""A hand's share of the pot against several opponents, who each hold a random hole and all go to the showdown.

Against one opponent that is the hand's equity. Against more, strong draws gain on middling made hands. How the share on
a final board is found depends on the size of a hole:

    one card       exactly, from the hand's wins and ties
    two cards      by cext/showdown/pot_shares.pyx: exactly for two opponents, and for more where that is affordable;
                   elsewhere by a close approximation
    three or four  from the wins and ties, as if the opponents did not block one another
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.features.board_layout import BLOCK_HANDS, layout_of
from abstraction_cli.features.enumeration import last_round_by_entry, outcomes_by_board, sorted_holes
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, I64, U16, U64, Ints
from abstraction_cli.kernels.pot_shares import PotShares, as_outcomes
from abstraction_cli.runtime.blocks import Runner

MAX_OPPONENTS = 8
SHARE_UNITS = 1 << 14
# The deals of all but two opponents that may be tried: for one hand that is asked about, and for a whole build.
MOST_DEALS_FOR_A_HAND = 50_000_000
_MOST_DEALS_FOR_A_BUILD = 500_000_000
# The approximation is poor where the opponents hold most of the unseen cards, so this many times as many are tried.
_PATIENCE_IF_CROWDED = 40
_BLOCK_DEALS = 1 << 22


@dataclass(frozen=True)
class ScoredInShares(Game):
    """A game whose features are shares of the pot, in SHARE_UNITS, where they would be counts of opponent holes.

    A hand's "wins" are then its chance of taking the whole pot, and its "ties" twice what it gets from split pots. So
    its score is still twice its share, and all that is summed from the last round's outcomes works as it does heads-up.
    """

    @property
    def opponent_holes(self) -> int:
        return SHARE_UNITS


def scored_game(game: Game, opponents: int) -> Game:
    """The game to give to any function that turns scores against that many opponents into shares or bins."""
    return game if opponents == 1 else ScoredInShares(**{each.name: getattr(game, each.name) for each in fields(Game)})


def _unseen(game: Game) -> int:
    return game.deck_size - game.cards_seen(game.last_round)


def check_opponents(game: Game, opponents: int) -> None:
    if opponents * game.hole_cards > _unseen(game):
        raise InputError(
            f"{game.name} has cards for at most {_unseen(game) // game.hole_cards} opponents, not {opponents}"
        )


def _deals_to_try(game: Game, opponents: int) -> int:
    """At most how many deals the exact share of one two-card hand on one board takes."""
    holes = (math.comb(_unseen(game) - 2 * dealt, 2) for dealt in range(opponents - 2))
    return math.prod(holes) // math.factorial(opponents - 2)


def is_exact(game: Game, opponents: int, *, hands: int, most_deals: int) -> bool:
    """Whether the shares of that many last-round hands are found exactly."""
    if opponents == 1 or game.hole_cards != 2:
        return opponents == 1 or game.hole_cards == 1
    patience = _PATIENCE_IF_CROWDED if 2 * opponents * game.hole_cards > _unseen(game) else 1
    return opponents == 2 or hands * _deals_to_try(game, opponents) <= most_deals * patience


def is_exact_in_a_build(game: Game, opponents: int) -> bool:
    hands = round_indexer(game, game.last_round).size
    return is_exact(game, opponents, hands=hands, most_deals=_MOST_DEALS_FOR_A_BUILD)


def seconds_of_shares(game: Game, opponents: int) -> float:
    """Roughly how long last_round_shares takes on one core."""
    tries_deals = game.hole_cards == 2 and is_exact_in_a_build(game, opponents)
    hands = len(layout_of(game, game.last_round, merged=True).boards) * game.live_holes(game.last_round)
    return hands * (5e-8 + 2e-8 * (_deals_to_try(game, opponents) if tries_deals else 1))


def shares_of_outcomes(game: Game, outcomes: Ints, opponents: int) -> F64:
    """From heads-up outcomes[n, 2], return [n, 2]: the chance of taking the whole pot, and the mean share of it."""
    holes = game.opponent_holes
    wins, ties = outcomes.T.astype(np.float64)
    # by_ties[j] is the chance that the opponents so far all lose or tie, with j ties. A one-card hole that is dealt
    # leaves one fewer of its kind.
    by_ties, taken = [np.ones(len(outcomes))], int(game.hole_cards == 1)
    for dealt in range(opponents):
        after = [np.zeros(len(outcomes)) for _ in range(dealt + 2)]
        for tied, chance in enumerate(by_ties):
            after[tied] += chance * (wins - taken * (dealt - tied)).clip(min=0) / (holes - taken * dealt)
            after[tied + 1] += chance * (ties - taken * tied).clip(min=0) / (holes - taken * dealt)
        by_ties = after
    return np.stack([by_ties[0], sum(chance / (tied + 1) for tied, chance in enumerate(by_ties))], axis=1)


def two_card_shares(game: Game, boards: U64, holes: I64, opponents: int, runner: Runner, *, exact: bool) -> F64:
    """The share of each of holes[n], by its number, on its own one of the final boards[n], which are sorted."""
    deck, starts = deck_of(game), np.flatnonzero(np.diff(boards, prepend=~boards[:1], append=~boards[-1:]))
    found = np.empty(len(boards))

    def work(block: slice) -> None:
        rows, own = slice(starts[block.start], starts[block.stop]), boards[starts[block]]
        board_of_row = np.repeat(np.arange(len(own)), np.diff(starts[block.start : block.stop + 1]))
        wanted = np.zeros((len(own), len(deck.holes)), np.uint8)
        wanted[board_of_row, holes[rows]] = 1
        ranked = sorted_holes(game, own)
        shares = np.empty((*ranked.holes.shape, 2))
        kernel = PotShares(deck, opponents=opponents, unseen=_unseen(game), exact=exact)
        kernel.on_boards(own, *ranked, wanted=wanted, shares=shares)
        board_numbers, places = np.nonzero(np.take_along_axis(wanted, ranked.holes, axis=1))
        by_hole = np.empty(wanted.shape)
        by_hole[board_numbers, ranked.holes[board_numbers, places]] = shares[board_numbers, places, 1]
        found[rows] = by_hole[board_of_row, holes[rows]]

    runner.run(work, len(starts) - 1, min(256, _BLOCK_DEALS // (_deals_to_try(game, opponents) if exact else 1)))
    return found


def _rounded(shares: F64) -> U16:
    outcomes = np.empty((shares.size // 2, 2), np.uint16)
    as_outcomes(shares.reshape(-1, 2), SHARE_UNITS, outcomes)
    return outcomes


def last_round_shares(game: Game, opponents: int, runner: Runner) -> U16:
    """The outcomes, as ScoredInShares describes them, of every entry of the last round's merged layout."""
    if game.hole_cards != 2:
        outcomes = last_round_by_entry(game, runner)

        def convert(rows: slice) -> None:
            outcomes[rows] = _rounded(shares_of_outcomes(game, outcomes[rows], opponents))

        runner.run(convert, len(outcomes), BLOCK_HANDS // 16)
        return outcomes
    deck, exact = deck_of(game), is_exact_in_a_build(game, opponents)

    def on_boards(boards: U64) -> tuple[U16, U16]:
        ranked = sorted_holes(game, boards)
        shares = np.empty((*ranked.holes.shape, 2))
        kernel = PotShares(deck, opponents=opponents, unseen=_unseen(game), exact=exact)
        kernel.on_boards(boards, *ranked, wanted=None, shares=shares)
        return ranked.holes, _rounded(shares)

    block = _BLOCK_DEALS // (len(deck.holes) * max(32, _deals_to_try(game, opponents) if exact else 1))
    return outcomes_by_board(game, on_boards, runner, boards_a_block=block, label="shares of the pot")
