"""`lossless`: one bucket for each class of hands that differ only in the names of their suits.

Like every map without history, it forgets the order in which the board came.
"""

import numpy as np

from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.methods.method import Bucketing, Job, Method, Needs, Request


def _needs(request: Request) -> Needs:
    return Needs(memory=64 * round_indexer(request.game, request.round).size)


def _run(job: Job) -> Bucketing:
    size = round_indexer(job.request.game, job.request.round).size
    return Bucketing(np.arange(size, dtype=narrowest(size - 1)), size)


METHOD = Method((), _needs, _run)
