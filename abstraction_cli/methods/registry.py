"""The table of methods by name, through which configs and commands reach them, and the check of a round's settings."""

from typing import Any

from abstraction_cli.errors import InputError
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
from abstraction_cli.methods.common.method import MapOutline, Method, Needs, Request
from abstraction_cli.methods.common.settings import Setting, Settings

METHODS: dict[str, Method[Any]] = {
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
HARMLESS_KEYS = ("restarts", "passes", "tolerance", "seed")


def every_setting() -> dict[str, Setting]:
    """The settings of all the methods, by their keys. Those of k-means come last."""
    found = {key: setting for method in METHODS.values() for key, setting in method.settings.described().items()}
    return {key: found[key] for key in sorted(found, key=lambda key: (key != "buckets", key in HARMLESS_KEYS))}


def settings_of(values: object, seed: int, *, has_budget: bool = False) -> Settings:
    """Check a round's table of settings against its method. `seed` is used unless the table has its own.

    With `has_budget` the number of buckets may be left out, and is then 0.
    """
    known = every_setting()
    table = TomlTable(values, ("method", *known))
    name = choice("method", table.get("method"), METHODS)
    keys, own = METHODS[name].keys, METHODS[name].settings.described()
    given = {key: setting.check(key, table.get(key)) for key, setting in (known | own).items() if key in table}
    for key in given:
        if key not in keys and key not in HARMLESS_KEYS:
            users = [other for other, method in METHODS.items() if key in method.keys]
            raise InputError(f"{name} takes no {key}, which is for {', '.join(users)}")
    if "buckets" in keys and "buckets" not in given and not has_budget:
        raise InputError(f"{name} needs a number of buckets")
    return settings_with(name, **{"seed": seed, **given})


def settings_with(method: str, **values: object) -> Settings:
    """A method's default settings, but for those of the checked values that it reads."""
    settings: Settings = METHODS[method].settings(
        method, **{k: v for k, v in values.items() if k in METHODS[method].keys}
    )
    return settings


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


def needs_of(request: Request[Settings]) -> Needs:
    """What a round's method will read and cost. A method that cannot run there is refused."""
    name, method = request.settings.method, METHODS[request.settings.method]
    if method.reads_tables:
        if request.opponents > 1:
            able = ", ".join(other for other, each in METHODS.items() if not each.reads_tables)
            raise InputError(
                f"{name} is for one opponent, and this build has {request.opponents}. Use one of {able}, or set "
                "opponents to 1"
            )
        request.costs.check_every_class(name, request.game.last_round)
    method.check_round(request)
    return Needs.of(method.needs(request))


def outline_of(name: str, buckets: int, *, remembers: bool = False) -> MapOutline:
    """The outline of a map. Its method may be a name that a user gave it."""
    if (method := METHODS.get(name)) is None:
        return MapOutline(name, buckets)
    return MapOutline(
        name, buckets, remembers=remembers, centre_kind=method.centre_kind, is_lossless=method.is_lossless
    )
