"""The code of the pages that say how to extend the program: each example must work as the page shows it."""

import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, environment, records
from tests.transcripts import is_shown_rightly, printed, steps

CONTRIBUTING = (ROOT / "docs" / "contributing.md").read_text()


def add_to_a_copy(section, folder):
    """Copy the package, and make the section's two changes to it."""
    shutil.copytree(
        ROOT / "abstraction_cli",
        folder / "abstraction_cli",
        copy_function=lambda old, new: Path(new).symlink_to(old),
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    (folder / "abstraction_cli" / "configs").symlink_to(ROOT / "configs")
    [(name, code)] = re.findall(r"Save this as `(.*?)`.*?```python\n(.*?)```", section, re.DOTALL)
    [(line, table)] = re.findall(r"Add `(.*?)` to the table in `(.*?)`", section)
    module = Path(name)
    (folder / module).write_text(code)
    text, count = re.subn(
        r"(?m)^([A-Z]+: .* = [\[{]\n(?:    .*\n)+)", lambda found: f"{found[1]}    {line}\n", (ROOT / table).read_text()
    )
    assert count == 1
    (folder / table).unlink()
    (folder / table).write_text(
        text.replace("\nfrom ", f"\nfrom {'.'.join(module.parent.parts)} import {module.stem}\nfrom ", 1)
    )


@pytest.mark.parametrize("kind", ["method", "solver", "measure"])
def test_a_new_one_is_one_module_and_one_line(kind, tmp_path):
    [section] = re.findall(rf"(?ms)^### A {kind}\n.*?(?=^##)", CONTRIBUTING)
    add_to_a_copy(section, tmp_path / "code")
    assert any(shown for _, shown in steps(section))
    for command, shown in steps(section):
        actual = printed(command, tmp_path, PYTHONPATH=str(tmp_path / "code"))
        assert is_shown_rightly(shown, actual), f"$ {command}\n{actual}"


def test_a_method_of_your_own_reaches_a_league_table(tmp_path):
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "docs" / "own-method.md").read_text(), re.DOTALL)
    variables = environment(PATH=f"{Path(sys.executable).parent}:/usr/bin:/bin")
    for language, code in blocks:
        command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        subprocess.run(command, cwd=tmp_path, env=variables, check=True)
    [flop] = (each for each in records("info", tmp_path / "mine") if each["file"] == "flop.h5")
    assert (flop["method"], flop["n_buckets"]) == ("l2-k-means", 50)
    with (tmp_path / "league.csv").open(newline="") as stream:
        standings = [row for row in csv.DictReader(stream) if row["measure"] == "standing"]
    assert sorted(row["build"] for row in standings) == ["ehs", "mine", "potential"]
