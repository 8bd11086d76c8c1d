"""What `evaluate` is asked about some builds in play, checked against the builds before any work starts."""

import itertools
import os
from dataclasses import dataclass, field
from pathlib import Path

from abstraction_cli.betting.rules import check_two_players
from abstraction_cli.errors import InputError, command_line, unknown
from abstraction_cli.evaluation.players import EQUILIBRIUM, NAMED_OPPONENTS, Pair
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.settings import MAX_SEED
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.solving.response.exploitability import flop_count
from abstraction_cli.solving.response.flop_sample import MIN_FLOPS
from abstraction_cli.solving.strategy import FIXED_STRATEGIES
from abstraction_cli.strategies import sampled
from abstraction_cli.strategies.builds import amounts_in_both_units
from abstraction_cli.strategies.solver_setup import SolveRequest, SolverSetup
from abstraction_cli.strategies.solves import Effort

DEFAULT_SEEDS = 3
_HINTED_FLOPS = 50
DEFAULT_MAX_ITERATIONS = 160_000_000  # four doublings of the default solve


@dataclass(frozen=True, kw_only=True)
class Questions:
    """The flags of `evaluate` that are about play."""

    exploitability: bool = False
    asymmetric: bool = False
    opponents: tuple[str, ...] = ()  # folders, or NAMED_OPPONENTS
    league: bool = False
    sampled: bool = False
    deals: int | None = None
    seeds: int | None = None
    max_iterations: int | None = None
    flops: int | None = None
    egt: bool = False
    effort: Effort = field(default_factory=Effort)  # its target is in mbb or milli-antes

    @property
    def opponent_folders(self) -> list[Path]:
        return [Path(name) for name in self.opponents if name not in NAMED_OPPONENTS]

    @property
    def sampling_flags(self) -> list[str]:
        """Those given that ask for sampled solves."""
        flags = {
            "--sampled": self.sampled,
            "--deals": self.deals,
            "--seeds": self.seeds,
            "--max-iterations": self.max_iterations,
            "--flops": self.flops,
        }
        return [flag for flag, value in flags.items() if value]

    @property
    def exact_flags(self) -> list[str]:
        """Those given that only the exact solver can serve."""
        flags = {
            "--asymmetric": self.asymmetric,
            "--target": self.effort.target,
            "--solver egt": self.egt,
            "--against equilibrium": EQUILIBRIUM in self.opponents,
        }
        return [flag for flag, value in flags.items() if value]


def _check_flags(asked: Questions) -> None:
    if asked.sampling_flags and asked.exact_flags:
        raise InputError(
            f"sampled solves ({', '.join(asked.sampling_flags)}) do not go with the exact solver's flags "
            f"({', '.join(asked.exact_flags)})"
        )
    if asked.league and asked.opponents:
        raise InputError("--league plays the builds against one another, and does not go with --against")
    if asked.seeds and not asked.league:
        raise InputError("--seeds needs --league; for one solve of another seed, give --seed")
    if asked.flops and not asked.exploitability:
        raise InputError("--flops estimates the exploitability, so it needs --exploitability")
    if asked.max_iterations and asked.effort.iterations:
        raise InputError(
            "give --iterations, to solve exactly that far, or --max-iterations, to solve until the verdicts hold; "
            "not both"
        )
    if asked.max_iterations and not (asked.league or asked.opponents):
        raise InputError("--max-iterations is the budget of --against or --league; with no match, give --iterations")
    for name in asked.opponents:
        if name not in NAMED_OPPONENTS and "/" not in name and not os.path.isdir(name):
            raise unknown("opponent or folder", name, NAMED_OPPONENTS)


def _check_league(folders: list[Path]) -> None:
    if len(folders) < 2:
        alone = command_line("evaluate", folders[0], "--against", FIXED_STRATEGIES[0])
        raise InputError(f"--league needs at least two builds. One build can play a fixed strategy: {alone}")
    for first, second in itertools.combinations(folders, 2):
        if first.resolve() == second.resolve():
            raise InputError(f"--league takes each build once, and {first} and {second} are the same folder")


class Contest:
    """Some builds, the questions about them, and the solves that will answer those."""

    def __init__(self, folders: list[Path], questions: Questions, limit: MemoryLimit) -> None:
        self.folders = folders
        self.questions = questions
        _check_flags(questions)
        if questions.league:
            _check_league(folders)
        if questions.exploitability:
            instead = command_line("evaluate", folders[0], "--against", FIXED_STRATEGIES[0])
            check_two_players(MapFolder(folders[0]).game, "exploitability", f". Play a match instead: {instead}")
        is_sampled = bool(questions.sampling_flags)
        request = SolveRequest(
            effort=questions.effort,
            asymmetric=questions.asymmetric,
            egt=questions.egt,
            sampled=is_sampled,
            deals=questions.deals,
            best_response=questions.exploitability and not is_sampled,
            equilibrium=EQUILIBRIUM in questions.opponents,
        )
        self.every_folder = [*folders, *questions.opponent_folders]
        self.setup = SolverSetup(self.every_folder, request, limit, if_too_large=self._advice_if_too_large())
        count = (questions.seeds or DEFAULT_SEEDS) if questions.league and not self.setup.is_exact else 1
        self.seeds = range(questions.effort.seed, questions.effort.seed + count)
        if self.seeds[-1] > MAX_SEED:
            raise InputError(f"{count} seeds from --seed {self.seeds[0]} would pass the greatest seed, {MAX_SEED}")
        self.sampled_flops = self._flops_to_sample()

    def _flops_to_sample(self) -> int | None:
        """None if a best response is to meet every flop."""
        flops, game = self.questions.flops, self.setup.game
        if not flops or flops >= flop_count(game):
            return None
        if flops < MIN_FLOPS:
            raise InputError(
                f"--flops {flops} is too few for an interval: give at least {min(MIN_FLOPS, flop_count(game))}. "
                f"{game.name} has {flop_count(game):,} in all"
            )
        return flops

    def _advice_if_too_large(self) -> str:
        opponent = self.every_folder[1] if len(self.every_folder) > 1 else FIXED_STRATEGIES[0]
        instead = command_line("evaluate", self.folders[0], "--against", opponent)
        if not (self.questions.exploitability or self.questions.asymmetric):
            return f"Play a sampled match instead: {instead}"
        response = command_line("evaluate", *self.folders, "--exploitability")
        return (
            f"For a best response to a sampled solve, run {response} --sampled, which can take hours, or estimate it "
            f"by adding --flops {_HINTED_FLOPS}. Or play a sampled match: {instead}"
        )

    @property
    def pairs(self) -> list[Pair]:
        """Who plays whom, in the order of the records."""
        if self.questions.league:
            return [Pair(*two) for two in itertools.combinations(self.folders, 2)]
        return [Pair.named(folder, name) for folder in self.folders for name in self.questions.opponents]

    @property
    def may_lengthen(self) -> bool:
        """Whether sampled solves go on until the verdicts hold."""
        return bool(self.pairs) and not self.questions.effort.iterations

    @property
    def most_iterations(self) -> int:
        """The budget of each sampled solve."""
        return self.questions.effort.iterations or self.questions.max_iterations or DEFAULT_MAX_ITERATIONS

    @property
    def first_iterations(self) -> int:
        """The length of the sampled solves when they are first measured, unless longer ones are stored."""
        return self.questions.effort.iterations or min(sampled.DEFAULT_ITERATIONS, self.most_iterations)

    def record(self, folder: Path, facts: Record, amounts: dict[str, float | None]) -> Record:
        """A line about one of the builds. The amounts are in chips a hand."""
        game = self.setup.game
        return {"build": str(folder), "game": game.name, **facts, **amounts_in_both_units(game, amounts)}
