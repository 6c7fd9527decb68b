"""One suite for every adapter."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from samples import suite_task

import dimbound as db
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.program import Program
from dimbound.sdp.conic.solvers import table as solvers
from dimbound.sdp.conic.solvers import with_cvxpy

FREE = [name for name in solvers.SOLVERS if name != "mosek"]
QUBIT_TORPEDO = (3 + 3**0.5) / 6


def least_eigenvalue_program(matrices):
    """The largest t for which every matrix − t is positive."""
    blocks = [np.column_stack([each.ravel(), -np.eye(len(each)).ravel()]) for each in matrices]
    return Program(np.array([0.0, 1.0]), blocks)


@pytest.mark.parametrize("solver", FREE)
def test_a_solver_finds_a_least_eigenvalue(solver):
    rng = np.random.default_rng(0)
    matrices = [m + m.T for m in (rng.standard_normal((side, side)) for side in (1, 3, 4))]
    solution = solvers.solve(least_eigenvalue_program(matrices), solver, 1e-9, Budget())
    assert solution.bound == pytest.approx(min(np.linalg.eigvalsh(m)[0] for m in matrices))


@pytest.mark.parametrize("solver", FREE)
def test_an_infeasible_program_gives_no_solution(solver):
    program = Program(np.array([0.0, 1.0]), [np.array([[-1.0, 1.0]]), np.array([[-1.0, -1.0]])])
    with pytest.raises(db.SolverError, match=solver):
        solvers.solve(program, solver, 1e-9, Budget())


@pytest.mark.parametrize("hierarchy", ["tracial", "sampled", "star"])
@pytest.mark.parametrize("solver", FREE)
def test_every_solver_closes_the_qubit_torpedo_game(solver, hierarchy):
    quantum = db.bounds(db.tasks.torpedo(2), solver=solver, hierarchy=hierarchy).quantum
    assert quantum.closed
    assert quantum.lower.value <= QUBIT_TORPEDO <= quantum.upper.value
    assert quantum.steps[0].solver == solver


@pytest.mark.parametrize("solver", FREE)
@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_a_loose_tolerance_weakens_a_bound_and_never_falsifies_it(solver, tolerance):
    for hierarchy in ("tracial", "sampled"):
        options = {"hierarchy": hierarchy, "level": "1 R M RM", "solver": solver}
        loose = db.bounds(db.tasks.torpedo(2), tolerance=tolerance, **options)
        assert loose.quantum.upper.value > QUBIT_TORPEDO
        assert db.verify(loose)


@pytest.mark.parametrize(("solver", "limit"), [("scs", "max_iters"), ("clarabel", "max_iter")])
def test_a_solver_that_stops_early_gives_a_weak_bound_or_none(solver, limit, monkeypatch):
    settings = with_cvxpy._settings
    monkeypatch.setattr(with_cvxpy, "_settings", lambda *given: settings(*given) | {limit: 2})
    with suppress(db.SolverError):
        result = db.bounds(db.tasks.torpedo(2), solver=solver, level="1 R M RM")
        assert result.quantum.upper.value > QUBIT_TORPEDO + 1e-4
        assert db.verify(result).complete


def scale_the_answer(monkeypatch, factor):
    def wrong(*arguments):
        point, duals = solvers.ARROW.run(*arguments)
        return point * factor, [dual * factor for dual in duals]

    monkeypatch.setitem(solvers.SOLVERS, "arrow", replace(solvers.ARROW, run=wrong))


@pytest.mark.parametrize("hierarchy", ["tracial", "sampled", "star"])
def test_a_solver_that_reports_success_wrongly_cannot_falsify_a_bound(hierarchy, monkeypatch):
    scale_the_answer(monkeypatch, 0.9)
    result = db.bounds(db.tasks.torpedo(2), hierarchy=hierarchy, level="1")
    assert result.quantum.upper.value > QUBIT_TORPEDO + 1e-4
    scale_the_answer(monkeypatch, np.nan)
    with pytest.raises(db.SolverError):
        db.bounds(db.tasks.torpedo(2), hierarchy=hierarchy, level="1")


@pytest.mark.parametrize("level", ["1 R", "1 M"])
@pytest.mark.parametrize("solver", ["qics", "clarabel"])
def test_the_arrow_agrees_with_solvers_that_know_no_leaves(solver, level):
    task = suite_task(1, (5, 3, 2))
    ours, theirs = (
        db.bounds(task, 3, hierarchy="star", level=level, solver=each).quantum
        for each in ("arrow", solver)
    )
    assert not ours.closed
    assert ours.upper.value == pytest.approx(theirs.upper.value, rel=1e-6)


def test_mosek_without_a_licence_is_explained_and_changes_no_default(monkeypatch, tmp_path):
    pytest.importorskip("mosek")
    monkeypatch.setenv("MOSEKLM_LICENSE_FILE", str(tmp_path / "none.lic"))
    with pytest.raises(db.InputError, match="no valid licence"):
        db.bounds(db.tasks.torpedo(2), solver="mosek")
    assert db.bounds(db.tasks.torpedo(2)).quantum.closed
