"""Group poker hands into buckets for game solvers.

The functions here, and the methods of what they return, are the whole public Python interface:

    build = abstraction_cli.load("out/holdem")
    build.bucket("AsKd-7h9hQh")
    build.strategy().probabilities("AsKd-7h9hQh", "crc/r")  # after: abstraction solve out/holdem
    build.player().act("AsKd-7h9hQh", "crc/r")

    turn = abstraction_cli.board_buckets("holdem", "7h9hQh", "turn", 500)
    turn.bucket("AsKd-7h9hQh-2c")

    flop = abstraction_cli.hands("holdem", "flop")
    abstraction_cli.save("out/mine", flop, my_clustering(flop.histograms()), name="mine", base="out/holdem")
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import ArrayLike

    from abstraction_cli.boards.buckets import BoardBuckets
    from abstraction_cli.interface.builds import Abstraction
    from abstraction_cli.interface.hands import Hands

__all__ = ["__version__", "board_buckets", "hands", "load", "save"]
__version__ = "0.4.0"


def load(folder: str | os.PathLike[str]) -> Abstraction:
    """Open a build, for its buckets and its strategies. Any input that cannot be used raises ValueError."""
    # Imported here, so that importing the package or asking for its version does not load numpy and HDF5.
    from abstraction_cli.interface.builds import Abstraction

    return Abstraction(folder)


def board_buckets(
    game: str | os.PathLike[str],
    board: str | Sequence[int],
    round: str,
    buckets: int,
    *,
    method: str | None = None,
    range: str | ArrayLike | None = None,
    own_range: str | ArrayLike | None = None,
    opponents: int = 1,
    bins: int = 50,
    seed: int = 0,
) -> BoardBuckets:
    """Put the hands of one round that can follow a board into buckets, with no build and no files.

    `game` is a shipped game or a game file, `board` is such as "7h9hQh", and `round` is its own or a later one.
    `method` is "ehs", "emd", "ochs" or "potential-emd"; the default is "ochs" on the river and "emd" before it.

    `range` weighs the opponent's holes, and `own_range` the player's. Each is text such as "77+,ATs+,KQs:0.5", or a
    weight for every hole in the order of itertools.combinations(range(52), 2), where a card is 4 * rank + suit.

    It runs on the calling thread, and several threads may call it at once. Any input that cannot be used raises
    ValueError.
    """
    from abstraction_cli.interface.builds import buckets_for_board

    ranges = {"range": range, "own_range": own_range}
    return buckets_for_board(
        game, board, round, buckets=buckets, method=method, opponents=opponents, bins=bins, seed=seed, **ranges
    )


def hands(game: str | os.PathLike[str], round: str) -> Hands:
    """The classes of a round's hands, with their exact features, for a method of your own. It needs no build.

    `game` is a shipped game or a game file, and `round` is such as "flop". The result has `weights`, `index`, `cards`,
    `equities`, `histograms`, `ochs` and `next_classes`. Any input that cannot be used raises ValueError, and so does a
    request that would not fit in memory.
    """
    from abstraction_cli.interface.builds import users_game
    from abstraction_cli.interface.hands import Hands

    return Hands(users_game(game), round)


def save(
    folder: str | os.PathLike[str],
    hands: Hands,
    labels: ArrayLike,
    name: str = "my-method",
    *,
    base: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> None:
    """Store a bucket number for each class of `hands` as that round's map, which every command then takes.

    `name` is shown as the map's method. `base` is a build, from which the rounds that the folder has no labels for are
    copied. A map that a build made is replaced only with `force`. Any input that cannot be used raises ValueError, and
    then no map has been changed.
    """
    from abstraction_cli.interface.saving import save_labels, users_folder

    base_folder = None if base is None else users_folder("base", base)
    save_labels(users_folder("folder", folder), hands, labels, name, base_folder, force=force)
