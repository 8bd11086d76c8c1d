"""Read and check a build config: a game, and a method with its settings for each round."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from abstraction_cli.errors import InputError, command_line, nearest_name, shown
from abstraction_cli.features.files import DEFAULT_BINS, MAX_BINS
from abstraction_cli.features.pot_shares import MAX_OPPONENTS, check_opponents
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.rules import ROUND_NAMES, Game
from abstraction_cli.inputs.shipped import CONFIGS, GAMES, locate, shipped_names
from abstraction_cli.inputs.toml_tables import TomlTable, located, read_toml
from abstraction_cli.maps.hints import usual_method
from abstraction_cli.methods.common.settings import MAX_SEED, Settings
from abstraction_cli.methods.registry import every_setting, settings_of, settings_with
from abstraction_cli.pipeline import by_stake, pins
from abstraction_cli.pipeline.budget import Budget, budget_notices, budget_of, is_open, with_budget
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.stakes.file import Choices
from abstraction_cli.stakes.spending import Spending

_TOP_KEYS = ("game", "seed", "bins", "opponents", "information_sets", "bytes_an_action", *by_stake.KEYS)
_KEYS = (*_TOP_KEYS, *ROUND_NAMES)
_RULES = {each.name for each in fields(Game)} - {"name"}  # the keys of a game file are the fields of a Game


@dataclass(frozen=True)
class Config:
    game: Game
    bins: int
    rounds: dict[int, Settings]  # for every round of the game
    budget: Budget | None = None
    budgeted: tuple[int, ...] = ()  # the rounds whose buckets the budget chose
    opponents: int = 1
    seed: int = 0  # for the rounds that have none of their own
    pins: dict[int, str] = field(default_factory=dict)  # the sha256 that some rounds' maps must have
    # With `by_stake` or `choose_sizes`. Until `settled`, the game has its least tree, and the buckets are a guess.
    spending: Spending | None = None

    def settled(self, choices: Choices | None) -> "Config":
        """With the tree and the buckets that follow from the survey's choices."""
        assert self.spending
        assert self.budget
        rounds = {at: replace(own, buckets=0) if at in self.budgeted else own for at, own in self.rounds.items()}
        game = choices.game if choices else self.spending.least_game
        return replace(self, game=game, rounds=by_stake.settled_rounds(self.spending, rounds, self.budget, choices))


def game_named_by_config(name: str) -> str:
    """The game of a shipped config or a config file, as --game would take it."""
    path = locate("config", name, CONFIGS)
    game = TomlTable(read_toml(path), _KEYS).text("game")
    return game if game.lower() in shipped_names(GAMES) or "(" in game else str(path.parent / game)


def _check_no_top_key_in(round_table: object) -> None:
    """A key that is added at the end of a file lands in the last round's table."""
    for key in _TOP_KEYS:
        if key != "seed" and isinstance(round_table, dict) and key in round_table:  # a round may have its own seed
            raise InputError(f"{key} is for the whole config. Move it above the first heading")


def _read_config(path: Path, notice: Callable[[str], None] | None, stored: Game | None) -> Config:
    values = read_toml(path)
    with located(path):
        if "game" in values and (rules := [key for key in values if key in _RULES]):
            raise InputError(
                f"{rules[0]} belongs in a game file, which `game` then names. To copy a shipped game, run for "
                f"example: {command_line('init', 'holdem', '--game-file', '--to', 'my-game.toml')}"
            )
        if "ranks" in values:
            raise InputError(f'this is a game file. A config names one, as in: game = "{path.name}"')
        for key in values:
            meant = nearest_name(key, (*_KEYS, "method", pins.KEY, *every_setting()))
            if meant and meant not in _KEYS:
                raise InputError(
                    f"unknown key {shown(key)} here. Set {meant} for each round, under a heading such as [river]"
                )
        table = TomlTable(values, _KEYS)
        game = load_game(table.text("game"), path.parent, notice=notice, stored=stored)
        seed = table.whole("seed", 0, MAX_SEED, default=0)
        budget = budget_of(table)
        rounds: dict[int, Settings] = {}
        pinned: dict[int, str] = {}
        for round_name in (name for name in ROUND_NAMES if name in table):
            with located(f"[{round_name}]"):
                round_ = game.round_named(round_name)
                if round_ in rounds or round_ in pinned:
                    raise InputError(f"{game.name} has one round, and [preflop] already sets it")
                _check_no_top_key_in(table.get(round_name))
                own = TomlTable(table.get(round_name), ("method", *every_setting(), pins.KEY)).values
                if pins.KEY in own:
                    pinned[round_] = pins.checked_pin(own.pop(pins.KEY))
                if own or round_ not in pinned:  # a round that is only pinned keeps its default method
                    rounds[round_] = settings_of(own, seed, has_budget=budget is not None)
        bins = table.whole("bins", 2, MAX_BINS, default=DEFAULT_BINS)
        opponents = table.whole("opponents", 1, MAX_OPPONENTS, default=1)
        check_opponents(game, opponents)
        notices: list[str] = []
        is_by_stake, chooses_sizes = by_stake.asked_for(table, game, bins, opponents, notices.append)
        for round_ in set(game.rounds) - set(rounds):  # without a budget, it gets what the preflop usually does
            usual = settings_with(usual_method(game, round_ if budget else 0), seed=seed)
            rounds[round_] = by_stake.stake_settings(game, round_, seed) if is_by_stake and round_ else usual
        config = Config(game, bins, dict(sorted(rounds.items())), opponents=opponents, seed=seed, pins=pinned)
        if budget is None:
            return config
        budgeted = tuple(round_ for round_, settings in config.rounds.items() if is_open(settings))
        config = replace(config, budget=budget, budgeted=budgeted)
        if is_by_stake or chooses_sizes:
            spending = by_stake.spending_of(
                game, config.rounds, budget, by_stake=is_by_stake, chooses_sizes=chooses_sizes, seed=seed
            )
            config = replace(config, spending=spending).settled(None)
        else:
            config = replace(config, rounds=with_budget(game, config.rounds, budget))
    for each in (*notices, *budget_notices(budget, is_used=bool(budgeted or config.spending))):
        (notice or Progress(quiet=False).say)(f"notice: {path}: {each}")
    return config


def _game_given_as_config(name: str) -> InputError | None:
    """The error for a name that is no config, if it is a game."""
    with contextlib.suppress(InputError):
        config = (
            re.sub(r"[^\w-]+", "-", load_game(name, notice=lambda text: None).name, flags=re.ASCII).strip("-")
            + "-config.toml"
        )
        return InputError(
            f"{shown(name)} is a game, and this takes a config, which also gives each round's method. "
            f"Write one with: {command_line('init', name, '--to', config)}"
        )
    return None


def load_config(
    name: str,
    *,
    seed: int | None = None,
    restarts: int | None = None,
    notice: Callable[[str], None] | None = None,
    stored: Game | None = None,
) -> Config:
    """A shipped config or a file. `seed` and `restarts`, if given, replace the file's in every round.

    `notice` and `stored` are as for load_game.
    """
    try:
        config = _read_config(locate("config", name, CONFIGS), notice, stored)
    except InputError as error:
        raise _game_given_as_config(name) or error from None
    given: dict[str, Any] = {"seed": seed, "restarts": restarts}
    overrides = {key: value for key, value in given.items() if value is not None}
    if config.spending and seed is not None:
        config = replace(config, spending=replace(config.spending, seed=seed))
    return replace(
        config, rounds={round_: settings_with(**vars(own) | overrides) for round_, own in config.rounds.items()}
    )
