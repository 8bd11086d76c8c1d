"""The betting tree cut into chunks: up to sixteen histories whose trees have one shape, walked as one vector."""

import functools
import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, I32, I64
from abstraction_cli.solving.betting import CALLED, FOLD, History, RoundTree, histories, tree_counts

LANES = 16
_SHOWDOWN, _FOLD, _NEXT_ROUND = range(3)  # as in cext/walk.h


@dataclass(frozen=True)
class Program:
    """A chunk as one seat walks it. cext/walk.h describes the fields."""

    decisions: I32
    ends: I32
    slot_of_node: I32
    slots: int
    showdown_slots: int
    payoffs: F32
    next_lanes: I64


@dataclass(frozen=True)
class Chunk:
    histories: list[History]
    programs: tuple[Program, Program]

    @property
    def columns(self) -> tuple[int, int]:
        return self.histories[0].tree.columns


def _slots(tree: RoundTree, seat: int, last_round: bool) -> tuple[I32, int, int]:
    """A node's reach is that after the opponent's latest action. Number those, the ones at showdowns first."""
    sources = [0] * len(tree.nodes)
    for number, node in enumerate(tree.nodes):
        for child in range(node.child, node.child + node.actions):
            sources[child] = sources[number] if node.actor == seat else child
    showdowns = {
        source for source, node in zip(sources, tree.nodes, strict=True) if last_round and node.actor == CALLED
    }
    slots = {source: slot for slot, source in enumerate([*sorted(showdowns), *sorted(set(sources) - showdowns)])}
    return np.array([slots[source] for source in sources], np.int32), len(slots), len(showdowns)


def _program(game: Game, round_: int, seat: int, members: list[History], places: dict[str, int]) -> Program:
    """`places` says where each history of the next round is in that round's reaches and values."""
    tree, last_round = members[0].tree, round_ == game.last_round
    numbered = list(enumerate(tree.nodes))
    decisions = [(n, node.actor == seat, node.actions, node.column, node.child) for n, node in numbered if node.actions]
    called = _SHOWDOWN if last_round else _NEXT_ROUND
    ends = sorted((_FOLD if node.actor == FOLD else called, n) for n, node in numbered if not node.actions)
    payoffs, next_lanes = np.zeros((len(ends), LANES), np.float32), np.full((len(ends), LANES), -1)
    opponents = math.comb(game.deck_size - game.cards_seen(round_), game.hole_cards)
    for end, (kind, number) in enumerate(ends):
        for lane, history in enumerate(members):
            node = history.tree.nodes[number]
            if kind == _NEXT_ROUND:
                next_lanes[end, lane] = places[f"{history.sequence}{node.sequence}/"]
            else:
                payoffs[end, lane] = (-node.amount if kind == _FOLD and seat else node.amount) / opponents
    return Program(
        np.array(decisions, np.int32).reshape(-1, 5),
        np.array([(number, kind) for kind, number in ends], np.int32),
        *_slots(tree, seat, last_round),
        payoffs,
        next_lanes,
    )


@functools.lru_cache(maxsize=4)
def chunks_of(game: Game) -> list[list[Chunk]]:
    """For each round. Its reaches and values are laid out as [chunks, classes of the round before, LANES]."""
    rounds: list[list[Chunk]] = []
    places: dict[str, int] = {}
    for round_ in reversed(game.rounds):
        by_shape = defaultdict(list)
        for history in histories(game)[round_]:
            by_shape[history.tree.shape].append(history)
        groups = [alike[start : start + LANES] for alike in by_shape.values() for start in range(0, len(alike), LANES)]
        programs = [[_program(game, round_, seat, members, places) for seat in (0, 1)] for members in groups]
        rounds.insert(0, [Chunk(members, (both[0], both[1])) for members, both in zip(groups, programs, strict=True)])
        parents = indexer_of(game, game.ordered_groups(round_ - 1)).size if round_ else 1
        places = {
            history.sequence: number * parents * LANES + lane
            for number, members in enumerate(groups)
            for lane, history in enumerate(members)
        }
    return rounds


def padded_columns(game: Game) -> list[int]:
    """For each round, the floats in one row of both seats' tables. Quick even for a huge game."""
    widths = []
    for trees in tree_counts(game):
        counts: Counter[tuple[object, int]] = Counter()
        for tree, count in trees:
            counts[tree.shape, sum(tree.columns)] += count
        widths.append(sum(-(-count // LANES) * LANES * columns for (_, columns), count in counts.items()))
    return widths
