"""Duplicate matches at a real table. cext/playing/table_matches.pyx has the details."""

from abstraction_cli.kernels.arrays import F64, U16, U32, U64
from abstraction_cli.kernels.playing import Core

def play_alone(
    own: Core,
    others: Core,
    *,
    house: dict[str, int],
    seed: int,
    first: int,
    plays: int,
    strengths: U16,
    cards: U64,
    own_buckets: U32,
    other_buckets: U32,
    winnings: F64,
) -> tuple[list[int], list[int]]: ...
