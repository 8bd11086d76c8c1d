"""From one index to a coarser one. cext/cards/projecting.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import I64, U64, Ints

def suit_keys(source_tables: U64, target_tables: U64, *, target_of_group: I64, shape: int, keys: U64) -> None: ...
def project(
    source_tables: U64, target_tables: U64, *, key_starts: I64, keys: U64, start: int, step: int, table: Ints, out: Ints
) -> None: ...
