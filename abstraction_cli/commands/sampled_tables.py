"""The records of sampled solves in play as text: the results, how they converged, and what is still open."""

from abstraction_cli.commands.league_tables import print_league
from abstraction_cli.commands.output import print_paragraph
from abstraction_cli.commands.record_tables import cell, interval, of_measure, one_for_each_build, print_record_table
from abstraction_cli.evaluation.players import NAMED_OPPONENTS
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.units import describe_seconds

NO_EQUILIBRIUM = "With more than two players, a solve is no equilibrium and has no guarantee."

_SOLVE_KEYS = ("iterations", "earlier_iterations", "progress_milli", "progress_margin_milli")
_PLAYERS = {"build": cell("build"), "opponent": cell("opponent")}


def _intervals_cover(match: Record) -> str:
    if "seeds" not in match:
        return ""
    if match["seeds"] == 1:
        return " With one seed they cover the luck of the cards, and not the solver's."
    return f" They are over {match['seeds']} solver seeds, so they cover the solver's luck as well as the cards'."


def _print_matches(matches: list[Record]) -> None:
    results = {
        matches[0]["unit"]: interval("winnings_milli", "margin_milli", "+.2f"),
        "drift": cell("drift_milli", ".2f"),
        "verdict": cell("verdict"),
    }
    fewest, most = min(each["deals"] for each in matches), max(each["deals"] for each in matches)
    deals = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    title = f"Winnings per hand over {deals} duplicate deals, with 95% intervals.{_intervals_cover(matches[0])}"
    print_record_table(title, matches, _PLAYERS | results)
    if "seats" in matches[0]:
        alone = {
            "build alone": interval("alone_winnings_milli", "alone_margin_milli", "+.2f"),
            "opponent alone": interval("opponent_alone_winnings_milli", "opponent_alone_margin_milli", "+.2f"),
        }
        title = (
            f"What each wins in one seat against {matches[0]['seats'] - 1} copies of the other. The winnings above are "
            "half the difference."
        )
        print_record_table(title, matches, _PLAYERS | alone)
    steps = [match | step for match in matches if len(match["steps"]) > 1 for step in match["steps"]]
    del results["verdict"]
    columns = _PLAYERS | {"iterations": cell("iterations", ",")} | results
    print_record_table("How the winnings moved as the solves were lengthened.", steps, columns)


def _print_exploitability(records: list[Record]) -> None:
    unit, flops = records[0]["unit"], records[0]["flops"]
    title = f"Exploitability per hand of the solves with seed {records[0]['seed']}"
    if not records[0].get("leans"):
        columns = {
            "chips": cell("exploitability", ".5f"),
            unit: cell("exploitability_milli", ".2f"),
            "as seat 1": cell("first_seat_response_milli", ".2f"),
            "as seat 2": cell("second_seat_response_milli", ".2f"),
        }
        title += ": what a best response wins in the real game, as the mean of its two seats. Lower is better."
    else:
        columns = {unit: interval("exploitability_milli", "margin_milli", ".2f")}
        if len(records) > 1:
            columns["minus the first"] = interval("difference_milli", "difference_margin_milli", "+.2f")
        title += (
            f", estimated from {flops:,} flops. The estimate leans low, and its 95% interval allows for that. "
            "Lower is better."
        )
    if len(records) > 1:
        title += " After a solve with both seats abstracted it ranks buckets poorly: for that, use --league."
    print_record_table(title, records, {"build": cell("build")} | columns)


def _print_solves(records: list[Record]) -> None:
    opponents = [
        {"build": match["opponent"], **{key: match[f"opponent_{key}"] for key in _SOLVE_KEYS}}
        for match in records
        if "opponent" in match and match["opponent"] not in NAMED_OPPONENTS
    ]
    columns = {
        "build": cell("build"),
        "iterations": cell("iterations", ","),
        "since": cell("earlier_iterations", ","),
        "progress": interval("progress_milli", "progress_margin_milli", "+.2f"),
    }
    print_record_table("The solves.", one_for_each_build(records + opponents), columns)


def _print_what_it_would_take(unsettled: list[Record]) -> None:
    text = (
        "An inconclusive match is not significant, whatever its interval: the solves have not converged, and longer "
        "ones could give the other sign."
    )
    if any(match["drift"] is None for match in unsettled):
        text += " The drift is unknown where `since` is 0, or in the last quarter of a solve."
    print()
    needs = {
        "iterations": cell("needed_iterations", ","),
        "deals": cell("needed_deals", ","),
        "more time": lambda match: describe_seconds(match["needed_seconds"]),
    }
    print_record_table(f"{text} A verdict would take about:", unsettled, _PLAYERS | needs)
    if unsettled[0]["measure"] == "league":  # each command runs the whole league, so the largest serves for all
        unsettled = [max(unsettled, key=lambda match: match["needed_seconds"])]
    print("Go on with:")
    for match in unsettled:
        print(" ", match["next_command"])


def print_sampled_play(records: list[Record]) -> None:
    matches = of_measure(records, "match", "league")
    print_league(records)
    if matches:
        _print_matches(matches)
    if responses := of_measure(records, "exploitability"):
        _print_exploitability(responses)
    _print_solves(responses + matches)
    text = f"Progress is what a strategy wins, in {records[0]['unit']}, from itself at the `since` iteration."
    if matches:
        text += " Drift is an estimate, from the progress, of how far more solving could move the winnings."
    if "seats" in records[0]:
        text += f" {NO_EQUILIBRIUM}"
    print_paragraph(text)
    if unsettled := [match for match in matches if not match["converged"]]:
        _print_what_it_would_take(unsettled)
