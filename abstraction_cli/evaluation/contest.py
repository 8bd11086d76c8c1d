"""What `evaluate` is asked about some builds, checked against the builds before any work starts."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from abstraction_cli.errors import InputError, command_line
from abstraction_cli.evaluation.measure import BucketMeasure, Measure, PlayMeasure
from abstraction_cli.evaluation.players import EQUILIBRIUM, Contestant, Pair, unmistakable
from abstraction_cli.games.rules import Game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.settings import MAX_SEED
from abstraction_cli.playing.matches import shared_table
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.solving.exact.excessive_gap import ExcessiveGap
from abstraction_cli.solving.solvers import CFR, solvers_by_name
from abstraction_cli.solving.strategy import FIXED_STRATEGIES
from abstraction_cli.strategies import sampled
from abstraction_cli.strategies.builds import check_comparable
from abstraction_cli.strategies.sampled_solves import solve_of, stored_solution
from abstraction_cli.strategies.solver_setup import SolveRequest, SolverSetup, equilibrium_folder, sampled_solve
from abstraction_cli.strategies.solves import EQUILIBRIUM_SOLVE, Effort, Solution, Solve
from abstraction_cli.strategies.stored import solve_names

DEFAULT_MAX_ITERATIONS = 160_000_000  # four doublings of the default solve
MAX_SEEDS = 50  # each needs two deals of the fewest that --deals takes


def _given(flags: Mapping[str, object]) -> list[str]:
    return [flag for flag, value in flags.items() if value]


@dataclass(frozen=True, kw_only=True)
class Questions:
    """The builds, the measures that were asked for, and the flags that say how to solve."""

    folders: Sequence[Path]
    measures: Sequence[Measure]
    asymmetric: bool = False
    sampled: bool = False
    stored: bool = False  # play the stored solves as they are, and solve nothing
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
    def names_sampled_solves(self) -> bool:
        """Whether a flag asks for sampled solves themselves, and not only for a measure on sampled deals."""
        flags = self.sampling_flags
        return bool(self.effort.seed or self._solver_flag(sampled=True)) or "--sampled" in flags or "--seeds" in flags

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
    effort = asked.effort
    lengths = {"--iterations": effort.iterations, "--max-iterations": asked.max_iterations, "--target": effort.target}
    if asked.stored and (flags := _given(lengths)):
        raise InputError(f"--stored plays the solves as they are, so it does not go with {', '.join(flags)}")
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


def _check_games(asked: Questions, builds: Sequence[MapFolder]) -> None:
    """Builds must be of one game, unless their games differ only in their trees and every measure can leave a tree."""
    first = builds[0]
    for other in builds:
        check_comparable([other], betting_too=True)
        if other.game == first.game:
            continue
        if other.game.cards_digest != first.game.cards_digest:
            check_comparable([first, other], betting_too=True)
        try:
            shared_table(first.game, other.game)
        except InputError as error:
            raise InputError(f"{first.folder} and {other.folder} have different rules: {error}") from None
        of_one_tree = [measure.main_flag for measure in asked.in_play if not measure.leaves_the_tree]
        if flags := of_one_tree + _given({f"--against {EQUILIBRIUM}": asked.has_equilibrium}):
            raise InputError(
                f"{first.folder} and {other.folder} have different betting trees, and {flags[0]} keeps to one tree. "
                f"Measure each build by itself, or play a match: {asked.a_match}"
            )
        if asked.exact_flags and not asked.stored:
            raise InputError(
                f"{first.folder} and {other.folder} have different betting trees, so their solves are sampled. For "
                f"{', '.join(asked.exact_flags)}, solve each build first, and then add --stored"
            )


def _requests(asked: Questions, *, is_one_game: bool) -> dict[Path, SolveRequest]:
    """How each folder is solved. With --stored, what the flags leave open is decided by the solves that are there."""
    needs_sampling = asked.effort.seed and not asked.exact_flags if asked.stored else not is_one_game
    request = SolveRequest(
        effort=asked.effort,
        asymmetric=asked.asymmetric,
        solver=asked.solver,
        sampled=bool(asked.sampling_flags or needs_sampling),
        deals=asked.deals,
        best_response=any(measure.prefers_exact for measure in asked.in_play) and not asked.sampling_flags,
        equilibrium=asked.has_equilibrium,
    )
    folders = asked.every_folder
    if not asked.stored or asked.exact_flags or asked.names_sampled_solves:
        return dict.fromkeys(folders, request)
    has_exact = {folder for folder in folders if Solve(solver=CFR).is_in(folder)}
    has_sampled = {folder for folder in folders if sampled_solve(asked.solver, asked.effort.seed).is_in(folder)}
    if not request.sampled and (has_exact == set(folders) or not has_sampled):
        return dict.fromkeys(folders, request)
    exact, sampled = SolveRequest(effort=asked.effort), replace(request, sampled=True, best_response=False)
    return {folder: exact if folder in has_exact - has_sampled else sampled for folder in folders}


class Contest:
    """Some questions about play, and the solves that will answer them.

    Builds of one game that are solved alike share a setup. `setup` is a sampled one if there is any, and serves for
    what all have in common. `is_exact` says whether the measures count every deal, which they can only if all share an
    exact setup.
    """

    def __init__(self, asked: Questions, limit: MemoryLimit) -> None:
        self.questions, self.game = asked, MapFolder(asked.folders[0]).game
        _check(asked, self.game)
        builds = {folder: MapFolder(folder) for folder in asked.every_folder}
        _check_games(asked, list(builds.values()))
        alike: dict[tuple[Game, SolveRequest], list[Path]] = {}
        for folder, request in _requests(asked, is_one_game=len({each.game for each in builds.values()}) == 1).items():
            alike.setdefault((builds[folder].game, request), []).append(folder)
        advice = "".join(measure.if_too_large(asked.folders, self.game) for measure in asked.in_play)
        advice += f"Play a sampled match instead: {asked.a_match}"
        self.setups = [SolverSetup(folders, how, limit, if_too_large=advice) for (_, how), folders in alike.items()]
        self._setup_of = {
            folder.resolve(): setup
            for setup, folders in zip(self.setups, alike.values(), strict=True)
            for folder in folders
        }
        self.setup = min(self.setups, key=lambda setup: setup.is_exact)
        self.is_exact = self.setup.is_exact and len(self.setups) == 1 and not asked.sampling_flags
        self.deals = asked.deals or self.setup.deals
        self.seeds = self._seeds()
        self.may_lengthen = bool(asked.pairs) and not (asked.effort.iterations or asked.stored)  # until verdicts hold
        # The budget of each sampled solve, and its length when it is first measured, unless a longer one is stored.
        self.most_iterations = asked.effort.iterations or asked.max_iterations or DEFAULT_MAX_ITERATIONS
        self.first_iterations = asked.effort.iterations or min(sampled.DEFAULT_ITERATIONS, self.most_iterations)
        if asked.stored:
            for folder, seed in itertools.product(asked.every_folder, self.seeds):
                self.stored_solution(folder, seed)
            if asked.has_equilibrium:
                self.stored_solution(EQUILIBRIUM, self.seeds[0])

    def _seeds(self) -> range:
        """With --stored and no --seeds, a league has as many as all of its builds have."""
        asked, first = self.questions, self.questions.effort.seed
        count = 1 if self.is_exact else max(measure.seed_count for measure in asked.in_play)
        if asked.stored and count > 1 and "--seeds" not in asked.sampling_flags:
            count = 1
            while count < MAX_SEEDS and all(map(sampled_solve(asked.solver, first + count).is_in, asked.folders)):
                count += 1
        if first + count - 1 > MAX_SEED:
            raise InputError(f"{count} seeds from --seed {first} would pass the greatest seed, {MAX_SEED}")
        return range(first, first + count)

    def setup_of(self, folder: Path) -> SolverSetup:
        return self._setup_of[folder.resolve()]

    def has_two_trees(self, pair: Pair) -> bool:
        """A fixed strategy plays on its opponent's tree."""
        return len({self.setup_of(folder).game.betting for folder in pair.folders}) > 1

    def stored_solution(self, player: Contestant, seed: int) -> Solution:
        """What --stored plays for a build or for the equilibrium, which may lie in any of the builds."""
        if isinstance(player, Path):
            folder, solve = player, solve_of(self.setup_of(player), seed)
        else:
            folder, solve = equilibrium_folder(self.questions.folders), EQUILIBRIUM_SOLVE
        if not solve.is_in(folder):
            has = f"only {', '.join(names)}" if (names := solve_names(folder)) else "no solve"
            raise InputError(
                f"--stored needs the solve {solve.name} in {folder}, which has {has}. "
                f"Make it with: {solve.command(folder)}"
            )
        return stored_solution(self.setup_of(folder).build(folder), solve)
