"""`ehs`: expected hand strength, the oldest and simplest feature.

It is built as described in the first section of Sam Ganzfried and Tuomas Sandholm, "Potential-Aware Imperfect-Recall
Abstraction with Earth Mover's Distance in Imperfect-Information Games", AAAI 2014.

A hand is described by one number: its equity against a random hand, averaged over the boards that can still come. With
a `power`, each final equity is raised to it first. A power of 2 gives E[HS^2], which favours draws over steady hands of
the same mean.

Departure: the buckets are the exact optimum of weighted k-means on that line, not even steps or percentiles.
"""

from dataclasses import replace

import numpy as np

from abstraction_cli.clustering.line import optimal_cuts
from abstraction_cli.features import powers
from abstraction_cli.features.child_passes import weigh_rows
from abstraction_cli.features.enumeration import scores_of
from abstraction_cli.features.sizes import merged_entries
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import I64, Ints, narrowest
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request
from abstraction_cli.methods.common.numbering import numbering_memory


def _needs(request: Request) -> Needs:
    game, size = request.game, round_indexer(request.game, request.round).size
    if request.round == game.last_round:
        return Needs(memory=numbering_memory(size, min(request.settings.buckets, 1 << 16)), seconds=4e-8 * size)
    if request.settings.power == 1:
        return Needs(memory=38 * size, seconds=3e-7 * size)
    last = round_indexer(game, game.last_round).size
    return Needs(
        memory=56 * size + 4 * last + 8 * merged_entries(game, game.last_round),
        features=(game.last_round,),
        seconds=4e-7 * size + 1e-8 * last,
    )


def _strengths(job: Job) -> tuple[I64, Ints, int]:
    """Each class's strength, as a place in a table of whole numbers.

    Return the table, each class's place in it, and the number that stands for an equity of 1. The table never falls,
    but it may repeat values or hold some that no class has.
    """
    game, round_, power = job.features.scored, job.request.round, job.request.settings.power
    if power != 1 and round_ != game.last_round:
        means = powers.mean_powers(game, round_, power, job.features.outcomes(game.last_round), job.runner)
        values, places = np.unique(means, return_inverse=True)
        return values.astype(np.int64), places.astype(np.uint32), powers.ONE
    scores = scores_of(game, round_, job.features.outcomes(round_))
    if power != 1:
        return powers.power_of_score(game, power).astype(np.int64), scores, powers.ONE
    if scores.itemsize <= 2:  # a score can be its own place, which saves sorting them all
        return np.arange(1 << 16), scores, 2 * game.showdowns(round_)
    values, places = np.unique(scores, return_inverse=True)
    return values.astype(np.int64), places.astype(np.uint32), 2 * game.showdowns(round_)


def cluster_strengths(table: I64, table_weights: I64, *, one: int, buckets: int) -> Bucketing:
    """Label each place of a table of strengths that never falls, given the number of hands at each place."""
    # Cluster the distinct strengths that some hand has.
    used = table_weights > 0
    values, firsts = np.unique(table[used], return_index=True)
    weights = np.add.reduceat(table_weights[used], firsts)

    cuts = optimal_cuts(values, weights, buckets)
    count = len(cuts) - 1
    label_of_place = np.searchsorted(values[cuts[1:-1]], table, side="right").astype(narrowest(count - 1))
    strengths = values / one
    centres = np.add.reduceat(strengths * weights, cuts[:-1]) / np.add.reduceat(weights, cuts[:-1])
    error = (np.square(strengths - np.repeat(centres, np.diff(cuts))) * weights).sum() / weights.sum()
    return Bucketing(label_of_place, count, centre_kind="equity", centres=centres[:, None], costs=(float(error),))


def _run(job: Job) -> Bucketing:
    table, place_of_class, one = _strengths(job)
    table_weights = weigh_rows(place_of_class, job.features.multiplicities(job.request.round), len(table))
    found = cluster_strengths(table, table_weights, one=one, buckets=job.request.settings.buckets)
    return replace(found, labels=found.labels[place_of_class])


METHOD = Method(
    summary="groups hands by expected hand strength (equity)",
    rounds="any",
    keys=("buckets", "power"),
    several_opponents=True,
    needs=_needs,
    run=_run,
)
