"""The size of a betting tree that may be far too large to build.

What follows a state depends on how much the seats have put in, in the order of their turns, and not on which seats
they are or how they came there. States that agree in that are one *situation*, which is visited once. A tree of 100
million nodes has some 20,000 situations, or far more if the stacks differ. It is counted by finding how many nodes each
of them stands for.
"""

import functools
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.sizes import amount_of, sizes_at
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import MAX_CHIPS, Betting, Game, Size

_MOST_NODES = 10**18
_MOST_SITUATIONS = 2_000_000
# Counting stops much sooner once the tree is known to be larger than any solver could take.
_HOPELESS_NODES, _MOST_HOPELESS_SITUATIONS = 10**10, 100_000
_END = 0  # the number of the one situation in which the hand is over


class RoundSize(NamedTuple):
    """For all the seats together."""

    nodes: int  # as tree.py lists them, where the end of a round and the start of the next are two
    decisions: int
    actions: int
    most_actions: int  # at one decision


class SizeInUse(NamedTuple):
    """One of a game's sizes, at one place in a round."""

    round: int
    bet: int  # 1 for the round's first bet or raise, 2 for its second, and so on
    is_donk: bool
    size: Size


def _least_share(rules: Betting, round_: int, raises: int) -> float:
    """The least share of the pot that a bet may still be in this hand. It is 0 if a size has another unit."""
    if rules.bet_sizes:
        return 0
    lists = [each or () for each in rules.donks[round_ + bool(raises) :]]
    for later, of_round in enumerate(rules.size_lists):
        if later >= round_:
            lists += of_round[min(raises, len(of_round) - 1) if later == round_ else 0 :]
    shares = [0 if isinstance(size, str) else size for sizes in lists for size in sizes]
    return min([*shares, 1 if rules.pot_limit else MAX_CHIPS])


def _keys_of(rules: Betting) -> Callable[[State], Hashable]:
    """A function whose keys are equal only for states whose subtrees have the same shape.

    A key must cover all that `State` reads from there on. The less else it has, the fewer situations there are.
    """
    least_share = functools.cache(functools.partial(_least_share, rules))
    last_round, stacks, is_unequal = len(rules.max_bets) - 1, rules.stacks, rules.has_unequal_stacks

    def situation(state: State) -> Hashable:
        # This fails if State gains a field, which must then be given its place in the key.
        _, round_, spent, in_hand, pot, actor, waiting, raises, last_raise, callers, bet, raiser, barred, line = state
        if line is not None:  # on the way to a decision with sizes of its own
            return line
        to_match, is_capped = max(spent), raises >= rules.max_bets[round_]
        owed = () if actor == CALLED else tuple([to_match - spent[seat] for seat in (actor, *waiting)])
        is_past_limps = bool(round_ or raises)  # `no_limps` reads who has posted a blind
        turns = round_, in_hand.bit_count(), callers, raises, len(owed), bool(raises) or owed
        if is_past_limps and ((is_capped and round_ == last_round) or state.has_all_in):  # nobody will raise again
            return "calls", turns
        # It does matter which seats they are if each has its own stack, or if one may lead into another.
        seats = state.can_bet(max(actor, 0)) if is_unequal or rules.donks else ()
        if is_past_limps and not rules.stack:  # a limit game, in which nobody can run out of chips
            return "limit bets", turns
        share = least_share(round_, raises)
        deepest = max([stacks[seat] for seat in seats], default=stacks[0])
        # A raise needs a call first, unless two seats have matched the bet and may raise in a later round.
        needs_a_call = round_ == last_round or in_hand.bit_count() - len(owed) < 2
        least_pot = pot + min(owed, default=0) * needs_a_call
        if is_past_limps and share * least_pot >= deepest - to_match:  # every raise will be all-in
            may_be_raised = is_unequal and (len(seats) > 2 or barred)  # by a deeper stack, unless it is barred
            return "all-ins", turns, may_be_raised and (seats, to_match, last_raise, barred, barred and owed)
        raising = () if is_capped or not owed else (last_raise, barred, 0 if share else bet)
        return turns, seats, raiser, raising, to_match, owed, 0 if rules.bet_sizes else pot

    return situation


def _following(state: State) -> Iterator[State]:
    return (after for _, after in state.steps())


class Situations:
    """A game's situations, numbered so that each comes after all that follow it. So the last is the hand's start.

    Raises InputError if there are too many.
    """

    def __init__(self, game: Game) -> None:
        self.first = first = State.first(betting_of(game))
        self._rounds, key_of = game.rounds, _keys_of(first.rules)
        numbers: dict[Hashable, int] = {}
        self._states = [first]  # one state of each situation. That of _END is never read
        self.children: list[tuple[int, ...]] = [()]  # of each, in the order of its actions
        self.nodes = [1]  # in the subtree of each
        self._largest = 1  # of those subtrees
        # A line of raises may be longer than Python lets a recursion be.
        path: list[tuple[State, Hashable, Iterator[State], list[int]]] = []
        if not first.is_over:
            path.append((first, key_of(first), _following(first), []))
        while path:
            state, key, following, children = path[-1]
            for child in following:
                if child.is_over:
                    children.append(_END)
                elif number := numbers.get(child_key := key_of(child)):
                    children.append(number)
                else:
                    path.append((child, child_key, _following(child), []))
                    break
            else:
                path.pop()
                number = numbers[key] = self._add(state, children)
                if path:
                    path[-1][-1].append(number)
        for betting in first.rules.sizes_after:
            named = self._states[numbers[betting]] if betting in numbers else None
            if not named or not named.may_raise:
                raise InputError(
                    f"[betting.sizes_after] has {shown(betting)}, after which the tree has no decision with a raise. "
                    "Its amounts must be those that the sizes before it come to, as `abstraction tree --betting` shows"
                )

    def _add(self, state: State, children: list[int]) -> int:
        number = len(self._states)
        self._states.append(state)
        self.children.append(tuple(children))
        self.nodes.append(1 + sum([self.nodes[child] for child in children]))
        self._largest = max(self._largest, self.nodes[-1])
        most = _MOST_HOPELESS_SITUATIONS if self._largest > _HOPELESS_NODES else _MOST_SITUATIONS
        if number > most or self._largest > _MOST_NODES:
            known = 10 ** (len(str(max(self._largest, number) - 1)) - 1)
            raise InputError(
                f"the betting tree has over {known:,} nodes, and is too large even to count: give fewer bet sizes, or "
                "lower max_bets"
            )
        return number

    def _with_copies(self) -> Iterator[tuple[State, tuple[int, ...], int]]:
        """Each situation's state and children, and how many of the tree's nodes it stands for."""
        copies = [0] * (len(self._states) - 1) + [1]
        for number in reversed(range(1, len(copies))):
            for child in self.children[number]:
                copies[child] += copies[number]
            yield self._states[number], self.children[number], copies[number]

    def by_round(self) -> list[RoundSize]:
        starts, decisions, actions, most = ([0] * len(self._rounds) for _ in range(4))
        starts[0] = 1
        for state, children, copies in self._with_copies():
            if state.actor == CALLED:
                starts[state.round + 1] += copies
            else:
                decisions[state.round] += copies
                actions[state.round] += copies * len(children)
                most[state.round] = max(most[state.round], len(children))
        return [RoundSize(starts[at] + actions[at], decisions[at], actions[at], most[at]) for at in self._rounds]

    def costs_of_sizes(self, action_costs: Sequence[int]) -> Counter[SizeInUse]:
        """What each size's actions cost, with all the actions that follow them, given each round's cost of an action.

        That is what the tree would lose with the size. So it leaves out the decisions at which the size comes to the
        same amount as another, or to the largest raise.
        """
        below = [0]
        for state, children in zip(self._states[1:], self.children[1:], strict=True):
            own = 0 if state.actor == CALLED else len(children) * action_costs[state.round]
            below.append(own + sum([below[child] for child in children]))
        costs: Counter[SizeInUse] = Counter()
        for state, children, copies in self._with_copies():
            if state.rules.bet_sizes or not state.may_raise:
                continue
            actions, turn = state.legal_actions(), state.turn()
            sizes = sizes_at(state.rules, turn)
            amounts = [amount_of(size, state.rules, turn) for size in sizes]
            for size, amount in zip(sizes, amounts, strict=True):
                if amount < turn.largest and amounts.count(amount) == 1:
                    child = children[actions.index(f"r{max(state.spent) + amount}")]
                    used = SizeInUse(state.round, state.raises + 1, turn.is_donk, size)
                    costs[used] += copies * (action_costs[state.round] + below[child])
        return costs


@functools.cache
def _counted(game: Game) -> list[RoundSize] | str:
    """The sizes, or the refusal, which takes as long to find."""
    try:
        return Situations(game).by_round()
    except InputError as error:
        return str(error)


def count_rounds(game: Game) -> list[RoundSize]:
    """The size of each round. Raises InputError if the game has no tree, or one that would take too long to count."""
    if isinstance(found := _counted(game), str):
        raise InputError(found)
    return found
