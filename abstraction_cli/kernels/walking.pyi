from abstraction_cli.kernels.arrays import F32, I32, I64

def find_spots(hands: object, records: I32, spots: I32, starts: I64, per_card: F32) -> int: ...

class Walker:
    def __init__(
        self,
        program: object,
        hands: object,
        flows: tuple[F32, F32, F32 | None, F32 | None],
        mode: int,
        mine: tuple[I32, F32, F32 | None],
        theirs: tuple[I32, F32, F32 | None],
    ) -> None: ...
    def descend(self, first_board: int, end_board: int) -> None: ...
    def ascend(
        self, first_board: int, end_board: int, average_weight: float, keep_positive: float, keep_negative: float
    ) -> None: ...
