"""The `strategy` command."""

import itertools
import operator
from collections.abc import Iterable, Iterator
from pathlib import Path

import click
import numpy as np

from abstraction_cli.commands.options import (
    HANDS_HELP,
    PATH,
    folder_before_hands,
    given_hands_with_betting,
    hand_options,
    json_option,
)
from abstraction_cli.commands.output import print_paragraph, print_records
from abstraction_cli.commands.solve import describe_solve
from abstraction_cli.commands.strategy_tables import print_chart, print_hands, print_readings
from abstraction_cli.errors import InputError, extra
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.hand_lists import by_round
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.notation.spots import Spot
from abstraction_cli.playing.translation import Answers, AskedTurn, Translation, lines_of
from abstraction_cli.runtime.outputs import picture_kind, writing
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.strategy import ActionProbabilities
from abstraction_cli.strategies.chart import chart_of
from abstraction_cli.strategies.stored import StoredSolve, open_strategy, solve_names

_Played = tuple[AskedTurn, str, ActionProbabilities]

solve_option = click.option(
    "--solve",
    "solve_name",
    metavar="NAME",
    help="Which stored solve: cfr, egt, cfr-asymmetric, egt-asymmetric, sampled-SEED (such as sampled-0) or "
    "equilibrium.  [default: the first of the four exact ones that is current, or else the longest sampled one]",
)


def _record(stored: StoredSolve, turn: AskedTurn, hand: str, probabilities: ActionProbabilities) -> Record:
    return {
        "hand": hand,
        "betting": turn.betting,
        "actions": probabilities,
        "reached": probabilities.reached,
        "round": stored.strategy.game.round_names[turn.round],
        "seat": turn.seat + 1,
        "solve": stored.solve.name,
    }


def _lines(answers: Answers, turn: AskedTurn) -> Record:
    return {"lines": lines_of(turn)} if answers.translate else {}


def _print_solve(folder: Path, stored: StoredSolve) -> None:
    print(describe_solve(stored))
    if others := [name for name in solve_names(folder) if name != stored.solve.name]:
        print_paragraph(f"Also stored, for --solve: {', '.join(others)}.")


def _print_turn(answers: Answers, turn: AskedTurn) -> None:
    print(f"Seat {turn.seat + 1} is to act {turn.place}, in the {answers.strategy.game.round_names[turn.round]}.")
    if isinstance(turn, Translation):
        print_readings(turn.readings)
    elif answers.translate:
        print("That betting is in the tree, so it needs no translation.")


def _show_chart(
    folder: Path,
    stored: StoredSolve,
    answers: Answers,
    turn: AskedTurn,
    *,
    board: str,
    plot: Path | None,
    as_json: bool,
) -> None:
    game, betting = stored.strategy.game, answers.nearest_decision(turn).betting
    chart = chart_of(stored.strategy, betting, board)
    if plot:
        kind = picture_kind(plot)
        with extra("--plot", "plot"):
            from abstraction_cli.reporting.chart_plot import chart_picture
        with writing(plot) as stream:
            stream.write(chart_picture(chart, kind, source=game.name))
    if not as_json:
        _print_solve(folder, stored)
        print()
        _print_turn(answers, turn)
        if isinstance(turn, Translation):
            print(f"\nThe chart is of the tree's decision {chart.decision.place}.")
        print_chart(chart)
        return
    if game.hole_cards > 2 and not chart.board:
        chart = chart_of(stored.strategy, betting, by_class=True)
    records = (
        _record(stored, chart.decision, cell.hand, cell.probabilities)
        | {"class": cell.label, "holes": cell.holes, "reach": cell.reach, "overall": chart.overall}
        | _lines(answers, turn)
        for cell in chart.cells
    )
    print_records(records, as_json=True)


def _played(answers: Answers, given: Iterable[U8 | Spot], betting: str | None) -> Iterator[_Played]:
    """How each hand is played: after its own betting if it has any, and otherwise after --betting."""
    game = answers.strategy.game
    for each in given:
        if not isinstance(each, Spot):
            yield from _played_at(answers, answers.turn_after(betting or ""), each)
            continue
        with located(each.place):
            each.check_betting(betting, "--betting")
            turn = answers.turn_after(each.betting)
            for hand in each.hands_to_act(turn.seat, seats=len(answers.strategy.seats)):
                yield turn, format_hand(game, hand), answers.at(turn, np.array([hand], np.uint8))[0]


def _played_at(answers: Answers, turn: AskedTurn, batch: U8) -> Iterator[_Played]:
    found = by_round(answers.strategy.game, [batch], lambda _, cards: answers.at(turn, cards))
    return ((turn, hand, probabilities) for hand, _, probabilities in found)


@click.command(epilog=HANDS_HELP)
@folder_before_hands
@hand_options
@click.option(
    "--betting",
    metavar="TEXT",
    help="All of the betting so far, such as crc/r.  [default: the hand's own betting, or else "
    "none, so the first decision of the hand]",
)
@click.option(
    "--translate",
    is_flag=True,
    help="Take any legal betting. Show which of the tree's the bot reads it as, and how it then plays.",
)
@click.option("--board", metavar="CARDS", help="The board of the chart, in the order dealt, such as 7h9hQh-2c.")
@click.option("--plot", type=PATH, metavar="FILE", help="Also draw the chart, as .png, .svg or .pdf.")
@solve_option
@json_option
def strategy(
    *,
    folder: Path,
    hands: tuple[str, ...],
    hands_file: str | None,
    betting: str | None,
    translate: bool,
    board: str | None,
    plot: Path | None,
    solve_name: str | None,
    as_json: bool,
) -> None:
    """Show how a solved strategy plays a range or a hand.

    With no hand, draw the chart of the seat that is next to act: the grid of holes, coloured by their mix of actions
    and weighted by how often they get there. Otherwise print each action's probability with each HAND, which includes
    the board that has been dealt so far. The strategy comes from `abstraction solve DIR`.

    In the betting, f is a fold, c a check or call, r a bet or raise, and / ends a round. In no-limit, a raise has the
    total that the seat has then put in over the whole hand, as in r6c/r18. An ACPC line, or a CSV row with a
    `betting` column, is answered after its own betting.

    \b
    Examples:
      abstraction strategy out/holdem
      abstraction strategy out/holdem --betting rc/ --board 7h9hQh --plot a.png
      abstraction strategy out/holdem AsKd-7h9hQh --betting crc/r
      abstraction strategy out/holdem-100bb AsKd --betting r400 --translate
      abstraction strategy out/holdem 'MATCHSTATE:0:1:r:AsKd|'
    """
    maps = MapFolder(folder)
    stored = open_strategy(maps, solve_name)
    answers = Answers(stored.strategy, maps, translate=translate)
    turn = answers.turn_after(betting or "")
    if not hands and hands_file is None:
        _show_chart(folder, stored, answers, turn, board=board or "", plot=plot, as_json=as_json)
        return
    if board is not None:
        raise InputError("--board is for the chart, so give no hand. A hand has its board joined on, as in AKs-7h9hQh")
    if plot:
        raise InputError("--plot draws the chart of a whole range, so give no hand, and give any board with --board")
    played = _played(answers, given_hands_with_betting(maps.game, hands, hands_file), betting)
    # A refusal of the arguments, or of the start of a file, comes before anything is printed.
    played = itertools.chain(list(itertools.islice(played, None if hands else 1)), played)
    if as_json:
        print_records((_record(stored, *each) | _lines(answers, each[0]) for each in played), as_json=True)
        return
    _print_solve(folder, stored)
    for number, (turn, rows) in enumerate(itertools.groupby(played, key=operator.itemgetter(0))):
        print(end="\n" if number else "")
        _print_turn(answers, turn)
        print()
        print_hands(turn, (row[1:] for row in rows))
