"""Duplicate matches: each deal is played from every seat, so that most of the luck of the cards cancels.

With more than two seats, one strategy sits alone against copies of the other, in each seat in turn, and then the other
sits alone. Our winnings are half the difference between what the two win alone. With two seats that is just what we
win, unless there is a rake. Then both may lose, and it is still half the difference, so a strategy wins nothing from
itself and what one side wins the other loses, as verdicts and leagues need.
"""

import math
from collections.abc import Callable

import numpy as np

from abstraction_cli.betting.rules import is_zero_sum_for_two, seats_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import matches
from abstraction_cli.kernels.arrays import F64, U32
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.sampled.flat import Deals, FlatTable
from abstraction_cli.solving.sampled.flat_tree import flat_tree

PLAYS = 6  # of a deal from each seat: a play costs far less than a deal, and evens out the luck of the actions
_BLOCK_DEALS = 1 << 15


def _winnings_alone(one: FlatTable, others: FlatTable, dealt: Deals, buckets: tuple[U32, U32], seed: int) -> F64:
    """[deals]: what one strategy wins from copies of the other, in all the hands of each deal."""
    winnings = np.empty(len(dealt.strengths))
    matches.play_alone(
        flat_tree(one.game),
        seed=seed,
        first=dealt.first,
        plays=PLAYS,
        strengths=dealt.strengths,
        own=one,
        own_buckets=buckets[0],
        others=others,
        other_buckets=buckets[1],
        winnings=winnings,
    )
    return winnings


def duplicate_match(
    game: Game,
    winnings_alone: Callable[[Deals, int], tuple[list[F64], list[int]]],
    *,
    deals: int,
    seed: int,
    runner: Runner,
    label: str,
    plays: int = PLAYS,
    block: int | None = None,
) -> tuple[list[Estimate], list[int]]:
    """Our winnings in chips a hand. With over two seats or a rake, also what each side wins alone.

    `winnings_alone(dealt, action_seed)` gives what we win alone in all the hands of each deal, and unless the game is
    zero-sum for two, also what they win alone. Beside that it may give counts, whose sums come beside the winnings.
    It plays `plays` hands from each seat, and gets `block` deals at a time.
    """
    seats = len(seats_of(game))
    # The solver draws from [seed, 0], so a strategy is never measured on the deals that it learned from.
    card_seed, action_seed = np.random.SeedSequence([seed, 1]).generate_state(2, np.uint64).tolist()

    def play(numbers: slice) -> tuple[list[tuple[float, float]], list[int]]:
        """For each measure, the sum over the deals, and that of the squares. Then the counts."""
        found, counts = winnings_alone(Deals.draw(game, card_seed, numbers), action_seed)
        if len(found) == 2:
            found = [(found[0] - found[1]) / 2, *found]
        return [(float(each.sum()), float(np.square(each).sum())) for each in found], counts

    def winnings(blocks: tuple[tuple[float, float], ...]) -> Estimate:
        total, squares = map(sum, zip(*blocks, strict=True))
        # The plays of one deal share its cards, so the independent samples are whole deals.
        variance = max(0.0, squares - total * total / deals) / (deals - 1)
        hands_a_deal = seats * plays
        return Estimate(total / deals / hands_a_deal, 1.96 * math.sqrt(variance / deals) / hands_a_deal)

    block = block or (_BLOCK_DEALS if seats == 2 else _BLOCK_DEALS // 8)
    sums, counts = zip(*runner.share(play, deals, block, label, checkpointed=True), strict=True)
    return list(map(winnings, zip(*sums, strict=True))), list(map(sum, zip(*counts, strict=True)))


def play_match(
    ours: FlatTable, theirs: FlatTable, *, deals: int, seed: int, runner: Runner, label: str = ""
) -> list[Estimate]:
    """The `duplicate_match` of two strategies of one betting tree."""
    game = ours.game
    flat_tree(game)  # made once here, and not by every thread

    def winnings_alone(dealt: Deals, action_seed: int) -> tuple[list[F64], list[int]]:
        own = dealt.buckets(game, ours.abstraction)
        other = own if theirs.abstraction is ours.abstraction else dealt.buckets(game, theirs.abstraction)
        found = [_winnings_alone(ours, theirs, dealt, (own, other), action_seed)]
        if not is_zero_sum_for_two(game):
            found.append(_winnings_alone(theirs, ours, dealt, (other, own), action_seed))
        return found, []

    return duplicate_match(game, winnings_alone, deals=deals, seed=seed, runner=runner, label=label)[0]


def play_duplicate(
    ours: FlatTable, theirs: FlatTable, *, deals: int, seed: int, runner: Runner, label: str = ""
) -> Estimate:
    """Just our winnings, of what `play_match` gives."""
    return play_match(ours, theirs, deals=deals, seed=seed, runner=runner, label=label)[0]
