"""A solver that is added to the table is found by everything that solves, measures or opens a strategy."""

import pytest

from abstraction_cli import load
from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.measures import questions_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.play import evaluate_folders, solve_folder
from abstraction_cli.pipeline.work import Work
from abstraction_cli.solving import solvers
from abstraction_cli.solving.exact.discounted_cfr import DiscountedCfr
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.strategies.solver_setup import SolveRequest
from abstraction_cli.strategies.solves import Effort
from abstraction_cli.strategies.stored import list_strategies
from tests.support import build


class Twice(DiscountedCfr):
    name, short_name, title = "twice-cfr", "twice", "CFR at a double pace"

    def iterate(self, runner):
        super().iterate(runner)
        self.iterations -= 1
        super().iterate(runner)


class External(ExternalCfr):
    name, short_name, title = "external-cfr", "external", "external sampling"
    most_seats = 2


@pytest.fixture(autouse=True)
def longer_table(monkeypatch):
    monkeypatch.setattr(solvers, "SOLVERS", [*solvers.SOLVERS, Twice, External])


@pytest.mark.parametrize(
    ("short_name", "usual", "iterations", "name"), [("twice", "cfr", 10, "twice"), ("external", "sampled", 4096, "external-0")]
)  # fmt: skip
def test_a_new_solver_is_run_stored_listed_opened_and_measured(tmp_path, short_name, usual, iterations, name):
    folder, work, effort = tmp_path / "out", Work(quiet=True), Effort(iterations=iterations)
    build(folder, "leduc")
    solver = solvers.name_of(short_name)
    new, old = (solve_folder(folder, SolveRequest(effort=effort, solver=solvers.name_of(each), deals=100 if usual == "sampled" else None), work) for each in (short_name, usual))  # fmt: skip
    assert (new.solve.name, new.solve.files) == (name, [f"strategy-{name}.h5"])
    assert new.convergence != old.convergence
    assert new.solve.command(folder).endswith(f"--solver {short_name}")
    assert [(each.result, each.cause) for each in list_strategies(MapFolder(folder))] == [(old, ""), (new, "")]
    ours, theirs = (load(folder).strategy(each.solve.name).probabilities("Ks") for each in (new, old))
    assert ours != theirs
    questions = questions_of(folders=[folder], exploitability=True, solver=solver, effort=effort, deals=100 if usual == "sampled" else None)  # fmt: skip
    [result] = evaluate_folders(questions, work)
    assert (result.solver, result.iterations) == (solver, iterations)


def test_a_solver_is_refused_a_game_of_more_seats_than_it_takes():
    six_max = load_game("holdem-6max")
    assert solvers.solver_for(solvers.MONTE_CARLO, six_max) is ExternalCfr
    with pytest.raises(InputError, match="has 6 players, and external sampling takes at most 2"):
        solvers.solver_for(External.name, six_max)
