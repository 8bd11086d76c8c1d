"""rollout.h5: the wins, losses and draws between a build's last-round buckets. docs/file-format.md gives its layout.

Each is a square matrix with a row and a column for every bucket, which for many buckets does not fit in memory. So the
rows are counted in stripes, with one pass over the boards for each stripe. A finished stripe waits on disk, among the
checkpoints, until the file is written. Losses are never counted: they are the wins, transposed.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abstraction_cli.errors import command_line
from abstraction_cli.features.files import game_attributes
from abstraction_cli.features.matchups import BYTES_A_CELL, LastRound, count_matchups
from abstraction_cli.games.deck import check_holes
from abstraction_cli.games.rules import digest_of
from abstraction_cli.kernels.arrays import U64
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.pipeline.stages import BASE_MEMORY, Stage
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import Stream, write_file

ROLLOUT_FILE = "rollout.h5"
ROLLOUT_FORMAT = "abstraction-rollout"
FORMAT_VERSION = 1
DATASETS = ("wins", "losses", "draws")
_MOST_STRIPE_MEMORY = 4 * 10**9  # beyond this, the extra passes over the boards cost too little to matter
_CHUNK_BOARDS = 1 << 15  # between two chances to save a checkpoint
_WINS, _DRAWS = range(2)


def open_rollout(path: Path) -> StoredFile:
    remedy = f"count the showdowns again with: {command_line('rollout', path.parent)}"
    return StoredFile(path, ROLLOUT_FORMAT, FORMAT_VERSION, remedy=remedy)


def rollout_digest(river: BucketMap) -> str:
    return digest_of([ROLLOUT_FORMAT, river.digest])


def _stripe(last: LastRound, rows: slice, runner: Runner) -> U64:
    """The wins and the draws of some rows, as [2, rows, buckets]. They are counted once, and then read back."""
    label = f"showdowns of buckets {rows.start:,} to {rows.stop - 1:,}"
    sums: U64
    done, sums = runner.checkpoints.load(label, quiet=True) or (
        0,
        np.zeros((2, rows.stop - rows.start, last.count), np.uint64),
    )
    if done == last.board_classes:
        return sums

    def add() -> None:
        nonlocal done
        np.add(sums, found, out=sums)
        done = boards.stop

    with (
        runner.checkpoints.saving(label, lambda: (done, sums)) as saver,
        runner.progress.task(label, last.board_classes - done) as advance,
    ):
        while done < last.board_classes:
            boards = slice(done, min(done + _CHUNK_BOARDS, last.board_classes))
            found = count_matchups(last, rows, [boards], runner)
            saver.step(add)
            del found
            advance(boards.stop - boards.start)
    if sums.shape[1] < last.count:
        runner.checkpoints.store(label, (done, sums))
    return sums


def _write(path: Path, river: BucketMap, height: int, runner: Runner) -> None:
    last, count = LastRound(river.game, river.indexer.groups, river.checked_buckets, river.n_buckets), river.n_buckets
    stripes = [slice(start, min(start + height, count)) for start in range(0, count, height)]
    only = _stripe(last, stripes[0], runner) if len(stripes) == 1 else None

    def stripe(rows: slice, outcome: int) -> U64:
        sums: U64 = (_stripe(last, rows, runner) if only is None else only)[outcome]
        return sums

    def losses() -> Iterator[U64]:
        for rows in stripes:
            block = np.empty((rows.stop - rows.start, count), np.uint64)
            for others in stripes:
                block[:, others] = stripe(others, _WINS)[:, rows].T
            yield block

    blocks = (stripe(rows, _WINS) for rows in stripes), losses(), (stripe(rows, _DRAWS) for rows in stripes)
    attributes = {
        "format": ROLLOUT_FORMAT,
        "format_version": FORMAT_VERSION,
        **game_attributes(river.game),
        "n_buckets": count,
        "total": last.deals,
        "digest": rollout_digest(river),
    }
    kind = np.dtype(np.uint64)
    datasets = {name: Stream(count, kind, each, (count,)) for name, each in zip(DATASETS, blocks, strict=True)}
    write_file(path, lambda: attributes, datasets)


def stripe_height(count: int, threads: int, memory: MemoryLimit) -> int:
    """The rows of a stripe. Each thread has a copy of one, beside the total. Half the memory is left for the map."""
    room = min((memory.bytes - BASE_MEMORY) // 2, _MOST_STRIPE_MEMORY)
    stripes = -(-count // max(1, room // (BYTES_A_CELL * count * (threads + 1))))
    return -(-count // stripes)


def plan_rollout(folder: Path, *, force: bool, threads: int, memory: MemoryLimit) -> Plan:
    maps = MapFolder(folder)
    game, path = maps.game, folder / ROLLOUT_FILE
    plan, river = Plan(Place(folder, force=force), game, None), maps.require(game.last_round)
    check_holes(game)
    stored = plan.stored(path, open_rollout)
    if stored and stored.attribute("digest", str) == rollout_digest(river) and not force:
        stored.check()
        plan.current.append(ROLLOUT_FILE)
        return plan
    count, live = river.n_buckets, game.live_holes(game.last_round)
    height = stripe_height(count, threads, memory)
    stripes, boards = -(-count // height), LastRound(game, river.indexer.groups, river.buckets, count).board_classes

    def run(runner: Runner) -> None:
        with runner.working_on(path, rollout_digest(river)):
            _write(path, river, height, runner)

    stripe_bytes = BYTES_A_CELL * count * height
    plan.stages.append(
        Stage(
            path,
            f"showdowns between {count:,} buckets on {boards:,} boards",
            memory=BASE_MEMORY + stripe_bytes + min(river.buckets.nbytes, memory.bytes // 4),
            disk=(24 + 16 * (stripes > 1)) * count * count,
            seconds=boards * live * (stripes * 8e-8 + min(count, live) ** 0.7 * 3e-9),
            run=run,
            thread_memory=stripe_bytes + 8 * min(count, live) * min(height, live) + 10**7,
        )
    )
    return plan
