"""The packing LP, max Σ w subject to A·w ≤ c and w ≥ 0, with columns that come and go."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from dimbound.algebra.arrays import Floats, Indices
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError

_TOLERANCE = 1e-10
_PRIMAL_SIMPLEX = 4


@dataclass(frozen=True, eq=False)
class Packing:
    """An optimal w and the dual price of each row, both only as good as floats.

    The `basic` columns, which fill the `tight` rows to capacity, define the same vertex exactly.
    """

    weights: Floats
    prices: Floats
    basic: Indices
    tight: Indices


class PackingProgram:
    """The LP on HiGHS, which keeps its basis from one solve to the next."""

    def __init__(self, capacities: Floats) -> None:
        import highspy

        self._highs: Any = highspy.Highs()
        self._optimal = highspy.HighsModelStatus.kOptimal
        options: dict[str, Any] = {
            "output_flag": False,
            "presolve": "off",
            "simplex_strategy": _PRIMAL_SIMPLEX,
            "primal_feasibility_tolerance": _TOLERANCE,
            "dual_feasibility_tolerance": _TOLERANCE,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        rows = len(capacities)
        self._highs.addRows(rows, np.full(rows, -np.inf), capacities, 0, [], [], [])

    def add(self, columns: csr_array) -> None:
        """Add one column for each row of `columns`."""
        count = columns.shape[0]
        bounds = np.zeros(count), np.full(count, np.inf)
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._highs.addCols(count, -np.ones(count), *bounds, *entries)

    def remove(self, columns: Indices) -> None:
        self._highs.deleteCols(len(columns), columns)

    def solve(self, budget: Budget) -> Packing | None:
        """The optimum, or None if the budget ends first."""
        status = self._run(budget)
        if status != self._optimal and not budget.expired:
            # A basis that has been updated for long can go stale.
            self._highs.clearSolver()
            status = self._run(budget)
        if status == self._optimal:
            return self._optimum()
        if budget.expired:
            return None
        raise SolverError(f"HiGHS failed: {self._highs.modelStatusToString(status)}.")

    def _run(self, budget: Budget) -> Any:
        self._highs.cbSimplexInterrupt.clear()
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(budget.expired))
        self._highs.run()
        return self._highs.getModelStatus()

    def _optimum(self) -> Packing:
        solution, basic = self._highs.getSolution(), self._highs.getBasicVariables()[1]
        weights, prices = np.array(solution.col_value), -np.array(solution.row_dual)
        if not np.isfinite(weights.sum() + prices.sum()):
            raise SolverError("HiGHS failed: its solution is not finite.")
        # HiGHS numbers the slack of row i as −1 − i.
        tight = np.setdiff1d(np.arange(len(prices)), -1 - basic)
        return Packing(np.maximum(weights, 0), np.maximum(prices, 0), basic[basic >= 0], tight)
