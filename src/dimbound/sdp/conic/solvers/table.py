"""The SDP solvers. One that fails or stops early gives no solution."""

import numpy as np

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import InputError, SolverError
from dimbound.sdp.conic.program import Program, Solution, measure
from dimbound.sdp.conic.solvers import STALL_FACTOR
from dimbound.sdp.conic.solvers.with_cvxpy import CLARABEL, MOSEK, SCS
from dimbound.sdp.conic.solvers.with_qics import QICS

SOLVERS = {"qics": QICS, "scs": SCS, "clarabel": CLARABEL, "mosek": MOSEK}


def solve(program: Program, solver: str, tolerance: float, budget: Budget) -> Solution:
    budget.check()
    if program.variables == 0:
        return measure(program, np.zeros(0), [np.zeros((side, side)) for side in program.sides])
    try:
        point, duals = SOLVERS[solver].run(program, tolerance, budget)
        solution = measure(program, point, duals)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise SolverError(f"{solver} broke down: {error}") from error
    if not solution.error <= STALL_FACTOR * tolerance:
        raise SolverError(f"{solver} stopped at an error of {solution.error:.1e}")
    return solution


def check_available(solver: str) -> None:
    """Refuse an unknown or unusable solver before any work is done."""
    if solver != "auto" and solver not in SOLVERS:
        raise InputError(f'unknown solver "{solver}". Choose auto, {", ".join(SOLVERS)}.')
    if solver != "auto":
        SOLVERS[solver].check_installed()
