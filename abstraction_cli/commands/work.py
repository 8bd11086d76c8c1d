"""The flags of long work, such as --threads and --dry-run, which reach a command as one `Work` argument.

There are three sets, each of which includes the one before: for work that only reads a build, for work that writes into
a folder, and for the stages of a build.
"""

import functools
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import click

from abstraction_cli.commands.options import PATH, Command, F, json_option
from abstraction_cli.commands.output import log_errors_as_json, print_error
from abstraction_cli.inputs.toml_tables import number
from abstraction_cli.methods.common.settings import MAX_SEED
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.units import parse_bytes

MAX_THREADS = 1024


def seconds_option(flag: str, default: float, low: float, text: str) -> Callable[[F], F]:
    def check(context: click.Context, option: click.Parameter, value: float) -> float:
        return number(flag, value, low, 1e7)

    return click.option(
        flag, type=float, default=default, metavar="S", callback=check, help=f"{text}  [default: {default:g}]"
    )


features_option = click.option(
    "--features",
    type=PATH,
    metavar="DIR",
    help="Keep the features (the index and the histograms) here, so that many builds can share them.",
)
threads_option = click.option(
    "--threads",
    type=click.IntRange(1, MAX_THREADS),
    metavar="N",
    help="How many threads to use.  [default: one for each usable core]",
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(0, MAX_SEED),
    metavar="N",
    help="The seed of every random choice.  [default: the config's in `build`, and otherwise 0]",
)
quiet_option = click.option("--quiet", "-q", is_flag=True, help="Show no progress.")
_READING_OPTIONS = (
    threads_option,
    quiet_option,
    click.option("--log-json", is_flag=True, help="Log progress and errors as JSON lines."),
    click.option("--dry-run", is_flag=True, help="Say what would be done and what it would cost, and do nothing."),
    json_option,
)
_WORK_OPTIONS = (
    seed_option,
    click.option(
        "--force",
        is_flag=True,
        help="Write files again even if they are up to date, damaged or imported. A solve starts again from nothing, "
        "and replaces the stored one even if that is longer.",
    ),
    click.option(
        "--memory",
        metavar="SIZE",
        help="The most memory to use, such as 8G.  [default: what the machine, cgroup and ulimit allow]",
    ),
    click.option("--wait", is_flag=True, help="If another run is writing to the folder, wait for it and do not fail."),
    seconds_option(
        "--checkpoint-seconds", Work.checkpoint_seconds, 0, "Save unfinished work at most this often, in seconds."
    ),
)
_STAGE_OPTIONS = (
    features_option,
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run the heavy passes, or a league's solves and matches, on this Dask scheduler's workers.",
    ),
    seconds_option(
        "--scheduler-timeout", Work.scheduler_timeout, 0.1, "Give up after this many seconds with no Dask worker."
    ),
)


def _with_options(options: Sequence[Callable[[Command], Command]], command: Command) -> Command:
    return functools.reduce(lambda wrapped, option: option(wrapped), reversed(options), command)


def reading_options(command: Command) -> Command:
    """Add the flags of long work that only reads a build, and pass them to the command as one argument, `work`."""

    @functools.wraps(command)
    def with_work(**flags: Any) -> None:
        log_errors_as_json(wanted=flags["log_json"])
        given = {each.name: value for each in fields(Work) if (value := flags.pop(each.name, None)) is not None}
        if "memory" in given:
            given["memory"] = MemoryLimit(parse_bytes("--memory", given["memory"]))
        work = Work(**given)
        try:
            command(work=work, **flags)
            sys.stdout.flush()
        finally:
            for failure in work.progress.failures:
                print_error(failure)
        if work.progress.failures:
            sys.exit(1)

    return _with_options(_READING_OPTIONS, with_work)


def work_options(command: Command) -> Command:
    """As reading_options, for work that writes into a folder."""
    return _with_options(_WORK_OPTIONS, reading_options(command))


def stage_options(command: Command) -> Command:
    """As work_options, for a command that writes features or maps."""
    return _with_options(_STAGE_OPTIONS, work_options(command))
