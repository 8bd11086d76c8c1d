"""The table of measures. A new one is a module here and a line in `MEASURES`; `evaluation.measure` says what it needs.

The table gives `evaluate` its flags. Printing, JSON, CSV, the results file and the report then follow from the results.
"""

from dataclasses import fields, replace
from typing import Any

from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.contest import Questions
from abstraction_cli.evaluation.measure import Measure
from abstraction_cli.evaluation.measures import buckets, exploitability, lbr, league, match

MEASURES: list[type[Measure]] = [
    exploitability.Exploitability,
    lbr.Lbr,
    league.League,
    match.Match,
    buckets.Buckets,
]


def questions_of(*, solver_flags: tuple[str, ...] = (), **flags: Any) -> Questions:
    """From the fields of `Questions` and of the measures. `solver_flags` are those given that would need a solve."""
    every = [kind(**{each.name: flags.pop(each.name, each.default) for each in fields(kind)}) for kind in MEASURES]
    given = Questions(measures=every, **flags)
    default = exploitability.Exploitability if given.asymmetric else buckets.Buckets
    measures = [each for each in every if each.is_asked] or [each for each in every if isinstance(each, default)]
    asked = replace(given, measures=measures)
    if not asked.in_play and (unused := [*solver_flags, *given.sampling_flags]):
        wanted = ", ".join(each.main_flag for each in given.in_play)
        raise InputError(f"the flags of a solve ({', '.join(unused)}) need {wanted} or --asymmetric")
    for each in every:
        if each.given and each not in measures:
            raise InputError(each.if_not_asked or f"{each.given[0]} needs {each.main_flag}")
    return asked
