"""The table of methods by name, through which configs and commands reach them, and the check of a round's settings."""

from typing import Any

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import has_merged_suits
from abstraction_cli.inputs.toml_tables import TomlTable, choice
from abstraction_cli.methods import (
    ehs,
    emd,
    expectation,
    krwemd,
    lossless,
    ochs,
    potential_emd,
    potential_l2,
    range_means,
    range_ochs,
    regret_merge,
    winrate_classes,
)
from abstraction_cli.methods.common.method import Method
from abstraction_cli.methods.common.settings import CHECKS, Settings
from abstraction_cli.methods.merged.registry import merged_method

METHODS: dict[str, Method] = {
    "lossless": lossless.METHOD,
    "ehs": ehs.METHOD,
    "emd": emd.METHOD,
    "ochs": ochs.METHOD,
    "potential-emd": potential_emd.METHOD,
    "pwi": winrate_classes.PWI,
    "poi": winrate_classes.POI,
    "krwi": winrate_classes.KRWI,
    "kroi": winrate_classes.KROI,
    "krwemd": krwemd.METHOD,
    "expectation": expectation.METHOD,
    "potential-l2": potential_l2.METHOD,
    "range-ochs": range_ochs.METHOD,
    "range-means": range_means.METHOD,
    "regret-merge": regret_merge.METHOD,
}

# Scripts pass these to every round alike, so a method that does not read them ignores them instead of refusing.
_HARMLESS_KEYS = ("seed", "restarts", "passes", "tolerance")


def method_for(game: Game, name: str) -> Method:
    """The method of that name, in the form that works on the game's tables."""
    return merged_method(game, name) if has_merged_suits(game) else METHODS[name]


def settings_of(values: object, seed: int, *, has_budget: bool = False) -> Settings:
    """Check a round's table of settings against its method. `seed` is used unless the table has its own.

    With `has_budget` the number of buckets may be left out, and is then 0.
    """
    table = TomlTable(values, ("method", *CHECKS))
    method = choice("method", table.get("method"), METHODS)
    keys = METHODS[method].keys
    given: dict[str, Any] = {key: check(key, table.get(key)) for key, check in CHECKS.items() if key in table}
    for key in given:
        if key not in keys and key not in _HARMLESS_KEYS:
            users = [name for name, other in METHODS.items() if key in other.keys]
            raise InputError(f"{method} takes no {key}, which is for {', '.join(users)}")
    if "buckets" in keys and "buckets" not in given and not has_budget:
        raise InputError(f"{method} needs a number of buckets")
    return Settings(method=method, **{"seed": seed, **given})


def stored_settings(method: str, parameters: dict[str, Any]) -> Settings | None:
    """The settings that a map records, or None if no method here takes them."""
    try:
        return settings_of({"method": method} | {k: v for k, v in parameters.items() if v is not None}, 0)
    except InputError:
        return None


def parameters_of(settings: Settings, *, last: bool) -> dict[str, Any]:
    """The settings that the method reads. No others affect its result, so only these are recorded in its map."""
    values = {key: getattr(settings, key) for key in METHODS[settings.method].keys_in(last=last)}
    return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
