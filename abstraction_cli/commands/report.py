from pathlib import Path

import click

from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.work import features_option, quiet_option, threads_option
from abstraction_cli.errors import extra
from abstraction_cli.pipeline.survey import check_survey, with_features
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.outputs import check_target
from abstraction_cli.runtime.resources import usable_cores


@click.command()
@click.argument("folders", nargs=-1, required=True, type=PATH, metavar="DIR...")
@click.option("--to", type=PATH, required=True, metavar="FILE", help="The page to write.")
@features_option
@threads_option
@quiet_option
def report(*, folders: tuple[Path, ...], to: Path, features: Path | None, threads: int | None, quiet: bool) -> None:
    """Write one HTML page about builds and their evaluations.

    The page sets the builds side by side, with whatever `evaluate` has stored for them. For each round it then shows
    the buckets' sizes and equities, and example hands. It is one file, with no script. Nothing is written into the
    builds' folders.

    \b
    Example:
      abstraction report out/a out/b --to report.html
    """
    with extra("report", "plot"):
        from abstraction_cli.reporting.report import write_report
    check_target(to)
    for folder in folders:
        check_survey([folder])
    work = Work(threads=threads or usable_cores(), quiet=quiet, features=features)
    builds = with_features(folders, work)
    with work.runner() as runner:
        write_report(builds, to, runner)
        runner.progress.say(f"{to}: written")
