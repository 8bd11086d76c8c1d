"""The exact wins, ties and equity histogram of every class of hands, from the last round back to the first.

A hand's *outcome* is its (wins, ties) against one opponent, counted over every hole that the opponent can have and
every way to complete the board. Its *score* is 2 wins + ties, so that its equity is score / (2 * showdowns). Its
*histogram* counts the final boards by the equity that the hand has on them.

Only the last round needs showdowns. Each earlier round is summed from the children of its hands. Dead suits
change none of this, so all the work is done in the merged layouts of board_layout.py, and then copied to the classes.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.features.board_layout import BLOCK_HANDS, BoardLayout, layout_of
from abstraction_cli.features.child_passes import collect_distinct, map_children, next_layout, weigh_rows
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, U8, U16, U32, U64, Array, Ints, narrowest
from abstraction_cli.kernels.child_sums import sum_outcomes, sum_rows
from abstraction_cli.kernels.showdown import Showdowns
from abstraction_cli.runtime.blocks import Runner, frozen
from abstraction_cli.runtime.scatter import put_rows

# One block of a pass: (entries[n], (their outcomes[n, 2], their histograms[n, bins])).
_Block = tuple[I64, tuple[Array, Array]]


@dataclass(frozen=True)
class Histograms:
    """A round's equity histograms. Many classes have the same one, so each is kept once, in order of rising mean."""

    counts: Ints  # [rows, bins]: the number of final boards in each bin of equity
    weights: I64  # [rows]: the number of hands that have each row
    row_of_class: U32


class SortedHoles(NamedTuple):
    """The live holes of some final boards, ready for a card-removal sweep (see cext/showdown/card_removal.h)."""

    holes: U16  # [boards, live]: hole numbers, weakest first
    tie_ends: U16  # [boards, live]: where each tie group ends in `holes`; entries after the last group's mean nothing


def sorted_holes(game: Game, boards: U64) -> SortedHoles:
    """Sort the live holes of each final board, given as a card set, into tie groups."""
    holes, tie_ends = np.empty((2, len(boards), game.live_holes(game.last_round)), np.uint16)
    Showdowns(deck_of(game)).sorted_holes(np.ascontiguousarray(boards), holes, tie_ends)
    return SortedHoles(holes, tie_ends)


def possible_scores(game: Game) -> I64:
    """Every score on one final board that a table indexed by score must cover.

    A true score is at most twice the number of opponent holes. But a stored file's wins and ties are checked against
    that number separately, so a faulty file could reach three times it, and the kernels check no bounds.
    """
    return np.arange(3 * game.opponent_holes + 1)


def bin_of_score(game: Game, bins: int) -> U16:
    """The histogram bin of each score on one final board: min(bins - 1, floor(equity * bins)), found in integers."""
    return np.minimum(possible_scores(game) * bins // (2 * game.opponent_holes), bins - 1).astype(np.uint16)


def scores_of(game: Game, round_: int, outcomes: Ints) -> Ints:
    """Return 2 wins + ties for a round's outcomes[n, 2], in the narrowest type that holds any score of that round."""
    scores = outcomes[:, 0].astype(narrowest(2 * game.showdowns(round_)))
    scores *= 2
    scores += outcomes[:, 1].astype(scores.dtype, copy=False)
    return scores


def outcomes_by_board(
    game: Game, on_boards: Callable[[U64], tuple[U16, U16]], runner: Runner, *, boards_a_block: int, label: str
) -> U16:
    """Return the outcome of every entry of the last round's merged layout, as [entries, 2].

    on_boards(boards[n]) gives the numbers of their live holes[n, live], in any order, and their outcomes[n, live, 2].
    """
    layout = layout_of(game, game.last_round, merged=True)

    # A hand's wins and ties travel together, as one 32-bit word.
    def work(rows: slice) -> tuple[slice, U32]:
        holes, outcomes = on_boards(layout.boards[rows])
        own = slice(int(layout.starts[rows.start]), int(layout.starts[rows.stop]))
        words = np.zeros(own.stop - own.start, np.uint32)
        put_rows(words, layout.entries_of(layout.boards[rows], holes).ravel() - own.start, outcomes.view("u4").ravel())
        return own, words

    words = np.empty(layout.size, np.uint32)
    runner.fill([words], work, len(layout.boards), boards_a_block, f"{game.round_names[-1]}: {label}")
    return words.view(np.uint16).reshape(-1, 2)


def last_round_by_entry(game: Game, runner: Runner) -> U16:
    """Return the wins and ties of every entry of the last round's merged layout, as [entries, 2]."""
    deck, live = deck_of(game), game.live_holes(game.last_round)

    def on_boards(boards: U64) -> tuple[U16, U16]:
        holes, outcomes = np.empty((len(boards), live), np.uint16), np.empty((len(boards), live, 2), np.uint16)
        Showdowns(deck).outcomes_on(boards, holes, outcomes)
        return holes, outcomes

    block = BLOCK_HANDS // (4 * len(deck.holes))
    return outcomes_by_board(game, on_boards, runner, boards_a_block=block, label="showdowns")


def in_class_order(game: Game, by_entry: U16, runner: Runner) -> Iterator[U16]:
    """Turn those into the outcomes of every class, in consecutive blocks of [classes, 2]."""
    blocks = layout_of(game, game.last_round, merged=True).in_class_order(by_entry.view(np.uint32).ravel(), runner)
    return (block.view(np.uint16).reshape(-1, 2) for block in blocks)


def _collect_round(
    game: Game, layout: BoardLayout, blocks: Iterable[_Block], *, multiplicities: U8, runner: Runner
) -> tuple[Ints, Histograms]:
    """Gather the blocks of a pass into the round's outcomes[classes, 2] and its histograms."""
    outcomes = np.empty((layout.size, 2), narrowest(game.showdowns(layout.round)))

    def store_outcomes_and_yield_histograms() -> Iterator[tuple[I64, Array]]:
        for entries, (sums, counts) in blocks:
            put_rows(outcomes, entries, sums)
            yield entries, counts

    counts, row_of_entry = collect_distinct(layout, store_outcomes_and_yield_histograms())

    # All rows have the same total, so the sum of count * bin orders them by their mean.
    bins = np.arange(counts.shape[1], dtype=narrowest(counts.shape[1] * game.final_boards(layout.round)))
    sums = runner.map(lambda rows: np.einsum("rb,b->r", counts[rows], bins), len(counts), BLOCK_HANDS // len(bins))
    by_mean = np.argsort(np.concatenate(list(sums)), kind="stable")
    new_row = np.empty(len(by_mean), np.uint32)
    new_row[by_mean] = np.arange(len(by_mean))
    row_of_class = layout.by_class(runner.take(new_row, row_of_entry, out=row_of_entry), runner)
    weights = weigh_rows(row_of_class, multiplicities, len(counts))
    return layout.by_class(outcomes, runner), Histograms(runner.take(counts, by_mean), weights, row_of_class)


def sum_last_round(
    game: Game, last_by_entry: Ints, bins: int, multiplicities: U8, runner: Runner
) -> tuple[Ints, Histograms]:
    """Return the outcomes and histograms of the round before the last, summed from the last round's outcomes.

    Those are by entry of its merged layout. `multiplicities` is the number of hands in each class of the round before.
    """
    round_ = game.last_round - 1
    layout, bin_of = layout_of(game, round_, merged=True), bin_of_score(game, bins)

    def work(words: U32) -> tuple[Array, Array]:
        sums = np.empty((len(words), 2), np.uint64)
        counts = np.zeros((len(words), bins), narrowest(game.final_boards(round_)))
        sum_outcomes(words.view(np.uint16).reshape(*words.shape, 2), bin_of, sums=sums, histograms=counts)
        return sums.astype(narrowest(game.showdowns(round_))), counts

    words = frozen(last_by_entry.view(np.uint32).ravel())
    blocks = map_children(layout, [words], work, runner, label="histograms")
    return _collect_round(game, layout, blocks, multiplicities=multiplicities, runner=runner)


def sum_next_round(
    game: Game, round_: int, next_round: tuple[Ints, Histograms], *, multiplicities: U8, runner: Runner
) -> tuple[Ints, Histograms]:
    """Return the outcomes and histograms of a still earlier round, summed from those of the next round.

    `multiplicities` is the number of hands in each class of `round_`.
    """
    layout = layout_of(game, round_, merged=True)
    next_outcomes, next_histograms = next_round
    next_counts, largest = next_histograms.counts, game.final_boards(round_ + 1)
    # Summing over children counts a final board once for each choice of which of its new cards are dealt next. From
    # hold'em's flop that is twice, since either of the two cards can be the turn.
    cards_to_come = game.board_size(game.last_round) - game.board_size(round_)
    times_counted = math.comb(cards_to_come, game.board_cards[round_ + 1])

    def work(rows: U32, wins: Array, ties: Array) -> tuple[U64, Array]:
        counts = sum_rows(next_counts, rows, largest=largest) // times_counted
        outcomes = np.stack([np.einsum("nd->n", each, dtype=np.uint64) for each in (wins, ties)], axis=1)
        return outcomes // np.uint64(times_counted), counts.astype(narrowest(game.final_boards(round_)))

    rows, outcomes = (
        next_layout(layout).by_entry(each, runner) for each in (next_histograms.row_of_class, next_outcomes)
    )
    blocks = map_children(layout, [rows, *np.ascontiguousarray(outcomes.T)], work, runner, label="histograms")
    return _collect_round(game, layout, blocks, multiplicities=multiplicities, runner=runner)
