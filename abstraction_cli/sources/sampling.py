"""Samples of the last round's hands, drawn a board at a time, since one sweep gives the features of all its holes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abstraction_cli.clustering.distinct import merge_blocks
from abstraction_cli.clustering.vectors import weighted_sample
from abstraction_cli.games.deck import canonical_boards
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, I16, I64
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.points import Sample

SAMPLE_HANDS_PER_BUCKET = 500
LEAST_SAMPLE_HANDS = 1_000_000
SAMPLE_HANDS_A_BOARD = 64
MOST_MERGED_SAMPLE_HANDS = 8_000_000
LEAST_MERGED_SAMPLE_HANDS = 50_000


def sample_size(buckets: int) -> int:
    """How many hands the centres are fitted to."""
    return max(LEAST_SAMPLE_HANDS, SAMPLE_HANDS_PER_BUCKET * buckets)


def merged_sample_size(buckets: int) -> int:
    """The same with merged suits, where a hand's features cost more."""
    return min(MOST_MERGED_SAMPLE_HANDS, max(LEAST_MERGED_SAMPLE_HANDS, SAMPLE_HANDS_PER_BUCKET * buckets))


@dataclass(frozen=True)
class DrawnBoards:
    """Some canonical boards of the last round, and which of each one's `hands` a sample takes."""

    numbers: I64
    weights: I64
    shifts: F64  # [boards, 1]: random numbers below 1, which set each board's first place
    taken: int  # from each board
    hands: int
    is_whole: bool

    def places(self, block: slice) -> I64:
        """The places of the hands that are taken from a block of these boards, as [boards, taken].

        They are evenly spaced. A board's holes are listed by strength, so the sample covers all strengths evenly.
        """
        places: F64 = (np.arange(self.taken) + self.shifts[block]) * (self.hands / self.taken)
        return places.astype(np.int64).clip(max=self.hands - 1)

    def sample(self, rows_of: Callable[[slice], I16], block: int, runner: Runner, round_name: str) -> Sample:
        """The sample, where `rows_of` gives the features of the hands that are taken from a block of these boards."""
        blocks = runner.share(rows_of, len(self.numbers), block, f"{round_name}: sample")
        return Sample(*merge_blocks(blocks, np.repeat(self.weights, self.taken)), is_whole=self.is_whole)


def draw_boards(game: Game, seed: int, size: int, *, hands: int, least_taken: int) -> DrawnBoards:
    """Choose the boards for a sample of about `size` hands of the last round, where each board has `hands`.

    A board costs nearly as much for one hand as for all of them. So if every board would give fewer than `least_taken`,
    only some boards are drawn.
    """
    random = np.random.default_rng([seed, 1 << 32])
    weights = canonical_boards(game, game.last_round)[1].astype(np.int64)
    numbers, wanted = np.arange(len(weights)), -(-size // min(hands, least_taken))
    every_board = wanted >= len(numbers)
    if not every_board:
        numbers, weights = weighted_sample(weights, wanted, random)
    taken = min(hands, -(-size // len(numbers)))
    return DrawnBoards(numbers, weights, random.random((len(numbers), 1)), taken, hands, every_board and taken == hands)
