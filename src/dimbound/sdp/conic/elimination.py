"""Sparse Gaussian elimination, for the linear identities among the moments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dimbound.algebra.arrays import Floats, Indices
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError
from dimbound.sdp.conic.program import Matrix

Row = dict[int, float]
"""A linear form: the coefficient of each unknown that it involves."""

_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Elimination:
    """Every solution is `basis`·z, where z holds the free unknowns, in order.

    The equations at `independent` imply the rest. `matrix` holds them, and each was solved for its
    entry of `pivots`.
    """

    basis: Matrix
    independent: Indices
    pivots: Indices
    matrix: Matrix

    def multipliers(self, forms: Floats) -> Floats:
        """Multiples of the independent equations that, added to a form, clear it of the pivots."""
        wanted = -forms[..., self.pivots]
        return np.asarray(self._factored.solve(wanted.T).T) if wanted.size else wanted

    @cached_property
    def _factored(self) -> Any:
        try:
            return splu(sparse.csc_array(self.matrix[:, self.pivots].T))
        except RuntimeError as error:
            raise SolverError("the identities could not be told apart") from error


def eliminate(equations: Matrix, budget: Budget) -> Elimination:
    """Solve each equation `row = 0` for its last unknown, so that the first ones stay free.

    A round takes one equation for each last unknown, and substitutes them into all the others.
    """
    equations = sparse.csr_array(equations, dtype=np.float64)
    rest, numbers = _cleaned(equations), np.arange(equations.shape[0])
    basis = sparse.eye_array(equations.shape[1], format="csr")
    independent, pivots = [numbers[:0]], [numbers[:0]]
    while rest.nnz:
        budget.check()
        alive = np.flatnonzero(np.diff(rest.indptr))
        rest, numbers = rest[alive], numbers[alive]
        rest.data /= np.repeat(np.maximum.reduceat(abs(rest.data), rest.indptr[:-1]), _widths(rest))
        last, lead = rest.indices[rest.indptr[1:] - 1], rest.data[rest.indptr[1:] - 1]
        order = np.lexsort((_widths(rest), -abs(lead), last))
        chosen = order[np.unique(last[order], return_index=True)[1]]
        solved = _substitution(rest[chosen], last[chosen], lead[chosen], budget)
        independent.append(numbers[chosen])
        pivots.append(last[chosen])
        others = np.setdiff1d(order, chosen)
        basis, rest, numbers = basis @ solved, _cleaned(rest[others] @ solved), numbers[others]
    rows, columns = np.concatenate(independent), np.concatenate(pivots)
    free = np.setdiff1d(np.arange(equations.shape[1]), columns)
    return Elimination(_cleaned(basis[:, free], 1e-13), rows, columns, equations[rows])


def to_matrix(rows: Sequence[Row], width: int) -> Matrix:
    starts = np.cumsum([0, *map(len, rows)])
    columns = np.array([column for row in rows for column in row], dtype=np.intp)
    values = np.array([value for row in rows for value in row.values()], dtype=np.float64)
    return sparse.csr_array((values, columns, starts), shape=(len(rows), width))


def _substitution(rows: Matrix, last: Indices, lead: Floats, budget: Budget) -> Matrix:
    """Every unknown in terms of those that these rows leave free."""
    size = rows.shape[1]
    placed = sparse.csr_array((1 / lead, (last, np.arange(len(last)))), shape=(size, len(last)))
    step = _cleaned(sparse.eye_array(size, format="csr") - placed @ rows, 1e-13)
    is_pivot = np.isin(np.arange(size), last)
    while is_pivot[step.indices].any():
        budget.check()
        step = step @ step
    return step


def _widths(matrix: Matrix) -> Indices:
    return np.asarray(np.diff(matrix.indptr))


def _cleaned(matrix: Matrix, negligible: float = _NEGLIGIBLE) -> Matrix:
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    matrix.data[abs(matrix.data) < negligible] = 0
    matrix.eliminate_zeros()
    return matrix
