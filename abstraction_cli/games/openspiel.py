"""Read an OpenSpiel game string, such as `universal_poker(betting=limit,numRanks=3,numSuits=2)`.

OpenSpiel fills in its own defaults, writes the parameters out as an ACPC game definition, and hands that to the ACPC
dealer's code. This module does the same. The game then differs from a `.game` file's in two ways: a short deck keeps
its lowest ranks, and `bettingAbstraction` chooses the raises.
"""

import re
from dataclasses import replace
from typing import Any

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.acpc import NUMBER_KEYS, Definition
from abstraction_cli.games.acpc_rules import POT_AND_ALL_IN, table_of_definition
from abstraction_cli.games.rules import MAX_ROUNDS, Game
from abstraction_cli.inputs.toml_tables import choice

GAME_NAME = "universal_poker"

# Every parameter, with its default in OpenSpiel 2.0.
_DEFAULTS = {
    "betting": "nolimit",
    "bettingAbstraction": "fcpa",
    "numPlayers": "2",
    "numRounds": "2",
    "numSuits": "4",
    "numRanks": "6",
    "numHoleCards": "1",
    "numBoardCards": "0 1",
    "firstPlayer": "1 1",
    "maxRaises": "",
    "raiseSize": "100 100",
    "blind": "100 100",
    "stack": "1200 1200",
    "potSize": "0",
    "boardCards": "",
    "handReaches": "",
    "calcOddsNumSims": "0",  # changes only what OpenSpiel prints
}
# The letters stand for fold, call, half pot, pot and all-in.
_BETTING_ABSTRACTIONS = ("fc", "fcpa", "fchpa", "fullgame")
_HALF_POT_AND_POT = (0.5, 1.0)
_GAME_STRING = re.compile(rf"\s*{GAME_NAME}\s*(?:\((.*))?", re.IGNORECASE | re.DOTALL)


def is_game_string(text: str) -> bool:
    return bool(_GAME_STRING.fullmatch(text))


def _given_parameters(text: str) -> dict[str, str]:
    """The parameters between the brackets, as text. If one is given twice the last counts, as in OpenSpiel."""
    _, bracket, inside = text.strip().partition("(")
    if bracket and not inside.endswith(")"):
        raise InputError("the string must end with its closing bracket. In a shell, put it in quotes")
    given = {}
    for item in filter(str.strip, inside.removesuffix(")").split(",")):
        name, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"{shown(item.strip())} is not name=value. A list has spaces, as in blind=100 50")
        given[choice("parameter", name.strip(), _DEFAULTS)] = " ".join(value.split())
    return given


def openspiel_table(text: str, notices: list[str], *, real: bool = False) -> dict[str, Any]:
    """The keys of a game file, for a text that `is_game_string`. `real` is as in `load_game`."""
    given = _given_parameters(text)
    parameters = _DEFAULTS | given
    for name in ("boardCards", "handReaches"):
        if parameters[name]:
            raise InputError(f"{name} makes it a subgame, and buckets are built for a whole game. Leave it out")
    no_limit = choice("betting", parameters["betting"], ("limit", "nolimit")) == "nolimit"
    abstraction = choice("bettingAbstraction", parameters["bettingAbstraction"], _BETTING_ABSTRACTIONS)

    definition = Definition(no_limit=no_limit, notices=notices)
    unused = "raiseSize" if no_limit else "stack"
    for key in NUMBER_KEYS:
        if key != unused and (parameters[key] or key not in ("maxRaises", "stack")):
            place = "" if key in given else f"{key} is left at OpenSpiel's default, {parameters[key]}: "
            definition.read_numbers(key, parameters[key], place)
    if "firstPlayer" not in given:
        del definition.settings["firstPlayer"]  # the dealer's default is the same, and fits any number of rounds
    if abstraction == "fc":
        definition.read_numbers("maxRaises", "0 " * MAX_ROUNDS, place="")

    unsolvable = ""
    if parameters["potSize"] != "0":
        unsolvable = "potSize makes it a subgame, and the solvers start from the blinds"
    elif no_limit and abstraction == "fullgame" and not real:
        unsolvable = "bettingAbstraction=fullgame allows every bet size, and the solvers need a few, as in fcpa"
    elif no_limit and abstraction == "fchpa":
        notices.append(
            "with fchpa, the solvers offer a half-pot raise whenever the stack covers it, and OpenSpiel only when it "
            "also covers a pot-sized one. Buckets from equities are not affected"
        )
    pot_fractions = _HALF_POT_AND_POT if abstraction == "fchpa" else POT_AND_ALL_IN
    return table_of_definition(
        definition, lowest_ranks=True, pot_fractions=pot_fractions, unsolvable=unsolvable, real=real
    )


def with_halves_up(game: Game, stored: Game | None, notices: list[str]) -> Game:
    """The game of `openspiel_table`, with half of an odd pot rounded up, as OpenSpiel has it.

    `pot_fractions` rounds it to even, so the sizes move to `sizes`. Two seats never have an odd pot after a call, and
    keep their rules. So does a folder that has `stored` them with `pot_fractions`, since its solves are of that tree.
    """
    betting = game.betting
    if not betting or len(betting.blinds) == 2 or _HALF_POT_AND_POT not in betting.pot_fractions:
        return game
    if game == stored:
        notices.append(
            "this folder keeps the tree that it was built with, which rounds half of an odd pot to even. For "
            "OpenSpiel's, which rounds it up, build in a new folder"
        )
        return game
    sizes = tuple((shares,) for shares in betting.pot_fractions)
    return replace(game, betting=replace(betting, pot_fractions=(), sizes=sizes))
