"""SCS, Clarabel and MOSEK, through cvxpy."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from dimbound.runtime.budget import Budget
from dimbound.runtime.child import in_child
from dimbound.runtime.errors import InputError, SolverError
from dimbound.sdp.conic.costs import INTERIOR_ITERATIONS, Cost, Size, schur_cost
from dimbound.sdp.conic.program import Program
from dimbound.sdp.conic.solvers import ONE_AT_A_TIME, Adapter, Answer

_SCS_ITERATIONS = 1000
_KEEP_A_STALL = {"accept_unknown": True}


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
    """The steps of `problem.solve`, without its warning, which no thread could safely silence."""
    import cvxpy as cp

    with ONE_AT_A_TIME:
        point = cp.Variable(program.variables)
        constraints = matrix_inequalities(program, point)
        problem = cp.Problem(cp.Maximize(program.objective[1:] @ point), constraints)
        data, chain, inverse = problem.get_problem_data(solver, solver_opts=dict(_KEEP_A_STALL))
    budget.check()
    settings = _settings(solver, tolerance, min(budget.remaining, 1e9))
    if solver == "SCS":
        found = _scs(data, settings, budget)
    else:
        with _mosek_errors() if solver == "MOSEK" else nullcontext():
            found = chain.solve_via_data(problem, data, solver_opts=settings)
    solution = chain.invert(found, inverse)
    if solution.status != cp.OPTIMAL:
        budget.check()
    if solution.status not in cp.settings.SOLUTION_PRESENT:
        raise SolverError(f"{solver.lower()} ended with status {solution.status}")
    problem.unpack(solution)
    answer = np.asarray(point.value), [np.atleast_2d(each.dual_value) for each in constraints]
    if not all(np.isfinite(each).all() for each in (answer[0], *answer[1])):
        raise SolverError(f"{solver.lower()} ended with numbers that are not finite")
    return answer


def _scs(data: dict[str, Any], settings: dict[str, Any], budget: Budget) -> Any:
    """In this process SCS would take Ctrl-C for itself, print, and factor past any time limit."""
    from cvxpy.reductions.solvers.conic_solvers.scs_conif import dims_to_solver_dict

    matrices, cones = {key: data[key] for key in "Abc"}, dims_to_solver_dict(data["dims"])
    solve = import_module("scs").solve
    return in_child("scs", partial(solve, matrices, cones, verbose=False, **settings), budget)


def _settings(solver: str, tolerance: float, seconds: float) -> dict[str, Any]:
    if solver == "SCS":
        return {"eps_abs": tolerance, "eps_rel": tolerance, "max_iters": 100_000}
    if solver == "CLARABEL":
        tolerances = dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], tolerance)
        return tolerances | {"max_iter": 200, "time_limit": seconds, "max_threads": 1}
    # cvxpy's own `eps` would also set the simplex method's tolerances, which refuse most values.
    names = [f"MSK_DPAR_INTPNT_CO_TOL_{each}" for each in ("PFEAS", "DFEAS", "REL_GAP", "MU_RED")]
    limit = {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}
    return {"mosek_params": dict.fromkeys(names, tolerance) | limit} | _KEEP_A_STALL


@contextmanager
def _mosek_errors() -> Iterator[None]:
    import mosek

    try:
        yield
    except mosek.Error as error:
        raise SolverError(f"mosek failed: {error}") from error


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
