"""The configs and game files that `init` writes for a user to edit, with each key explained in a comment."""

import json
import os
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

from abstraction_cli.errors import InputError, unknown
from abstraction_cli.features.files import DEFAULT_BINS
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.shipped import CONFIGS, GAMES, shipped_name, shipped_names
from abstraction_cli.maps.hints import usual_buckets, usual_method
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.registry import METHODS, every_setting, settings_with
from abstraction_cli.pipeline.choosing_game import named_game
from abstraction_cli.pipeline.config import Config, game_named_by_config, load_config
from abstraction_cli.runtime.outputs import check_target, writing
from abstraction_cli.solving.table_sizes import BYTES_AN_ACTION, SOLVE_BYTES

_GAME_KEY_TEXTS = {
    "name": "Only builds of one name are compared. Give the game another if you change its rules.",
    "unsolvable": "Why the game has no [betting] table. To solve it, put one in this key's place.",
    "ranks": "The ranks, lowest first.",
    "board_cards": "The new board cards of each round.",
    "hand_size": "How many of a player's cards play at the showdown.",
    "hole_cards_used": "Exactly this many of those are hole cards. Leave it out if any number may be.",
    "ace_low_straight": "Whether the highest rank also makes a straight with the lowest ones.",
    "ranking": "The categories of hands, best first.",
    "ante": "What every seat posts, besides any blind.",
    "stack": "Each seat's chips at the start of a hand: one number, or a list with one for each seat.",
    "rake": "The house takes this share of the called part of a pot, up to the cap, once a flop has been dealt.",
    "blinds": "One for each seat.",
    "bet_sizes": "The size of a bet in each round. A no-limit game has stack and pot_fractions instead.",
    "max_bets": "The most bets in each round. The opening bet counts, and blinds do not.",
    "pot_limit": "No raise may pass the pot, so all-in is offered only when it does not.",
    "pot_fractions": "Each round's raise sizes besides the largest, as shares of the pot after calling.",
    "sizes": "The sizes of each round's first bet or raise, of its second, and so on. The last list repeats. A size is "
    'a share of the pot after calling (0.75 or "75%"), big blinds ("2.5bb") or a multiple of the bet ("3x").',
    "donks": "Other first bets, for a seat that acts before the last round's last raiser.",
    "sizes_after": "The sizes of single decisions, by the betting before each. They replace the other sizes there.",
    "force_all_in": "A raise becomes all-in if it would leave at most this many pots, once it is called.",
    "offer_all_in": "All-in is added to a list of sizes only where it raises by at most this many pots.",
    "max_callers": "Once this many seats have called a bet, the others must fold or raise.",
    "no_limps": "Before the first raise of the hand, only a blind may call. Heads-up, neither seat may.",
    "first_player": "The seat that acts first in each round, counted from 1.",
}


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 80, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _round_lines(game: Game, round_: int, settings: Settings, *, budgeted: bool) -> Iterator[str]:
    """A setting that has its default is commented out, so that the method can be changed without removing it."""
    method = METHODS[settings.method]
    fitting = [name for name, other in METHODS.items() if other.fits(last=round_ == game.last_round)]
    yield f"\n[{game.round_names[round_]}]"
    yield from _comment(f"This round's method. `abstraction list` describes them all: {', '.join(fitting)}.")
    yield f"method = {_toml(settings.method)}"
    for key in (
        key for key in every_setting() if key != "seed" and key in method.keys_in(last=round_ == game.last_round)
    ):
        value, description = getattr(settings, key), method.settings.described()[key]
        if key == "buckets" and budgeted:
            yield from [*_comment(f"{description.text} Without it, the budget chooses."), f"# {key} = {value}"]
            continue
        yield from _comment(description.text + (f" The default is {description.rule}." if value is None else ""))
        if value == getattr(method.settings, key):
            yield f"# {key} = {_toml(description.example if value is None else value)}"
        else:
            yield f"{key} = {_toml(value)}"


def _config_text(config: Config, game_name: str) -> str:
    bytes_an_action = config.budget.bytes_an_action if config.budget else BYTES_AN_ACTION
    lines = [
        *_comment("A shipped game, or the path of a game file from this file's folder. `abstraction list` shows the "
                  "shipped games, and every method. For rules of your own, start from `abstraction init holdem "
                  "--game-file`."),
        f"game = {_toml(game_name)}",
        *_comment("Every random choice follows from the seed, so one config always gives the same buckets."),
        f"seed = {config.seed}",
        *_comment("How many bins a histogram of equity has."),
        f"bins = {config.bins}",
        *_comment("A hand's equity is its share of the pot against this many opponents, from 1 to 8."),
        f"opponents = {config.opponents}" if config.opponents > 1 else "# opponents = 1",
        *_comment('The size of your solver, as a number of information sets or as memory, such as "8G". Rounds with '
                  "no `buckets` share it, so take those out too."),
        f"information_sets = {_toml(config.budget.written)}" if config.budget else '# information_sets = "8G"',
    ]  # fmt: skip
    if not config.budget or config.budget.is_memory:
        lines += _comment(
            f"What your solver takes for each action, if its size is memory. `solve` takes {SOLVE_BYTES}."
        )
        lines.append(f"{'# ' * (bytes_an_action == BYTES_AN_ACTION)}bytes_an_action = {bytes_an_action}")
    spending = config.spending
    if not spending:
        lines += _comment("To spend a budget where the money goes, start from `abstraction init holdem-100bb-tuned`.")
    else:
        lines += [
            *_comment("Finer buckets where more is at stake, and coarser ones in rare lines."),
            f"by_stake = {_toml(bool(spending.most))}",
            *_comment("Choose each decision's bet sizes from the game's own and a few more."),
            f"choose_sizes = {_toml(spending.chooses_sizes)}",
        ]
        if spending.most:
            return "\n".join(lines) + "\n"  # with no rounds, it suits any game
    for round_, settings in config.rounds.items():
        lines += _round_lines(config.game, round_, settings, budgeted=round_ in config.budgeted)
    return "\n".join(lines) + "\n"


def starter_config(name: str, folder: Path, *, notice: Callable[[str], None] | None = None) -> str:
    """The text of a shipped config, or of the usual methods for a game. It is for a file in `folder`."""
    if shipped_name(name, CONFIGS):
        return _config_text(load_config(name), game_named_by_config(name))
    is_file = name.lower() not in shipped_names(GAMES) and os.path.exists(name)
    if not is_file and name.lower() not in shipped_names(GAMES) and not set(name) & set("./("):
        raise unknown("config or game", name, sorted({*shipped_names(CONFIGS), *shipped_names(GAMES)}))
    game = load_game(name, notice=notice)
    rounds = {
        round_: settings_with(usual_method(game, round_), buckets=usual_buckets(game, round_)) for round_ in game.rounds
    }
    # The path keeps a slash, so that a file called `leduc` is not taken for the shipped game.
    path = os.path.join(os.curdir, os.path.relpath(os.path.realpath(name), os.path.realpath(folder)))
    return _config_text(Config(game, DEFAULT_BINS, rounds), path if is_file else name)


def starter_game(name: str, *, notice: Callable[[str], None] | None = None) -> str:
    """Any game's rules as a TOML file, with its keys explained. They are written in full, as a build stores them."""

    def lines_of(table: dict[str, object], heading: str = "") -> Iterator[str]:
        for key, value in sorted(table.items(), key=lambda item: isinstance(item[1], dict)):  # inner tables go last
            comment = _comment(_GAME_KEY_TEXTS.get(key, ""))
            if isinstance(value, dict):
                yield from ["", *comment, f"[{heading}{key}]", *lines_of(value, f"{heading}{key}.")]
            else:
                yield from [*comment, f"{key if key.isidentifier() else _toml(key)} = {_toml(value)}"]

    return "\n".join(lines_of(named_game(name, notice=notice).to_table())) + "\n"


def write_new_file(path: Path, text: str) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path} already exists, and is not written over. Choose another name")
    check_target(path)
    with writing(path) as stream:
        stream.write(text.encode(errors="replace"))
