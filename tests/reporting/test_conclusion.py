"""The sentences with which a report opens."""

import html
import re

import pytest

from tests.support import build, records, run


@pytest.fixture
def builds(tmp_path):
    """Leduc with every bucket, and with one. The second's name must stay text."""
    fine, blind = tmp_path / "fine", tmp_path / "<b>blind"
    build(fine, "leduc")
    build(blind, "leduc", **{name: {"method": "ehs", "buckets": 1} for name in ("preflop", "river")})
    return fine, blind


def conclusion(*folders):
    page = folders[0].with_name("report.html")
    assert run("report", *folders, "--to", page).returncode == 0
    heading, text = re.search(r"</h1>\s*<h2>(.*?)</h2>(.*?)<h2>", page.read_text(), re.DOTALL).groups()
    assert heading == "Conclusion"
    return html.unescape(re.sub("<[^>]*>", "", text))


def test_with_no_play_it_says_what_to_run(builds):
    assert re.search(r"No result of play is stored.* Run abstraction evaluate .* --league", conclusion(*builds))


def test_it_names_the_winner_whichever_build_holds_the_match(builds):
    fine, blind = builds
    [match] = records("evaluate", blind, "--against", fine, "--iterations", 500)
    assert (
        conclusion(blind, fine).strip() == f"{fine} beats {blind} by {-match['winnings_milli']:.2f} milli-antes a hand."
    )


def test_a_short_solve_shows_no_winner(builds):
    fine, blind = builds
    records("evaluate", fine, "--against", blind, "--sampled", "--iterations", 4096, "--deals", 1000)
    assert re.fullmatch(r"Neither .* is shown to be better: .*, which is inconclusive\.", conclusion(*builds).strip())


def test_a_league_and_the_asymmetric_exploitability_name_the_best_build(builds):
    fine, blind = builds
    records("evaluate", blind, fine, "--league", "--iterations", 500)
    records("evaluate", blind, fine, "--exploitability", "--asymmetric", "--iterations", 500)
    text = conclusion(blind, fine)
    assert f"So {fine} has the best buckets." in text
    assert f"{fine} ranks first in a league of 2" in text
    assert text.count(f"{fine} beats {blind}") == 1
