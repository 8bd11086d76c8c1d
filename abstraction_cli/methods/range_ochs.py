"""`range-ochs`: buckets for the last round, by equity against the ranges that an opponent really brings there.

This is the project's own method, a variant of `ochs`. The opponent groups of `ochs` are fixed before the flop. Here the
opponents are ranges from a short, sampled solve (see common/blueprint.py). They have seen the board and bet on it, so
blockers, the board's texture and the order of its cards all count.

A hand is described by its equity against each range. K-means runs on those under L2, with each range weighted by how
much is at stake against it. In a large game, the centres are fitted to a sample of the boards.
"""

import math
from functools import partial

import numpy as np

from abstraction_cli.betting.rules import check_two_players
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE, Tiled
from abstraction_cli.features.deal_orders import BucketsByBoard, board_orders
from abstraction_cli.features.range_equities import RangeEquities, padded_width
from abstraction_cli.features.sizes import histogram_bytes
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import canonical_boards, deck_of, hands_on, live_holes
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, I16, I64, Ints, narrowest
from abstraction_cli.kernels.indexing import index_holes
from abstraction_cli.methods.common.blueprint import (
    RangeSettings,
    blueprint_cells,
    blueprint_solve,
    chosen_ranges,
    coarse_tables,
)
from abstraction_cli.methods.common.fitting import fit_centres
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request, map_groups
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.runtime.scatter import put_rows
from abstraction_cli.sources.points import Sample
from abstraction_cli.sources.sampling import draw_boards, sample_size

_SAMPLE_HANDS_A_BOARD = 128
_BLOCK_HANDS = 1 << 16


def range_groups(game: Game, round_: int, river: Settings | None) -> tuple[int, ...]:
    """Under the range methods, every round keeps the order of the board if the last one does."""
    last = map_groups(game, game.last_round, history=river.history if isinstance(river, RangeSettings) else None)
    return game.groups(round_, history=last != game.groups(game.last_round))


def groups_of(request: Request[Settings]) -> tuple[int, ...]:
    return range_groups(request.game, request.round, request.settings if request.is_last else request.last)


def range_scales(weights: F64) -> F64:
    """The factor that turns each range's equity into a coordinate. A squared distance is then a weighted mean."""
    return np.sqrt(weights) * LARGEST_COORDINATE


def range_bucketing(labels: Ints, centres: I16, costs: tuple[float, ...], weights: F64) -> Bucketing:
    """The result of either range method. The stored centres are plain equities against the ranges."""
    equities = (centres[:, : len(weights)] / range_scales(weights)).clip(max=1)
    costs = tuple(cost / LARGEST_COORDINATE**2 for cost in costs)
    return Bucketing(labels, len(centres), centres=equities, costs=costs, extras={"range_weights": weights})


def needs(request: Request[RangeSettings]) -> Needs:
    """Refuse what cannot be built, and estimate the cost. The constants are fitted to measured builds."""
    game, settings, last = request.game, request.settings, request.game.last_round
    check_two_players(game, request.settings.method)  # which also refuses a game that has no betting
    cells = blueprint_cells(game)
    size = indexer_of(game, groups_of(request)).size
    plain = round_indexer(game, last).size  # without history
    width = padded_width(settings.ranges)
    sample = min(size, sample_size(settings.buckets))
    features = max(histogram_bytes(game, round_, request.bins) for round_ in game.rounds)
    labels = 2.4 * size * narrowest(settings.buckets - 1).itemsize
    memory = features + plain + max(labels, sample * (100 + 8 * width), 16 * cells)
    hand_seconds = (5e-8 if size == plain else 2e-7) + width * (2e-9 + 1e-10 * len(board_orders(game)) * plain / size)
    seconds = size * hand_seconds + (size + 30 * sample) * width * 7e-11 * math.sqrt(min(settings.buckets, size))
    solves = (blueprint_solve(game, settings),)
    return Needs(memory=int(memory), features=tuple(range(last)), seconds=seconds, solves=solves, reads_betting=True)


def _sample(job: Job[RangeSettings], equities: RangeEquities, size: int) -> Sample:
    """The equities of about `size` hands."""
    game = job.request.game
    boards = canonical_boards(game, game.last_round)[0]
    hands = equities.n_order_sets * game.live_holes(game.last_round)  # on one board, over its deal orders
    drawn = draw_boards(game, job.settings.seed, size, hands=hands, least_taken=_SAMPLE_HANDS_A_BOARD)

    def work(block: slice) -> I16:
        rows = equities.on(boards[drawn.numbers[block]])[1].reshape(-1, equities.width)
        places = drawn.places(block)
        chosen: I64 = places + hands * np.arange(len(places))[:, None]
        return rows.take(chosen.ravel(), axis=0)

    return drawn.sample(work, _BLOCK_HANDS // hands, job.runner, job.request.round_name)


def _labels_by_board(job: Job[RangeSettings], equities: RangeEquities, centres: I16) -> Ints:
    """Every hand's nearest centre, as [canonical boards, deal orders, holes].

    In this layout a block is a plain slice, so its checkpoint needs no indices beside the labels.
    """
    game = job.request.game
    tiled = Tiled(centres, metric="squared-l2")
    kind = narrowest(len(centres) - 1)
    boards = canonical_boards(game, game.last_round)[0]
    shape = equities.n_order_sets, len(deck_of(game).holes)

    def work(block: slice) -> tuple[slice, Ints]:
        holes, rows = equities.on(boards[block])
        found = np.zeros((len(holes), *shape), kind)
        labels = tiled.nearest_in_runs(rows.reshape(-1, equities.width), holes.shape[1])
        firsts = np.arange(0, found.size, shape[1], dtype=np.uint32).reshape(len(holes), -1, 1)
        put_rows(found.ravel(), (firsts + holes[:, None]).ravel(), labels)
        return block, found

    labels = np.empty((len(boards), *shape), kind)
    label = f"{job.request.round_name}: every hand"
    job.runner.fill([labels], work, len(boards), _BLOCK_HANDS // math.prod(shape), label, checkpointed=True)
    return labels


def _by_class(job: Job[RangeSettings], by_board: Ints, groups: tuple[int, ...]) -> Ints:
    """Rearrange the labels of _labels_by_board into the order of the map's index."""
    game, indexer = job.request.game, indexer_of(job.request.game, groups)
    boards = canonical_boards(game, game.last_round)[0]
    labels = np.empty(indexer.size, by_board.dtype)

    def without_history(block: slice) -> None:
        sets, holes = card_sets(boards[block]), deck_of(game).holes
        classes = np.empty((len(sets), len(holes)), np.int32)
        index_holes(
            indexer.tables, holes, sets, np.tile(np.arange(len(holes), dtype=np.uint16), (len(sets), 1)), classes
        )
        is_live = classes >= 0
        put_rows(labels, classes[is_live].view(np.uint32), by_board[block, 0][is_live])

    def with_history(block: slice) -> None:
        holes = live_holes(game, boards[block])
        for number, order in enumerate(board_orders(game)):
            classes = indexer.index(hands_on(game, boards[block][:, order], holes))
            labels[classes] = np.take_along_axis(by_board[block, number], holes, axis=1).ravel()

    work = without_history if groups == game.groups(game.last_round) else with_history
    job.runner.run(work, len(boards), _BLOCK_HANDS // by_board.shape[2], f"{job.request.round_name}: indexing")
    return labels


def cluster_equities(job: Job[RangeSettings]) -> Bucketing:
    game, settings = job.request.game, job.request.settings
    groups = groups_of(job.request)
    history = groups != game.groups(game.last_round)
    tables = coarse_tables(job)
    buckets = BucketsByBoard(game, tables, job.runner, merged=True)  # they come from equities against a random hole
    ranges = job.runner.keep("ranges", partial(chosen_ranges, job, tables, buckets, history=history))
    tables.clear()  # frees their memory
    equities = RangeEquities(buckets, ranges.factors, range_scales(ranges.weights), history=history)
    centres, costs = fit_centres(
        job, partial(_sample, job, equities), sample_size(settings.buckets), metric="squared-l2"
    )
    labels = _by_class(job, _labels_by_board(job, equities, centres), groups)
    return range_bucketing(labels, centres, costs, ranges.weights)


METHOD = Method(
    summary="groups hands by equity against ranges from a short solve",
    settings=RangeSettings,
    needs=needs,
    run=cluster_equities,
    rounds="last",
    instead="range-means or emd",
    reads_tables=True,
    centre_kind="ranges",
    groups=groups_of,
)
