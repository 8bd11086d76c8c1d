"""The rough time and the memory of a contest, before any of it runs. No credit is taken for what is stored."""

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.converging import next_length
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.units import describe_seconds
from abstraction_cli.solving.response.exploitability import flop_count, response_cost
from abstraction_cli.solving.sampled.flat import iteration_seconds
from abstraction_cli.strategies.solver_setup import describe_cost, on_threads

_DEAL_SECONDS_A_ROUND = 1.15e-6  # of a duplicate match, on one core of a 2 GHz Xeon


def step_seconds(contest: Contest, *, builds: int, pairs: int, iterations: int, deals: int, threads: int) -> float:
    """The time to add `iterations` to some builds' solves of every seed, and then to play some pairs."""
    game, solves = contest.setup.game, builds * len(contest.seeds)
    matches = builds + pairs  # a build plays its earlier self, to measure its progress; the seeds share the deals
    solving, playing = iterations * iteration_seconds(game), deals * _DEAL_SECONDS_A_ROUND * len(game.rounds)
    playing *= contest.setup.seats - 1
    return round(on_threads(solves * solving + matches * playing, threads), 1)


def _with_responses(contest: Contest, cost: Record, threads: int, limit: MemoryLimit) -> Record:
    """The cost of the solves and matches, and of a best response to each build after them."""
    game, flops = contest.setup.game, contest.sampled_flops
    each = [
        response_cost(game, contest.setup.build(folder).abstraction, flops=flops, threads=threads)
        for folder in contest.folders
    ]
    memory = cost["memory"] + max(one.memory for one in each)
    limit.require(f"a best response in {game.name} on {threads} thread{'s' * (threads > 1)}", memory)
    visited = flops or flop_count(game)
    seconds = round(sum(one.seconds for one in each) / max(1, min(threads, visited)), 1)
    totals = {key: round(cost[key] + seconds, 1) for key in ("seconds", "max_seconds") if cost[key] is not None}
    return cost | totals | {"memory": memory, "responses": len(each), "flops": visited, "response_seconds": seconds}


def cost_of(contest: Contest, threads: int, limit: MemoryLimit) -> Record:
    """What --dry-run prints. A best response that would not fit in memory on that many threads is refused.

    `max_iterations` and `max_seconds` are None unless the solves may be lengthened.
    """
    setup = contest.setup
    cost: Record = setup.cost(threads) | {"max_iterations": None, "max_seconds": None}
    if setup.is_exact:
        return cost
    builds, pairs = len({folder.resolve() for folder in contest.every_folder}), len(contest.pairs)
    done, length, deals = 0, contest.first_iterations, setup.deals
    steps = []
    while length:
        steps.append(
            step_seconds(contest, builds=builds, pairs=pairs, iterations=length - done, deals=deals, threads=threads)
        )
        done, length = length, (contest.may_lengthen and next_length(length, contest.most_iterations)) or 0
        deals *= 1 if contest.questions.deals else 2
    cost |= {"solves": builds * len(contest.seeds), "iterations": contest.first_iterations, "seconds": steps[0]}
    if len(steps) > 1:
        cost |= {"max_iterations": contest.most_iterations, "max_seconds": round(sum(steps), 1)}
    return _with_responses(contest, cost, threads, limit) if contest.questions.exploitability else cost


def describe_contest_cost(cost: Record) -> list[str]:
    """`cost_of` as lines for people."""
    lines = [describe_cost(cost)]
    if "responses" in cost:
        flops = f", on {cost['flops']:,} flops" if cost["flops"] else ""
        time = describe_seconds(cost["response_seconds"])
        lines.append(f"of which {cost['responses']} x best response{flops}: about {time}")
    if cost["max_iterations"]:
        lines.append(
            f"doubling until the verdicts hold: at most {cost['max_iterations']:,} iterations and about "
            f"{describe_seconds(cost['max_seconds'])}"
        )
    return lines
