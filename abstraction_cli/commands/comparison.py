"""The records of `evaluate` as tables for people."""

from collections.abc import Callable

from abstraction_cli.commands.output import print_table
from abstraction_cli.evaluation import sampled
from abstraction_cli.runtime.records import Record

Column = tuple[str, Callable[[Record], str]]


def _text(key: str, style: str = "") -> Callable[[Record], str]:
    return lambda record: format(record[key], style)


def _estimate(key: str, digits: int) -> Callable[[Record], str]:
    return lambda r: "-" if r[key] is None else f"{r[key]:.{digits}f} +- {r[f'{key}_margin']:.{digits}f}"


def _interval(key: str, margin: str, digits: int, suffix: str = "") -> Callable[[Record], str]:
    return lambda record: f"{record[key + suffix]:+.{digits}f} +- {record[margin + suffix]:.{digits}f}"


def _verdict(record: Record) -> str:
    return ("wins" if record["winnings"] > 0 else "loses") if record["significant"] else "not significant"


def _table(title: str, records: list[Record], columns: list[Column]) -> None:
    if records:
        print(title)
        print_table([[name for name, _ in columns], *([cell(record) for _, cell in columns] for record in records)])
        print()


def _print_buckets(records: list[Record]) -> None:
    rounds = list(dict.fromkeys(record["round"] for record in records))
    records = sorted(records, key=lambda record: rounds.index(record["round"]))
    names: list[Column] = [("round", _text("round")), ("build", _text("build"))]
    columns: list[Column] = [
        ("method", _text("method")),
        ("buckets", _text("n_buckets", ",")),
        ("effective", _text("effective_buckets", ",.0f")),
        ("least p", _text("least_probability", ".2g")),
        ("greatest p", _text("greatest_probability", ".2g")),
        ("equity error", _text("equity_error", ".4f")),
        ("EMD", _estimate("emd", 3)),
        ("potential EMD", _estimate("potential_emd", 3)),
    ]
    bins = " or ".join(sorted({str(record["bins"]) for record in records}))
    _table(f"Within buckets. EMDs are between two hands, in bins of {bins}; lower is better.", records, names + columns)
    columns = [
        ("pairs", _text("near_pairs", ",")),
        ("greedy", _estimate("greedy_error", 4)),
        ("distribution-aware", _estimate("distribution_aware_error", 4)),
    ]
    near = [record for record in records if "near_pairs" in record]
    _table("Relative error against the exact potential-aware EMD, for near hands.", near, names + columns)


def _print_play(records: list[Record]) -> None:
    unit = records[0]["unit"]
    build: list[Column] = [("build", _text("build"))]
    pair: list[Column] = [*build, ("opponent", _text("opponent"))]
    if records[0]["solver"] == sampled.SOLVER:
        columns: list[Column] = [
            ("chips", _interval("winnings", "margin", 5)),
            (unit, _interval("winnings", "margin", 2, "_milli")),
            ("verdict", _verdict),
            ("iterations", _text("iterations", ",")),
            ("since", _text("earlier_iterations", ",")),
            ("progress", _interval("progress", "progress_margin", 2, "_milli")),
        ]
        _table(
            f"Winnings a hand over {records[0]['deals']:,} duplicate deals, with 95% intervals.",
            records,
            pair + columns,
        )
        print(f"Progress is what a strategy wins, in {unit}, from itself at the `since` iteration.")
        print("Near 0 since half way, it has converged; since a later point, it shows less.")
        return
    how = "each seat solved against an unabstracted opponent" if records[0]["asymmetric"] else "both seats abstracted"
    solve: list[Column] = [
        ("game value", _text("game_value", "+.5f")),
        ("iterations", _text("iterations", ",")),
        ("gap", _text("gap_milli", ".2f")),
    ]
    if "duality_gap" in records[0]:
        solve.append(("duality gap", _text("duality_gap_milli", ".2f")))
    columns = [("chips", _text("exploitability", ".5f")), (unit, _text("exploitability_milli", ".2f"))]
    own = [record for record in records if record["measure"] == "exploitability"]
    _table(f"Exploitability a hand, {how}; lower is better.", own, build + columns + solve)
    columns = [("chips", _text("winnings", "+.5f")), (unit, _text("winnings_milli", "+.2f"))]
    matches = [record for record in records if record["measure"] == "match"]
    _table(f"Exact winnings a hand over both seats, {how}.", matches, pair + columns + solve)
    print(f"The game value is the first seat's, in chips. The gap is how far the solver is from done, in {unit}.")


def print_comparison(records: list[Record]) -> None:
    (_print_buckets if records[0]["measure"] == "buckets" else _print_play)(records)
