"""SCS, Clarabel and MOSEK, through cvxpy."""

import warnings
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import InputError, SolverError
from dimbound.sdp.conic.costs import INTERIOR_ITERATIONS, Cost, Size, schur_cost
from dimbound.sdp.conic.program import Program
from dimbound.sdp.conic.solvers import ONE_AT_A_TIME, Adapter, Answer

_SCS_ITERATIONS = 1000


def matrix_inequalities(program: Program, point: Any) -> list[Any]:
    """The program's constraints on a cvxpy variable."""
    return [
        (block[:, 1:] @ point + block @ np.eye(1, 1 + program.variables)[0]).reshape(
            (side, side), order="C"
        )
        >> 0
        for block, side in zip(program.blocks, program.sides, strict=True)
    ]


def _cvxpy(solver: str, program: Program, tolerance: float, budget: Budget) -> Answer:
    import cvxpy as cp

    with ONE_AT_A_TIME:
        point = cp.Variable(program.variables)
        constraints = matrix_inequalities(program, point)
        problem = cp.Problem(cp.Maximize(program.objective[1:] @ point), constraints)
        problem.get_problem_data(solver)
    budget.check()
    settings = _settings(solver, tolerance, min(budget.remaining, 1e9))
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            problem.solve(solver=solver, **settings)
    except cp.SolverError as error:
        budget.check()
        raise SolverError(f"{solver.lower()} failed: {error}") from error
    if problem.status != cp.OPTIMAL:
        budget.check()
        # Clarabel calls a stall inaccurate. For the others, that means a limit was reached.
        stalled = solver == "CLARABEL" and problem.solver_stats.num_iters < settings["max_iter"]
        if not (stalled and problem.status == cp.OPTIMAL_INACCURATE):
            raise SolverError(f"{solver.lower()} ended with status {problem.status}")
    return np.asarray(point.value), [np.atleast_2d(each.dual_value) for each in constraints]


def _settings(solver: str, tolerance: float, seconds: float) -> dict[str, Any]:
    if solver == "SCS":
        limits = {"max_iters": 100_000, "time_limit_secs": seconds}
        return {"eps_abs": tolerance, "eps_rel": tolerance} | limits
    if solver == "CLARABEL":
        tolerances = dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], tolerance)
        return tolerances | {"max_iter": 200, "time_limit": seconds, "max_threads": 1}
    return {"eps": tolerance, "mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}}


def _check_mosek() -> None:
    if find_spec("mosek") is None:
        raise InputError(
            "MOSEK is not installed. Install dimbound's mosek extra, or drop --solver."
        )
    import mosek

    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
    except mosek.Error as error:
        raise InputError(
            f"MOSEK has no valid licence (error {int(error.errno)}). Put one at ~/mosek/mosek.lic, "
            "or drop --solver: the default needs none."
        ) from None


def _scs_cost(size: Size) -> Cost:
    data = size.nonzeros
    factoring = 0 if size.sparse else 10 * size.variables * data
    return Cost(factoring + _SCS_ITERATIONS * (30 * size.cubes + 50 * data), 20 * data)


def _clarabel_cost(size: Size) -> Cost:
    """It factors a matrix with a row for each entry of each block."""
    triangles, data = [side * (side + 1) // 2 for side in size.sides], size.nonzeros
    flops = sum(t**3 for t in triangles) + (0 if size.sparse else 2 * size.variables * data)
    return Cost(INTERIOR_ITERATIONS * flops, 8 * sum(t**2 for t in triangles) + 20 * data)


SCS = Adapter(partial(_cvxpy, "SCS"), _scs_cost)
CLARABEL = Adapter(partial(_cvxpy, "CLARABEL"), _clarabel_cost)
MOSEK = Adapter(partial(_cvxpy, "MOSEK"), schur_cost, _check_mosek)
