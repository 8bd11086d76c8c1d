"""The betting tree of a game of any number of seats, built round by round.

A round's betting depends on the earlier rounds only through the pot and the seats still in the hand, since those have
all put in the same amount when a round ends. So there is one small `RoundTree` for each round and `Stakes`, and each
`History` (one way for the earlier rounds to have gone) points to its tree. Limit hold'em has 567 histories on the
river, and few trees.

Actions are written `f` (fold), `c` (check or call) and `r` (bet or raise; in no-limit followed by the total that the
seat has then put in), and `/` ends a round. A seat's *sequence* is the betting up to and with one of its actions. A
seat's sequences in a round are numbered history by history and node by node, and are the columns of its strategy.
"""

import functools
import operator
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Betting, Game
from abstraction_cli.solving.tree.actions import Bets, after_call, betting_of, forced_bets, raise_totals
from abstraction_cli.solving.tree.counting import TreeSize, count_tree

MAX_ACTIONS = 32  # at one decision; the kernels keep arrays of this length
MAX_STAKE = 2**31 - 1
MAX_NODES = 2_000_000
_MAX_ROUND_NODES = 100_000

FOLD, CALLED = -1, -2  # the `actor` of a node that ends the round: with one seat left, or with several


class Stakes(NamedTuple):
    """How a round starts."""

    spent: tuple[int, ...]  # by each seat that is still in the hand, and 0 for the others
    in_hand: int  # a bit for each such seat
    pot: int


@dataclass(slots=True)
class Node:
    """A decision, or an end of the round. Its children are consecutive in the tree's nodes, and come after it."""

    actor: int  # the seat that acts, from 0, or FOLD or CALLED
    betting_string: str  # of this round only
    spent: tuple[
        int, ...
    ]  # the chips that each seat has put in over the whole hand; 0 if it folded in an earlier round
    in_hand: int  # a bit for each seat that has not folded
    pot: int
    folding_seat: int = 0  # at a FOLD, the last that did
    first_child: int = 0
    n_actions: int = 0
    first_sequence: int = 0  # the number of its first action, among the actor's actions in this tree

    @property
    def amount(self) -> int:
        """With two seats: after a fold, what the first wins. After a call, what the better hand would win."""
        return -self.spent[0] if self.actor == FOLD and self.folding_seat == 0 else self.spent[1]

    @property
    def faces_a_bet(self) -> bool:
        return self.spent[self.actor] < max(self.spent)

    @property
    def stakes(self) -> Stakes:
        """How the next round starts, if this one ends here."""
        return Stakes(
            tuple(own * (self.in_hand >> seat & 1) for seat, own in enumerate(self.spent)), self.in_hand, self.pot
        )


@dataclass(frozen=True, eq=False)
class RoundTree:
    """The betting of one round from one `Stakes`, in breadth-first order."""

    nodes: tuple[Node, ...]
    sequence_counts: tuple[int, ...]  # each seat's number of actions

    @functools.cached_property
    def shape(self) -> tuple[tuple[int, int, int], ...]:
        """A key that is equal for trees that differ only in their amounts."""
        return tuple((node.actor, node.folding_seat, node.n_actions) for node in self.nodes)

    @functools.cached_property
    def calls(self) -> list[Node]:
        """The ends that lead to the next round, or to the showdown."""
        return [node for node in self.nodes if node.actor == CALLED]

    @functools.cached_property
    def stakes_after_calls(self) -> list[Stakes]:
        return [call.stakes for call in self.calls]

    def children(self, node: Node) -> tuple[Node, ...]:
        return self.nodes[node.first_child : node.first_child + node.n_actions]


@dataclass(frozen=True, slots=True)
class History:
    """The betting of the rounds before one round, and that round's tree."""

    betting_string: str  # such as "crc/", or empty before the first round
    tree: RoundTree
    first_sequences: tuple[int, ...]  # where each seat's actions in this tree start, among all of the round's


class _Turn(NamedTuple):
    """What a node's actions depend on, besides the node."""

    bets: Bets
    to_act: tuple[int, ...]  # the seats that must still act if nobody raises, in turn


def _seats_from(betting: Betting, first: int, spent: tuple[int, ...], in_hand: int) -> tuple[int, ...]:
    """The seats that can still bet, once round the table from `first`."""
    in_turn = (seat % len(spent) for seat in range(first, first + len(spent)))
    return tuple(seat for seat in in_turn if in_hand >> seat & 1 and not spent[seat] == betting.stack > 0)


def _children(betting: Betting, round_: int, node: Node, turn: _Turn) -> list[tuple[Node, _Turn]]:
    """A fold if there is a bet to call, then the check or call, then the raises from the least."""
    seat, own, to_match = node.actor, node.spent[node.actor], max(node.spent)
    passed = _Turn(turn.bets, turn.to_act[1:])

    def child(name: str, total: int, after: _Turn, in_hand: int = node.in_hand) -> tuple[Node, _Turn]:
        actor = FOLD if in_hand.bit_count() == 1 else after.to_act[0] if after.to_act else CALLED
        spent, pot = (*node.spent[:seat], total, *node.spent[seat + 1 :]), node.pot + total - own
        return Node(actor, node.betting_string + name, spent, in_hand, pot, seat if actor == FOLD else 0), after

    children = [child("f", own, passed, node.in_hand ^ 1 << seat)] if own < to_match else []
    if called := after_call(betting, round_, turn.bets, spent=own, to_match=to_match):
        children.append(child("c", to_match, _Turn(called, passed.to_act)))
    if totals := raise_totals(betting, round_, turn.bets, to_match=to_match, pot=node.pot + to_match - own):
        others = _seats_from(betting, seat, node.spent, node.in_hand)[1:]
        for total in totals:
            raised = _Turn(Bets(turn.bets.made + 1, total - to_match), others)
            children.append(child("r" if betting.bet_sizes else f"r{total}", total, raised))
    if len(children) > MAX_ACTIONS:
        raise InputError(f"a decision has {len(children)} actions, and the limit is {MAX_ACTIONS}")
    if max(children[-1][0].spent) > MAX_STAKE:
        raise InputError(f"a player can put in over {MAX_STAKE:,} chips, which is the limit: scale the bets down")
    return children


def _too_large(size: TreeSize | None = None) -> InputError:
    if size:
        cause = f"{size.nodes:,} nodes, of which {size.decisions:,} are decisions, and the limit is {MAX_NODES:,}"
    else:
        cause = f"over {MAX_NODES:,} nodes, or over {_MAX_ROUND_NODES:,} in one round"
    return InputError(f"the betting tree has {cause}: give fewer bet sizes, or lower max_bets")


@functools.cache
def round_tree(betting: Betting, round_: int, stakes: Stakes) -> RoundTree:
    """The tree of a round that starts so. If every seat in the hand is all in, it is a single CALLED node."""
    first = betting.first_player[round_] - 1
    to_act = _seats_from(betting, first, stakes.spent, stakes.in_hand)
    if len(stakes.spent) == 2 and to_act == (1 - first,):  # of two seats the first acts, even if its blind is all in
        to_act = (first, *to_act)
    nodes = [Node(to_act[0] if to_act else CALLED, "", *stakes)]
    turns = [_Turn(Bets(), to_act)]
    sequences = [0] * len(stakes.spent)
    for node, turn in zip(nodes, turns, strict=True):  # both lists grow as the loop runs
        if node.actor < 0:
            continue
        children = _children(betting, round_, node, turn)
        node.first_child = len(nodes)
        node.n_actions = len(children)
        node.first_sequence = sequences[node.actor]
        sequences[node.actor] += len(children)
        for child, after in children:
            nodes.append(child)
            turns.append(after)
        if len(nodes) > _MAX_ROUND_NODES:
            raise _too_large()
    return RoundTree(tuple(nodes), tuple(sequences))


def _first_stakes(betting: Betting) -> Stakes:
    spent = forced_bets(betting)
    return Stakes(spent, (1 << len(spent)) - 1, sum(spent))


@functools.cache
def tree_counts(game: Game) -> list[list[tuple[RoundTree, int]]]:
    """For each round, its different trees and how many histories lead to each.

    It counts the histories without listing them, so it can size a huge game, or refuse it, at once.
    """
    betting = betting_of(game)
    if len(betting.blinds) > 2 and (size := count_tree(game)) and size.nodes > MAX_NODES:
        raise _too_large(size)
    histories_by_stakes = Counter([_first_stakes(betting)])
    rounds = []
    nodes = 0
    for round_ in game.rounds:
        following: Counter[Stakes] = Counter()
        trees = []
        for stakes, count in histories_by_stakes.items():
            tree = round_tree(betting, round_, stakes)
            trees.append((tree, count))
            nodes += count * len(tree.nodes)
            if nodes > MAX_NODES:
                raise _too_large()
            for after in tree.stakes_after_calls if round_ < game.last_round else ():
                following[after] += count
        rounds.append(trees)
        histories_by_stakes = following
    return rounds


def sequence_counts(game: Game, seat: int) -> list[int]:
    """A seat's number of sequences in each round, which is the width of its table there."""
    return [sum(tree.sequence_counts[seat] * count for tree, count in trees) for trees in tree_counts(game)]


@functools.cache
def histories(game: Game) -> list[list[History]]:
    """For each round, every history that reaches it: those of the round before, each followed by each of its calls."""
    betting = betting_of(game)
    tree_counts(game)  # refuses a game that is too large to list
    starts = [("", _first_stakes(betting))]
    rounds: list[list[History]] = []
    for round_ in game.rounds:
        if rounds:
            starts = [
                (f"{each.betting_string}{call.betting_string}/", stakes)
                for each in rounds[-1]
                for call, stakes in zip(each.tree.calls, each.tree.stakes_after_calls, strict=True)
            ]
        found = []
        firsts = (0,) * len(betting.blinds)
        for betting_string, stakes in starts:
            tree = round_tree(betting, round_, stakes)
            found.append(History(betting_string, tree, firsts))
            firsts = tuple(map(operator.add, firsts, tree.sequence_counts))
        rounds.append(found)
    return rounds


def sequence_names(game: Game, seat: int, round_: int) -> list[str]:
    """The betting string of each of a seat's sequences in a round, such as `crc/r`, in the order of its columns."""

    @functools.cache
    def in_round(tree: RoundTree) -> list[str]:
        return [child.betting_string for node in tree.nodes if node.actor == seat for child in tree.children(node)]

    return [history.betting_string + name for history in histories(game)[round_] for name in in_round(history.tree)]
