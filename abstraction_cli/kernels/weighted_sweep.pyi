"""Shares against weighted holes. cext/showdown/weighted_sweep.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import F64, I16, I32, U16

class WeightedSweep:
    def __init__(self, deck: object, *, opponents: int, batches: int = 1) -> None: ...
    def against_range(self, holes: U16, tie_ends: U16, weights: I32, shares: F64) -> None: ...
    def against_groups(
        self,
        holes: U16,
        tie_ends: U16,
        weights: I32,
        *,
        places: U16 | None,
        groups: int,
        scale: int,
        shares: I16,
        overall: I16,
    ) -> None: ...
