"""The rough time and the memory of a contest, before any of it runs. No credit is taken for what is stored."""

from collections.abc import Collection, Sequence
from pathlib import Path

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.converging import next_length
from abstraction_cli.evaluation.players import Pair
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.units import describe_bytes, describe_seconds
from abstraction_cli.solving.sampled.timing import Pace
from abstraction_cli.strategies.solver_setup import SolveCost, on_threads

_SLOWER_AT_A_TABLE = 3  # for a match between two trees


def step_seconds(
    contest: Contest,
    builds: Collection[Path],
    pairs: Sequence[Pair],
    *,
    iterations: int,
    deals: int,
    threads: int,
    timed: bool = False,
) -> float:
    """The time to add `iterations` to some builds' solves of every seed, and then to play some pairs."""

    def pace(folder: Path) -> Pace:
        return contest.setup_of(folder).pace(contest.first_iterations, timed=timed)

    # A build plays its earlier self, to measure its progress. The seeds share the deals.
    seconds = sum(len(contest.seeds) * iterations * pace(each).iteration + deals * pace(each).deal for each in builds)
    for pair in pairs:
        seconds += deals * pace(pair.build).deal * (_SLOWER_AT_A_TABLE if contest.has_two_trees(pair) else 1)
    return round(on_threads(seconds, threads), 1)


def _with_doubling(contest: Contest, threads: int, *, timed: bool) -> Record:
    """The keys of a sampled contest's cost. Those of its budget are there only if the solves may be lengthened."""
    asked = contest.questions
    builds, pairs = {folder.resolve() for folder in asked.every_folder}, asked.pairs
    done, length, deals = 0, contest.first_iterations, contest.deals
    steps = []
    while length:
        steps.append(
            step_seconds(contest, builds, pairs, iterations=length - done, deals=deals, threads=threads, timed=timed)
        )
        done, length = length, (contest.may_lengthen and next_length(length, contest.most_iterations)) or 0
        deals *= 1 if asked.deals else 2
    budget = {"max_iterations": contest.most_iterations, "max_seconds": round(sum(steps), 1)} if len(steps) > 1 else {}
    return {
        "solves": len(builds) * len(contest.seeds),
        "iterations": contest.first_iterations,
        "seconds": steps[0],
        **budget,
    }


def cost_of(contest: Contest, threads: int, limit: MemoryLimit, *, timed: bool = False) -> tuple[Record, list[str]]:
    """What --dry-run prints, as JSON and as text. A measure that would not fit in memory is refused."""
    asked = contest.questions
    cost: Record = contest.setup.cost(threads)._asdict() | {"max_iterations": None, "max_seconds": None}
    if len(contest.setups) > 1:  # which are all held at once
        cost["memory"] = sum(setup.cost(threads).memory for setup in contest.setups)
        limit.require("holding the solves of all these builds", cost["memory"])
    if asked.stored:
        matches = [] if contest.is_exact else asked.pairs
        seconds = step_seconds(contest, [], matches, iterations=0, deals=contest.deals, threads=threads, timed=timed)
        cost |= {"solves": 0, "iterations": None, "seconds": seconds}
    elif not contest.is_exact:
        cost |= _with_doubling(contest, threads, timed=timed)
    lines, solving = [], cost["memory"]
    for own in filter(None, (measure.cost(contest, threads) for measure in contest.questions.in_play)):
        limit.require(
            f"{own.name} in {contest.game.name} on {threads} thread{'s' * (threads > 1)}", solving + own.memory
        )
        cost |= {key: round(cost[key] + own.seconds, 1) for key in ("seconds", "max_seconds") if cost[key] is not None}
        cost |= {"memory": max(cost["memory"], solving + own.memory), **own.keys}
        lines.append(f"of which {own.summary}")
    if cost["max_iterations"]:
        lines.append(
            f"doubling until the verdicts hold: at most {cost['max_iterations']:,} iterations and about "
            f"{describe_seconds(cost['max_seconds'])}"
        )
    if asked.stored:
        time = f" and about {describe_seconds(cost['seconds'])}" if cost["seconds"] else ""
        first = f"{cost['game']}: the stored solves, in up to {describe_bytes(cost['memory'])} of memory{time}"
        return cost, [first, *lines]
    return cost, [SolveCost._make(cost[key] for key in SolveCost._fields).describe(), *lines]
