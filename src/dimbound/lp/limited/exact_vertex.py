"""A vertex of a linear program in fractions, from its floats and the equations that it meets."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from dimbound.algebra.arrays import Floats, Integers

Equation = tuple[dict[int, Fraction], Fraction | int]

_ZERO = 1e-13
_MOST_ENTRIES = 4 * 10**6


def exact_vertex(equations: Sequence[Equation], near: Floats) -> Integers | None:
    """A solution that is zero where `near` is, or None. What is left free is rounded."""
    support = np.flatnonzero(abs(near) > _ZERO).tolist()
    if len(equations) * len(support) > _MOST_ENTRIES:
        return None
    column = {unknown: k for k, unknown in enumerate(support)}
    matrix = fmpq_mat(len(equations), len(support) + 1)
    for row, (form, value) in enumerate(equations):
        entries = [(column[unknown], a) for unknown, a in form.items() if unknown in column]
        for k, entry in [*entries, (len(support), -value)]:
            matrix[row, k] = fmpq(entry.numerator, entry.denominator)
    echelon, rank = matrix.rref()
    pivots: list[int] = []
    for row in range(rank):
        pivots.append(next(k for k in range(row, len(support) + 1) if echelon[row, k]))
    if len(support) in pivots:
        return None
    values = [*(Fraction(round(each * 2**48), 2**48) for each in near[support]), Fraction(1)]
    free = sorted(set(range(len(values))) - set(pivots))
    for row, pivot in enumerate(pivots):
        entries = [(k, Fraction(int(a.p), int(a.q))) for k in free if (a := echelon[row, k])]
        values[pivot] = -sum((a * values[k] for k, a in entries), Fraction(0))
    exact = np.full(len(near), Fraction(0))
    exact[support] = values[:-1]
    return exact
