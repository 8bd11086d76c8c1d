"""`lossless`: one bucket for each class of hands that differ only in the names of their suits.

The classes are those of Kevin Waugh, "A Fast and Optimal Hand Isomorphism Algorithm", AAAI Workshop on Computer Poker
and Incomplete Information, 2013.

Nothing is clustered. To lose nothing in play, the map must also keep the order in which the board was dealt, because
earlier bets were made on part of the board. It forgets that order, as most methods do, only if the map would be huge or
the settings say `history = false`.
"""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request, map_groups
from abstraction_cli.methods.common.settings import History, Settings


@dataclass(frozen=True)
class LosslessSettings(Settings):
    history: History = None


def _groups(request: Request[LosslessSettings]) -> tuple[int, ...]:
    return map_groups(request.game, request.round, history=request.settings.history)


def _needs(request: Request[LosslessSettings]) -> Needs:
    request.costs.check_every_class(request.settings.method, request.round)
    groups = _groups(request)
    cost = request.costs.of_numbering(indexer_of(request.game, groups).size)
    return Needs.of(cost, remembers=groups == request.game.ordered_groups(request.round))


def _run(job: Job[LosslessSettings]) -> Bucketing:
    request, groups = job.request, _groups(job.request)
    if request.settings.history is None and groups != request.game.ordered_groups(request.round):
        job.runner.progress.say(f"notice: the {request.round_name} is too large to keep the order of its board")
    size = indexer_of(request.game, groups).size
    return Bucketing(np.arange(size, dtype=narrowest(size - 1)), size)


METHOD = Method(
    summary="one bucket for each hand, up to renaming the suits",
    settings=LosslessSettings,
    needs=_needs,
    run=_run,
    groups=_groups,
    is_lossless=True,
)
