"""The SDP solvers, by name."""

import math

import numpy as np

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import InputError, SolverError
from dimbound.sdp.conic.costs import Cost, Size
from dimbound.sdp.conic.program import Program, Solution, measure
from dimbound.sdp.conic.solvers.interior_point import ARROW
from dimbound.sdp.conic.solvers.with_cvxpy import CLARABEL, MOSEK, SCS
from dimbound.sdp.conic.solvers.with_qics import QICS

SOLVERS = {"arrow": ARROW, "qics": QICS, "scs": SCS, "clarabel": CLARABEL, "mosek": MOSEK}


def solve(program: Program, solver: str, tolerance: float, budget: Budget) -> Solution:
    """The solver's answer, however inexact: the checker says what it proves."""
    budget.check()
    adapter = SOLVERS[solver]
    try:
        if program.variables == 0:
            sides = program.size.flattened.sides
            return measure(program, np.zeros(0), [np.zeros((side, side)) for side in sides])
        given = program if adapter.takes_leaves else program.flattened()
        solution = measure(program, *adapter.run(given, tolerance, budget))
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise SolverError(f"{solver} broke down: {error}") from error
    if not math.isfinite(solution.error):
        raise SolverError(f"{solver} gave no finite answer")
    return solution


def solving_cost(size: Size, solver: str) -> Cost:
    adapter = SOLVERS[solver]
    return adapter.cost(size if adapter.takes_leaves else size.flattened)


def check_available(solver: str) -> None:
    """Refuse an unknown or unusable solver before any work is done."""
    if solver == "auto":
        return
    if solver not in SOLVERS:
        raise InputError(f'unknown solver "{solver}". Choose auto, {", ".join(SOLVERS)}.')
    SOLVERS[solver].check_installed()
