"""The betting trees of a game, flattened into the arrays that the traversal kernel reads.

A *chunk* is one of the groups of histories from `lanes`, with the tree that they share. The kernel needs that tree once
for each seat as the traverser, because the seat decides whose decisions are whose, and the signs of the payoffs.
cext/solving/traversal.h declares the same records as C structs.
"""

import enum
import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.round_trees import RoundTree
from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import History
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, I32
from abstraction_cli.solving.exact.lanes import LANES, lane_groups

_MOST_LIMIT_CAP = 8  # as in cext/solving/limit_round.h


class _LeafKind(enum.IntEnum):
    SHOWDOWN = 0
    FOLD = 1
    NEXT_ROUND = 2


class _Decision(NamedTuple):
    """A node at which a seat acts. Its children are consecutive nodes, and its actions consecutive sequences."""

    node: int
    traverser_acts: bool
    n_actions: int
    first_sequence: int
    first_child: int


class _Leaf(NamedTuple):
    """A node that ends the round. If play goes on, its lane maps are those from first_map to before end_map."""

    node: int
    kind: _LeafKind
    first_map: int
    end_map: int


class _LaneMap(NamedTuple):
    """Connects the lanes of a leaf to those of one chunk of the next round. -1 marks a lane with no partner."""

    next_chunk: int
    lane_of_next_lane: list[int]
    next_lane_of_lane: list[int]


class _Place(NamedTuple):
    """Where a history is among its round's."""

    chunk: int
    lane: int


@dataclass(frozen=True)
class ChunkTree:
    """A chunk's betting tree, as one seat traverses it.

    The opponent's reach changes only when the opponent acts. So a hand needs one reach for the start of the round and
    one for each of the opponent's sequences, and several nodes share each of those.
    """

    decisions: I32  # a _Decision each, parents first
    leaves: I32  # a _Leaf each: the calls and then the folds, each in the order of the opponent's last sequence
    payoffs: F32  # [leaves, LANES], 0 if play goes on; see _payoffs
    lane_maps: I32  # a _LaneMap each
    reach_of_node: I32  # which of a hand's reaches applies at each node
    n_reaches: int
    n_showdown_reaches: int  # those that apply at a showdown, which come first
    limit_cap: int  # the most bets, if the fast pass over limit rounds can take this tree; otherwise 0
    traverser_opens: bool


@dataclass(frozen=True)
class Chunk:
    """Histories that are traversed together, one in each lane."""

    histories: list[History]
    trees: tuple[ChunkTree, ChunkTree]  # with each seat as the traverser

    @property
    def common_tree(self) -> RoundTree:
        """The first history's betting tree, which is every history's in all but its amounts."""
        return self.histories[0].tree


def _last_opponent_actions(tree: RoundTree, traverser: int) -> list[int]:
    """For each node, the node that the opponent's latest action led to, or the root if it has not acted."""
    latest = [0] * len(tree.nodes)
    for number, node in enumerate(tree.nodes):
        for child in range(node.first_child, node.first_child + node.n_actions):
            latest[child] = latest[number] if node.actor == traverser else child
    return latest


def _limit_cap(game: Game, tree: RoundTree) -> int:
    """The most bets in the round, if it is a limit round in the sense of cext/solving/limit_round.h; otherwise 0.

    That goes by the shape of the tree, so a no-limit round in which the only bet is all-in counts too.
    """
    root = tree.nodes[0]
    opens_with_check_or_bet = len(set(root.state.spent)) == 1 and root.n_actions == 2
    has_one_bet_size = all(node.n_actions <= 3 for node in tree.nodes)
    cap = tree.sequence_counts[0] // 3  # such a round gives each seat 3 * cap + 1 sequences
    fits = game.hole_cards == 2 and opens_with_check_or_bet and has_one_bet_size and cap <= _MOST_LIMIT_CAP
    return cap if fits else 0


def _lane_maps(next_places: list[_Place]) -> list[_LaneMap]:
    """Given where each lane of a leaf goes on, a map for each chunk of the next round that some lane goes to."""
    maps: dict[int, _LaneMap] = {}
    for lane, place in enumerate(next_places):
        lane_map = maps.setdefault(place.chunk, _LaneMap(place.chunk, [-1] * LANES, [-1] * LANES))
        lane_map.lane_of_next_lane[place.lane] = lane
        lane_map.next_lane_of_lane[lane] = place.lane
    return list(maps.values())


def _payoffs(game: Game, round_: int, traverser: int, group: list[History], leaf: int) -> list[float]:
    """In each history, what the traverser wins at a fold, or with the better hand at a showdown.

    It is divided by the number of holes that the opponent could hold, so that a sum over those gives their mean.
    """
    opponent_holes = math.comb(game.deck_size - game.cards_seen(round_), game.hole_cards)
    is_fold = group[0].tree.nodes[leaf].actor == FOLD
    sign = -1 if is_fold and traverser == 1 else 1  # a fold's amount is what the first seat wins
    return [sign * history.tree.amounts[leaf] / opponent_holes for history in group]


def _chunk_tree(
    game: Game, round_: int, group: list[History], *, traverser: int, next_places: dict[str, _Place]
) -> ChunkTree:
    """Flatten a group's tree. `next_places` has each history of the next round, by its betting."""
    tree, is_last_round = group[0].tree, round_ == game.last_round
    decisions = [
        _Decision(number, node.actor == traverser, node.n_actions, node.first_sequence, node.first_child)
        for number, node in enumerate(tree.nodes)
        if node.n_actions
    ]
    latest = _last_opponent_actions(tree, traverser)
    calls = sorted((n for n, node in enumerate(tree.nodes) if node.actor == CALLED), key=latest.__getitem__)
    folds = sorted((n for n, node in enumerate(tree.nodes) if node.actor == FOLD), key=latest.__getitem__)

    leaves: list[_Leaf] = []
    lane_maps: list[_LaneMap] = []
    payoffs = np.zeros((len(calls) + len(folds), LANES), np.float32)
    call_kind = _LeafKind.SHOWDOWN if is_last_round else _LeafKind.NEXT_ROUND
    for payoff, number in zip(payoffs, calls + folds, strict=True):
        kind = _LeafKind.FOLD if tree.nodes[number].actor == FOLD else call_kind
        first_map = len(lane_maps)
        if kind == _LeafKind.NEXT_ROUND:
            following = [f"{each.betting_string}{each.tree.nodes[number].betting_string}/" for each in group]
            lane_maps += _lane_maps([next_places[betting] for betting in following])
        else:
            payoff[: len(group)] = _payoffs(game, round_, traverser, group, number)
        leaves.append(_Leaf(number, kind, first_map, len(lane_maps)))

    # Each reach is known by the node at which it begins. Those at showdowns come first, for the kernel to sweep.
    at_showdowns = {latest[number] for number in calls} if is_last_round else set()
    reach_numbers = {node: n for n, node in enumerate([*sorted(at_showdowns), *sorted(set(latest) - at_showdowns)])}
    return ChunkTree(
        decisions=np.array(decisions, np.int32),
        leaves=np.array(leaves, np.int32),
        payoffs=payoffs,
        lane_maps=np.array([[m.next_chunk, *m.lane_of_next_lane, *m.next_lane_of_lane] for m in lane_maps], np.int32),
        reach_of_node=np.array([reach_numbers[node] for node in latest], np.int32),
        n_reaches=len(reach_numbers),
        n_showdown_reaches=len(at_showdowns),
        limit_cap=_limit_cap(game, tree),
        traverser_opens=tree.nodes[0].actor == traverser,
    )


@functools.lru_cache(maxsize=4)
def chunks_of(game: Game) -> list[list[Chunk]]:
    """The chunks of each round. They are made from the last round back, since each points into the next."""
    rounds: list[list[Chunk]] = []
    next_places: dict[str, _Place] = {}
    for round_ in reversed(game.rounds):
        chunks: list[Chunk] = []
        places: dict[str, _Place] = {}
        for number, group in enumerate(lane_groups(game, round_)):
            first, second = (_chunk_tree(game, round_, group, traverser=s, next_places=next_places) for s in (0, 1))
            chunks.append(Chunk(group, (first, second)))
            places |= {history.betting_string: _Place(number, lane) for lane, history in enumerate(group)}
        rounds.insert(0, chunks)
        next_places = places
    return rounds
