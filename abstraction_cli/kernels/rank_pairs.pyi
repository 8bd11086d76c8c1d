"""Equities by pairs of ranks. cext/showdown/rank_pairs.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import I16, I64, U16, U64

class RankPairSweep:
    def __init__(self, deck: object, group_of_hole: I64, *, groups: int, scale: int) -> None: ...
    def equities(self, boards: U64, strengths: U16, *, row_of_hole: U16, equities: I16, ends: I64) -> None: ...
