"""The `abstraction` command, and the turning of errors and signals into exit statuses."""

import gc
import os
import signal
import sys
from typing import NoReturn

import click

from abstraction_cli import __version__
from abstraction_cli.commands import (
    build,
    cluster,
    cluster_board,
    evaluate,
    export,
    histograms,
    import_,
    index,
    info,
    init,
    krwi,
    learn,
    list_,
    lookup,
    play,
    report,
    rollout,
    solve,
    strategy,
    tree,
    verify,
)
from abstraction_cli.commands.output import print_error
from abstraction_cli.errors import InputError, RunError, nearest_name
from abstraction_cli.runtime import signals
from abstraction_cli.runtime.c_library import keep_freed_memory
from abstraction_cli.runtime.process_limits import limits_note
from abstraction_cli.runtime.resources import apply_vector_path
from abstraction_cli.runtime.signals import Stopped


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            signals.raise_if_signalled()
        except BrokenPipeError:  # click would turn this into status 1
            raise Stopped(signal.SIGPIPE) from None
        except click.NoSuchOption as error:
            # click suggests by spelling alone, so for --clusters it would suggest --opponent-clusters.
            options = error.ctx.command.params if error.ctx else []
            flags = [flag[2:] for option in options for flag in option.opts if flag.startswith("--")]
            meant = nearest_name(error.option_name.lstrip("-"), flags)
            hint = f" Did you mean '--{meant}'?" if meant else ""
            raise click.UsageError(f"No such option {error.option_name!r}.{hint}", error.ctx) from None
        return result

    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order in which a user meets them, and not that of the alphabet."""
        return list(self.commands)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="abstraction")
def cli() -> None:
    """Group poker hands into buckets for game solvers.

    A solver that treats every hand of a bucket alike has a much smaller game to solve. `build` makes the buckets,
    `evaluate` says how good they are, and `export` writes them for your solver. Each command has its own --help.

    \b
    To start:
      abstraction list
      abstraction build holdem --out out/holdem
      abstraction lookup out/holdem AsKd-7h9hQh

    \b
    For tab completion in bash (or zsh, with zsh_source):
      eval "$(_ABSTRACTION_COMPLETE=bash_source abstraction)"
    """
    apply_vector_path()


for command in (
    list_.list_,
    init.init,
    tree.tree,
    build.build,
    evaluate.evaluate,
    solve.solve,
    strategy.strategy,
    play.play,
    report.report,
    export.export,
    import_.import_,
    lookup.lookup,
    info.info,
    verify.verify,
    index.index,
    histograms.histograms,
    *cluster.COMMANDS,
    cluster_board.cluster_board,
    krwi.krwi,
    rollout.rollout,
    learn.learn,
):
    cli.add_command(command)


def _fail(message: object, status: int) -> NoReturn:
    print_error(message)
    sys.exit(status)


def _say_stopped(number: int) -> None:
    print_error(f"stopped by {signal.Signals(number).name}. The same command goes on from here")


def _drop_stdout() -> None:
    """After stdout has failed. Python would try again to flush it on the way out, and print that failure too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> None:
    signals.install(_say_stopped)
    keep_freed_memory()
    gc.freeze()  # the modules' objects live to the end, so collections need not go through them
    if sys.stdout is None:
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="abstraction")
    except InputError as error:
        _fail(error, 2)
    except RunError as error:
        _fail(error, 1)
    except OSError as error:
        _drop_stdout()
        _fail(error, 1)
    except MemoryError:
        advice = "With more, the same command goes on from here; --dry-run shows what each stage needs"
        _fail(f"out of memory{limits_note()}. {advice}", 1)
    except Stopped as stopped:
        if stopped.number == signal.SIGPIPE:
            _drop_stdout()
        else:
            _say_stopped(stopped.number)
        sys.exit(128 + stopped.number)
