"""Solve a contest's builds, and measure each against a best response, the named opponents or the other builds.

In a small game every deal and action is counted, so the results are exact. `sampled_play` takes any other contest.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.league import standings
from abstraction_cli.evaluation.players import EQUILIBRIUM
from abstraction_cli.evaluation.sampled_play import sampled_records
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.exact.traversal import best_response_value, value_against
from abstraction_cli.solving.strategy import FIXED_STRATEGIES, Strategy
from abstraction_cli.strategies.solves import Convergence, Solution


def exploitability(strategy: Strategy, runner: Runner) -> float:
    """What a best response wins a hand, as the mean over both seats. Only rounding could make that negative."""
    return max(0.0, sum(best_response_value(strategy.exact_tables(seat), runner) for seat in (0, 1)) / 2)


def first_seat_value(first: Strategy, second: Strategy, runner: Runner) -> float:
    """What one strategy wins a hand in the first seat, from another in the second."""
    return value_against(first.exact_tables(0), second.exact_tables(1), runner)


def head_to_head(ours: Strategy, theirs: Strategy, runner: Runner) -> float:
    """Our mean winnings over both seats. Both games are valued for the first seat, so equal strategies give just 0."""
    return (first_seat_value(ours, theirs, runner) - first_seat_value(theirs, ours, runner)) / 2


def _facts(contest: Contest, solution: Solution) -> Record:
    solve = contest.setup.solve
    return {"solver": solve.solver, "asymmetric": solve.asymmetric, "iterations": solution.convergence.iterations}


def _exact_league(contest: Contest, solved: Callable[[Path], Solution], runner: Runner) -> Iterator[Record]:
    by_pair = {}
    for pair in contest.pairs:
        ours, theirs = map(solved, pair.folders)
        winnings = head_to_head(ours.strategy, theirs.strategy, runner)
        by_pair[pair] = [Estimate(winnings, 0.0)]
        facts = {"measure": "league", "opponent": str(pair.opponent), **_facts(contest, ours)}
        gaps = {"gap": ours.convergence.gap, "opponent_gap": theirs.convergence.gap}
        yield contest.record(pair.build, facts, {"winnings": winnings, **gaps})
    for folder, standing in standings(contest.folders, by_pair).items():
        others = [str(other) for other in contest.folders if other != folder]
        facts = {"measure": "standing", "opponents": others, **_facts(contest, solved(folder)), "rank": standing.rank}
        yield contest.record(folder, facts, {"winnings": standing.winnings.mean, "gap": solved(folder).convergence.gap})


def _exact_records(contest: Contest, runner: Runner) -> Iterator[Record]:
    setup, asked = contest.setup, contest.questions
    # An opponent's strategy is held to the end. Any other build's is let go once it has been measured.
    held: dict[Path, Solution] = {}

    def solve_and_hold(folder: Path) -> Solution:
        if folder.resolve() not in held:
            held[folder.resolve()] = setup.solve_build(folder, runner)
        return held[folder.resolve()]

    def solve_opponent(name: str) -> Solution:
        if name == EQUILIBRIUM:
            return setup.solve_equilibrium(contest.folders, runner)
        if name in FIXED_STRATEGIES:
            return Solution(Strategy.fixed(setup.game, name), Convergence())
        return solve_and_hold(Path(name))

    if asked.league:
        yield from _exact_league(contest, solve_and_hold, runner)
        if not asked.exploitability:
            return
    opponents = {name: solve_opponent(name) for name in asked.opponents}
    for folder in contest.folders:
        ours = held.get(folder.resolve()) or setup.solve_build(folder, runner)
        strategy, convergence, facts = ours.strategy, ours.convergence, _facts(contest, ours)
        of_solve = {"game_value": first_seat_value(strategy, strategy, runner), "gap": convergence.gap}
        if asked.egt:
            of_solve["duality_gap"] = 2 * convergence.gap
        if asked.exploitability or not opponents:
            amounts: dict[str, float | None] = {"exploitability": exploitability(strategy, runner), **of_solve}
            yield contest.record(folder, {"measure": "exploitability", **facts}, amounts)
        for name, theirs in opponents.items():
            winnings = head_to_head(strategy, theirs.strategy, runner)
            amounts = {"winnings": winnings, **of_solve, "opponent_gap": theirs.convergence.gap}
            yield contest.record(folder, {"measure": "match", "opponent": name, **facts}, amounts)


def records_of(contest: Contest, runner: Runner, *, response_runner: Runner | None = None) -> Iterator[Record]:
    """A record for each build and question, as soon as it is final. docs/evaluation.md lists the keys.

    `response_runner`, if given, plays the best responses to sampled solves. It may have an engine, which the solves
    and matches could not use.
    """
    if contest.setup.is_exact:
        return _exact_records(contest, runner)
    return sampled_records(contest, runner, response_runner or runner)
