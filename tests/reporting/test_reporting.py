import base64
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

import abstraction_cli
from abstraction_cli.commands.main import cli
from abstraction_cli.evaluation.results_file import stored_results
from abstraction_cli.features.files import Features
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.inputs.shipped import GAMES
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.reporting import figures
from abstraction_cli.reporting.examples import examples_of
from abstraction_cli.reporting.grids import bucket_grid
from abstraction_cli.reporting.hand_plot import distributions
from tests.pages import Page
from tests.support import ROOT, assert_refused, build, records, run


def test_explain(holdem20):
    hands = ["AsKd", "AsKd-ThJhQh", "AsKd-ThJhQh-Tc-Jc"]
    loaded, plain = abstraction_cli.load(holdem20), records("histograms", "--game", "holdem-20", *hands)
    for record, features in zip(records("lookup", holdem20, *hands, "--explain"), plain, strict=True):
        assert [record[key] for key in ("hand", "equity", "histogram")] == [
            features[key] for key in ("hand", "equity", "histogram")
        ]
        assert {loaded.bucket(record[kind]["hand"]) for kind in ("typical", "weakest", "strongest")} == {
            record["bucket"]
        }
        assert record["weakest"]["equity"] <= record["equity"] <= record["strongest"]["equity"]
    text = run("lookup", holdem20, "AsKd", "--explain").stdout
    assert text.isascii()
    assert "6.32% of hands" in text  # 12 of 190


@pytest.mark.parametrize(
    ("round_", "settings"), [(1, {"method": "emd", "buckets": 6}), (2, {"method": "krwemd", "buckets": 6})]
)
def test_examples_are_the_true_extremes_and_near_the_middle(tmp_path, runner, round_, settings):
    game = load_game("numeral211")
    build(tmp_path / "out", "numeral211", **{game.round_names[round_]: settings})
    source, features = MapFolder(tmp_path / "out").require(round_), Features(tmp_path / "out", game, 50)
    indexer = indexer_of(game, source.groups)
    classes = round_indexer(game, round_).index(indexer.unindex(np.arange(indexer.size)))
    equities = features.outcomes(round_)[classes] @ [1, 0.5] / game.showdowns(round_)
    for bucket, found in examples_of(source, features, range(6), runner).items():
        own = equities[source.buckets == bucket]
        assert (found.weakest.equity, found.strongest.equity) == pytest.approx((own.min(), own.max()))
        assert abs(found.typical.equity - source.equities[bucket]) < own.std()
        assert found.histogram @ (np.arange(50) + 0.5) / 50 == pytest.approx(source.equities[bucket], abs=0.015)


def test_the_papers_flops_are_alike_at_the_river_and_not_at_the_turn(runner):
    game = load_game("holdem")
    first, second = (
        distributions(game, 1, np.array(parse_hand(game, hand), np.uint8), 50, runner)[0]
        for hand in ("TcQd-7h9hQh", "5c9d-3d5d7d")
    )
    turn, river = (np.abs(np.cumsum(first[round_] - second[round_])).sum() for round_ in (2, 3))
    assert river == pytest.approx(0.559, abs=1e-3)
    assert turn > 5 * river


def test_plot(tmp_path):
    result = run("histograms", "--game", "leduc", "Ks", "Js-Kh", "--plot", tmp_path / "new" / "hands.png")
    assert len(result.stdout.splitlines()) == 2
    assert (tmp_path / "new" / "hands.png").read_bytes().startswith(b"\x89PNG")
    assert_refused(run("histograms", "--game", "leduc", "Ks", "--plot", tmp_path / "hands.txt"), ".png, .svg or .pdf")


def test_the_report_is_self_contained_compares_builds_and_keeps_names_as_text(tmp_path):
    name, folders = "<script>alert(1)</script> $\\x$ & \u00e9", [tmp_path / '"><b id=x>', tmp_path / "coarse"]
    (tmp_path / "game.toml").write_text((GAMES / "kuhn.toml").read_text().replace('"kuhn"', f"'{name}'"), "utf-8")
    build(folders[0], "game.toml")
    build(folders[1], "game.toml", preflop={"method": "ochs", "buckets": 2})
    found = records("evaluate", *folders, "--exploitability", "--against", folders[0], "--iterations", 200)
    records("evaluate", folders[1], "--exploitability", "--iterations", 5)
    assert run("report", *folders, "--to", tmp_path / "page.html").returncode == 0
    page = Page(tmp_path / "page.html")
    assert {f"Buckets of {name}", str(folders[0])} <= set(page.text)
    assert not [tag for tag, attributes in page.tags if tag in ("script", "link") or attributes.get("id") == "x"]
    for target in (attributes[key] for _, attributes in page.tags for key in ("src", "href") if key in attributes):
        assert target.startswith("#") or ElementTree.fromstring(base64.b64decode(target.split(",")[1])).tag.endswith(
            "svg"
        )
    at = page.text.index("exploitability (discounted-cfr, milli-antes)")
    assert page.text[at + 1 : at + 3] == [
        f"{found[row]['exploitability_milli']:.2f} (200 iterations)" for row in (0, 2)
    ]
    build(folders[0], "game.toml", preflop={"method": "ehs", "buckets": 1})
    assert [record["measure"] for record in stored_results(MapFolder(folders[1]))] == ["exploitability"]
    build(folders[1], "game.toml", preflop={"method": "ehs", "buckets": 1})
    assert stored_results(MapFolder(folders[1])) == []


def test_the_report_shows_the_solvers_gap_and_a_distance_of_zero(tmp_path):
    build(tmp_path / "out", "leduc")
    records("evaluate", tmp_path / "out")
    [solved] = records("evaluate", tmp_path / "out", "--exploitability", "--iterations", 20)
    assert run("report", tmp_path / "out", "--to", tmp_path / "page.html").returncode == 0
    text = Page(tmp_path / "page.html").text
    assert text[text.index("preflop: equity error") + 1] == "0.0000 \u00b1 0.0000"
    assert "river: EMD, bins" not in text  # which the last round does not have
    gap = text[text.index("solver's gap for the exploitability (discounted-cfr, milli-antes)") + 1]
    assert gap == f"{solved['gap_milli']:.2f}" != "0.00"


def test_the_report_charts_the_strategy_and_info_lists_it(tmp_path):
    folder, page = tmp_path / "out", tmp_path / "page.html"
    build(folder, "leduc")
    assert run("report", folder, "--to", page).returncode == 0
    assert any(f"abstraction solve {folder}" in text for text in Page(page).text)
    [solved] = records("solve", folder, "--iterations", 50)
    assert run("report", folder, "--to", page).returncode == 0
    titles = [attributes["title"] for _, attributes in Page(page).tags if "check" in attributes.get("title", "")]
    played = [record["actions"] for record in records("strategy", folder, "Ks", "Qs", "Js")]
    assert titles == [f"check {actions['c']:.1%}, bet {actions['r']:.1%}" for actions in played]

    [listed] = [record for record in records("info", folder) if record["kind"] == "strategy"]
    assert (listed["file"], listed["iterations"], listed["gap"], listed["stale"]) == (
        "strategy.h5",
        50,
        solved["gap"],
        False,
    )
    build(folder, "leduc", river={"method": "ehs", "buckets": 2})
    assert "STALE: it is of other buckets" in run("info", folder).stdout


def test_a_cost_that_rose_marks_the_pass_that_was_kept():
    picture = figures.round_overview(np.array([3.0, 2.0, 2.5]), np.array([0.5, 0.5]), np.array([0.2, 0.8]))
    assert b"kept: pass 2" in picture


def test_a_spike_does_not_flatten_the_histograms_beside_it():
    assert figures.scale_tops([0.1, 1.0, 0.2, 0.9]) == pytest.approx([0.216, 1.08, 0.216, 0.972])
    assert figures.scale_tops([0.4, 1.0]) == pytest.approx([0.432, 1.08])


def test_the_preflop_grid_has_suited_holes_above_the_diagonal(holdem20, tmp_path):
    (tmp_path / "grid").write_text("".join(each.source for each in bucket_grid(MapFolder(holdem20).require(0))))
    cells, loaded = Page(tmp_path / "grid").text[1:], abstraction_cli.load(holdem20)
    assert len(cells) == 2 * 25
    assert cells[:4] + cells[10:12] == [
        text
        for label, hand in (("AA", "AsAh"), ("AKs", "AsKs"), ("AKo", "AsKh"))
        for text in (label, str(loaded.bucket(hand)))
    ]


@pytest.mark.parametrize(
    ("module", "arguments", "name"),
    [("reporting.report", "report out --to page.html", "plot"), ("reporting.hand_plot", "histograms --game kuhn Ks --plot x.png", "plot"),
     ("learning.wording", "learn solve", "learn"), ("learning.scoring", "learn score out", "learn")],
)  # fmt: skip
def test_a_missing_extra_gives_the_install_command(monkeypatch, module, arguments, name):
    monkeypatch.setitem(sys.modules, f"abstraction_cli.{module}", None)
    assert f"pip install '.[{name}]'" in str(CliRunner().invoke(cli, arguments.split()).exception)


def test_the_command_starts_without_any_extra():
    program = "import sys, abstraction_cli.commands.main; print({'scipy', 'sklearn', 'matplotlib', 'distributed'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True).stdout == b"set()\n"


def test_the_report_shows_imported_buckets_from_weakest_to_strongest(tmp_path):
    build(tmp_path / "built", "leduc", river={"method": "ehs", "buckets": 3})
    np.save(tmp_path / "river.npy", np.array([1, 2, 0])[MapFolder(tmp_path / "built").require(1).buckets])
    records("import", tmp_path / "river.npy", "--game", "leduc", "--out", tmp_path / "imported")
    assert run("report", tmp_path / "imported", "--to", tmp_path / "page.html").returncode == 0
    shown = [text for text in Page(tmp_path / "page.html").text if text.startswith("bucket ")]
    assert shown[-3:] == ["bucket 1", "bucket 2", "bucket 0"]
