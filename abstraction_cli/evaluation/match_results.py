"""The result of a match, exact or sampled, as `--against` and a league both give it."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Self

from abstraction_cli.errors import command_line
from abstraction_cli.evaluation.cost import step_seconds
from abstraction_cli.evaluation.matches import Played
from abstraction_cli.evaluation.players import NAMED_OPPONENTS, Pair, unmistakable
from abstraction_cli.evaluation.playing import Play, head_to_head
from abstraction_cli.evaluation.results import (
    Chips,
    ChipsEstimate,
    Result,
    Solved,
)
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.solvers import MONTE_CARLO
from abstraction_cli.strategies.solves import MAX_SAMPLES


@dataclass(frozen=True, kw_only=True)
class AnyMatch(Result):
    measure = "match"

    opponent: str
    solver: str

    @property
    def is_in_first_release(self) -> bool:
        return self.measure == "match"

    @property
    def players(self) -> dict[str, str]:
        return {"build": self.build, "opponent": self.opponent}


@dataclass(frozen=True, kw_only=True)
class ExactMatch(AnyMatch):
    asymmetric: bool
    iterations: int
    opponent_iterations: int | None = None  # with --stored
    winnings: Chips
    game_value: Chips | None = None
    gap: Chips
    duality_gap: Chips | None = None
    opponent_gap: Chips

    def solves(self) -> Sequence[Solved]:
        ours = Solved(self.build, self.solver, self.iterations, gap=self.gap, game_value=self.game_value)
        if not self.opponent_iterations or self.opponent in NAMED_OPPONENTS:
            return [ours]
        return [ours, Solved(self.opponent, self.solver, self.opponent_iterations, gap=self.opponent_gap)]

    def rows(self) -> Iterator[tuple[str, str]]:
        name = f"winnings against {self.opponent}"
        return self.rows_in_play(name, self.milli(self.winnings), asymmetric=self.asymmetric)


@dataclass(frozen=True, kw_only=True)
class Step:
    """What changes in a sampled match as its solves lengthen."""

    iterations: int
    earlier_iterations: int
    opponent_iterations: int
    opponent_earlier_iterations: int
    deals: int
    verdict: str
    winnings: ChipsEstimate
    progress: ChipsEstimate
    opponent_progress: ChipsEstimate
    drift: Chips | None

    @staticmethod
    def of(played: Played) -> "Step":
        ours, theirs = played.ours, played.theirs
        return Step(
            iterations=ours.iterations,
            earlier_iterations=ours.earlier_iterations,
            opponent_iterations=theirs.iterations,
            opponent_earlier_iterations=theirs.earlier_iterations,
            deals=played.deals,
            verdict=played.verdict.word,
            winnings=played.winnings,
            progress=Estimate(ours.progress, ours.progress_margin),
            opponent_progress=Estimate(theirs.progress, theirs.progress_margin),
            drift=played.verdict.most_drift,
        )


@dataclass(frozen=True, kw_only=True)
class _Seeded(AnyMatch):
    seed: int


@dataclass(frozen=True, kw_only=True)
class SampledMatch(Step, _Seeded):
    """Its last step, and then what holds for the whole. The first release stored no verdict and no steps."""

    question = (*Result.question, "stored")
    unstored = ("next_command", "needed_seconds")
    legend = " Drift is an estimate, from the progress, of how far more solving could move the winnings."

    significant: bool
    converged: bool
    needed_iterations: int | None  # this and the next three say what would settle an inconclusive match
    needed_deals: int | None
    needed_seconds: float | None
    next_command: str | None
    stored: bool | None = None  # the solves were played as they are, and the verdict is on them
    opponent_solver: str | None = None  # if it is another; this and the next four can come only with --stored
    gap: Chips | None = None  # of an exact solve
    opponent_gap: Chips | None = None
    seed_iterations: list[int] | None = None  # if a side's seeds differ in length
    opponent_seed_iterations: list[int] | None = None
    seats: int | None = None  # if there are more than two, or a rake
    seeds: int | None = None  # in a league, as are the seeds' winnings and the cards' margin
    seed_winnings: list[float] | None = None
    alone_winnings: ChipsEstimate | None = None
    opponent_alone_winnings: ChipsEstimate | None = None
    cards_margin: Chips | None = None
    opponent_game: str | None = None  # if its betting tree is another, and then each side's `Counts`
    decisions: int | None = None
    translated: int | None = None
    by_rule: int | None = None
    opponent_decisions: int | None = None
    opponent_translated: int | None = None
    opponent_by_rule: int | None = None
    steps: list[Step]

    @property
    def is_in_first_release(self) -> bool:
        return super().is_in_first_release and not self.stored

    def how(self, solver: str, *, asymmetric: bool | None = None) -> str:
        return super().how(f"{solver}, as stored" if self.stored else solver, asymmetric=asymmetric)

    def solves(self) -> Sequence[Solved]:
        ours = Solved(self.build, self.solver, self.iterations, self.earlier_iterations, self.progress, self.gap)
        if self.opponent in NAMED_OPPONENTS:
            return [ours]
        theirs = self.opponent_iterations, self.opponent_earlier_iterations, self.opponent_progress, self.opponent_gap
        return [ours, Solved(self.opponent, self.opponent_solver or self.solver, *theirs)]

    def rows(self) -> Iterator[tuple[str, str]]:
        name = f"winnings against {self.opponent}"
        yield from self.rows_in_play(name, self.milli(self.winnings))
        yield f"verdict on the {name} {self.how(self.solver)}", self.verdict or "not judged: evaluate it again"
        if self.opponent_game:
            ours, theirs = ("{translated} translated, {by rule} by rule".format_map(each) for each in self.off_tree())
            yield f"decisions off the tree for the {name} {self.how(self.solver)}", f"{ours}\nopponent: {theirs}"

    def off_tree(self) -> Iterator[dict[str, str]]:
        """For each side of a match between two trees, the shares of its decisions that came after it left its own."""
        for build, opponent, decisions, translated, by_rule in (
            (self.build, self.opponent, self.decisions, self.translated, self.by_rule),
            (self.opponent, self.build, self.opponent_decisions, self.opponent_translated, self.opponent_by_rule),
        ):
            if self.opponent_game:
                shares = {"translated": translated or 0, "by rule": by_rule or 0}
                players = {"build": build, "opponent": opponent}
                yield players | {name: f"{count / (decisions or 1):.2%}" for name, count in shares.items()}

    def following(self, earlier: Self) -> Self:
        """It keeps the earlier match's steps that lead up to its own, if they are of its seeds."""
        if self.stored or (earlier.seed, earlier.seeds) != (self.seed, self.seeds):
            return self
        shorter = [step for step in earlier.steps if step.iterations < self.steps[0].iterations]
        return replace(self, steps=shorter + self.steps)


def exact_match(play: Play, pair: Pair, opponent: str) -> ExactMatch:
    ours, theirs = map(play.solution, pair)
    return ExactMatch(
        build=str(unmistakable(pair.build)),
        game=play.game,
        opponent=opponent,
        solver=play.setup.solve.solver,
        asymmetric=play.setup.solve.asymmetric,
        iterations=ours.convergence.iterations,
        opponent_iterations=theirs.convergence.iterations if play.contest.questions.stored else None,
        winnings=head_to_head(ours.strategy, theirs.strategy, play.runner),
        gap=ours.convergence.gap,
        opponent_gap=theirs.convergence.gap,
    )


def sampled_match(play: Play, pair: Pair, opponent: str, words: Sequence[object]) -> SampledMatch:
    """`words` are the arguments of an `evaluate` that would play the pair again."""
    steps, last, contest = list(map(Step.of, play.matches[pair])), play.matches[pair][-1], play.contest
    iterations = deals = seconds = command = None
    if needs := last.verdict.needs:
        done, threads = last.ours.iterations, play.runner.threads
        iterations, deals = min(needs.iterations * done, MAX_SAMPLES), min(needs.deals * last.deals, MAX_SAMPLES)
        more = iterations - done
        seconds = step_seconds(contest, pair.folders, [pair], iterations=more, deals=deals, threads=threads)
        # Left to itself the command adds deals as it needs them, which is cheaper than playing them all at every step.
        flags = {
            "--max-iterations": iterations,
            "--deals": contest.questions.deals and deals,
            "--seed": contest.seeds[0],
            "--solver": play.setup.solve.solver != MONTE_CARLO and play.setup.solver.short_name,
        }
        command = command_line("evaluate", *words, *(word for given in flags.items() if given[1] for word in given))
    ours, theirs = play.setup_of(pair.build), play.setup_of(pair.folders[-1])
    is_uneven = any(len(set(lengths)) > 1 for lengths in last.lengths)
    our_counts, their_counts = [astuple(each) for each in last.counts] or [(None, None, None)] * 2
    return SampledMatch(
        build=str(unmistakable(pair.build)),
        game=ours.game,
        opponent=opponent,
        solver=ours.solve.solver,
        seed=contest.seeds[0],
        **vars(steps[-1]),
        significant=last.verdict.significant,
        converged=last.verdict.converged,
        needed_iterations=iterations,
        needed_deals=deals,
        needed_seconds=seconds,
        next_command=command,
        stored=contest.questions.stored or None,
        opponent_solver=theirs.solve.solver if theirs.solve.solver != ours.solve.solver else None,
        gap=last.ours.gap if ours.is_exact else None,
        opponent_gap=last.theirs.gap if theirs.is_exact else None,
        seed_iterations=list(last.lengths[0]) if is_uneven else None,
        opponent_seed_iterations=list(last.lengths[1]) if is_uneven else None,
        seats=play.setup.seats if last.alone else None,
        alone_winnings=last.alone[0] if last.alone else None,
        opponent_alone_winnings=last.alone[1] if last.alone else None,
        opponent_game=theirs.game.name if last.counts else None,
        decisions=our_counts[0],
        translated=our_counts[1],
        by_rule=our_counts[2],
        opponent_decisions=their_counts[0],
        opponent_translated=their_counts[1],
        opponent_by_rule=their_counts[2],
        steps=steps,
    )
