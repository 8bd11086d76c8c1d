"""`emd`: distribution-aware buckets, under the earth mover's distance (EMD).

From Michael Johanson, Neil Burch, Richard Valenzano and Michael Bowling, "Evaluating State-Space Abstractions in
Extensive-Form Games", AAMAS 2013.

A hand is described by the histogram of the equities that it can have once the board is complete. That tells a draw from
a made hand of the same mean. Between histograms on a line, the EMD is the L1 distance between their cumulative
histograms, so this is k-means under L1 on those.

Departure: k-means++ draws in proportion to the distance itself, which is the cost here, and not to its square.
"""

from dataclasses import replace

from abstraction_cli.clustering.cumulative import histograms_of_rows
from abstraction_cli.methods.common.fitting import cluster_hands
from abstraction_cli.methods.common.method import Bucketing, Job, Method
from abstraction_cli.methods.common.settings import KMeansSettings


def cluster_histograms(job: Job[KMeansSettings]) -> Bucketing:
    vectors, whole_mass = job.source.histograms()
    found, centres = cluster_hands(job, vectors, metric="l1", one=whole_mass)
    return replace(found, centres=histograms_of_rows(centres, job.source.bins, whole_mass))


METHOD = Method(
    summary="groups hands by their histograms of final equity",
    settings=KMeansSettings,
    needs=lambda request: request.costs.of_histograms(request.settings.buckets),
    run=cluster_histograms,
    rounds="before-last",
    instead="ehs or ochs",
    centre_kind="histogram",
)
