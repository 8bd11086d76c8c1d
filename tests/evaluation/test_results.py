"""Typed results: their JSON, the results file, CSV, and users' text in each."""

import csv
import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import pytest

from abstraction_cli.evaluation.measures import questions_of
from abstraction_cli.evaluation.results import from_json, to_json
from abstraction_cli.evaluation.results_file import ResultsFile, stored_results
from abstraction_cli.maps.bucket_map import BucketMap, write_map
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.play import evaluate_folders
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.strategies.solves import Effort
from tests.pages import Page
from tests.support import ROOT, assert_refused, build, records, run

EXACT, SAMPLED = {"effort": Effort(5)}, {"effort": Effort(4096), "deals": 200}
SAMPLED_MATCH = (
    "opponent solver seed iterations earlier_iterations opponent_iterations opponent_earlier_iterations deals verdict unit "
    "winnings* margin* progress* progress_margin* opponent_progress* opponent_progress_margin* drift* significant converged "
    "needed_iterations needed_deals needed_seconds next_command"
)
RESPONSE = "unit exploitability* first_seat_response* second_seat_response* game_value* gap* progress* progress_margin*"
# The keys of each measure's line in release 7456ab2, after build, game and measure. NAME* adds NAME_milli.
RELEASED_KEYS = [
    ({"samples": 100}, {"buckets": "bins round method n_buckets effective_buckets least_probability median_probability "
        "greatest_probability equity_error equity_error_margin emd emd_margin potential_emd potential_emd_margin"}),
    ({"exploitability": True, "against": ("always-call",), **EXACT}, {
        "exploitability": "solver asymmetric iterations unit exploitability* game_value* gap*",
        "match": "opponent solver asymmetric iterations unit winnings* game_value* gap* opponent_gap*"}),
    ({"league": True, **EXACT}, {
        "league": "opponent solver asymmetric iterations unit winnings* gap* opponent_gap*",
        "standing": "opponents solver asymmetric iterations rank unit winnings* gap*"}),
    ({"exploitability": True, "against": ("always-call",), **SAMPLED}, {
        "match": f"{SAMPLED_MATCH} steps",
        "exploitability": f"solver asymmetric seed iterations earlier_iterations flops {RESPONSE}"}),
    ({"league": True, "exploitability": True, "flops": 99, **SAMPLED}, {
        "league": f"{SAMPLED_MATCH} seeds seed_winnings cards_margin* steps",
        "standing": "opponents solver seed seeds iterations rank converged unit winnings* margin*",
        "exploitability": f"solver asymmetric seed iterations earlier_iterations flops leans baseline {RESPONSE} margin* "
        "difference* difference_margin*"}),
]  # fmt: skip


@pytest.fixture(autouse=True)
def builds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    build(tmp_path / "a", "leduc")
    build(tmp_path / "b", "leduc", river={"method": "ehs", "buckets": 2})


def evaluate(**flags):
    return list(evaluate_folders(questions_of(folders=[Path("a"), Path("b")], **flags), Work(threads=1, quiet=True)))


def rename_method(path, name):
    stored = BucketMap(Path(path))
    write_map(Path(path), replace(stored.recipe, method=name), stored.data())


@pytest.mark.parametrize(("flags", "released"), RELEASED_KEYS)
def test_every_result_has_the_released_keys_in_order_and_is_read_back_whole(flags, released):
    results = evaluate(**flags)
    assert list(dict.fromkeys(result.measure for result in results)) == list(released)
    for result in results:
        words = (f"{word[:-1]} {word[:-1]}_milli" if "*" in word else word for word in released[result.measure].split())
        line = json.loads(json.dumps(to_json(result)))
        assert list(line) == ["build", "game", "measure", *" ".join(words).split()]
        assert from_json(type(result), line, build=result.build, game=result.game) == result


def test_a_finished_match_of_a_released_solve_keeps_the_key_that_7456ab2_gave_it():
    shutil.copytree(ROOT / "tests" / "data" / "version-1" / "leduc", "old")
    records("evaluate", "old", "--against", "always-call", "--iterations", 4096, "--deals", 100)
    with h5py.File("old/evaluations.h5") as file:
        key = json.loads(file["finished"][()].tobytes())["key"]
    assert key == "793635b65ea5378a545e57273fab87a3ea5344d1e8332a7f208f0cdc261837b4"


def test_the_first_releases_results_are_reported_and_outlast_new_ones():
    shutil.copytree(ROOT / "tests" / "data" / "version-1" / "leduc", "old")
    before = stored_results(MapFolder(Path("old")))
    records("evaluate", "old", "--samples", 100)
    assert stored_results(MapFolder(Path("old")))[:3] == before
    assert run("report", "old", "--to", "page.html").returncode == 0
    text, name = Page(Path("page.html")).text, "winnings against always-call (monte-carlo-cfr, milli-antes)"
    assert text[text.index(name) + 1] == "+515.00 \u00b1 162.51 (4,096 iterations)"
    assert text[text.index(f"verdict on the {name}") + 1] == "not judged: evaluate it again"
    assert text[text.index("exploitability (excessive-gap, milli-antes)") + 1] == "410.87 (20 iterations)"


def test_a_result_of_an_unknown_measure_is_kept_and_passed_over(monkeypatch):
    result = evaluate(exploitability=True, **EXACT)[0]
    with monkeypatch.context() as patch:
        patch.setattr(type(result), "measure", "later")
        ResultsFile(MapFolder(Path("a")), Progress()).keep(result)
    evaluate(exploitability=True, effort=Effort(6))
    assert [(each["measure"], each["iterations"]) for each in stored_results(MapFolder(Path("a")))] == [
        ("exploitability", 6),
        ("later", 5),
    ]
    assert run("report", "a", "--to", "page.html").returncode == 0


@pytest.mark.parametrize("flags", [["--samples", 100], ["--league", "--exploitability", "--iterations", 4096, "--deals", 200]])  # fmt: skip
def test_csv_has_every_value_of_the_json(flags):
    lines = records("evaluate", "a", "b", *flags, "--csv", "new/table.csv")
    with Path("new/table.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert list(csv.DictReader(io.StringIO(run("evaluate", "a", "b", *flags, "--csv", "-").stdout))) == rows
    for line, row in zip(lines, rows, strict=True):
        values = {
            key: cell if isinstance(line.get(key), str) else json.loads(cell) for key, cell in row.items() if cell
        }
        assert values == {key: value for key, value in line.items() if value is not None}


@pytest.mark.parametrize("name", ['=1+1,"x"', "@x", "+x", "-x", " =x", "\t1"])
def test_names_that_look_like_formulas_stay_text_in_csv(name):
    rename_method(shutil.copytree("b", name) + "/river.h5", name)
    *_, river = csv.DictReader(io.StringIO(run("evaluate", f"./{name}", "--samples", 100, "--csv", "-").stdout))
    assert river["build"] == river["method"] == f"'{name}"


def test_a_csv_that_cannot_be_written_is_refused_before_any_solve():
    for flags, cause in [(["a"], "is a folder"), (["a/river.h5"], "part of a build"), (["-", "--json"], "both")]:
        assert_refused(run("evaluate", "a", "--exploitability", "--csv", *flags), cause)
    assert not list(Path("a").glob("strategy*"))


def test_a_users_own_method_is_named_as_text_in_leagues_and_the_report():
    flags, name = ("evaluate", "a", "b", "--league", "--iterations", 5), "<b id=x>mine\x1b[2J"
    assert "method" not in run(*flags).stdout
    rename_method("b/river.h5", name)
    assert [each["methods"] for each in records(*flags)[1:]] == [["lossless", "lossless"], ["lossless", name]]
    assert "lossless  <b id=x>mine\\x1b[2J\n" in run(*flags).stdout
    assert run("report", "a", "b", "--to", "page.html").returncode == 0
    page = Page(Path("page.html"))
    assert f"{name}, 2" in page.text
    assert not [tag for tag, attributes in page.tags if attributes.get("id") == "x"]
