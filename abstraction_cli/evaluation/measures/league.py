"""Every build plays every other, and they are ranked by their mean winnings."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click

from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.contest import MAX_SEEDS, Questions
from abstraction_cli.evaluation.match_results import ExactMatch, SampledMatch, exact_match, sampled_match
from abstraction_cli.evaluation.match_text import conclusion_of, sampled_tables, what_it_would_take
from abstraction_cli.evaluation.measure import PlayMeasure, flag
from abstraction_cli.evaluation.players import Pair, unmistakable
from abstraction_cli.evaluation.playing import Play
from abstraction_cli.evaluation.results import Block, Chips, Heading, Listing, Result, Solved, lengths_text, of_kind
from abstraction_cli.evaluation.verdict import MARKS, MARKS_EXPLAINED
from abstraction_cli.games.rules import Game
from abstraction_cli.maps.bucket_map import IMPORTED
from abstraction_cli.methods.registry import METHODS
from abstraction_cli.solving.estimate import Estimate

DEFAULT_SEEDS = 3


class _InLeague(Result):
    measure = "league"

    def rows(self) -> Iterator[tuple[str, str]]:
        yield from ()  # it is shown in the cross-table


class ExactPair(_InLeague, ExactMatch):
    pass


class SampledPair(_InLeague, SampledMatch):
    pass


@dataclass(frozen=True, kw_only=True)
class Standing(Result):
    measure = "standing"
    question = (*Result.question, "stored")

    opponents: list[str]
    methods: list[str] | None = None  # of each round, if some build of the league has a method of the user's own
    solver: str
    asymmetric: bool | None = None
    seed: int | None = None
    seeds: int | None = None
    iterations: int
    rank: int  # from 1; builds with equal winnings share a rank
    converged: bool | None = None
    stored: bool | None = None
    winnings: Chips
    margin: Chips | None = None
    gap: Chips | None = None

    @property
    def shown(self) -> str:
        return self.milli(self.winnings if self.margin is None else Estimate(self.winnings, self.margin))

    def solves(self) -> Sequence[Solved]:
        return [] if self.gap is None else [Solved(self.build, self.solver, self.iterations, gap=self.gap)]

    def rows(self) -> Iterator[tuple[str, str]]:
        league = ", ".join(sorted([self.build, *self.opponent_folders]))
        how = self.how(f"{self.solver}, as stored" if self.stored else self.solver, asymmetric=self.asymmetric)
        doubt = ", with inconclusive matches" if self.converged is False and not self.stored else ""
        rank = f"rank {self.rank} of {len(self.opponents) + 1}{doubt} ({self.iterations:,} iterations)"
        yield f"mean winnings in the league of {league} {how}", f"{self.shown}, {rank}"


def _mean_winnings(folder: Path, by_seed: Mapping[Pair, Sequence[Estimate]]) -> Estimate:
    """One seed's matches share their deals, so their errors may agree, and their margins are simply averaged."""
    own = [
        results if pair.build == folder else [-each for each in results]
        for pair, results in by_seed.items()
        if folder in pair
    ]
    means = [
        Estimate(math.fsum(each.mean for each in seed) / len(own), math.fsum(each.margin for each in seed) / len(own))
        for seed in zip(*own, strict=True)
    ]
    return Estimate.over_seeds(means)


def _standings(play: Play, folders: Sequence[Path], by_seed: Mapping[Pair, Sequence[Estimate]]) -> Iterator[Standing]:
    """From each pair's winnings with each seed. An exact result is one seed's, with no margin."""
    means = {folder: _mean_winnings(folder, by_seed) for folder in folders}
    maps = {folder: play.setup_of(folder).maps(folder) for folder in folders}
    methods = {folder: [each.recipe.method for each in maps[folder].maps.values()] for folder in folders}
    has_own_method = bool(set().union(*methods.values()) - {*METHODS, IMPORTED})
    for folder, winnings in means.items():
        standing = Standing(
            build=str(unmistakable(folder)),
            game=maps[folder].game,
            opponents=[str(unmistakable(other)) for other in folders if other != folder],
            methods=methods[folder] if has_own_method else None,
            solver=play.setup_of(folder).solve.solver,
            iterations=0,
            rank=1 + sum(other.mean > winnings.mean for other in means.values()),
            winnings=winnings.mean,
        )
        if play.is_exact:
            solve = play.solution(folder).convergence
            yield replace(standing, asymmetric=play.setup.solve.asymmetric, iterations=solve.iterations, gap=solve.gap)
            continue
        own = [(pair.index(folder), steps[-1]) for pair, steps in play.matches.items() if folder in pair]
        yield replace(
            standing,
            seed=play.contest.seeds[0],
            seeds=len(play.contest.seeds),
            iterations=max(max(each.lengths[side]) for side, each in own),
            converged=all(each.verdict.converged for _, each in own),
            stored=play.contest.questions.stored or None,
            margin=winnings.margin,
        )


def _pairs_of(results: Sequence[Result]) -> list[ExactPair | SampledPair]:
    return [each for each in results if isinstance(each, ExactPair | SampledPair)]


def _both_ways(pair: ExactPair | SampledPair, *, with_margin: bool) -> tuple[str, str]:
    """A pair's two cells of a cross-table, which have opposite signs."""
    if isinstance(pair, ExactPair):
        return pair.milli(pair.winnings), pair.milli(0.0 - pair.winnings)
    ours, theirs = (pair.milli(each if with_margin else each.mean) for each in (pair.winnings, -pair.winnings))
    return ours + MARKS.get(pair.verdict, ""), theirs + MARKS.get(pair.verdict, "")


@dataclass(frozen=True)
class League(PlayMeasure):
    results = (ExactPair, SampledPair, Standing)
    if_not_asked = "--seeds needs --league; for one solve of another seed, give --seed"
    sampling_flags = ("--seeds",)
    takes_all_builds = leaves_the_tree = True

    league: bool = flag(False, "Play every pair of the builds, and rank them.")
    seeds: int | None = flag(
        None,
        "Solve each build of a league with N seeds, counting from --seed, so that the intervals include the solver's "
        f"luck. Implies --sampled.  [default: {DEFAULT_SEEDS}]",
        type=click.IntRange(1, MAX_SEEDS),
        metavar="N",
    )

    @property
    def seed_count(self) -> int:
        return self.seeds or DEFAULT_SEEDS

    def pairs(self, folders: Sequence[Path]) -> list[Pair]:
        return [Pair(*two) for two in itertools.combinations(folders, 2)]

    def check(self, questions: Questions, game: Game) -> None:
        if questions.pairs != self.pairs(questions.folders):
            raise InputError("--league plays the builds against one another, and does not go with --against")
        if not questions.pairs:
            alone = questions.a_match
            raise InputError(f"--league needs at least two builds. One build can play a fixed strategy: {alone}")
        for first, second in itertools.combinations(questions.folders, 2):
            if first.resolve() == second.resolve():
                raise InputError(f"--league takes each build once, and {first} and {second} are the same folder")

    def run(self, play: Play, folders: Sequence[Path]) -> Iterator[Result]:
        if len(play.contest.seeds) == 1 and not play.is_exact:
            play.runner.progress.say(
                "notice: with one seed the intervals cover the luck of the cards, and not the solver's"
            )
        words = [*folders, self.main_flag, *(["--seeds", self.seeds] if self.seeds else [])]
        by_seed: dict[Pair, Sequence[Estimate]] = {}
        for pair in self.pairs(folders):
            opponent = str(unmistakable(pair.opponent))
            if play.is_exact:
                yield (exact := ExactPair(**vars(exact_match(play, pair, opponent))))
                by_seed[pair] = [Estimate(exact.winnings, 0.0)]
            else:
                by_seed[pair] = own = play.matches[pair][-1].by_seed
                sampled = SampledPair(**vars(sampled_match(play, pair, opponent, words)))
                means, margin = [each.mean for each in own], Estimate.mean_of(own).margin
                yield replace(sampled, seeds=len(own), seed_winnings=means, cards_margin=margin)
        yield from _standings(play, folders, by_seed)

    def tables(self, results: Sequence[Result]) -> Iterator[Block]:
        standings = sorted(of_kind(results, Standing), key=lambda each: each.rank)
        first, numbers = standings[0], {each.build: f"#{place}" for place, each in enumerate(standings, 1)}
        rows = [{"": numbers[each.build], "build": each.build, each.unit: each.shown} for each in standings]
        yield Listing("Standings: mean winnings per hand against the other builds.", rows)
        rounds = first.game.round_names
        rows = [
            {"": numbers[one.build], **dict(zip(rounds, one.methods, strict=True))} for one in standings if one.methods
        ]
        yield Listing("The method of each round.", rows)
        cross = {build: {"": number, **dict.fromkeys(numbers.values(), ".")} for build, number in numbers.items()}
        for pair in _pairs_of(results):
            ours, theirs = _both_ways(pair, with_margin=False)
            cross[pair.build][numbers[pair.opponent]], cross[pair.opponent][numbers[pair.build]] = ours, theirs
        marks = f" {MARKS_EXPLAINED}" if first.seeds else ""
        title = f"What each row wins per hand from each column, in {first.unit}.{marks}"
        yield Listing(title, list(cross.values()), is_square=True)
        cover = f" They are over {first.seeds} solver seeds, so they cover the solver's luck as well as the cards'."
        if first.seeds == 1:
            cover = " With one seed they cover the luck of the cards, and not the solver's."
        yield from sampled_tables(of_kind(results, SampledPair), cover)

    def closing(self, results: Sequence[Result]) -> Iterator[Block]:
        return what_it_would_take(of_kind(results, SampledPair), one_command=True)

    def conclusions(self, results: Sequence[Result]) -> Iterator[str]:
        """Each league's leader, and its longest match with each other build. With no leader here, every pair's."""
        leaders = [each for each in of_kind(results, Standing) if each.rank == 1]
        for each in leaders:
            builds = len(each.opponents) + 1
            yield f"{each.build} ranks first in a league of {builds}, with mean winnings of {each.shown} {each.unit}."
        by_length = sorted(_pairs_of(results), key=lambda pair: pair.iterations)
        for builds_of_pair, pair in {frozenset([one.build, *one.opponent_folders]): one for one in by_length}.items():
            if not leaders or any(each.build in builds_of_pair for each in leaders):
                yield conclusion_of(pair)

    def sections(self, results: Sequence[Result]) -> Iterator[Block]:
        """A cross-table for each kind of solve. A pair may be stored in both its builds, and the longer solves win."""
        builds = list(dict.fromkeys(each.build for each in results))
        leagues: dict[tuple[str, str], dict[tuple[str, str], str]] = {}
        for pair in sorted(_pairs_of(results), key=lambda pair: pair.iterations):
            if (opponent := next(iter(pair.opponent_folders), "")) in builds:
                if isinstance(pair, ExactPair):
                    how, marks, seeds = pair.how(pair.solver, asymmetric=pair.asymmetric), "", ""
                else:
                    how, marks, seeds = pair.how(pair.solver), f" {MARKS_EXPLAINED}", f", seeds: {pair.seeds}"
                cells, (ours, theirs) = leagues.setdefault((how, marks), {}), _both_ways(pair, with_margin=True)
                own, other = pair.iterations, pair.opponent_iterations or pair.iterations
                cells[pair.build, opponent] = f"{ours}\n{lengths_text(own, other)} iterations{seeds}"
                cells[opponent, pair.build] = f"{theirs}\n{lengths_text(other, own)} iterations{seeds}"
        for (how, marks), cells in leagues.items():
            players = [build for build in builds if any(build in pair for pair in cells)]
            yield from (Heading(f"League {how}"), f"What each row wins per hand from each column.{marks}")
            yield Listing("", [{"": row, **{one: cells.get((row, one), "") for one in players}} for row in players])
