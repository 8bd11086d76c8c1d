from abstraction_cli.kernels.arrays import F32, I32, I64, U32

def frame_floats(histories: I64, deals: int) -> I64: ...

class Walk:
    def __init__(
        self,
        *,
        histories: I64,
        trees: I32,
        rakes: I32 | None,
        first_for_odd_chips: int,
        regrets: F32,
        average: F32,
        most_deals: int,
        both_reach: float,
        either_reach: float,
    ) -> None: ...
    def begin(self, *, buckets: U32, places: I32, seed: int, first: int, weight: float) -> None: ...
    def traverse(self, start: int, stop: int, scratch: F32) -> None: ...
    def descend(self, number: int, frame: F32) -> None: ...
    def ascend(self, number: int) -> None: ...
