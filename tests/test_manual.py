"""The manual's commands, as written, and its links."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from abstraction_cli.games.game_file import game_of_table, load_game
from tests import command_reference
from tests.support import ROOT
from tests.transcripts import is_shown_rightly, printed, steps

README = (ROOT / "README.md").read_text()


def assert_prints_what_it_shows(text, folder):
    assert steps(text)
    for command, shown in steps(text):
        actual = printed(command, folder)
        assert is_shown_rightly(shown, actual), f"$ {command}\n{actual}"


@pytest.mark.readme
def test_the_readmes_commands_print_what_it_shows():
    """`make` builds into the checkout's out/, as it does for a user."""
    blocks = dict(re.findall(r"```(sh|python)\n(.*?)```", README, re.DOTALL))
    lines = [line for line in blocks["sh"].splitlines() if not line.startswith("make test")]  # which is CI's first step
    variables = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    subprocess.run(["bash", "-ec", "\n".join(lines)], cwd=ROOT, env=variables, check=True)
    assert_prints_what_it_shows(README, ROOT)
    python = subprocess.run(
        [sys.executable, "-c", blocks["python"]], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    )
    [bucket], (action, *buckets) = re.findall(r"# (\d+)$", blocks["python"], re.MULTILINE), python.stdout.split()
    assert re.fullmatch(r"f|c|r\d+", action)
    assert buckets == [bucket, f"[{bucket}]"]


@pytest.mark.readme
def test_the_tutorials_commands_print_what_it_shows(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    assert_prints_what_it_shows((ROOT / "docs" / "tutorial.md").read_text(), tmp_path)


def test_output_that_differs_from_a_page_is_noticed():
    assert is_shown_rightly("a\n...\nd", "a\nb\nc\nd")
    assert not is_shown_rightly("a\n...\nd", "a\nb\nc")
    assert not is_shown_rightly("", "a")


PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]


def test_the_command_reference_is_what_the_help_says():
    assert command_reference.PAGE.read_text() == command_reference.page(), "run `make docs`"


def test_every_flag_is_in_the_command_reference_or_is_a_round_key():
    text, keys = command_reference.PAGE.read_text(), (ROOT / "docs" / "configs.md").read_text()
    for name, command in command_reference.commands(command_reference.cli):
        for option in command.params:
            flag = max(option.opts, key=len)
            if flag.startswith("--") and not option.hidden:
                assert re.search(rf"{flag}[ `]", text) or f"| `{option.name}` |" in keys, f"{name} {flag}"


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES[1:] if f"]({page})" not in README] == []


def test_the_example_of_a_game_file_is_leduc():
    [text] = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "games.md").read_text(), re.DOTALL)
    assert game_of_table(tomllib.loads(text)) == load_game("leduc")


def test_the_example_of_bet_sizes_is_a_game():
    [text] = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "bet-sizes.md").read_text(), re.DOTALL)
    game = game_of_table(load_game("holdem").to_table() | tomllib.loads(text))
    assert game.betting.sizes[1] == ((0.33, 0.75), (0.5, 1), ())


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        path = ROOT / Path(page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", path.read_text()), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], anchor
