"""python -m experiments.krwemd DIR: the KrwEmd paper's two experiments on Numeral211, as tables and DIR/krwemd.png.

The first keeps every class of each of the paper's features, and clusters by KrwEmd to the size of the coarsest, the
potential-aware outcome isomorphism (POI). The second sets KrwEmd beside other methods at equal numbers of buckets.

It takes 25 minutes, with one seed. Figures are asymmetric exploitabilities in milli-antes. The paper's first claims
hold: `krwi` and `kroi` both have 5.5, which is near the solver's gap, and `krwemd` has 23.0 where `poi` has 25.6.

At 100/225/396 `krwemd` has 68.8 with exponential weights, and up to 73.9 with the others. That beats `ehs`, but not the
61.1 of `potential-emd`. An `ochs` river, which the paper left out, beats them all with 42.3.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

from experiments.driving import Record, build, call, exploitabilities, print_head, print_row

SCHEDULES = ("exponential", "linear", "constant", "increasing")
POI_RIVER_CLASSES = 3957


def both_rounds(flop: str, river: str, **more: object) -> dict[str, Record]:
    """The second experiment's settings, for a method on the flop and one on the river."""
    return {"flop": {"method": flop, "buckets": 225, **more}, "river": {"method": river, "buckets": 396, **more}}


EXPERIMENTS: dict[str, dict[str, dict[str, Record]]] = {
    "Every class kept, and KrwEmd at the size of POI": {
        **{name: {"flop": {"method": name}, "river": {"method": name}} for name in ("kroi", "krwi", "poi")},
        "krwemd": {"flop": {"method": "poi"}, "river": {"method": "krwemd", "buckets": POI_RIVER_CLASSES}},
    },
    "100/225/396 buckets": {
        **{f"krwemd, {name}": both_rounds("krwemd", "krwemd", weights=name) for name in SCHEDULES},
        "ehs, ehs": both_rounds("ehs", "ehs"),
        "potential-emd, ehs": both_rounds("potential-emd", "ehs"),
        "potential-emd, ochs": both_rounds("potential-emd", "ochs"),
    },
}


def plot(results: dict[str, dict[str, list[Record]]], path: Path) -> None:
    """A panel for each experiment, with a pair of bars for each build. `results` are by experiment and build."""
    figure = Figure(figsize=(8, 6.5), layout="constrained")
    panels = figure.subplots(len(results), sharex=True, height_ratios=[len(rows) for rows in results.values()])
    for panel, (title, rows) in zip(panels, results.items(), strict=True):
        for kind, (label, colour) in enumerate([("symmetric", "#9db4c8"), ("asymmetric", "#1f4e79")]):
            values = [records[kind]["exploitability_milli"] for records in rows.values()]
            places = [row + 0.4 * kind - 0.2 for row in range(len(rows))]
            panel.bar_label(panel.barh(places, values, 0.4, label=label, color=colour), fmt="%.0f", padding=3)
        panel.set(title=title, yticks=range(len(rows)), yticklabels=list(rows), ylim=(len(rows) - 0.4, -0.6))
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].legend(frameon=False, loc="upper right")
    panels[-1].set_xlabel("exploitability on Numeral211, milli-antes a hand (lower is better)")
    figure.savefig(path, dpi=100)


def main(out: Path) -> None:
    results: dict[str, dict[str, list[Record]]] = {}
    for number, (title, configs) in enumerate(EXPERIMENTS.items(), 1):
        print(f"\n{title}\n")
        print_head("flop and river", "buckets", "symmetric", "asymmetric", "largest gap")
        for name, rounds in configs.items():
            folder = build(out / f"{number}-{name.replace(', ', '-')}", "numeral211", 0, rounds)
            found = exploitabilities(folder)
            results.setdefault(title, {})[name] = found
            sizes = "/".join(str(record["n_buckets"]) for record in call("info", folder) if "round" in record)
            values = [f"{record['exploitability_milli']:.1f}" for record in found]
            print_row(name, sizes, *values, f"{max(record['gap_milli'] for record in found):.1f}")
    plot(results, out / "krwemd.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
