"""The records of a contest whose builds are solved by sampling: its matches or league, then its best responses."""

import contextlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from abstraction_cli.errors import command_line
from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.converging import Converging
from abstraction_cli.evaluation.cost import step_seconds
from abstraction_cli.evaluation.league import standings
from abstraction_cli.evaluation.matches import Result
from abstraction_cli.evaluation.players import Pair
from abstraction_cli.evaluation.sampled_response import Responses
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.strategies.builds import amounts_in_both_units
from abstraction_cli.strategies.sampled import whole_batches
from abstraction_cli.strategies.sampled_solves import SampledSolves
from abstraction_cli.strategies.solves import MAX_SAMPLES

Results = Mapping[Pair, Sequence[Result]]  # each pair's, from its shortest solves to its longest


def _next_command(contest: Contest, pair: Pair, *, iterations: int, deals: int | None) -> str:
    asked = contest.questions
    words: list[object] = []
    if asked.league:
        words += [*contest.folders, "--league", *(["--seeds", str(asked.seeds)] if asked.seeds else [])]
    else:
        words += [pair.build, "--against", pair.opponent]
    words += ["--max-iterations", str(iterations)]
    if deals:
        words += ["--deals", str(deals)]
    if asked.effort.seed:
        words += ["--seed", str(asked.effort.seed)]
    return command_line("evaluate", *words)


def _what_it_would_take(contest: Contest, pair: Pair, result: Result, threads: int) -> Record:
    """The estimated length, deals and further time that would settle an inconclusive pair, and the command for it."""
    if not (needs := result.verdict.needs):
        return dict.fromkeys(["needed_iterations", "needed_deals", "needed_seconds", "next_command"])
    done, builds = result.ours.iterations, len(pair.folders)
    iterations, deals = min(needs.iterations * done, MAX_SAMPLES), min(needs.deals * result.deals, MAX_SAMPLES)
    seconds = step_seconds(contest, builds=builds, pairs=1, iterations=iterations - done, deals=deals, threads=threads)
    # Left to itself the command adds deals as it needs them, which is cheaper than playing them all at every step.
    command = _next_command(contest, pair, iterations=iterations, deals=deals if contest.questions.deals else None)
    return {"needed_iterations": iterations, "needed_deals": deals, "needed_seconds": seconds, "next_command": command}


def _step(contest: Contest, result: Result) -> Record:
    """The fields that change as the solves lengthen."""
    ours, theirs = result.ours, result.theirs
    amounts = {
        "winnings": result.winnings.mean,
        "margin": result.winnings.margin,
        "progress": ours.progress,
        "progress_margin": ours.progress_margin,
        "opponent_progress": theirs.progress,
        "opponent_progress_margin": theirs.progress_margin,
        "drift": result.verdict.most_drift,
    }
    return {
        "iterations": ours.iterations,
        "earlier_iterations": ours.earlier_iterations,
        "opponent_iterations": theirs.iterations,
        "opponent_earlier_iterations": theirs.earlier_iterations,
        "deals": result.deals,
        "verdict": result.verdict.word,
        **amounts_in_both_units(contest.setup.game, amounts),
    }


def _pair_record(contest: Contest, pair: Pair, opponent: str, results: Sequence[Result], threads: int) -> Record:
    last, is_league = results[-1], contest.questions.league
    facts = {
        "measure": "league" if is_league else "match",
        "opponent": opponent,
        "solver": contest.setup.solve.solver,
        "seed": contest.seeds[0],
        **_step(contest, last),
        "significant": last.verdict.significant,
        "converged": last.verdict.converged,
        **_what_it_would_take(contest, pair, last, threads),
    }
    amounts: dict[str, float | None] = {}
    for whose, alone in zip(("", "opponent_"), last.alone, strict=False):
        facts["seats"] = contest.setup.seats
        amounts |= {f"{whose}alone_winnings": alone.mean, f"{whose}alone_margin": alone.margin}
    if is_league:
        facts |= {"seeds": len(contest.seeds), "seed_winnings": [each.mean for each in last.by_seed]}
        amounts["cards_margin"] = Estimate.mean_of(last.by_seed).margin
    return contest.record(pair.build, facts, amounts) | {"steps": [_step(contest, each) for each in results]}


def _league_records(contest: Contest, results: Results, threads: int) -> Iterator[Record]:
    for pair, steps in results.items():
        yield _pair_record(contest, pair, str(pair.opponent), steps, threads)
    by_seed = {pair: steps[-1].by_seed for pair, steps in results.items()}
    for folder, standing in standings(contest.folders, by_seed).items():
        own = [steps[-1] for pair, steps in results.items() if folder in pair]
        facts = {
            "measure": "standing",
            "opponents": [str(other) for other in contest.folders if other != folder],
            "solver": contest.setup.solve.solver,
            "seed": contest.seeds[0],
            "seeds": len(contest.seeds),
            "iterations": max(each.ours.iterations for each in own),
            "rank": standing.rank,
            "converged": all(each.verdict.converged for each in own),
        }
        yield contest.record(folder, facts, {"winnings": standing.winnings.mean, "margin": standing.winnings.margin})


@contextlib.contextmanager
def _scratch_folder(contest: Contest) -> Iterator[Path | None]:
    """A temporary folder, if solves that may not be stored will be wanted again."""
    may_go_on = contest.may_lengthen and contest.first_iterations < contest.most_iterations
    if contest.setup.effort.store or not (may_go_on or (len(contest.seeds) > 1 and contest.questions.exploitability)):
        yield None
        return
    with tempfile.TemporaryDirectory(prefix="abstraction-") as name:
        yield Path(name)


def sampled_records(contest: Contest, runner: Runner, response_runner: Runner) -> Iterator[Record]:
    if contest.questions.league and len(contest.seeds) == 1:
        runner.progress.say("notice: with one seed the intervals cover the luck of the cards, and not the solver's")
    with _scratch_folder(contest) as scratch:
        solves = SampledSolves(contest.setup, runner, scratch)
        converging = Converging(contest, solves, runner)
        results = converging.play(contest.pairs)
        if contest.questions.league:
            yield from _league_records(contest, results, runner.threads)
        for folder in contest.folders:
            for name in contest.questions.opponents:
                pair = Pair.named(folder, name)
                yield _pair_record(contest, pair, name, results[pair], runner.threads)
        if contest.questions.exploitability:
            played = [steps[-1].ours.iterations for steps in results.values()]
            iterations = max(played) if played else converging.caught_up(contest.folders, contest.first_iterations)
            yield from Responses(contest, solves, response_runner).records(whole_batches(iterations))
