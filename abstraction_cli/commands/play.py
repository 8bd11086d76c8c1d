"""The `play` command."""

import contextlib
import secrets
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from abstraction_cli.betting.decisions import state_to_act
from abstraction_cli.commands.options import PATH, json_option
from abstraction_cli.commands.output import print_paragraph, print_records
from abstraction_cli.commands.strategy import solve_option
from abstraction_cli.commands.work import quiet_option, seconds_option
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.settings import MAX_SEED
from abstraction_cli.pipeline.choosing_game import named_game
from abstraction_cli.playing.dealer_client import Seat, play_at_dealer
from abstraction_cli.playing.dealer_connection import DealerConnection, dealer_address
from abstraction_cli.playing.player import Player
from abstraction_cli.playing.score import Score
from abstraction_cli.playing.terminal_game import TerminalGame, chips
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.signals import Stopped
from abstraction_cli.strategies.stored import open_strategy

_TIMEOUT = 660  # seconds: a little more than the dealer gives another seat for a reply


def _print_result(result: Record, who: str) -> None:
    if not result["hands"]:
        print("No hand was finished.")
        return
    total, decisions, translated, by_rule = (result[key] for key in ("total", "decisions", "translated", "by_rule"))
    margin = "" if result["margin"] is None else f" +- {result['margin_milli']:,.0f}"
    print_paragraph(
        f"{who} {'lost' if total < 0 else 'won'} {chips(abs(total))} chips in {result['hands']:,} "
        f"hand{'s' * (result['hands'] > 1)}: {result['winnings_milli']:+,.0f}{margin} {result['unit']} per hand"
        f"{' (95% interval)' if margin else ''}."
    )
    if decisions:
        print_paragraph(
            f"The bot made {decisions:,} decision{'s' * (decisions > 1)}. It translated the betting for "
            f"{translated:,} ({translated / decisions:.1%}), and left its tree for {by_rule:,} "
            f"({by_rule / decisions:.1%})."
        )


@contextlib.contextmanager
def _ending_with_result(score: Score, player: Player, who: str, *, as_json: bool) -> Iterator[None]:
    """Print the result of the finished hands, even if a fault or a signal ends the match."""

    def report() -> None:
        result = score.to_json() | {"solve": player.strategy.name} | player.counts.to_json()
        if as_json:
            print_records([result], as_json=True, flush=True)
        else:
            _print_result(result, who)
            sys.stdout.flush()

    try:
        yield
    except Stopped as stopped:  # a match is not taken up again, so the usual advice would be wrong
        print(end="\n" * (sys.stdout.isatty() and not as_json))
        report()
        sys.exit(128 + stopped.number)
    except Exception:
        if score.hands:
            report()
        raise
    report()


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--dealer", metavar="HOST:PORT", help="Play at this port of an ACPC dealer, and not against you.")
@click.option(
    "--game",
    "game_name",
    metavar="REAL",
    help="The game that is dealt, such as the dealer's own .game file. It may have other chips, stacks and bet sizes.  "
    "[default: the game that was solved]",
)
@click.option(
    "--seed",
    type=click.IntRange(0, MAX_SEED),
    metavar="N",
    help="The seed of the bot's choices, and of the cards in the terminal.  [default: 0 at a dealer, or else random]",
)
@solve_option
@seconds_option("--timeout", _TIMEOUT, 0.1, "Give up on a dealer that has sent nothing for this many seconds.")
@quiet_option
@json_option
def play(
    *, folder: Path, dealer: str | None, game_name: str | None, seed: int | None, solve_name: str | None,
    timeout: float, quiet: bool, as_json: bool,
) -> None:  # fmt: skip
    """Play a solved strategy, against you or at a dealer.

    The bot answers any legal bet, whether or not its tree has that size. With no --dealer, you play it in the terminal.
    At the end it prints the hands played, the winnings with their 95% interval, and how often the bot left its tree.

    \b
    Examples:
      abstraction play out/holdem-100bb
      abstraction play out/holdem-100bb --dealer localhost:20000 --game real.game
    """
    address = None if dealer is None else dealer_address(dealer)
    if seed is None:
        seed = 0 if address else secrets.randbelow(10**6)
    maps, progress = MapFolder(folder), Progress(quiet=quiet)
    game = maps.game if game_name is None else named_game(game_name, notice=progress.say, flag="--game", real=True)
    player = Player(open_strategy(maps, solve_name).strategy, maps, game=game, seed=seed)
    state_to_act(game, "")  # which refuses a game whose blinds leave nobody a decision
    if address:
        seat = Seat(player)
        with (
            contextlib.closing(DealerConnection(address, timeout=timeout)) as connection,
            _ending_with_result(seat.score, player, "The bot", as_json=as_json),
        ):
            play_at_dealer(seat, connection, progress)
        return
    if hasattr(sys.stdin, "reconfigure"):
        sys.stdin.reconfigure(errors="replace")
    table = TerminalGame(player, seed=seed)
    with (
        _ending_with_result(table.score, player, "You", as_json=as_json),
        contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout),
    ):
        table.play()
        print()
