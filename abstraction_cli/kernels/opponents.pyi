"""Equities against groups of holes. cext/showdown/opponents.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import I16, U16

GROUPS_AT_ONCE: int

class GroupSweep:
    def __init__(self, deck: object, membership: U16, *, groups: int, scale: int) -> None: ...
    def equities(self, holes: U16, tie_ends: U16, places: U16 | None, equities: I16) -> None: ...
