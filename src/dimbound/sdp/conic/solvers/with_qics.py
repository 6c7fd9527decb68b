"""QICS, called directly."""

import math
from contextlib import nullcontext
from typing import Any

import numpy as np
from scipy import sparse

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError
from dimbound.sdp.conic.costs import schur_cost
from dimbound.sdp.conic.program import Program
from dimbound.sdp.conic.solvers import ONE_AT_A_TIME, STALL_FACTOR, Adapter, Answer


def _qics(program: Program, tolerance: float, budget: Budget) -> Answer:
    import qics

    class Solver(qics.Solver):  # type: ignore[misc]
        def step_and_check(self) -> Any:
            budget.check()
            return super().step_and_check()

    if program.sparse:
        stacked = sparse.csr_matrix(sparse.vstack(program.blocks))
        constant = stacked[:, [0]].toarray()
    else:
        stacked = np.vstack(program.blocks)
        constant = stacked[:, [0]]
    cones = [qics.cones.PosSemidefinite(side) for side in program.sides]
    model = qics.Model(-program.objective[1:, None], G=-stacked[:, 1:], h=constant, cones=cones)
    with ONE_AT_A_TIME if program.sparse else nullcontext(), np.errstate(all="ignore"):
        found = Solver(
            model, max_time=math.inf, tol_gap=tolerance, tol_feas=tolerance, verbose=0,
            tol_near=STALL_FACTOR,
        ).solve()  # fmt: skip
    if found["sol_status"] not in ("optimal", "near_optimal") or found["exit_status"] == "max_iter":
        raise SolverError(f"qics ended with {found['exit_status']}, status {found['sol_status']}")
    return found["x_opt"].ravel(), [found["z_opt"][k][0] for k in range(len(cones))]


QICS = Adapter(_qics, schur_cost)
