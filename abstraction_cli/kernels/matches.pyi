from abstraction_cli.kernels.arrays import F64, I64, U16, U32

def play_alone(
    tree: I64,
    *,
    seed: int,
    first: int,
    plays: int,
    strengths: U16,
    own: object,
    own_buckets: U32,
    others: object,
    other_buckets: U32,
    winnings: F64,
) -> None: ...
def payoffs(tree: I64, *, actions: I64, strengths: U16, out: F64) -> None: ...
