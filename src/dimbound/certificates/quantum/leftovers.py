"""Squares as a linear form in the moments, and the most that what they leave over can be worth."""

from collections.abc import Sequence

import numpy as np
from flint import fmpz_mat

from dimbound.algebra.arrays import Indices, Integers, from_flint
from dimbound.algebra.permutations import Signed, signed_orbits
from dimbound.certificates.findings import require
from dimbound.results.quantum_proof import Rows


def squares(factor: Rows, at: Indices, moments: int) -> Integers:
    """The coefficient of each moment in Σ (L·Lᵀ)[u, v]·moment[at[u, v]]. No factor is zero."""
    total = np.zeros(moments, dtype=object)
    if any(factor):
        require(
            len(factor) == len(at) and len(set(map(len, factor))) == 1,
            "a factor must have one row for each word, all of one length",
        )
        matrix = fmpz_mat(list(factor))
        np.add.at(total, at.ravel(), from_flint(matrix * matrix.transpose()).ravel())
    return total


def most_left(coefficients: Integers, moves: Sequence[Signed], largest: Integers) -> int:
    """For moments of at most these sizes, which the `moves` leave unchanged."""
    if not moves:
        return int(abs(coefficients) @ largest)
    orbit, signs = signed_orbits(moves, len(coefficients))
    merged = np.zeros(orbit.max() + 1, dtype=object)
    np.add.at(merged, orbit, coefficients * signs * largest)
    return int(abs(merged).sum())
