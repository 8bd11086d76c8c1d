from abstraction_cli.kernels.arrays import F64, I64, U8, U16

def play_alone(
    tree: I64,
    *,
    seed: int,
    first: int,
    plays: int,
    strengths: U16,
    own: U8,
    own_bytes: int,
    own_rows: I64,
    others: U8,
    other_bytes: int,
    other_rows: I64,
    winnings: F64,
) -> None: ...
def payoffs(tree: I64, *, actions: I64, strengths: U16, out: F64) -> None: ...
