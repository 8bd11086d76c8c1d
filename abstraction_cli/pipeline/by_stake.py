"""A config's `by_stake` and `choose_sizes`, which spend its budget where the money goes.

What they choose is known only after a survey, which is a stage of the build. Until then a config stands for its least
tree, with a guess at its buckets, which is enough to check it and to estimate its cost.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.errors import InputError
from abstraction_cli.features.files import Features
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import TomlTable
from abstraction_cli.methods.common.blueprint import COARSE_BUCKETS, RangeSettings, coarse_tables
from abstraction_cli.methods.common.method import Job, Request
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.registry import METHODS, needs_of, settings_with
from abstraction_cli.pipeline.budget import Budget, fewest_buckets, is_open, most_buckets, too_small, with_budget
from abstraction_cli.pipeline.stages import BASE_MEMORY, Stage
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.table_sizes import SOLVE_BYTES
from abstraction_cli.sources.choosing import source_of
from abstraction_cli.stakes.file import Choices, write_choices
from abstraction_cli.stakes.levels import MOST_BUCKETS, finest_buckets
from abstraction_cli.stakes.spending import MOST_ACTIONS, Spending
from abstraction_cli.stakes.survey import survey_solve, tree_actions

BY_STAKE, CHOOSE_SIZES = KEYS = "by_stake", "choose_sizes"
_LAST_METHOD, _EARLIER_METHOD = "range-ochs", "range-means"
_SURVEY_BLUEPRINTS = 4  # a survey is at most this many times as long as the solve of the range methods
_BYTES_AN_ACTION_OF_THE_TREE = 1500  # as Python's objects


def _survey_request(game: Game, seed: int, bins: int) -> Request[RangeSettings]:
    """The survey solves on the buckets of the range methods' blueprint, and so has their needs."""
    settings = RangeSettings(_LAST_METHOD, COARSE_BUCKETS, seed=seed)
    return Request(game, game.last_round, settings, bins)


def _why_no_survey(game: Game, bins: int, opponents: int) -> str:
    if len(betting_of(game).blinds) > 2 or opponents > 1:
        return "they are for two players"
    try:
        _survey_request(game, 0, bins).costs.check_every_class(BY_STAKE, game.last_round)
    except InputError:
        return f"{game.name} has too many hands"
    return "" if game.last_round else f"{game.name} has one round"


def asked_for(
    table: TomlTable, game: Game, bins: int, opponents: int, notice: Callable[[str], None]
) -> tuple[bool, bool]:
    """Whether buckets go by stake, and whether sizes are chosen. A game that allows neither gets a notice."""
    by_stake, chooses = (table.flag(key, default=False) for key in (BY_STAKE, CHOOSE_SIZES))
    if not (by_stake or chooses):
        return False, False
    if "information_sets" not in table:
        raise InputError(
            f'{BY_STAKE if by_stake else CHOOSE_SIZES} spends a budget. Give one, such as information_sets = "1G"'
        )
    if cause := _why_no_survey(game, bins, opponents):
        notice(
            f"{BY_STAKE} and {CHOOSE_SIZES} do nothing, as {cause}. The rounds share the budget, on the game's own tree"
        )
        return False, False
    if chooses and betting_of(game).sizes_after:
        raise InputError(
            f"{game.name} has [betting.sizes_after], so its sizes are chosen already. Take out {CHOOSE_SIZES}"
        )
    return by_stake, chooses and not betting_of(game).bet_sizes


def stake_settings(game: Game, round_: int, seed: int) -> Settings:
    """Of a round after the first that a config leaves out. Levels are tight enough after a few passes."""
    return settings_with(
        _LAST_METHOD if round_ == game.last_round else _EARLIER_METHOD, seed=seed, restarts=1, passes=8
    )


def spending_of(
    game: Game, rounds: dict[int, Settings], budget: Budget, *, by_stake: bool, chooses_sizes: bool, seed: int
) -> Spending:
    if (actions := tree_actions(game)) > MOST_ACTIONS:
        raise InputError(
            f"the betting tree has {actions:,} actions, and the limit of {BY_STAKE} and {CHOOSE_SIZES} is "
            f"{MOST_ACTIONS:,}: give fewer bet sizes, or lower max_bets"
        )
    most = {}
    for round_ in game.rounds[1:] if by_stake else ():
        if METHODS[rounds[round_].method].centre_kind != "ranges":
            raise InputError(
                f"{BY_STAKE} groups buckets by their equities against ranges, which {rounds[round_].method} does not "
                f"find. Leave out [{game.round_names[round_]}], or give it {stake_settings(game, round_, 0).method}"
            )
        if rounds[round_].buckets > MOST_BUCKETS:
            raise InputError(
                f"with {BY_STAKE}, the {game.round_names[round_]} may have {MOST_BUCKETS:,} buckets at most"
            )
        most[round_] = min(rounds[round_].buckets or MOST_BUCKETS, most_buckets(game, rounds, round_))
    if by_stake and is_open(rounds[0]):
        raise InputError(f"with {BY_STAKE}, [{game.round_names[0]}] needs its own number of buckets")
    fewest, last = fewest_buckets(game, rounds), rounds[game.last_round]
    flat = {round_: fewest[round_] for round_ in game.rounds if round_ not in most}
    spending = Spending(
        game=game,
        chooses_sizes=chooses_sizes,
        amount=budget.amount,
        prices=budget.prices,
        flat=flat,
        most=most,
        seed=seed,
        iterations=_SURVEY_BLUEPRINTS
        * (last if isinstance(last, RangeSettings) else RangeSettings).blueprint_iterations,
    )
    if (least := spending.least_cost(spending.least_game)) > budget.amount:
        raise too_small(budget, least, spending.fewest_buckets())
    return spending


def settled_rounds(
    spending: Spending, rounds: dict[int, Settings], budget: Budget, choices: Choices | None
) -> dict[int, Settings]:
    """The rounds' settings, with their buckets. Without the survey's choices, those are a guess."""
    if not spending.most:
        return with_budget(choices.game if choices else spending.least_game, rounds, budget)
    settled = dict(rounds)
    for round_, most in spending.most.items():
        wanted = (
            int(choices.buckets[round_].max()) if choices else math.isqrt(spending.amount // sum(spending.prices)) // 3
        )
        settled[round_] = replace(rounds[round_], buckets=rounds[round_].buckets or min(most, finest_buckets(wanted)))
    return settled


def survey_digest(spending: Spending, features: Features) -> str:
    return spending.digest([features.digest(round_) for round_ in spending.game.rounds])


def survey_stage(spending: Spending, features: Features, path: Path) -> Stage:
    game, digest = spending.surveyed_game, survey_digest(spending, features)
    request = _survey_request(spending.least_game, spending.seed, features.bins)

    def run(runner: Runner) -> None:
        with runner.working_on(path, digest):
            tables = coarse_tables(Job(request, source_of(features, game.last_round, runner), runner))
            write_choices(path, spending.choices(tables, runner), digest)

    actions, of_blueprint = tree_actions(game), needs_of(request)
    found = ["bet sizes"] * spending.chooses_sizes + ["each history's buckets"] * bool(spending.most)
    return Stage(
        path,
        f"{' and '.join(found)}, by a short solve",
        memory=BASE_MEMORY
        + of_blueprint.memory
        + actions * (COARSE_BUCKETS * SOLVE_BYTES + _BYTES_AN_ACTION_OF_THE_TREE),
        disk=10 * actions,
        seconds=of_blueprint.seconds / 4 + 5e-5 * actions,
        run=run,
        solves=(survey_solve(game, spending.iterations),) * len(found),
    )
