"""The settings of one round, which a config's table and a stage command's flags both give."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from abstraction_cli.clustering.lloyd import Schedule
from abstraction_cli.runtime.tables import choice, flag, number, whole_number

MAX_BUCKETS = 2**31 - 1
MAX_SEED = 2**63 - 1
DISTANCES = ("greedy", "exact")


@dataclass(frozen=True)
class Settings:
    method: str = "lossless"
    buckets: int = 0
    history: bool | None = None
    power: float = 1.0
    distance: str = "greedy"
    opponent_clusters: int = 8
    restarts: int = 2
    passes: int = 50
    tolerance: float = 0.001
    emd_passes: int = 4
    seed: int = 0

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.restarts, self.passes, self.tolerance, self.seed)

    @property
    def emd_schedule(self) -> Schedule:
        return Schedule(1, self.emd_passes, self.tolerance, self.seed)


K_MEANS_KEYS = ("buckets", "restarts", "passes", "tolerance", "seed")

# Each takes a key's name and value, and gives the checked value.
CHECKS: dict[str, Callable[[str, object], object]] = {
    "buckets": partial(whole_number, low=1, high=MAX_BUCKETS),
    "history": flag,
    "power": partial(number, low=0.1, high=10),
    "distance": partial(choice, names=DISTANCES),
    "opponent_clusters": partial(whole_number, low=1, high=256),
    "restarts": partial(whole_number, low=1, high=10_000),
    "passes": partial(whole_number, low=1, high=100_000),
    "tolerance": partial(number, low=0, high=0.5),
    "emd_passes": partial(whole_number, low=1, high=100_000),
    "seed": partial(whole_number, low=0, high=MAX_SEED),
}
