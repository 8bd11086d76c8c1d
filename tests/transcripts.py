"""The `console` blocks of a page of the manual: commands after `$ `, each followed by what it prints on a terminal.

`python -m tests.transcripts PAGE FOLDER` runs a page's commands in a folder, and writes their output into the page.
"""

import os
import re
import sys
from pathlib import Path

from tests.support import shell_on_terminal

_BLOCK = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
_STEP = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def steps(text):
    """Each command, and the output that the page shows for it."""
    return [(command, shown.rstrip("\n")) for block in _BLOCK.findall(text) for command, shown in _STEP.findall(block)]


def printed(command, folder, **more):
    """Progress is left out, as it is on a terminal once a command has ended. Errors are not."""
    variables = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "NO_COLOR": "1"}
    screen, log = shell_on_terminal(command, folder, **variables, **more)
    return (screen + "".join(line for line in log.splitlines(keepends=True) if line.startswith("error: "))).rstrip("\n")


def is_shown_rightly(shown, actual):
    """A line of three dots stands for any lines."""
    lines = ["(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in shown.splitlines()]
    return bool(re.fullmatch("".join(lines), actual + "\n" if actual else ""))


def main(page, folder):
    def rewritten(step):
        shown, actual = step[2].rstrip("\n"), printed(step[1], folder)
        text = shown if is_shown_rightly(shown, actual) else actual
        gap = "\n" if step[2].endswith("\n\n") or step[2] == "\n" else ""
        return f"$ {step[1]}\n" + (f"{text}\n" if text else "") + gap

    page.write_text(_BLOCK.sub(lambda block: _STEP.sub(rewritten, block[0]), page.read_text()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
