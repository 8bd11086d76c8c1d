from abstraction_cli.kernels.arrays import I64, U8

MOST_STEP_DEALS: int
BYTES_A_SLOT: int
BYTES_A_CHILD: int

class Walk:
    def __init__(
        self, tables: object, dealer: object, *, settings: dict[str, float], visits_to_split: I64, work_done: I64
    ) -> None: ...
    def work(self, queue: I64, steps: U8, branches: object, space: U8) -> None: ...
