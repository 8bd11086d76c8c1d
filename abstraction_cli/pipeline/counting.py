"""How many winrate or outcome classes a round has, for the `krwi` command: counted afresh, or read from its map."""

from pathlib import Path

from abstraction_cli.features.files import DEFAULT_BINS
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import Request
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.winrate_classes import count_classes, recall_needs
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.sources.costs import Costs


def check_count(game: Game, round_: int, settings: Settings, limit: MemoryLimit) -> int:
    """Refuse a count that cannot be made, or return roughly the memory that it takes."""
    Costs(game, round_, DEFAULT_BINS, 1).check_size()  # counting reads every class, even where a build merges suits
    with located(game.round_names[round_]):
        memory = recall_needs(Request(game, round_, settings), 0, from_last=True).memory
    limit.require("counting", memory)
    return memory


def count_round(game: Game, round_: int, recall: int, work: Work, *, by_outcome: bool) -> int:
    """Count the classes in memory, with no file read or written."""
    with work.runner() as runner:
        return count_classes(game, round_, recall, by_outcome=by_outcome, runner=runner)


def stored_count(folder: Path, round_: int) -> tuple[int, int]:
    """A map's number of classes, and its number of buckets. They differ only for krwemd, which clusters the classes."""
    bucket_map = MapFolder(folder).require(round_)
    if "feature_classes" in bucket_map.file:
        return int(bucket_map.file.read("feature_classes", "u", (1,))[0]), bucket_map.n_buckets
    return bucket_map.n_buckets, bucket_map.n_buckets
