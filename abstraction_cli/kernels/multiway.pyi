"""Solving and play with any number of seats. cext/solving/multiway.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import F64, I64, U16, U32, U64

DEALS_TOGETHER: int

class Traversal:
    room: int
    def __init__(self, tree: object, regrets: F64, *, rounds: int, room: int) -> None: ...
    def list_changes(self, *, seed: int, first: int, rows: U32, strengths: U16) -> tuple[U64, U64] | None: ...
    def learn(self, *, seed: int, first: int, rows: U32, strengths: U16, average: F64) -> None: ...

def play_alone(
    tree: object,
    *,
    seed: int,
    first: int,
    plays: int,
    strengths: U16,
    own: F64,
    own_rows: U32,
    others: F64,
    other_rows: U32,
    winnings: F64,
) -> None: ...
def payoffs(tree: object, *, rounds: int, actions: I64, strengths: U16, out: F64) -> None: ...
