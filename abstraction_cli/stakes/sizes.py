"""Choose a tree from a wide menu of bet sizes.

The middle size of each of the menu's lists is kept at every decision, and so is all-in. That is the *least tree*. Any
other size brings a subtree with it, which takes memory, and gains in proportion to the stake that goes into it in a
solve of the whole menu. So sizes are added one decision at a time, those with the most stake for their memory first,
until the tree is as large as is wanted.

A size that the solve hardly ever bets still lets the player read an opponent's bet of about that size. So every size
counts as being bet some of the time.
"""

import heapq
from dataclasses import dataclass, field, replace

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.sizes import amount_of, sizes_at
from abstraction_cli.betting.state import CALLED
from abstraction_cli.games.bet_sizes import parts_of
from abstraction_cli.games.rules import Game, Size, Sizes, SizesAfter
from abstraction_cli.solving.sampled.reach import Reached, RoundReach
from abstraction_cli.solving.table_sizes import Prices
from abstraction_cli.stakes.survey import stake_of

Menu = tuple[tuple[Sizes, ...], ...]  # as Betting.sizes

# Before the flop, these are an open to 2 or 3 big blinds, and then raises to about 3 or 5 times that.
_FIRST_ROUND = (0.5, 1.0), (1.0, 2.0), (0.65,), ()
_RAISES = (0.4, 1.0), (0.5,), ()
_SECOND_ROUND, _MIDDLE_ROUND, _LAST_ROUND = (0.25, 0.5, 1.0), (0.25, 0.6, 1.25), (0.2, 0.45, 0.9, 2.0, 4.0)
LEAST_SHARE = 0.1  # of a decision's reach, that each size counts as having besides its own


def usual_menu(game: Game) -> Menu:
    first_bets = *(_SECOND_ROUND, _MIDDLE_ROUND)[: game.last_round - 1], _LAST_ROUND
    return (_FIRST_ROUND, *((sizes, *_RAISES) for sizes in first_bets))


def with_sizes(game: Game, menu: Menu) -> Game:
    """The game with the menu in place of all its own sizes."""
    rules = replace(betting_of(game), sizes=menu, pot_fractions=(), donks=(), sizes_after=SizesAfter())
    return replace(game, betting=rules)


def _middle(sizes: Sizes) -> Sizes:
    return sizes[len(sizes) // 2 :][:1]


def least_tree(wide: Game) -> Game:
    """Of a game that has a whole menu."""
    menu = [list(map(_middle, lists)) for lists in betting_of(wide).sizes]
    for lists in menu:
        while len(lists) > 1 and lists[-1] == lists[-2]:  # as a game file is read
            lists.pop()
    return with_sizes(wide, tuple(map(tuple, menu)))


@dataclass
class _Decision:
    """One of the wide tree, with what follows it."""

    reached: Reached
    sizes: dict[int, Size] = field(default_factory=dict)  # by action, for those that the least tree lacks
    following: dict[int, str] = field(default_factory=dict)  # by action: the betting before the next decision
    cost: int = 0  # of its part of the least tree


def _decisions(survey: list[RoundReach], prices: Prices) -> dict[str, _Decision]:
    """By the betting before each."""
    found: dict[str, _Decision] = {}
    for reached in (each for of_round in reversed(survey) for each in reversed(of_round.decisions)):
        decision, history, state = _Decision(reached), reached.history, reached.node.state
        children = history.tree.children(reached.node)
        for action, child in enumerate(children):
            if (after := history.betting_string + child.betting_string + "/" * (child.actor == CALLED)) in found:
                decision.following[action] = after
        if (actions := state.legal_actions())[-1][0] == "r":
            turn = state.turn()
            sizes = sizes_at(state.rules, turn)
            amounts = {amount_of(size, state.rules, turn): size for size in sizes}
            kept = {turn.largest, *(amount_of(size, state.rules, turn) for size in _middle(sizes))}
            to_match = max(state.spent)
            decision.sizes = {actions.index(f"r{to_match + by}"): amounts[by] for by in amounts.keys() - kept}
        later = (found[after].cost for action, after in decision.following.items() if action not in decision.sizes)
        decision.cost = prices.information_set + prices.action * (len(children) - len(decision.sizes)) + sum(later)
        found[history.betting_string + reached.node.betting_string] = decision
    return found


def chosen_tree(wide: Game, survey: list[RoundReach], prices: Prices, most: int) -> Game:
    """The game with sizes of its menu, such that one bucket in every round costs at most `most`, if it can."""
    decisions, added = _decisions(survey, prices), dict[str, list[Size]]()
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
            sorted({*added[betting], *_middle(sizes_at(state.rules, state.turn()))}, key=parts_of)
        )
    least = least_tree(wide)
    return replace(least, betting=replace(betting_of(least), sizes_after=sizes_after))
