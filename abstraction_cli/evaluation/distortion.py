"""How far apart the hands of one bucket are, in bins of equity. Every mean is over hands, not classes."""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.clustering.lloyd import group_by_label
from abstraction_cli.features.files import Features
from abstraction_cli.games.cards import card_sets, combinations, deck_cards
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import nearest, transport
from abstraction_cli.kernels.arrays import F64, I16, I32, I64, U8, U32, Ints
from abstraction_cli.methods.emd import cumulative_rows
from abstraction_cli.runtime.blocks import Runner

_BLOCK_CELLS = 1 << 21


@dataclass(frozen=True)
class Estimate:
    mean: float
    margin: float  # half of the 95% interval

    @staticmethod
    def of(samples: F64) -> "Estimate":
        return Estimate(float(samples.mean()), float(1.96 * samples.std(ddof=1) / np.sqrt(len(samples))))


def emd_to_centre(features: Features, round_: int, buckets: Ints) -> float:
    """The mean EMD from a hand's histogram to the mean histogram of its bucket, over every hand."""
    histograms = features.histograms(round_)
    keys, places = np.unique(buckets.astype(np.int64) << 32 | histograms.row_of_class, return_inverse=True)
    weights = np.bincount(places, features.multiplicities(round_))
    labels, total = keys >> 32, 0.0
    running = np.zeros(len(keys))
    for column in histograms.counts.take(keys & 0xFFFFFFFF, axis=0).T[:-1]:
        running += column
        centres = np.bincount(labels, running * weights) / np.bincount(labels, weights)
        total += float((np.abs(running - centres[labels]) * weights).sum())
    return total / float(weights.sum()) / features.game.final_boards(round_)


def pairs_within_buckets(buckets: Ints, multiplicities: U8, count: int, seed: int) -> tuple[I64, I64]:
    """The classes of random hands, and for each that of a random hand of the same bucket."""
    random = np.random.default_rng(seed)
    starts, classes = group_by_label(buckets.astype(np.int32), int(buckets.max()) + 1)
    edges = np.concatenate([[0], np.cumsum(multiplicities[classes], dtype=np.int64)])
    first = classes[np.searchsorted(edges, np.sort(random.integers(edges[-1], size=count)), side="right") - 1]
    own = buckets[first].astype(np.int64)
    second = classes[
        np.searchsorted(edges, random.integers(edges[starts[own]], edges[starts[own + 1]]), side="right") - 1
    ]
    return first, second


def children_of(game: Game, round_: int, classes: I64) -> I64:
    """[n, deals]: the next round's class after each deal to a hand of each class."""
    hands = round_indexer(game, round_).unindex(classes)
    deals = combinations(deck_cards(game), game.board_cards[round_ + 1])
    rows, columns = np.nonzero(card_sets(hands)[:, None] & card_sets(deals) == 0)
    return round_indexer(game, round_ + 1).index(np.hstack([hands[rows], deals[columns]])).reshape(len(classes), -1)


def merged_atoms(atoms: U32) -> tuple[U32, I32]:
    """Sort each row, and give the first of each run of equal atoms the run's mass, and the others none."""
    atoms = np.sort(atoms, axis=1)
    firsts = np.flatnonzero(np.diff(atoms.astype(np.int64), axis=1, prepend=-1))
    masses = np.zeros(atoms.shape, np.int32)
    masses.flat[firsts] = np.diff(firsts, append=atoms.size)
    return atoms, masses


def exact_costs(vectors: I16, left: U32, right: U32) -> I64:
    """For each row, the least cost of matching the left atoms to the right ones, under L1 between their vectors."""
    (left, supplies), (right, demands) = merged_atoms(left), merged_atoms(right)
    costs, out = np.empty((len(left), left.shape[1], right.shape[1]), np.int32), np.empty(len(left), np.int64)
    nearest.cross_distances(vectors, left, right, costs)
    transport.solve_matrices(costs, supplies, demands, out)
    return out


def potential_emds(features: Features, round_: int, pairs: tuple[I64, I64], runner: Runner) -> F64:
    """The exact EMD between each pair of classes, with the next round's unbucketed histograms as atoms."""
    game, histograms = features.game, features.histograms(round_ + 1)
    vectors, one = cumulative_rows(histograms.counts, game.final_boards(round_ + 1))

    def work(rows: slice) -> I64:
        left, right = (histograms.row_of_class[children_of(game, round_, side[rows])] for side in pairs)
        return exact_costs(vectors, left, right)

    label = f"{game.round_names[round_]}: exact EMDs"
    costs: I64 = np.concatenate(list(runner.map(work, len(pairs[0]), _BLOCK_CELLS // game.deals(round_) ** 2, label)))
    return costs / (one * game.deals(round_))
