"""The `abstraction` command, and the turning of errors and signals into exit statuses."""

import os
import signal
import sys
from types import FrameType
from typing import NoReturn

import click

from abstraction_cli import __version__
from abstraction_cli.commands import build, cluster, evaluate, histograms, index, info, krwi, lookup
from abstraction_cli.runtime.errors import InputError, RunError
from abstraction_cli.runtime.resources import apply_vector_path


class _Stopped(BaseException):
    """A signal, raised so that temporary files are removed on the way out."""

    def __init__(self, number: int) -> None:
        self.number = number


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:  # click would turn this into status 1
            raise _Stopped(signal.SIGPIPE) from None
        return result

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="abstraction")
def cli() -> None:
    """Group poker hands into buckets for game solvers.

    \b
    Example:
      abstraction build holdem --out out/holdem
      abstraction lookup out/holdem AsKd-7h9hQh
    """
    apply_vector_path()


for command in (
    build.build,
    evaluate.evaluate,
    lookup.lookup,
    info.info,
    index.index,
    histograms.histograms,
    *cluster.COMMANDS,
    krwi.krwi,
):
    cli.add_command(command)


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    raise _Stopped(number)


def _fail(message: object, status: int) -> NoReturn:
    click.echo(f"error: {message}", err=True)
    sys.exit(status)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:  # nohup
            signal.signal(number, _stop)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="abstraction")
    except InputError as error:
        _fail(error, 2)
    except (RunError, OSError) as error:
        _fail(error, 1)
    except MemoryError:
        _fail("out of memory. Finished files are kept; --dry-run shows what each stage needs", 1)
    except _Stopped as stopped:
        if stopped.number == signal.SIGPIPE:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(128 + stopped.number)
        _fail(f"stopped by {signal.Signals(stopped.number).name}. Finished files are kept", 128 + stopped.number)
