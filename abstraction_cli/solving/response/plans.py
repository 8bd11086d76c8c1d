"""The responder's ways to play the last round, and the order of sweeps that finds the best of them.

A *plan* is a run of the responder's actions to the end of the hand, such as "bet, and call a raise". Its value is a sum
over some ends of the betting, and is linear in the opponent's reach. That is what lets one sweep compute it.

In a limit round the seat that opens has nine plans, and simply takes the best. The other seat has five after a check
and five after a bet, and adds the best of each five. With several bet sizes such sums and choices nest: a check may be
answered by a small bet or a large one, and the responder chooses apart for each. The ends that come before such a
fork are counted in the plans of its first branch, since adding one amount to every option changes no choice.
"""

from dataclasses import dataclass

from abstraction_cli.betting.round_trees import Node
from abstraction_cli.kernels.final_boards import PLANS_A_SWEEP

Plan = tuple[int, ...]  # the numbers of the ends that the opponent can bring it to


@dataclass(frozen=True)
class _Choice:
    """Options of which the responder takes the best: plans, and forks, whose value is the sum of their choices."""

    plans: list[Plan]
    forks: list[list["_Choice"]]


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """One run of the kernel over a board, which takes the best of some plans and of some earlier sweeps' results.

    A *result* is a value for each hole. Results are numbered, and result 0 is the round's values.
    """

    plans: list[Plan]
    out: int  # the result that it adds to
    clears: bool  # whether that result is first set to zero
    rivals: range = range(0)  # the earlier results
    adds_halves: bool = False  # the plans are those of two choices of equal size, and the best of each are added


def _opponent_moves(nodes: tuple[Node, ...], number: int, seat: int) -> tuple[Plan, list[int]]:
    """Follow all of the opponent's actions from a node. Return the ends that they lead to, and the seat's decisions."""
    ends, decisions = [], []
    found = [number]
    for each in found:  # the list grows as the loop runs
        node = nodes[each]
        if node.actor < 0:
            ends.append(each)
        elif node.actor == seat:
            decisions.append(each)
        else:
            found += range(node.first_child, node.first_child + node.n_actions)
    return tuple(ends), decisions


def _choices_after(nodes: tuple[Node, ...], number: int, seat: int, earlier_ends: Plan) -> list[_Choice]:
    """The choices whose sum is the value of a node together with some earlier ends."""
    ends, decisions = _opponent_moves(nodes, number, seat)
    ends = earlier_ends + ends
    if not decisions:
        return [_Choice([ends], [])]
    choices: list[_Choice] = []
    for decision in decisions:
        choice = _Choice([], [])
        first = nodes[decision].first_child
        for child in range(first, first + nodes[decision].n_actions):
            following = _choices_after(nodes, child, seat, () if choices else ends)
            if len(following) == 1:  # the best of a best is one choice
                choice.plans.extend(following[0].plans)
                choice.forks.extend(following[0].forks)
            else:
                choice.forks.append(following)
        choices.append(choice)
    return choices


def _sweeps_of_choice(choice: _Choice, out: int, *, clears: bool) -> list[Sweep]:
    """The sweeps that add a choice's value to the result `out`. They use only higher results on the way.

    Every choice has a plan: a fold if there is a bet to call, or else an action after which nobody can raise.
    """
    sweeps = []
    free = out + 1
    for fork in choice.forks:
        sweeps += _sweeps_of_sum(fork, free)
        free += 1
    plans = choice.plans
    while len(plans) > PLANS_A_SWEEP:
        sweeps.append(Sweep(plans=plans[:PLANS_A_SWEEP], out=free, clears=True))
        plans = plans[PLANS_A_SWEEP:]
        free += 1
    return [*sweeps, Sweep(plans=plans, out=out, clears=clears, rivals=range(out + 1, free))]


def _sweeps_of_sum(choices: list[_Choice], out: int) -> list[Sweep]:
    """The sweeps that leave the sum of some choices in the result `out`. Result 0 sums over the boards too."""
    if len(choices) == 2 and not any(choice.forks for choice in choices):
        first, second = (choice.plans for choice in choices)
        if len(first) == len(second) <= PLANS_A_SWEEP // 2:
            return [Sweep(plans=first + second, out=out, clears=out > 0, adds_halves=True)]
    return [
        sweep
        for place, choice in enumerate(choices)
        for sweep in _sweeps_of_choice(choice, out, clears=out > 0 and place == 0)
    ]


def sweeps_of(nodes: tuple[Node, ...], seat: int) -> list[Sweep]:
    """The sweeps that add a seat's best response in a last round's tree to result 0."""
    return _sweeps_of_sum(_choices_after(nodes, 0, seat, ()), out=0)
