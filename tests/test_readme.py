"""The README's first screen, as written. `make` builds into the checkout's out/, as it does for a user."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

README = (ROOT / "README.md").read_text()


@pytest.mark.readme
def test_its_commands_run():
    blocks = dict(re.findall(r"```(sh|python)\n(.*?)```", README, re.DOTALL))
    lines = [line for line in blocks["sh"].splitlines() if not line.startswith("make test")]  # which is CI's first step
    variables = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    shell = subprocess.run(
        ["bash", "-ec", "\n".join(lines)], cwd=ROOT, env=variables, stdout=subprocess.PIPE, text=True, check=True
    )
    python = subprocess.run(
        [sys.executable, "-c", blocks["python"]], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    )
    [bucket] = re.findall(r"^AsKd-7h9hQh\tflop\t(\d+)$", shell.stdout, re.MULTILINE)
    assert re.findall(r"\d+", python.stdout) == [bucket, bucket]
    assert (ROOT / "out" / "tables" / "river.bin").stat().st_size == 4 * 123_156_254


@pytest.mark.parametrize("page", ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))])
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        path = ROOT / Path(page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], anchor
