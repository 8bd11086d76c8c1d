"""From a table by board to the hand index's order. cext/cards/slabs.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import U32

def copy_slabs(board_layout: object, table: U32, *, start: int, out: U32) -> None: ...
