"""The three kinds of plan: for a whole config, for one round's map, and for features alone."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.maps.bucket_map import map_file
from abstraction_cli.maps.hints import usual_method
from abstraction_cli.methods.common.method import MapOutline, Request
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.registry import outline_of, settings_with, stored_settings
from abstraction_cli.pipeline.by_stake import survey_digest, survey_stage
from abstraction_cli.pipeline.config import Config
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.stakes.file import STAKES_FILE, open_stakes, read_choices


def plan_build(config: Config, place: Place, only: Iterable[str] = ()) -> Plan:
    """Every stale stage of a config, or of the rounds named in `only` and those that they are built from.

    If the config has a survey of the stakes that is stale, the plan ends with that, and its `then` plans the maps.
    """
    if not config.spending:
        return _plan_maps(config, place, only)
    plan, path = Plan(place, config.game, config.bins, config.opponents), place.folder / STAKES_FILE

    def plan_maps() -> Plan:
        choices = read_choices(open_stakes(path))
        return _plan_maps(config.settled(choices), place, only, choices.buckets)

    stored = plan.stored(path, open_stakes)
    if stored and not place.force and stored.attribute("digest", str) == survey_digest(config.spending, plan.features):
        plan = plan_maps()
        plan.current.insert(0, STAKES_FILE)
        return plan
    for round_ in (None, *reversed(config.game.rounds)):
        plan.add_features(round_, force=place.force and not place.shared)
    plan.stages.append(survey_stage(config.spending, plan.features, path))
    guessed = _plan_maps(replace(config, pins={}), place, only)
    plan.then, plan.later_stages = plan_maps, [stage for stage in guessed.stages if stage.is_map]
    return plan


def _plan_maps(config: Config, place: Place, only: Iterable[str], by_history: Mapping[int, Ints] = {}) -> Plan:
    """`by_history` has each history's buckets, in the rounds that go by stake."""
    game = config.game
    plan = Plan(place, game, config.bins, config.opponents, all_or_none=bool(config.pins))
    plan.by_history = dict(by_history)
    force_features = place.force and not (place.shared or config.spending)  # a survey has forced them already
    requests: list[Request[Settings]] = []
    for round_ in game.rounds:
        after = config.rounds.get(round_ + 1)
        request = plan.request(
            round_,
            config.rounds[round_],
            following=outline_of(after.method, after.buckets) if after else None,
            earlier=tuple(map(plan.outline_of, requests)),
            last=config.rounds[game.last_round],
            buckets_of_history=by_history.get(round_),
        )
        requests.append(request)
    # Potential-aware methods read the next round's map, and perfect-recall ones the map of the round before.
    sources = [plan.needs_of(request).maps for request in requests]
    added = set()

    def add_after_its_sources(round_: int) -> None:
        if round_ not in added:
            added.add(round_)
            for source in sources[round_]:
                add_after_its_sources(source)
            plan.add_map(requests[round_], force_features=force_features, pin=config.pins.get(round_))

    for round_ in sorted({game.round_named(name) for name in only} or game.rounds, reverse=True):
        add_after_its_sources(round_)
    for round_ in config.pins:  # even if not asked for, a pinned map must not be left stale by a round that it reads
        if round_ in plan.maps.maps and plan.rounds_to_cluster.intersection(plan.maps.sources(round_)):
            add_after_its_sources(round_)
    _check_same_opponents(plan, added)
    return plan


def _stored_outlines(plan: Plan, round_: int, game_argument: str | None) -> tuple[MapOutline, ...]:
    """The stored maps of every round before one, which must all be there."""
    earlier: tuple[MapOutline, ...] = ()
    for stored in (plan.maps.require(before, game_argument) for before in range(round_)):
        remembers = False
        if settings := stored_settings(stored.recipe.method, stored.recipe.parameters):
            request = Request(plan.game, stored.round, settings, stored.recipe.bins, earlier=earlier)
            remembers = plan.needs_of(request).remembers
        earlier += (outline_of(stored.recipe.method, stored.n_buckets, remembers=remembers),)
    return earlier


def _stored_next_round(plan: Plan, round_: int, game_argument: str | None) -> MapOutline:
    """The next round's stored map, which must have been built from the same histograms as this round will be."""
    following = plan.maps.require(round_ + 1, game_argument)
    for other in plan.game.rounds:
        name, digest = plan.features.file_name(other), plan.features.digest(other)
        if following.recipe.inputs.get(name, digest) != digest:
            raise InputError(
                f"{following.file.path} was built from another {name}, which did not have {plan.features.bins} bins. "
                f"Cluster that round again, or give --bins {following.recipe.bins}"
            )
    return outline_of(following.recipe.method, following.n_buckets)


def _check_last_round(plan: Plan, method: str, game_argument: str | None) -> None:
    """Refuse to build on a last round that is missing, or whose buckets were made for other betting rules."""
    river = plan.maps.require(plan.game.last_round, game_argument, method)
    if "betting" in river.recipe.inputs and river.game != plan.game:
        raise InputError(f"{river.file.path} was made for other betting rules. Cluster that round again first")


def _check_same_opponents(plan: Plan, clustered: set[int]) -> None:
    """Refuse to put a map beside those for another number of opponents, since a folder has features for only one."""
    for round_, stored in plan.maps.maps.items():
        if round_ not in clustered and stored.recipe.opponents != plan.features.opponents:
            raise InputError(
                f"{stored.file.path} was built with opponents = {stored.recipe.opponents}, not "
                f"{plan.features.opponents}. Use another folder, or change every round in one `abstraction build`"
            )


def _lacks_only_preflop(plan: Plan, clustered: int) -> bool:
    """Whether the first round will be the only one with no map, once the round `clustered` has one."""
    has_file = (plan.folder / map_file(plan.game.round_names[0])).exists()  # even a damaged one is left alone
    return not has_file and set(plan.game.rounds) - {*plan.maps.maps, clustered} == {0}


def plan_round(
    game: Game,
    place: Place,
    round_: int,
    settings: Settings,
    *,
    bins: int | None = None,
    opponents: int | None = None,
    game_argument: str | None = None,
) -> Plan:
    """One round's map, and the features that it lacks. The maps that its method reads must be in the folder.

    If that leaves only the preflop without a map, it gets a lossless one, as it does in a config that leaves it out.
    If the game's betting has changed, the other maps are copied under the new rules, as in a build.
    `game_argument` is what --game was given, for the hint that names a missing map.
    """
    plan = Plan(place, game, bins, opponents)
    _check_same_opponents(plan, {round_})
    request = plan.request(round_, settings)
    needs = plan.needs_of(request)
    sources = needs.maps
    if needs.last_round_method:
        _check_last_round(plan, needs.last_round_method, game_argument)
    for source in sources:
        if source in plan.maps.maps and round_ in plan.maps.sources(source):
            raise InputError(
                f"{settings.method} is built from the {game.round_names[source]}, whose buckets were built from the "
                f"{request.round_name} that this would replace. Cluster that round another way first"
            )
    if round_ - 1 in sources:
        request = replace(request, earlier=_stored_outlines(plan, round_, game_argument))
    if round_ + 1 in sources:
        request = replace(request, following=_stored_next_round(plan, round_, game_argument))
    if game.last_round in sources:
        recipe = plan.maps.require(game.last_round, game_argument).recipe
        request = replace(request, last=stored_settings(recipe.method, recipe.parameters) or Settings(recipe.method))
    plan.add_map(request)
    plan.add_new_rules(other_than=round_)
    if _lacks_only_preflop(plan, round_):
        plan.add_map(plan.request(0, settings_with(usual_method(game, 0))))
    return plan


def plan_features(
    game: Game, place: Place, rounds: Iterable[int | None], bins: int | None, opponents: int | None = None
) -> Plan:
    """The histograms of some rounds, where None stands for the index."""
    plan = Plan(place, game, bins, opponents)
    for round_ in sorted(rounds, key=lambda round_: -(round_ or 0)):
        plan.add_features(round_, force=place.force, asked=True)
    return plan
