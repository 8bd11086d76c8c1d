"""What `evaluate` is asked about some builds, checked against the builds before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from abstraction_cli.errors import InputError, command_line
from abstraction_cli.evaluation.measure import BucketMeasure, Measure, PlayMeasure
from abstraction_cli.evaluation.players import EQUILIBRIUM, Pair, unmistakable
from abstraction_cli.games.rules import Game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.settings import MAX_SEED
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.solving.exact.excessive_gap import ExcessiveGap
from abstraction_cli.solving.solvers import CFR, solvers_by_name
from abstraction_cli.solving.strategy import FIXED_STRATEGIES
from abstraction_cli.strategies import sampled
from abstraction_cli.strategies.solver_setup import SolveRequest, SolverSetup
from abstraction_cli.strategies.solves import Effort

DEFAULT_MAX_ITERATIONS = 160_000_000  # four doublings of the default solve


def _given(flags: dict[str, object]) -> list[str]:
    return [flag for flag, value in flags.items() if value]


@dataclass(frozen=True, kw_only=True)
class Questions:
    """The builds, the measures that were asked for, and the flags that say how to solve."""

    folders: Sequence[Path]
    measures: Sequence[Measure]
    asymmetric: bool = False
    sampled: bool = False
    deals: int | None = None
    max_iterations: int | None = None
    solver: str = CFR
    effort: Effort = field(default_factory=Effort)  # its target is in mbb or milli-antes

    @property
    def of_buckets(self) -> list[BucketMeasure]:
        return [measure for measure in self.measures if isinstance(measure, BucketMeasure)]

    @property
    def in_play(self) -> list[PlayMeasure]:
        return [measure for measure in self.measures if isinstance(measure, PlayMeasure)]

    @property
    def pairs(self) -> list[Pair]:
        return [pair for measure in self.in_play for pair in measure.pairs(self.folders)]

    @property
    def every_folder(self) -> list[Path]:
        """The builds, and then those that are only opponents."""
        return list(dict.fromkeys([*self.folders, *(folder for pair in self.pairs for folder in pair.folders)]))

    @property
    def measures_alone(self) -> bool:
        """Whether a measure takes the builds outside of any match, and so wants all of their solves at one length."""
        return not all(measure.pairs(self.folders) for measure in self.in_play)

    def _solver_flag(self, *, sampled: bool) -> list[str]:
        """--solver as it was given, if it names a solver of that kind. The default one goes with any flags."""
        solver = solvers_by_name()[self.solver]
        return [f"--solver {solver.short_name}"] if self.solver != CFR and solver.is_sampled == sampled else []

    @property
    def has_duality_gap(self) -> bool:
        return self.solver == ExcessiveGap.name

    @property
    def sampling_flags(self) -> list[str]:
        """Those given that ask for sampled solves."""
        shared = _given({"--sampled": self.sampled, "--deals": self.deals, "--max-iterations": self.max_iterations})
        shared += self._solver_flag(sampled=True)
        return shared + [flag for each in self.in_play for flag in each.given if flag in each.sampling_flags]

    @property
    def exact_flags(self) -> list[str]:
        """Those given that only the exact solver can serve."""
        flags = {"--asymmetric": self.asymmetric, "--target": self.effort.target}
        return self._solver_flag(sampled=False) + _given({**flags, f"--against {EQUILIBRIUM}": self.has_equilibrium})

    @property
    def has_equilibrium(self) -> bool:
        return any(pair.opponent == EQUILIBRIUM for pair in self.pairs)

    @property
    def a_match(self) -> str:
        """A command to suggest, which works in any game."""
        folder, opponent, *_ = *self.every_folder, FIXED_STRATEGIES[0]
        return command_line("evaluate", folder, "--against", unmistakable(opponent))


def _check(asked: Questions, game: Game) -> None:
    if asked.sampling_flags and asked.exact_flags:
        raise InputError(
            f"sampled solves ({', '.join(asked.sampling_flags)}) do not go with the exact solver's flags "
            f"({', '.join(asked.exact_flags)})"
        )
    for measure in asked.in_play:
        measure.check(asked, game)
    if asked.max_iterations and asked.effort.iterations:
        raise InputError(
            "give --iterations, to solve exactly that far, or --max-iterations, to solve until the verdicts hold; "
            "not both"
        )
    if asked.max_iterations and not asked.pairs:
        raise InputError("--max-iterations is the budget of --against or --league; with no match, give --iterations")


class Contest:
    """Some questions about play, and the solves that will answer them."""

    def __init__(self, asked: Questions, limit: MemoryLimit) -> None:
        self.questions, self.game = asked, MapFolder(asked.folders[0]).game
        _check(asked, self.game)
        request = SolveRequest(
            effort=asked.effort,
            asymmetric=asked.asymmetric,
            solver=asked.solver,
            sampled=bool(asked.sampling_flags),
            deals=asked.deals,
            best_response=any(measure.prefers_exact for measure in asked.in_play) and not asked.sampling_flags,
            equilibrium=asked.has_equilibrium,
        )
        advice = "".join(measure.if_too_large(asked.folders, self.game) for measure in asked.in_play)
        advice += f"Play a sampled match instead: {asked.a_match}"
        self.setup = SolverSetup(asked.every_folder, request, limit, if_too_large=advice)
        count = 1 if self.setup.is_exact else max(measure.seed_count for measure in asked.in_play)
        self.seeds = range(asked.effort.seed, asked.effort.seed + count)
        if self.seeds[-1] > MAX_SEED:
            raise InputError(f"{count} seeds from --seed {self.seeds[0]} would pass the greatest seed, {MAX_SEED}")
        self.may_lengthen = bool(asked.pairs) and not asked.effort.iterations  # until the verdicts hold
        # The budget of each sampled solve, and its length when it is first measured, unless a longer one is stored.
        self.most_iterations = asked.effort.iterations or asked.max_iterations or DEFAULT_MAX_ITERATIONS
        self.first_iterations = asked.effort.iterations or min(sampled.DEFAULT_ITERATIONS, self.most_iterations)
