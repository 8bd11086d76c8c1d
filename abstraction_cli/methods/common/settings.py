"""The settings of one round. A config's table and a stage command's flags both become a `Settings`.

To add a setting, give it a field here, a check in `CHECKS` and a line in setting_descriptions.py, which makes its flag.
Then name it in the `keys` of the method that reads it.

A map records all of its method's keys, so a key added to an existing method makes that method's stored maps stale,
unless registry.parameters_of leaves it out at its default.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from abstraction_cli.clustering.lloyd import Schedule
from abstraction_cli.errors import InputError
from abstraction_cli.inputs.toml_tables import choice, flag, number, whole_number

MAX_BUCKETS = 2**31 - 1
MAX_SEED = 2**63 - 1
MAX_TEMPORARY_CLUSTERS = 256
DISTANCES = ("greedy", "exact", "sliced")
CENTRES = ("means", "medoids")
SHOWDOWNS = ("win-lose-draw", "equity")
# For krwemd: the weight of the round `back` rounds ago, when `recall` earlier rounds are remembered. With a recall of 1
# or 2, these are the weights of the KrwEmd paper.
WEIGHT_SCHEDULES: dict[str, Callable[[int, int], float]] = {
    "exponential": lambda back, recall: 4.0 ** (recall - back),
    "linear": lambda back, recall: 3.0 + 2 * (recall - back),
    "constant": lambda back, recall: 1.0,
    "increasing": lambda back, recall: 7.0 - 2 * (recall - back),
}


@dataclass(frozen=True)
class Settings:
    """The settings of all the methods, with their defaults. docs/configs.md says what each one means."""

    method: str = "lossless"
    buckets: int = 0
    history: bool | None = None  # None: keep the board's order unless the map would be huge
    recall: int | None = None  # None: all the earlier rounds
    weights: str | tuple[float, ...] = "exponential"
    power: float = 1.0
    distance: str = "greedy"
    centres: str = "means"
    showdown: str = "win-lose-draw"
    temporary_clusters: int | None = None  # None: this round's buckets for each bucket of the round before
    opponent_clusters: int = 8
    ranges: int = 32
    blueprint_iterations: int = 1_000_000
    fine_buckets: int | None = None  # None: see fine_buckets.fine_counts
    fine_iterations: int = 40_000_000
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
        """The schedule of potential-emd's passes under the EMD itself, which follow those of `schedule`."""
        return Schedule(1, self.emd_passes, self.tolerance, self.seed)


def _weights(name: str, value: object) -> str | tuple[float, ...]:
    """Check krwemd's weights: a schedule's name, a list of numbers, or a string of numbers between commas."""
    if isinstance(value, str):
        try:
            value = [float(word) for word in value.split(",")]
        except ValueError:
            return choice(f"schedule of {name}", value, WEIGHT_SCHEDULES)
    weights = tuple(number(f"each of {name}", each, 0, 1e9) for each in (value if isinstance(value, list) else [value]))
    if max(weights, default=0) < 1e-9:
        raise InputError(f"{name} needs a number above 0, of at least 1e-9")
    return weights


# The settings that every method built on k-means reads.
K_MEANS_KEYS = ("buckets", "restarts", "passes", "tolerance", "seed")

# Each check takes a key's name and its value. It returns the value to use, or raises an InputError.
CHECKS: dict[str, Callable[[str, object], object]] = {
    "buckets": partial(whole_number, low=1, high=MAX_BUCKETS),
    "history": flag,
    "recall": partial(whole_number, low=0, high=1000),
    "weights": _weights,
    "power": partial(number, low=0.1, high=10),
    "distance": partial(choice, names=DISTANCES),
    "centres": partial(choice, names=CENTRES),
    "showdown": partial(choice, names=SHOWDOWNS),
    "temporary_clusters": partial(whole_number, low=2, high=MAX_TEMPORARY_CLUSTERS),
    "opponent_clusters": partial(whole_number, low=1, high=256),
    "ranges": partial(whole_number, low=1, high=256),
    "blueprint_iterations": partial(whole_number, low=1, high=10**12),
    "fine_buckets": partial(whole_number, low=1, high=MAX_BUCKETS),
    "fine_iterations": partial(whole_number, low=1, high=10**12),
    "restarts": partial(whole_number, low=1, high=10_000),
    "passes": partial(whole_number, low=1, high=100_000),
    "tolerance": partial(number, low=0, high=0.5),
    "emd_passes": partial(whole_number, low=1, high=100_000),
    "seed": partial(whole_number, low=0, high=MAX_SEED),
}
