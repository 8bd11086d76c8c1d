"""The children of hands. cext/cards/child_lists.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import I64, U16, U64, Ints

def list_hands(board_layout: object, boards: U64, *, ends: I64, holes: U16, entries: I64) -> None: ...
def list_children(
    board_layout: object, table: Ints, *, boards: U64, ends: I64, holes: U16, deals: U64, children: Ints
) -> None: ...
