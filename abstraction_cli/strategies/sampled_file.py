"""A sampled solver's tables on their way to and from its file, a block of buckets at a time."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from abstraction_cli.betting.tree import action_counts
from abstraction_cli.errors import InputError
from abstraction_cli.kernels.arrays import F32, Array
from abstraction_cli.runtime.file_map import row_blocks
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.regrets import are_scales, numbers_of, scales_of
from abstraction_cli.solving.sampled.solver import SampledSolver
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import Dataset, Stream
from abstraction_cli.strategies.strategy_file import (
    SAMPLED_VERSION,
    StrategyFile,
    dataset_name,
    open_strategy_file,
    read_table,
)

AVERAGE_BYTES = 4


def datasets_of(solver: SampledSolver) -> dict[str, list[list[Dataset]]]:
    """What `StrategyFile.write` takes. The regrets are asked for only as they are written."""
    average, layouts = solver.average.weights, solver.average.layouts

    def regrets(seat: int, round_: int) -> Stream:
        array = average[seat][round_]
        blocks = (
            solver.regret_rows(seat, round_, buckets, level)
            for level, table in enumerate(layouts[seat][round_].tables(array))
            for buckets in row_blocks(table)
        )
        return Stream(len(array), np.dtype(np.int16), blocks, array.shape[1:])

    def scales(seat: int, round_: int) -> Stream:
        def blocks() -> Iterator[F32]:
            yield solver.regret_scales(seat, round_)

        return Stream(layouts[seat][round_].columns, np.dtype(np.float32), blocks())

    def each_table(dataset: Callable[[int, int], Dataset]) -> list[list[Dataset]]:
        return [[dataset(seat, round_) for round_ in solver.game.rounds] for seat in range(len(average))]

    return {"regrets": each_table(regrets), "scales": each_table(scales), "average": [list(each) for each in average]}


def extras_of(solver: SampledSolver) -> dict[str, Array]:
    """The solver's `extra_state`, by the names that it has in the file."""
    return {f"state_{name}": array for name, array in solver.extra_state().items()}


def _has_floats(stored: StoredFile) -> bool:
    """The first format kept both tables as 64-bit floats."""
    return stored.attribute("format_version", int) < SAMPLED_VERSION


def stored_bytes_an_action(path: Path) -> int:
    """What `stored_average` takes, or will once the file is written."""
    with contextlib.suppress(InputError):
        if _has_floats(open_strategy_file(path)):
            return 8
    return AVERAGE_BYTES


def stored_average(file: StrategyFile) -> FlatTable:
    """The stored strategy, with the type that it has in the file."""
    solved = file.solved
    seats = (
        SeatStrategy(abstraction, partial(read_table, file.stored, solved, seat))
        for seat, abstraction in enumerate(solved.abstractions)
    )
    return Strategy(solved.game, seats).flat_table()


def _restore_regrets(solver: SampledSolver, file: StrategyFile, seat: int, round_: int) -> None:
    stored, layout = file.stored, solver.average.layouts[seat][round_]
    regrets_name, scales_name = (dataset_name(solver.game, seat, round_, kind) for kind in ("regrets", "scales"))
    counts = action_counts(solver.game, seat, round_)
    has_floats = _has_floats(stored)
    regrets = stored.read(regrets_name, "f" if has_floats else "i", layout.shape)
    scales: Array = scales_of(regrets, counts) if has_floats else stored.read(scales_name, "f", (layout.columns,))
    if scales.dtype != np.float32 or not (has_floats or regrets.dtype == np.int16) or not are_scales(scales, counts):
        raise stored.damaged(f"/{regrets_name} is not 16-bit numbers with a power of two for each decision")
    solver.set_regret_scales(seat, round_, scales)
    for level, table in enumerate(layout.tables(regrets)):
        for buckets in row_blocks(table):
            rows = numbers_of(table[buckets], scales) if has_floats else table[buckets]
            solver.set_regret_rows(seat, round_, buckets, rows, level)


def restore(solver: SampledSolver, file: StrategyFile) -> None:
    """Put a new solver in the state of the stored solve."""
    solver.average.fill(partial(file.read, "average"))
    for name, array in extras_of(solver).items():
        if name in file.stored:
            array[...] = file.stored.read(name, array.dtype.kind, array.shape)
    for seat in range(len(solver.average.weights)):
        for round_ in solver.game.rounds:
            _restore_regrets(solver, file, seat, round_)
    solver.iterations = file.iterations
