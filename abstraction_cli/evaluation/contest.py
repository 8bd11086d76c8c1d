"""Solve several builds, and measure each against a best response and against named opponents."""

import functools
import os
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from abstraction_cli.evaluation import exact, sampled
from abstraction_cli.evaluation.builds import check_comparable, playable, unit_of
from abstraction_cli.evaluation.strategy_file import Effort
from abstraction_cli.games.rules import digest_of
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.errors import InputError, unknown
from abstraction_cli.runtime.resources import MemoryLimit, describe_bytes, usable_memory
from abstraction_cli.solving.duplicate import play_duplicate
from abstraction_cli.solving.flat import MAX_TABLE_CELLS, iteration_seconds, table_cells
from abstraction_cli.solving.policy import FIXED_POLICIES, unabstracted

EQUILIBRIUM = "equilibrium"
NAMED_OPPONENTS = (EQUILIBRIUM, *FIXED_POLICIES)
Record = dict[str, Any]


@dataclass(frozen=True)
class Questions:
    exploitability: bool
    asymmetric: bool
    opponents: tuple[str, ...]  # folders, or NAMED_OPPONENTS
    sampled: bool
    deals: int | None
    egt: bool
    effort: Effort  # its target is in the game's usual unit


class Contest:
    """Checks everything when it is made, so that `records` fails on no input."""

    def __init__(self, folders: list[Path], questions: Questions, limit: MemoryLimit) -> None:
        self.folders, self.questions, self._limit = folders, questions, limit
        others = [name for name in questions.opponents if name not in NAMED_OPPONENTS]
        for name in others:
            if "/" not in name and not os.path.isdir(name):
                raise unknown("opponent or folder", name, NAMED_OPPONENTS)
        maps = {each.folder.resolve(): each for each in map(MapFolder, [*folders, *map(Path, others)])}
        check_comparable(list(maps.values()), betting_too=True)
        self.game = next(iter(maps.values())).game
        self.unit, self._chips = unit_of(self.game)
        target = questions.effort.target
        self.effort = replace(questions.effort, target=target and target * self._chips)
        self.is_exact = self._choose_solver()
        self._builds = {place: playable(each) for place, each in maps.items()}
        self.solver = sampled.SOLVER if not self.is_exact else exact.EGT if questions.egt else exact.CFR
        self.memory = self._exact_memory() if self.is_exact else self._sampled_memory()
        for build in self._builds.values() if questions.egt else ():
            exact.check_perfect_recall(build)

    def _exact_memory(self) -> int:
        asked, game, whole = self.questions, self.game, unabstracted(self.game)
        views = [build.view for build in self._builds.values()]
        solves = [((view, whole if asked.asymmetric else view), self.solver) for view in views]
        held = views if len(views) > 1 or asked.asymmetric else []
        if EQUILIBRIUM in asked.opponents:
            solves.append(((whole, whole), exact.CFR))
        needed = max(exact.memory_needed(game, pair, solver, asked.effort.store) for pair, solver in solves)
        needed += sum(exact.kept_memory(game, view) for view in held)
        self._limit.require(f"solving {game.name} by {self.solver}", needed)
        return needed

    def _choose_solver(self) -> bool:
        asked, game = self.questions, self.game
        needs_exact = asked.exploitability or asked.asymmetric or EQUILIBRIUM in asked.opponents
        needs_exact = needs_exact or asked.egt or bool(asked.effort.target)
        if needs_exact and (asked.sampled or asked.deals):
            raise InputError(
                "--sampled and --deals are for matches against builds and fixed strategies. They do not go with "
                "--exploitability, --asymmetric, --target, --solver egt or --against equilibrium"
            )
        if asked.sampled or asked.deals:
            return False
        needed = exact.memory_needed(game, (unabstracted(game), unabstracted(game)))
        fits = needed <= usable_memory()  # not --memory, which should not change what is measured
        if needs_exact and not fits:
            raise InputError(
                f"{game.name} is too large for exact evaluation, which would need about {describe_bytes(needed)} of "
                f"memory where there is {describe_bytes(usable_memory())}. Play a sampled match instead: "
                f"abstraction evaluate {shlex.quote(str(self.folders[0]))} --against OTHER_DIR"
            )
        if fits and (asked.effort.iterations or 0) > exact.MAX_ITERATIONS:
            raise InputError(
                f"the exact solver takes up to {exact.MAX_ITERATIONS:,} iterations; add --sampled for more"
            )
        return fits

    def _sampled_memory(self) -> int:
        needed = sampled.memory_needed(list(self._builds.values()))
        cells = max(table_cells(self.game, build.view) for build in self._builds.values())
        if needed > self._limit.bytes or cells > MAX_TABLE_CELLS:
            raise InputError(
                f"Monte Carlo CFR on these builds needs about {describe_bytes(needed)} of memory, for tables of up to "
                f"{cells:,} actions; {self._limit.described}, and the limit is {MAX_TABLE_CELLS:,} "
                "actions. Use fewer buckets or bet sizes"
            )
        return needed

    def _record(self, folder: Path, measure: str, facts: Record, amounts: dict[str, float]) -> Record:
        """Each amount comes in chips a hand, and under NAME_milli in the usual unit."""
        record = {"build": str(folder), "game": self.game.name, "measure": measure, **facts, "unit": self.unit}
        for name, chips in amounts.items():
            record |= {name: chips, f"{name}_milli": chips / self._chips}
        return record

    def plan(self, threads: int) -> Record:
        """The time is rough, and takes no credit for stored strategies."""
        asked = self.questions
        default = exact.default_iterations(self.game) if self.is_exact else sampled.DEFAULT_ITERATIONS
        iterations = self.effort.iterations or (None if self.effort.target else default)
        solves = len(self._builds) * (1 + asked.asymmetric) + (EQUILIBRIUM in asked.opponents)
        each = exact.iteration_seconds(self.game, self.solver) if self.is_exact else iteration_seconds(self.game)
        return {
            "game": self.game.name,
            "solver": self.solver,
            "solves": solves,
            "iterations": iterations,
            "memory": self.memory,
            "seconds": iterations and round(solves * iterations * each / threads**0.7, 1),
        }

    def records(self, runner: Runner) -> Iterator[Record]:
        return self._exact_records(runner) if self.is_exact else self._sampled_records(runner)

    def _exact_records(self, runner: Runner) -> Iterator[Record]:
        asked = self.questions

        @functools.cache
        def solved(place: Path) -> exact.Profile:
            return exact.solve_build(self._builds[place], self.solver, asked.asymmetric, self.effort, runner)

        def opponent(name: str) -> exact.Profile:
            if name == EQUILIBRIUM:
                return exact.solve_equilibrium(self.game, self.folders, self.effort, runner)
            return exact.fixed_profile(self.game, name) if name in FIXED_POLICIES else solved(Path(name).resolve())

        opponents = {name: opponent(name) for name in asked.opponents}
        kept = {Path(name).resolve() for name in asked.opponents if name not in NAMED_OPPONENTS}
        for folder in self.folders:
            ours = (solved if folder.resolve() in kept else solved.__wrapped__)(folder.resolve())
            facts = {"solver": self.solver, "asymmetric": asked.asymmetric, "iterations": ours.iterations}
            common = {"game_value": exact.game_value(ours, runner), "gap": ours.gap}
            if asked.egt:
                common["duality_gap"] = 2 * ours.gap
            if asked.exploitability or not opponents:
                yield self._record(
                    folder, "exploitability", facts, {"exploitability": exact.exploitability(ours, runner), **common}
                )
            for name, theirs in opponents.items():
                amounts = {"winnings": exact.head_to_head(ours, theirs, runner), **common, "opponent_gap": theirs.gap}
                yield self._record(folder, "match", {"opponent": name, **facts}, amounts)

    def _sampled_records(self, runner: Runner) -> Iterator[Record]:
        deals = self.questions.deals or sampled.DEFAULT_DEALS

        @functools.cache
        def solved(place: Path) -> sampled.SampledProfile:
            return sampled.solve_build(self._builds[place], self.effort, deals, runner)

        for folder in self.folders:
            ours = solved(folder.resolve())
            for name in self.questions.opponents:
                theirs = (
                    sampled.fixed_profile(self.game, name) if name in FIXED_POLICIES else solved(Path(name).resolve())
                )
                label = f"{folder} against {name}"
                key = digest_of([self.game.to_table(), ours.key, theirs.key or name, deals, self.effort.seed])
                with runner.working_on(folder / "match" if self.effort.store else None, key):
                    winnings, margin = play_duplicate(
                        ours.average, theirs.average, deals, self.effort.seed, runner, label
                    )
                facts = {
                    "opponent": name,
                    "solver": sampled.SOLVER,
                    "iterations": ours.iterations,
                    "earlier_iterations": ours.earlier_iterations,
                    "deals": deals,
                    "significant": abs(winnings) > margin,
                }
                amounts = {
                    "winnings": winnings,
                    "margin": margin,
                    "progress": ours.progress.mean,
                    "progress_margin": ours.progress.margin,
                    "opponent_progress": theirs.progress.mean,
                    "opponent_progress_margin": theirs.progress.margin,
                }
                yield self._record(folder, "match", facts, amounts)
