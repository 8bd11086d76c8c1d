"""Write docs/commands.md from the commands' own help. `make docs` runs this, and test_manual.py notices any drift.

To stay short, the page gives an option that several commands share once, the four stage commands as one, and no flag
that is a round key of docs/configs.md. Of a command's description it takes the first paragraph.
"""

import inspect
import re
from collections import Counter

import click

from abstraction_cli.commands.main import cli
from abstraction_cli.games.rules import ROUND_NAMES
from tests.support import ROOT

PAGE = ROOT / "docs" / "commands.md"
STAGES = [f"cluster-{name}" for name in ROUND_NAMES]

INTRODUCTION = """# Commands

`make docs` writes this page from the commands' `--help`, which says more and has examples. The command is `abstraction`,
or `python -m abstraction_cli`. DIR is a build's folder, and HAND is [a hand or a range](hands.md). A usage line names the
[shared options](#shared-options) that its command takes, and WORK stands for all [those of long work](#long-work).

For tab completion, put `eval "$(_ABSTRACTION_COMPLETE=bash_source abstraction)"` in the start-up file of bash 4.4 or later.
zsh takes `zsh_source`, and fish takes `_ABSTRACTION_COMPLETE=fish_source abstraction | source`.
"""
ON_STAGES = (
    "`cluster-preflop`, `cluster-flop` and `cluster-turn` are alike. They take the [methods](methods.md) of their round, "
    "and every [round key](configs.md#round-keys) but `sha256` as a flag, with hyphens for underscores."
)


def commands(group, prefix=""):
    """Each command that does work, with its name as it is typed."""
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix}{name} ")
        elif name == STAGES[-1] or name not in STAGES:
            yield prefix + name, command


def escaped(text):
    """One line of Markdown that shows the text as it is, with its `code` as code."""
    parts = " ".join(text.split()).split("`")
    parts[::2] = [re.sub(r"(\*|<(?!=))", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts)


def options(command):
    """Each option that the help shows, as its flags and its text."""
    parameters = command.params
    if command.name in STAGES:  # with any flag that only an earlier round takes
        table = (ROOT / "docs" / "configs.md").read_text().partition("## Round keys")[2]
        round_keys = set(re.findall(r"^\| `(\w+)`", table, re.MULTILINE)) - {"seed"}
        parameters = [each for name in STAGES for each in cli.commands[name].params if each.name not in round_keys]
    records = [each.get_help_record(click.Context(command)) for each in parameters if isinstance(each, click.Option)]
    return list(dict(filter(None, records)).items())


def listed(records):
    return "\n".join(f"- `{flags}`: {escaped(text)}" for flags, text in records)


def section(name, command, shared, work):
    usage = ["    abstraction", name, *command.collect_usage_pieces(click.Context(command))[1:]]
    records = options(command)
    is_long_work = set(work) <= set(records)
    for flags, text in records:
        if (flags, text) in shared and not (is_long_work and (flags, text) in work):
            flag = re.search(r"--[\w-]+", flags)[0]
            usage.append(flag if "required]" in text else f"[{flag}]")
    parts = [
        f"## {name}",
        " ".join(usage) + (" [WORK]" if is_long_work else ""),
        escaped(inspect.cleandoc(command.help).partition("\n\n")[0]) + (f" {ON_STAGES}" if name in STAGES else ""),
        listed(record for record in records if record not in shared),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def page():
    counts = Counter(record for _, command in commands(cli) for record in options(command))
    commonest = {}  # where commands give one flag different meanings, only the commonest is shared
    for (flags, text), count in counts.most_common():
        if count > 1:
            commonest.setdefault(flags, text)
    shared = list(commonest.items())
    work = [each for each in options(cli.commands["rollout"]) if each in options(cli.commands["build"])]
    return "\n".join(
        [
            INTRODUCTION,
            *(section(name, command, shared, work) for name, command in commands(cli)),
            f"## Shared options\n\n{listed(record for record in shared if record not in work)}\n",
            f"### Long work\n\n{listed(work)}\n",
        ]
    )


if __name__ == "__main__":
    PAGE.write_text(page())
