"""Choose a tree from a wide menu of bet sizes.

The *menu* is the game's own sizes, with a smaller and a larger one added. Every other one of the game's own is kept at
every decision, and so is all-in. That is the *least tree*. Any other size brings a subtree with it, which takes memory,
and gains in proportion to the stake that goes into it in a solve of the whole menu. So sizes are added one decision at
a time, those with the most stake for their memory first, until the tree is as large as is wanted.

A size that the solve hardly ever bets still lets the player read an opponent's bet of about that size. So every size
counts as being bet some of the time.
"""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.sizes import amount_of, offered_raises, sizes_at
from abstraction_cli.betting.state import CALLED
from abstraction_cli.games.bet_sizes import parts_of, without_repeats
from abstraction_cli.games.rules import Betting, Game, Size, Sizes, SizesAfter
from abstraction_cli.solving.sampled.reach import Reached, RoundReach
from abstraction_cli.solving.table_sizes import Prices
from abstraction_cli.stakes.survey import stake_of

SMALLEST_BET, LARGEST_BET = 0.15, 3  # of those that are added, in pots
_MOST_TO_WIDEN = 3  # sizes in a list
LEAST_SHARE = 0.1  # of a decision's reach, that each size counts as having besides its own


def _changed(game: Game, change: Callable[[int, int, Sizes], Iterable[Size]]) -> Game:
    """The game with `change(round, raises so far, sizes)` for each of its lists, in the form of a game file."""
    rules, rounds = betting_of(game), []
    for round_, own in enumerate(rules.size_lists):
        padded = enumerate((*own, own[-1], own[-1]))  # the last list repeats
        lists = [tuple(sorted(set(change(round_, raises, sizes)), key=parts_of)) for raises, sizes in padded]
        rounds.append(without_repeats(lists))
    return replace(game, betting=replace(rules, sizes=tuple(rounds), pot_fractions=()))


def with_menu(game: Game, *, widens: bool = True) -> Game:
    """After the first round, a bet may also be half the smallest or twice the largest, and a first raise twice too."""

    def widened(round_: int, raises: int, sizes: Sizes) -> Iterable[Size]:
        shares = [size for size in sizes if not isinstance(size, str)]
        if not (widens and round_ and raises < 2 and shares and len(sizes) <= _MOST_TO_WIDEN):
            return sizes
        added = [2 * max(shares), *[min(shares) / 2] * (not raises)]
        return *sizes, *(size for size in added if SMALLEST_BET <= size <= LARGEST_BET)

    return _changed(game, widened)


def least_tree(game: Game) -> Game:
    """Every other size of each list, from the largest."""
    return _changed(game, lambda round_, raises, sizes: sizes[::-2])


@dataclass
class _Decision:
    """One of the wide tree, with what follows it."""

    reached: Reached
    sizes: dict[int, Size] = field(default_factory=dict)  # by action, for those that the least tree lacks
    following: dict[int, str] = field(default_factory=dict)  # by action: the betting before the next decision
    cost: int = 0  # of its part of the least tree


def _decisions(survey: list[RoundReach], least: Betting, prices: Prices) -> dict[str, _Decision]:
    """By the betting before each."""
    found: dict[str, _Decision] = {}
    for reached in (each for of_round in reversed(survey) for each in reversed(of_round.decisions)):
        decision, history, state = _Decision(reached), reached.history, reached.node.state
        children = history.tree.children(reached.node)
        for action, child in enumerate(children):
            if (after := history.betting_string + child.betting_string + "/" * (child.actor == CALLED)) in found:
                decision.following[action] = after
        if state.may_raise:
            actions, turn = state.legal_actions(), state.turn()
            amounts = {amount_of(size, state.rules, turn): size for size in sizes_at(state.rules, turn)}
            for amount in sorted(amounts.keys() - set(offered_raises(least, turn))):
                decision.sizes[actions.index(f"r{max(state.spent) + amount}")] = amounts[amount]
        later = (found[after].cost for action, after in decision.following.items() if action not in decision.sizes)
        decision.cost = prices.information_set + prices.action * (len(children) - len(decision.sizes)) + sum(later)
        found[history.betting_string + reached.node.betting_string] = decision
    return found


def chosen_tree(least: Game, survey: list[RoundReach], prices: Prices, most: int) -> Game:
    """The least tree with more sizes of the surveyed menu, until one bucket in every round would cost over `most`."""
    decisions, added = _decisions(survey, betting_of(least), prices), dict[str, list[Size]]()
    offers: list[tuple[float, str, int, int]] = []  # a heap of sizes: minus stake over cost, betting, action, cost

    def open_least_tree(first: str | None) -> None:
        waiting = [] if first is None else [first]
        for betting in waiting:  # the list grows
            decision = decisions[betting]
            waiting += (after for action, after in decision.following.items() if action not in decision.sizes)
            reached = decision.reached
            for action in decision.sizes:
                own = reached.of_actions[action] + LEAST_SHARE * sum(reached.of_actions)
                cost = prices.action + decisions[decision.following[action]].cost
                stake = stake_of(reached.node.state.pot, own, reached.of_opponent)
                heapq.heappush(offers, (-stake / cost, betting, action, cost))

    start = min(decisions, key=len, default=None)
    open_least_tree(start)
    left = 0 if start is None else most - decisions[start].cost
    while offers:
        _, betting, action, cost = heapq.heappop(offers)
        if cost <= left:
            left -= cost
            added.setdefault(betting, []).append(decisions[betting].sizes[action])
            open_least_tree(decisions[betting].following[action])
    sizes_after = SizesAfter()
    for betting in sorted(added):
        state = decisions[betting].reached.node.state
        sizes_after[betting] = tuple(
            sorted({*added[betting], *sizes_at(betting_of(least), state.turn())}, key=parts_of)
        )
    return replace(least, betting=replace(betting_of(least), sizes_after=sizes_after))
