"""Duplicate matches between two players whose trees differ, so that each must translate the other's bets.

The deals, the seating and the statistics are those of solving/sampled/duplicate.py, which is quicker for one tree.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from abstraction_cli.betting.pots import first_for_odd_chips
from abstraction_cli.betting.rules import betting_of, is_zero_sum_for_two
from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.rules import Betting, Game, Rake
from abstraction_cli.kernels import table_matches
from abstraction_cli.kernels.arrays import F64, U64
from abstraction_cli.playing.player import Counts, Player
from abstraction_cli.playing.table import seat_shift
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.sampled.duplicate import PLAYS, duplicate_match
from abstraction_cli.solving.sampled.flat import Deals


@dataclass(frozen=True)
class PlayersMatch:
    winnings: list[Estimate]  # as `duplicate_match` gives them
    ours: Counts
    theirs: Counts


def shared_table(first: Game, second: Game) -> Game:
    """The real game at which strategies of two games can meet. They must differ only in their trees."""
    ours, theirs = betting_of(first), betting_of(second)
    keys = (each.name for each in fields(Betting) if each.name not in Betting.OF_THE_TREE)
    if differing := [key for key in keys if getattr(ours, key) != getattr(theirs, key)]:
        raise InputError(
            f"{first.name} and {second.name} differ in {', '.join(differing)}. Two games can meet only if they differ "
            "in nothing but the raises and calls that they offer"
        )
    seat_shift(first, second)  # which refuses other cards
    return replace(first, betting=replace(ours, max_bets=tuple(map(max, ours.max_bets, theirs.max_bets))))


def _house(rules: Betting) -> dict[str, int]:
    rake = rules.rake or Rake(0, 0)
    numerator, denominator = rake.ratio
    return {
        "numerator": numerator,
        "denominator": denominator,
        "cap": rake.cap,
        "pays_whole_chips": rules.pays_whole_chips,
        "first_for_odd_chips": first_for_odd_chips(rules),
    }


def _seen(game: Game, dealt: Deals) -> U64:
    """[deals, seats, rounds]: the set of the cards that each seat sees."""
    sets = [[card_sets(hands[:, : game.cards_seen(round_)]) for round_ in game.rounds] for hands in dealt.hands]
    return np.ascontiguousarray(np.transpose(sets, (2, 0, 1)))


def play_players(
    ours: Player, theirs: Player, *, deals: int, seed: int, runner: Runner, label: str = ""
) -> PlayersMatch:
    """Both must have the same real game, such as a `shared_table`. `seed` takes the place of their own seeds."""
    assert ours.game == theirs.game
    game, house = ours.game, _house(betting_of(ours.game))
    cores, abstractions = (ours.core, theirs.core), (ours.abstraction, theirs.abstraction)

    def winnings_alone(dealt: Deals, action_seed: int) -> tuple[list[F64], list[int]]:
        cards, buckets = _seen(game, dealt), [dealt.buckets(game, each) for each in abstractions]
        found, sources = [], np.zeros((2, 3), np.int64)
        for alone in range(1 if is_zero_sum_for_two(game) else 2):
            found.append(np.empty(len(cards)))
            sources[[alone, 1 - alone]] += table_matches.play_alone(
                cores[alone],
                cores[1 - alone],
                house=house,
                seed=action_seed,
                first=dealt.first,
                plays=PLAYS,
                strengths=dealt.strengths,
                cards=cards,
                own_buckets=buckets[alone],
                other_buckets=buckets[1 - alone],
                winnings=found[-1],
            )
        return found, sources.ravel().tolist()

    winnings, sources = duplicate_match(game, winnings_alone, deals=deals, seed=seed, runner=runner, label=label)
    return PlayersMatch(winnings, Counts.of_sources(*sources[:3]), Counts.of_sources(*sources[3:]))
