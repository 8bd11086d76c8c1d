"""The `tree` command."""

import sys
from pathlib import Path

import click

from abstraction_cli.betting.counting import Situations
from abstraction_cli.betting.decisions import actions_in_words, state_to_act
from abstraction_cli.betting.sequences import sequence_lines
from abstraction_cli.betting.tree import why_too_large
from abstraction_cli.commands.options import json_option
from abstraction_cli.commands.output import print_paragraph, print_records, print_table
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.pipeline.choosing_game import build_named, named_game
from abstraction_cli.pipeline.solver_size import BuildSize
from abstraction_cli.pipeline.tree_summary import bucket_counts, round_records
from abstraction_cli.runtime.outputs import check_target, writing
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.units import describe_bytes
from abstraction_cli.solving.table_sizes import BYTES_AN_ACTION, SOLVE_BYTES

_SIZES_SHOWN = 8
_MOST_LINES_IN_A_FILE = 10**10


def _print_decision(game: Game, betting: str, *, as_json: bool) -> None:
    state = state_to_act(game, betting)
    name, actions = game.round_names[state.round], actions_in_words(state)
    if as_json:
        record = {"betting": betting, "round": name, "seat": state.actor + 1, "pot": state.pot}
        print_records([record | {"to_call": state.to_call, "actions": list(actions)}], as_json=True)
        return
    print(f"Seat {state.actor + 1} is to act in the {name}. The pot is {state.pot:,}, with {state.to_call:,} to call.")
    print_table([(f"  {action}", words) for action, words in actions.items()])


def _print_rounds(records: list[Record]) -> None:
    keys = ("decisions", "actions", "information_sets", "solver_memory")
    rows = [("round", "decisions", "actions", "buckets", "information sets", "memory")]
    total = {key: sum(record[key] for record in records) for key in keys} | {"round": "all"}
    for record in (*records, total):
        decisions, actions, sets = (f"{record[key]:,}" for key in keys[:-1])
        buckets = f"{record['n_buckets']:,}" if "n_buckets" in record else ""
        rows.append((record["round"], decisions, actions, buckets, sets, describe_bytes(record["solver_memory"])))
    print_table(rows)
    nodes = sum(record["nodes"] for record in records)
    print_paragraph(
        f"{nodes:,} nodes. Memory is a solver's tables, at {BYTES_AN_ACTION} bytes an action. A sampled `solve` takes "
        f"{SOLVE_BYTES}."
    )


def _print_costliest_sizes(records: list[Record]) -> None:
    total = sum(record["solver_memory"] for record in records)
    sizes = [{"round": record["round"], **size} for record in records for size in record["sizes"]]
    rows = [("round", "bet", "size", "memory", "share")]
    for each in sorted(sizes, key=lambda size: -size["solver_memory"])[:_SIZES_SHOWN]:
        size = each["size"] if isinstance(each["size"], str) else f"{100 * each['size']:g}%"
        bet, memory = "donk" if each["donk"] else str(each["bet"]), each["solver_memory"]
        rows.append((each["round"], bet, size, describe_bytes(memory), f"{memory / total:.0%}"))
    if sizes:
        print("\nThe sizes that cost the most, each with all the betting that follows it:")
        print_table(rows)


def _write_sequences(game: Game, to: str) -> None:
    if to == "-":
        sys.stdout.writelines(sequence_lines(Situations(game)))
        return
    check_target(Path(to))
    situations = Situations(game)
    if (lines := sum(size.actions for size in situations.by_round())) > _MOST_LINES_IN_A_FILE:
        raise InputError(
            f"the tree has {lines:,} sequences, and a file may take {_MOST_LINES_IN_A_FILE:,}. To read them from a "
            "pipe, give --sequences -"
        )
    with writing(Path(to)) as stream:
        stream.writelines(map(str.encode, sequence_lines(situations)))


@click.command()
@click.argument("game_name", metavar="GAME")
@click.option(
    "--buckets",
    metavar="N,...",
    help="The buckets to work out the solver's memory for: one count for each round, or one for all the rounds after "
    "a lossless preflop.  [default: a build's own, or else 200, or fewer in a small game]",
)
@click.option("--betting", metavar="TEXT", help="Show the one decision that follows this betting, such as r250c/c.")
@click.option("--sequences", metavar="FILE", help="Write every betting sequence, one a line, depth first. - is stdout.")
@json_option
def tree(*, game_name: str, buckets: str | None, betting: str | None, sequences: str | None, as_json: bool) -> None:
    """Show the size of a game's betting tree, or one decision in it.

    Print each round's decisions and actions, the solver's memory, and the bet sizes that cost the most. GAME is a
    shipped game, a game file, or a build's folder. The tree is counted and not built, so it may be far too large to
    solve.

    In the betting, f is a fold, c a check or call, r a bet or raise, and / ends a round. In no-limit, a raise has the
    total that the seat has then put in over the whole hand.

    \b
    Examples:
      abstraction tree holdem-100bb --buckets 1000
      abstraction tree holdem-100bb --betting r250c/c
      abstraction tree holdem-100bb --sequences tree.txt
    """
    flags = {"--buckets": buckets, "--betting": betting, "--sequences": sequences}
    if len(given := [flag for flag, value in flags.items() if value is not None]) > 1:
        raise InputError(f"give {given[0]} or {given[1]}, not both")
    if sequences is not None and as_json:
        raise InputError("--sequences writes plain lines, so leave out --json")
    game = named_game(game_name)
    if betting is not None:
        _print_decision(game, betting, as_json=as_json)
    elif sequences is not None:
        _write_sequences(game, sequences)
    else:
        counts, situations = bucket_counts(game, buckets), Situations(game)
        build = None if buckets else build_named(game_name)
        records = round_records(game, situations, counts, BuildSize.of(build) if build else None)
        if as_json:
            print_records(records, as_json=True)
            return
        _print_rounds(records)
        if cause := why_too_large(situations.by_round()):
            print_paragraph(f"It cannot be solved here, since {cause}.")
        _print_costliest_sizes(records)
