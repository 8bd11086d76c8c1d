"""The exact wins, ties and equity histogram of a few given hands, worked out directly, with no stored features.

Every way to complete a hand's board is listed. One sweep of a final board gives the showdowns of all its holes, so the
boards are sorted, and the hands that reach the same board share that sweep. Omaha has too many holes for
that, so omaha_hands.py takes its hands one by one.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.features.enumeration import bin_of_score
from abstraction_cli.features.omaha_hands import showdowns_of_hole
from abstraction_cli.features.pot_shares import MOST_DEALS_FOR_A_HAND, is_exact, shares_of_outcomes, two_card_shares
from abstraction_cli.games.cards import card_sets, combinations, deck_cards
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.hand_lists import by_round
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import plays_two_of_four
from abstraction_cli.kernels.arrays import F64, I64, U8, U16, U64, Ints
from abstraction_cli.kernels.showdown import Showdowns
from abstraction_cli.runtime.blocks import Runner

MAX_FINAL_BOARDS = 1 << 24  # for one hand; they are all held in memory together
_FINAL_BOARDS_AT_ONCE = 1 << 23  # over a batch of hands
_BLOCK_ROWS = 1 << 13


@dataclass(frozen=True)
class HandFeatures:
    """A hand's showdowns against one opponent, over every final board and every opponent hole."""

    wins: int
    ties: int
    total: int
    histogram: list[int]  # the number of final boards in each bin of equity

    @property
    def equity(self) -> float:
        return (2 * self.wins + self.ties) / (2 * self.total)


def _with_canonical_suits(boards: U64, holes: U64) -> tuple[U64, U64]:
    """Rename each hand's suits so that its board's four rank masks fall. Boards of one class then become equal.

    Boards and holes are card sets, which have 16 bits for each suit.
    """
    # One word for each suit, with the board's ranks above the hole's, so that the hole follows the board's sort.
    suits = boards.view(np.uint16).astype(np.uint32) << 16 | holes.view(np.uint16)
    columns = list(suits.reshape(-1, 4).T)
    for i, j in ((0, 1), (2, 3), (0, 2), (1, 3), (1, 2)):  # a sorting network, which beats np.sort on rows of four
        columns[i], columns[j] = np.maximum(columns[i], columns[j]), np.minimum(columns[i], columns[j])
    suits = np.stack(columns, axis=1).ravel()
    return (suits >> 16).astype(np.uint16).view(np.uint64), suits.astype(np.uint16).view(np.uint64)


def _swept_showdowns(game: Game, boards: U64, holes: U64, runner: Runner) -> U16:
    """Return [n, 2]: the wins and ties of each of holes[n] on its own one of the final boards[n]."""
    deck = deck_of(game)
    boards, holes = _with_canonical_suits(boards, holes)
    by_board = np.argsort(boards)
    boards = boards[by_board]
    hole_numbers = deck.hole_numbers(holes[by_board])
    sorted_outcomes, outcomes = np.empty((2, len(boards), 2), np.uint16)

    def work(rows: slice) -> None:
        Showdowns(deck).outcomes_of(boards[rows], hole_numbers[rows], sorted_outcomes[rows])

    runner.run(work, len(boards), _BLOCK_ROWS)
    outcomes[by_board] = sorted_outcomes
    return outcomes


def _showdowns(game: Game, holes: U64, boards: U64, runner: Runner) -> Ints:
    """Return [n, final boards, 2]: the wins and ties of each of holes[n] on its own boards[n, final boards]."""
    if plays_two_of_four(game):
        hands = zip(holes.tolist(), boards, strict=True)
        return np.stack([showdowns_of_hole(game, hole, own, runner) for hole, own in hands])
    return _swept_showdowns(game, boards.ravel(), np.repeat(holes, boards.shape[1]), runner).reshape(*boards.shape, 2)


def _final_boards(game: Game, round_: int, hands: U8) -> Iterator[tuple[U64, U64]]:
    """Yield batches of the hands, as their holes[n] and the final boards[n, final boards] that each can meet."""
    boards_a_hand = game.final_boards(round_)
    if boards_a_hand > MAX_FINAL_BOARDS:
        raise InputError(f"such a hand has {boards_a_hand:,} final boards, and the limit is {MAX_FINAL_BOARDS:,}")
    cards_to_come = game.board_size(game.last_round) - game.board_size(round_)
    runouts = card_sets(combinations(deck_cards(game), cards_to_come))
    batch_size = max(1, _FINAL_BOARDS_AT_ONCE // len(runouts))
    for start in range(0, len(hands), batch_size):
        batch = hands[start : start + batch_size]
        holes = card_sets(batch[:, : game.hole_cards])
        boards = card_sets(batch[:, game.hole_cards :])
        possible = (holes | boards)[:, None] & runouts == 0
        yield holes, (boards[:, None] | runouts)[possible].reshape(len(batch), boards_a_hand)


def counts_of_hands(game: Game, round_: int, hands: U8, bins: int, runner: Runner) -> tuple[I64, I64]:
    """Return the wins and ties [n, 2] and the histograms [n, bins] of valid hands[n, cards] of the given round."""
    bin_of, sums, histograms = bin_of_score(game, bins), [np.empty((0, 2), np.int64)], [np.empty((0, bins), np.int64)]
    for holes, boards in _final_boards(game, round_, hands):
        outcomes = _showdowns(game, holes, boards, runner).astype(np.int64)
        cells = bin_of[2 * outcomes[..., 0] + outcomes[..., 1]] + bins * np.arange(len(holes))[:, None]
        sums.append(outcomes.sum(axis=1))
        histograms.append(np.bincount(cells.ravel(), minlength=len(holes) * bins).reshape(-1, bins))
    return np.concatenate(sums), np.concatenate(histograms)


def features_of_hands(game: Game, round_: int, hands: U8, bins: int, runner: Runner) -> list[HandFeatures]:
    """The same, hand by hand."""
    outcomes, histograms = (each.tolist() for each in counts_of_hands(game, round_, hands, bins, runner))
    return [
        HandFeatures(wins, ties, game.showdowns(round_), histogram)
        for (wins, ties), histogram in zip(outcomes, histograms, strict=True)
    ]


def shares_of_hands(game: Game, round_: int, hands: U8, opponents: int, runner: Runner) -> Iterator[tuple[F64, bool]]:
    """Yield each hand's share of the pot on every one of its final boards, and whether those shares are exact."""
    exact = is_exact(game, opponents, hands=game.final_boards(round_), most_deals=MOST_DEALS_FOR_A_HAND)
    for holes, boards in _final_boards(game, round_, hands):
        if game.hole_cards != 2 or opponents == 1:
            shares = shares_of_outcomes(game, _showdowns(game, holes, boards, runner).reshape(-1, 2), opponents)[:, 1]
        else:
            every_board, every_hole = _with_canonical_suits(boards.ravel(), np.repeat(holes, boards.shape[1]))
            by_board, shares = np.argsort(every_board), np.empty(boards.size)
            numbers = deck_of(game).hole_numbers(every_hole[by_board])
            shares[by_board] = two_card_shares(game, every_board[by_board], numbers, opponents, runner, exact=exact)
        yield from ((own, exact) for own in shares.reshape(boards.shape))


def _share_keys(shares: F64, bins: int, *, exact: bool) -> dict[str, object]:
    places = np.minimum((shares * bins + 1e-9).astype(np.int64), bins - 1)
    return {
        "pot_share": math.fsum(shares.tolist()) / len(shares),
        "pot_share_exact": exact,
        "pot_share_histogram": np.bincount(places, minlength=bins).tolist(),
    }


def describe_features(
    game: Game, hands: Iterable[U8], bins: int, runner: Runner, opponents: int | None = None
) -> Iterator[dict[str, object]]:
    """Yield the record that `abstraction histograms` prints for each hand. The hands come in batches, of any rounds."""

    def of_one_round(round_: int, cards: U8) -> list[dict[str, object]]:
        records: list[dict[str, object]] = [
            {
                "wins": each.wins,
                "ties": each.ties,
                "total": each.total,
                "equity": each.equity,
                "histogram": each.histogram,
            }
            for each in features_of_hands(game, round_, cards, bins=bins, runner=runner)
        ]
        if opponents:
            for record, (shares, exact) in zip(
                records, shares_of_hands(game, round_, cards, opponents, runner), strict=True
            ):
                record |= _share_keys(shares, bins, exact=exact)
        return records

    return ({"hand": hand, "round": name, **record} for hand, name, record in by_round(game, hands, of_one_round))
