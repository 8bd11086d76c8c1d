"""`solve`, and `evaluate`: hold the builds' folders, solve or measure them, and keep what is found."""

import contextlib
from collections.abc import Generator
from functools import partial
from pathlib import Path

from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.contest import Contest, Questions
from abstraction_cli.evaluation.cost import cost_of
from abstraction_cli.evaluation.playing import results_of
from abstraction_cli.evaluation.results import Result
from abstraction_cli.evaluation.results_file import ResultsFile
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.execute import SCHEDULER_FOLDER, holding
from abstraction_cli.pipeline.running import run_if_stale
from abstraction_cli.pipeline.survey import check_survey, plan_survey
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.solvers import MONTE_CARLO
from abstraction_cli.strategies.solver_setup import SolveCost, SolveRequest, SolverSetup
from abstraction_cli.strategies.solves import Solve, SolveResult


def _solver_setup(folder: Path, request: SolveRequest, work: Work) -> SolverSetup:
    if request.needs_exact and request.needs_sampling:
        raise InputError(
            "--sampled and --deals are for Monte Carlo CFR. They do not go with --asymmetric, --target or "
            "--solver egt, which are for the exact solver"
        )
    instead = Solve(solver=MONTE_CARLO, seed=request.effort.seed).command(folder)
    return SolverSetup([folder], request, work.memory, if_too_large=f"Solve it by sampling instead: {instead}")


def cost_of_solving(folder: Path, request: SolveRequest, work: Work) -> SolveCost:
    """What solve_folder would take. It makes the same checks, and writes nothing."""
    return _solver_setup(folder, request, work).cost(work.threads, timed=True)


def solve_folder(folder: Path, request: SolveRequest, work: Work) -> SolveResult:
    """Bring a build's stored strategy as far as was asked, and describe it."""
    with holding([folder], wait=work.wait, progress=work.progress):
        setup = _solver_setup(folder, request, work)
        with work.runner() as runner:
            runner.progress.say(setup.cost(work.threads).describe())
            convergence = setup.solve_build(folder, runner).convergence
    return SolveResult(setup.game, setup.solve, convergence)


def _contest(questions: Questions, work: Work) -> Contest:
    contest = Contest(questions, work.memory)
    if work.scheduler and contest.is_exact and not any(measure.uses_scheduler for measure in questions.in_play):
        raise InputError(
            f"--scheduler shares out sampled solves and their measures, and here {contest.game.name} is measured "
            "exactly, in one process. Leave it out, or add --sampled"
        )
    return contest


def cost_of_playing(questions: Questions, work: Work) -> tuple[Record, list[str]]:
    """What the measures in play would take, as JSON and as text. It makes the same checks, and writes nothing."""
    return cost_of(_contest(questions, work), work.threads, work.memory, timed=work.dry_run)


def _survey(questions: Questions, work: Work) -> Generator[tuple[MapFolder, Result], None, None]:
    check_survey(questions.folders)
    for measure in questions.of_buckets:
        measure.check(questions, MapFolder(questions.folders[0]).game)
    if questions.in_play:  # which is checked before any work, though it comes after
        cost_of_playing(questions, work)
    for folder in questions.folders:
        plan = run_if_stale(folder, partial(plan_survey, folder, work.features), work)
        with work.runner() as runner:
            for measure in questions.of_buckets:
                for result in measure.run(plan.maps, plan.features, runner, seed=questions.effort.seed):
                    yield plan.maps, result


def _play(questions: Questions, work: Work) -> Generator[tuple[MapFolder, Result], None, None]:
    written = questions.every_folder if questions.effort.store else []
    if work.scheduler:  # whose workers' files go through the first folder
        written.append(questions.folders[0])
    with holding(written, wait=work.wait, progress=work.progress), contextlib.ExitStack() as stack:
        contest = _contest(questions, work)
        for line in cost_of(contest, work.threads, work.memory)[1]:
            work.progress.say(line)
        engine = stack.enter_context(work.engine(questions.folders[0]))
        runner = stack.enter_context(work.runner())
        shared_runner = stack.enter_context(work.runner(engine=engine)) if engine else None
        scratch = (questions.folders[0] / SCHEDULER_FOLDER).absolute() if engine else None
        for result in results_of(contest, runner, shared_runner, scratch):
            yield contest.setup_of(Path(result.build)).maps(Path(result.build)), result


def evaluate_folders(questions: Questions, work: Work) -> Generator[Result, None, None]:
    """Answer the questions, and keep each result. Folders that are being solved are held until it ends or is closed."""
    for measures, answer in ((questions.of_buckets, _survey), (questions.in_play, _play)):
        if measures:
            with contextlib.closing(answer(questions, work)) as answers:
                for maps, result in answers:
                    if questions.effort.store:
                        ResultsFile(maps, work.progress, force=work.force).keep(result)
                    yield result
