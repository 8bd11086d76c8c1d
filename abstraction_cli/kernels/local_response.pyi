"""Local best response. cext/playing/local_response.pyx gives each argument's shape and direction."""

from abstraction_cli.kernels.arrays import F32, F64, I32, I64, U64

class Responder:
    def __init__(
        self,
        player: object,
        *,
        holes: U64,
        opponent_holes: F64,
        shares: F64,
        first_round: int,
        exact_round: int,
        least_stake: float,
    ) -> None: ...
    def play(
        self,
        *,
        seed: int,
        first: int,
        boards: U64,
        own: I64,
        buckets: I64,
        bucket_spans: I64,
        places: I32,
        advantages: F32,
        winnings: F64,
    ) -> None: ...
