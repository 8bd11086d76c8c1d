from abstraction_cli.kernels.arrays import F32, I16, I64, U8

ITERATIONS_A_TASK: int
PADDING: int

class Sampler:
    def __init__(
        self,
        tree: I64,
        dealer: object,
        *,
        shapes: I64,
        action_counts: U8,
        most_actions: int,
        scales: F32,
        regrets: I16,
        average: F32,
        action_seed: int,
        rounding_seed: int,
    ) -> None: ...
    def work(self, queue: I64, steps: I64) -> None: ...
