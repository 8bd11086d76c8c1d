"""The methods that work on merged tables, by name, and the reason that the others do not."""

from dataclasses import replace

from abstraction_cli.errors import InputError
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.methods import lossless
from abstraction_cli.methods.common.method import Method, Needs, Request
from abstraction_cli.methods.merged import ehs, emd, ochs, potential_emd
from abstraction_cli.methods.merged.streaming import merged_needs


def _too_large(game: Game, name: str, round_: int) -> InputError:
    return InputError(
        f"{name} needs a table of every class of hands, and the {game.round_names[round_]} of {game.name} has "
        f"{round_indexer(game, round_).size:,}. For this game use ehs, emd, ochs or potential-emd, which merge the "
        "dead suits, or a deck of up to 31 cards"
    )


def _lossless_needs(request: Request) -> Needs:
    if request.round:
        raise _too_large(request.game, "lossless", request.round)
    return replace(merged_needs(request), remembers=True)


MERGED_METHODS = {
    "lossless": replace(lossless.METHOD, needs=_lossless_needs),
    "ehs": ehs.METHOD,
    "emd": emd.METHOD,
    "ochs": ochs.METHOD,
    "potential-emd": potential_emd.METHOD,
}


def merged_method(game: Game, name: str) -> Method:
    if name not in MERGED_METHODS:
        raise _too_large(game, name, game.last_round)
    return MERGED_METHODS[name]
