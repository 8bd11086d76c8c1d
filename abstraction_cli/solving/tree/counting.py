"""The size of a betting tree that may be far too large to build, so that a refusal can give it.

The size of what follows a decision does not depend on which seats are in the hand, but only on what each has put in, in
the order of their turns. So far fewer situations have to be counted than there are nodes.
"""

import functools
from typing import NamedTuple

from abstraction_cli.games.rules import Game
from abstraction_cli.solving.tree.actions import Bets, after_call, betting_of, forced_bets, raise_totals

_MOST_SITUATIONS = 300_000


class TreeSize(NamedTuple):
    nodes: int  # as betting.py lists them, where the end of a round and the start of the next are two
    decisions: int


class _TooManySituations(Exception):
    pass


@functools.cache
def count_tree(game: Game) -> TreeSize | None:
    """The size of the tree of a game of three seats or more, or None if even counting it would take long."""
    betting = betting_of(game)

    def start(round_: int, spent: tuple[int, ...], pot: int) -> TreeSize:
        can_bet = tuple(own for own in spent if not own == betting.stack > 0)
        return follow(round_, can_bet, len(can_bet), len(spent) - len(can_bet), pot, Bets())

    @functools.cache
    def follow(round_: int, spent: tuple[int, ...], to_act: int, all_in: int, pot: int, bets: Bets) -> TreeSize:
        """`spent` is of the seats that can still bet, from the next, and the first `to_act` of them must act."""
        if follow.cache_info().currsize > _MOST_SITUATIONS:
            raise _TooManySituations
        if len(spent) + all_in == 1 or (not to_act and round_ == game.last_round):
            return TreeSize(1, 0)
        if not to_act:
            following = start(round_ + 1, spent + (betting.stack,) * all_in, pot)
            return TreeSize(1 + following.nodes, following.decisions)
        own, others, to_match = spent[0], spent[1:], betting.stack if all_in else max(spent)

        def put_in(total: int, left_to_act: int, after: Bets) -> TreeSize:
            if total == betting.stack:  # the others can only fold or call, so the amounts no longer matter
                return follow(round_, (0,) * len(others), left_to_act, all_in + 1, 0, Bets(callers=after.callers))
            return follow(round_, (*others, total), left_to_act, all_in, pot + total - own, after)

        below = [follow(round_, others, to_act - 1, all_in, pot, bets)] if own < to_match else []
        if called := after_call(betting, round_, bets, spent=own, to_match=to_match):
            below.append(put_in(to_match, to_act - 1, called))
        for total in raise_totals(betting, round_, bets, to_match=to_match, pot=pot + to_match - own):
            below.append(put_in(total, len(others), Bets(bets.made + 1, total - to_match)))
        return TreeSize(1 + sum(each.nodes for each in below), 1 + sum(each.decisions for each in below))

    blinds, first = forced_bets(betting), betting.first_player[0] - 1
    try:
        return start(0, blinds[first:] + blinds[:first], sum(blinds))
    except (_TooManySituations, RecursionError):
        return None
