"""The hand index. cext/cards/indexing.pyx gives each argument's shape and direction."""

from collections.abc import Sequence

from abstraction_cli.kernels.arrays import I32, I64, U8, U16, U64

def pack_tables(
    *, ranks: int, suits: int, groups: Sequence[int], shape_units: Sequence[int], configurations: U64
) -> U64: ...
def index(index_tables: U64, hands: U8, indices: I64) -> int: ...
def index_one(index_tables: U64, cards: bytes) -> int: ...
def index_holes(index_tables: U64, deck_holes: U64, boards: U64, holes: U16, indices: I32) -> None: ...
def label_holes(
    index_tables: U64,
    deck_holes: U64,
    boards: U64,
    *,
    row_of_hole: U16,
    ends: I64,
    label_of_row: I32,
    indices: I32,
    labels: I32,
) -> None: ...
def unindex(index_tables: U64, indices: I64, hands: U8) -> None: ...
def multiplicities(index_tables: U64, start: int, counts: U8) -> None: ...
