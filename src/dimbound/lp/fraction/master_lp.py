"""The packing LP, max Σ w subject to A·w ≤ c and w ≥ 0, with columns that come and go."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from dimbound.algebra.arrays import Floats, Indices
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError

_TOLERANCE = 1e-10
_PRIMAL_SIMPLEX = 4


@dataclass(frozen=True, eq=False)
class Supply:
    """Capacity for sale. Each unit adds `amounts` to c, and takes its price from the objective.

    The `prices` fall, and the first holds until the program is given another.
    """

    amounts: Floats
    prices: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Packing:
    """An optimal w and the dual price of each row, both only as good as floats.

    The `basic` columns, which fill the `tight` rows to capacity, define the same vertex exactly.
    If the units `bought` of a supply are basic too, there is one more such row.
    """

    weights: Floats
    prices: Floats
    basic: Indices
    tight: Indices
    bought: float = 0

    @classmethod
    def of(cls, weights: Floats, prices: Floats) -> Self:
        """A feasible point that is not known to be a vertex."""
        return cls(weights, prices, np.arange(0), np.arange(0))


class PackingProgram:
    """The LP on HiGHS, which keeps its basis from one solve to the next."""

    def __init__(self, capacities: Floats, supply: Supply | None = None) -> None:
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
        self._first = int(supply is not None)  # The strategies follow the supply's column.
        if supply is not None:
            used = np.flatnonzero(supply.amounts)
            self._highs.addCol(supply.prices[0], 0, np.inf, len(used), used, -supply.amounts[used])

    def reprice_supply(self, price: float) -> None:
        self._highs.changeColCost(0, price)

    def add(self, columns: csr_array) -> None:
        """Add one column for each row of `columns`."""
        count = columns.shape[0]
        bounds = np.zeros(count), np.full(count, np.inf)
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._highs.addCols(count, -np.ones(count), *bounds, *entries)

    def remove(self, columns: Indices) -> None:
        self._highs.deleteCols(len(columns), columns + self._first)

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
        bought, weights = np.split(np.maximum(weights, 0), [self._first])
        columns = basic[basic >= self._first] - self._first
        return Packing(weights, np.maximum(prices, 0), columns, tight, float(bought.sum()))
