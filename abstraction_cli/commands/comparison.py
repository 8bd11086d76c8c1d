"""The records of `evaluate` and `solve` as text for people, within 80 columns."""

from abstraction_cli.commands.league_tables import print_league
from abstraction_cli.commands.output import print_paragraph
from abstraction_cli.commands.record_tables import cell, interval, of_measure, one_for_each_build, print_record_table
from abstraction_cli.commands.sampled_tables import NO_EQUILIBRIUM, print_sampled_play
from abstraction_cli.runtime.records import Record
from abstraction_cli.strategies.solves import MONTE_CARLO


def describe_solve(record: Record) -> str:
    """How far a solve went, in a line, from the fields of `strategies.stored.solve_record`."""
    head = f"Solve {record['solve']}: {record['iterations']:,} iterations"
    if record["solver"] != MONTE_CARLO:
        return f"{head}, to a gap of {record['gap_milli']:.2f} {record['unit']}."
    earlier = record["earlier_iterations"]
    progress = f"{record['progress_milli']:+.2f} +- {record['progress_margin_milli']:.2f} {record['unit']}"
    return (
        f"{head}.\nAgainst its own strategy of iteration {earlier:,}, it wins\n"
        f"{progress} per hand. That falls to 0 as it converges."
    ) + (f"\n{NO_EQUILIBRIUM}" if record["seats"] > 2 else "")


def _print_buckets(records: list[Record]) -> None:
    rounds = list(dict.fromkeys(record["round"] for record in records))
    records = sorted(records, key=lambda record: rounds.index(record["round"]))
    names = {"round": cell("round"), "build": cell("build")}
    bins = " or ".join(sorted({str(record["bins"]) for record in records}))
    distances = {
        "equity error": cell("equity_error", ".4f"),
        "EMD": interval("emd", "emd_margin", ".3f"),
        "potential EMD": interval("potential_emd", "potential_emd_margin", ".3f"),
    }
    print_record_table("Distances between two hands of one bucket; lower is better.", records, names | distances)
    sizes = {
        "method": cell("method"),
        "buckets": cell("n_buckets", ","),
        "effective": cell("effective_buckets", ",.0f"),
        "least p": cell("least_probability", ".2g"),
        "most p": cell("greatest_probability", ".2g"),
    }
    print_record_table("Sizes of the buckets, where p is a bucket's probability.", records, names | sizes)
    errors = {
        "pairs": cell("near_pairs", ","),
        "greedy": interval("greedy_error", "greedy_error_margin", ".4f"),
        "distribution-aware": interval("distribution_aware_error", "distribution_aware_error_margin", ".4f"),
    }
    near = [record for record in records if "near_pairs" in record]
    print_record_table("Relative error against the exact potential-aware EMD, for near hands.", near, names | errors)
    print_paragraph(
        f"An EMD (earth mover's distance) is in bins of equity, of which there are {bins}. Effective is the number of "
        "equally likely buckets with the same entropy."
    )
    for build, opponents in {each["build"]: each["n_opponents"] for each in records if "n_opponents" in each}.items():
        print_paragraph(f"The equities of {build} are against {opponents} opponents, and compare only with the like.")


def _print_exact_play(records: list[Record]) -> None:
    unit = records[0]["unit"]
    build = {"build": cell("build")}
    print_league(records)
    how = "each seat solved against an unabstracted opponent" if records[0]["asymmetric"] else "both seats abstracted"
    print_record_table(
        f"Exploitability per hand, {how}; lower is better.",
        of_measure(records, "exploitability"),
        build | {"chips": cell("exploitability", ".5f"), unit: cell("exploitability_milli", ".2f")},
    )
    winnings = {"chips": cell("winnings", "+.5f"), unit: cell("winnings_milli", "+.2f")}
    print_record_table(
        f"Exact winnings per hand, as the mean of the seats; {how}.",
        of_measure(records, "match"),
        build | {"opponent": cell("opponent")} | winnings,
    )
    # A league's lines have no game value, so its standings speak for a solve only if nothing else does.
    solves = of_measure(records, "exploitability", "match") or of_measure(records, "standing")
    columns = {"game value": cell("game_value", "+.5f")} if "game_value" in solves[0] else {}
    text = "The game value is the first seat's, in chips. " if columns else ""
    columns |= {"iterations": cell("iterations", ","), "gap": cell("gap_milli", ".2f")}
    if "duality_gap" in solves[0]:
        columns["duality gap"] = cell("duality_gap_milli", ".2f")
    print_record_table("The solves.", one_for_each_build(solves), build | columns)
    print_paragraph(f"{text}The gap is how far the solver is from done, in {unit}.")


def print_comparison(records: list[Record]) -> None:
    """Print all the records of one `evaluate` call."""
    if records[0]["measure"] == "buckets":
        _print_buckets(records)
    elif records[0]["solver"] == MONTE_CARLO:
        print_sampled_play(records)
    else:
        _print_exact_play(records)
