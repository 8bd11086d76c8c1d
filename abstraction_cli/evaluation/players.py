"""Who can play in a match: a build, or an opponent that has a name."""

from pathlib import Path
from typing import NamedTuple

from abstraction_cli.solving.strategy import FIXED_STRATEGIES

EQUILIBRIUM = "equilibrium"
NAMED_OPPONENTS = (EQUILIBRIUM, *FIXED_STRATEGIES)

Contestant = Path | str  # a build's folder, or one of NAMED_OPPONENTS


def player_named(name: str) -> Contestant:
    """An opponent as --against gives it."""
    return name if name in NAMED_OPPONENTS else Path(name)


def unmistakable(player: Contestant) -> Contestant:
    """A player as it must be written, so that a folder is never taken for the opponent of the same name."""
    return f"./{player}" if isinstance(player, Path) and str(player) in NAMED_OPPONENTS else player


class Pair(NamedTuple):
    """The two sides of a match. Its winnings are the build's."""

    build: Path
    opponent: Contestant

    @property
    def folders(self) -> list[Path]:
        return [player for player in self if isinstance(player, Path)]
