"""Sparse Gaussian elimination, for the linear identities among the moments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from dimbound.algebra.arrays import Floats
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.program import Matrix

Row = dict[int, float]
"""A linear form: the coefficient of each unknown that it involves."""

_NEGLIGIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Elimination:
    """Every solution is `basis`·z, where z holds the free unknowns, in order.

    The equations at `independent` imply the rest. `matrix` holds them, and each was solved for its
    entry of `pivots`.
    """

    basis: Matrix
    independent: list[int]
    pivots: list[int]
    matrix: Matrix

    def multipliers(self, form: Floats) -> Floats:
        """Multiples of the independent equations that, added to `form`, clear it of the pivots."""
        square = sparse.csc_array(self.matrix[:, self.pivots].T)
        return np.atleast_1d(spsolve(square, -form[self.pivots]))


def eliminate(equations: Sequence[Row], unknowns: int, budget: Budget) -> Elimination:
    """Solve each equation `row = 0` for its last unknown, so that the first ones stay free."""
    solved: dict[int, Row] = {}
    independent = []
    for k in sorted(range(len(equations)), key=lambda k: max(equations[k], default=0)):
        budget.check()
        row = dict(equations[k])
        while row and (last := max(row)) in solved:
            _add(row, solved[last], row.pop(last))
        if row:
            lead = row.pop(last)
            solved[last] = {unknown: -value / lead for unknown, value in row.items()}
            independent.append(k)

    expressions: list[Row] = []
    free = 0
    for unknown in range(unknowns):
        expression: Row = {} if unknown in solved else {free: 1.0}
        free += unknown not in solved
        for earlier, value in solved.get(unknown, {}).items():
            _add(expression, expressions[earlier], value)
        expressions.append(expression)
    matrix = to_matrix([equations[k] for k in independent], unknowns)
    return Elimination(to_matrix(expressions, free), independent, list(solved), matrix)


def to_matrix(rows: Sequence[Row], width: int) -> Matrix:
    starts = np.cumsum([0, *map(len, rows)])
    columns = np.array([column for row in rows for column in row], dtype=np.intp)
    values = np.array([value for row in rows for value in row.values()], dtype=np.float64)
    return sparse.csr_array((values, columns, starts), shape=(len(rows), width))


def _add(row: Row, other: Row, factor: float) -> None:
    for unknown, value in other.items():
        total = row.pop(unknown, 0.0) + factor * value
        if abs(total) > _NEGLIGIBLE:
            row[unknown] = total
