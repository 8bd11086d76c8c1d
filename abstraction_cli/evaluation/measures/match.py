"""What a build's solve wins from an opponent: exactly in a small game, and otherwise over duplicate deals."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from abstraction_cli.errors import unknown
from abstraction_cli.evaluation.contest import Questions
from abstraction_cli.evaluation.match_results import AnyMatch, ExactMatch, SampledMatch, exact_match, sampled_match
from abstraction_cli.evaluation.match_text import conclusion_of, sampled_tables, what_it_would_take
from abstraction_cli.evaluation.measure import PlayMeasure, flag
from abstraction_cli.evaluation.players import NAMED_OPPONENTS, Pair, player_named, unmistakable
from abstraction_cli.evaluation.playing import Play
from abstraction_cli.evaluation.results import (
    SEATS_SOLVED,
    Block,
    Heading,
    Listing,
    Result,
    lengths_text,
    of_kind,
)
from abstraction_cli.games.rules import Game


@dataclass(frozen=True)
class Match(PlayMeasure):
    results = (ExactMatch, SampledMatch)
    leaves_the_tree = True

    against: tuple[str, ...] = flag(
        (),
        "Play a match against another build's DIR, always-call, always-raise, or in a small game its equilibrium. "
        "The two builds' games may differ in bet sizes. May be repeated.",
        metavar="WHO",
    )

    def check(self, questions: Questions, game: Game) -> None:
        for name in self.against:
            if name not in NAMED_OPPONENTS and "/" not in name and not os.path.isdir(name):
                raise unknown("opponent or folder", name, NAMED_OPPONENTS)

    def pairs(self, folders: Sequence[Path]) -> list[Pair]:
        return [Pair(folder, player_named(name)) for folder in folders for name in self.against]

    def run(self, play: Play, folders: Sequence[Path]) -> Iterator[Result]:
        for pair, name in zip(self.pairs(folders), self.against * len(folders), strict=True):
            if play.is_exact:
                match = exact_match(play, pair, name)
                duality_gap = 2 * match.gap if play.contest.questions.has_duality_gap else None
                yield replace(match, game_value=play.game_value(pair.build), duality_gap=duality_gap)
            else:
                yield sampled_match(play, pair, name, [pair.build, self.main_flag, unmistakable(pair.opponent)])

    def tables(self, results: Sequence[Result]) -> Iterator[Block]:
        if exact := of_kind(results, ExactMatch):
            rows = [
                {**one.players, "chips": f"{one.winnings:+.5f}", one.unit: one.milli(one.winnings)} for one in exact
            ]
            how = SEATS_SOLVED[exact[0].asymmetric]
            yield Listing(f"Exact winnings per hand, as the mean of the seats; {how}.", rows)
        yield from sampled_tables(of_kind(results, SampledMatch))

    def closing(self, results: Sequence[Result]) -> Iterator[Block]:
        return what_it_would_take(of_kind(results, SampledMatch))

    def conclusions(self, results: Sequence[Result]) -> Iterator[str]:
        matches = (each for each in results if isinstance(each, ExactMatch | SampledMatch))
        return (conclusion_of(each) for each in matches if each.measure == AnyMatch.measure)

    def sections(self, results: Sequence[Result]) -> Iterator[Block]:
        """A table for each sampled pair, a league's too, with a row for each length of solve at which it was played."""
        if matches := [each for each in of_kind(results, SampledMatch) if each.steps]:
            yield Heading("Convergence")
            yield (
                "Progress is what a strategy wins from itself earlier in its solve, and falls to 0 as the solve "
                f"converges.{SampledMatch.legend}"
            )
        for each in matches:
            rows = [
                {
                    "iterations": lengths_text(step.iterations, step.opponent_iterations),
                    "deals": f"{step.deals:,}",
                    "winnings": each.milli(step.winnings),
                    "progress": each.milli(step.progress),
                    "opponent's progress": each.milli(step.opponent_progress),
                    "drift": "unknown" if step.drift is None else each.milli(step.drift, ".2f"),
                    "verdict": step.verdict,
                }
                for step in each.steps
            ]
            kind = f"{each.measure}, seeds: {each.seeds}" if each.seeds else each.measure
            yield Listing(f"{each.build} against {each.opponent} ({kind}, {each.unit})", rows)
