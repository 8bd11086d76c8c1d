"""The rough time and the memory of a contest, before any of it runs. No credit is taken for what is stored."""

from abstraction_cli.betting.rules import is_zero_sum_for_two
from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.converging import next_length
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.units import describe_bytes, describe_seconds
from abstraction_cli.strategies.solver_setup import SolveCost, on_threads

_DEAL_SECONDS_A_ROUND = 1.15e-6  # of a duplicate match, on one core of a 2 GHz Xeon


def step_seconds(contest: Contest, *, builds: int, pairs: int, iterations: int, deals: int, threads: int) -> float:
    """The time to add `iterations` to some builds' solves of every seed, and then to play some pairs."""
    game, solves = contest.setup.game, builds * len(contest.seeds)
    matches = builds + pairs  # a build plays its earlier self, to measure its progress; the seeds share the deals
    solving = iterations * contest.setup.solver.iteration_seconds(game)
    playing = deals * _DEAL_SECONDS_A_ROUND * len(game.rounds)
    playing *= max(contest.setup.seats - 1, 1 if is_zero_sum_for_two(game) else 2)
    return round(on_threads(solves * solving + matches * playing, threads), 1)


def _with_doubling(contest: Contest, threads: int) -> Record:
    """The keys of a sampled contest's cost. Those of its budget are there only if the solves may be lengthened."""
    asked = contest.questions
    builds, pairs = len({folder.resolve() for folder in asked.every_folder}), len(asked.pairs)
    done, length, deals = 0, contest.first_iterations, contest.deals
    steps = []
    while length:
        steps.append(
            step_seconds(contest, builds=builds, pairs=pairs, iterations=length - done, deals=deals, threads=threads)
        )
        done, length = length, (contest.may_lengthen and next_length(length, contest.most_iterations)) or 0
        deals *= 1 if asked.deals else 2
    budget = {"max_iterations": contest.most_iterations, "max_seconds": round(sum(steps), 1)} if len(steps) > 1 else {}
    return {
        "solves": builds * len(contest.seeds),
        "iterations": contest.first_iterations,
        "seconds": steps[0],
        **budget,
    }


def cost_of(contest: Contest, threads: int, limit: MemoryLimit) -> tuple[Record, list[str]]:
    """What --dry-run prints, as JSON and as text. A measure that would not fit in memory is refused."""
    asked = contest.questions
    cost: Record = contest.setup.cost(threads)._asdict() | {"max_iterations": None, "max_seconds": None}
    if asked.stored:
        matches = 0 if contest.is_exact else len(asked.pairs)
        seconds = step_seconds(contest, builds=0, pairs=matches, iterations=0, deals=contest.deals, threads=threads)
        cost |= {"solves": 0, "iterations": None, "seconds": seconds}
    elif not contest.is_exact:
        cost |= _with_doubling(contest, threads)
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
