"""Which features, source and costs a game has. The methods and the pipeline do not ask whether its suits are merged."""

from pathlib import Path

from abstraction_cli.errors import InputError
from abstraction_cli.features.files import DEFAULT_BINS, Features
from abstraction_cli.features.merged.files import MergedFeatures
from abstraction_cli.features.pot_shares import check_opponents
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import has_merged_suits
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.costs import Costs, MergedCosts
from abstraction_cli.sources.indexed import IndexedSource
from abstraction_cli.sources.merged import MergedSource
from abstraction_cli.sources.source import GameSource


def features_in(folder: Path | None, game: Game, bins: int, *, opponents: int = 1, shared: bool = False) -> Features:
    """A game's features in a folder, or with None in memory."""
    check_opponents(game, opponents)
    if not has_merged_suits(game):
        return Features(folder, game, bins, opponents=opponents, shared=shared)
    if opponents > 1:
        raise InputError(f"{game.name} has its dead suits merged, and such buckets are built against one opponent only")
    return MergedFeatures(folder, game, bins, shared=shared)


def source_of(features: Features, round_: int, runner: Runner) -> GameSource[Features]:
    if isinstance(features, MergedFeatures):
        return MergedSource(features, round_, runner)
    return IndexedSource(features, round_, runner)


def costs_of(game: Game, round_: int = 0, bins: int = DEFAULT_BINS, opponents: int = 1) -> Costs:
    return (MergedCosts if has_merged_suits(game) else Costs)(game, round_, bins, opponents)


def make_in_memory(features: Features, round_: int | None, runner: Runner) -> None:
    """Count a round's features, and those that they are made from, unless `features.in_memory` has them."""
    round_ = None if round_ is None else features.stored_round(round_)
    if features.digest(round_) in features.in_memory:
        return
    for earlier in features.made_from(round_):
        make_in_memory(features, earlier, runner)
    if round_ is not None:
        cost = costs_of(features.game, round_, features.bins, features.opponents).of_feature_file()
        runner.memory.require(f"counting the features of {features.game.name}", cost.memory + cost.disk)
    features.write(round_, runner)
