"""Wins and ties with merged suits. cext/showdown/merged_showdowns.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import I16, I64, U8, U32, U64

class MergedShowdowns:
    def __init__(self, ranking: object, holes: object) -> None: ...
    def count(self, board: int, letter_cards: U64, multiplicities: U32, outcomes: U32) -> None: ...
    def group_equities(
        self,
        board: int,
        letter_cards: U64,
        multiplicities: U32,
        *,
        groups: U8,
        overall: I16,
        n_groups: int,
        scale: int,
        rows: I16,
    ) -> I64: ...
