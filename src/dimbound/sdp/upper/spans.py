"""The linear span of a stream of random vectors."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from dimbound.algebra.arrays import Floats
from dimbound.runtime.errors import SolverError

_ZERO = 1e-9
_CONFIRMED = 1e-8
_FRESH = 16


def find_span(
    draw: Callable[[int], Floats], start: int, plan: Callable[[int, int], None]
) -> Floats:
    """Orthonormal rows that span everything that `draw(count)` can return as rows.

    A span cut short would give a wrong bound silently. So it is accepted only once the samples
    outnumber its dimension, and fresh ones lie in it too. `plan(samples, rank so far)` is called
    before each round, and raises if that round would cost too much.
    """
    plan(start, 0)
    samples = draw(start)
    while True:
        _, values, directions = linalg.svd(samples, full_matrices=False, check_finite=False)
        scale = max(1.0, float(np.linalg.norm(samples, axis=1).max()))
        basis: Floats = directions[values > _ZERO * scale]
        if len(samples) >= 1.05 * len(basis) + 8:
            fresh = draw(_FRESH)
            if np.linalg.norm(fresh - fresh @ basis.T @ basis, axis=1).max() < _CONFIRMED * scale:
                return basis
        if len(samples) > 4 * samples.shape[1] + 100:
            raise SolverError("the span of the sampled moment matrices did not settle")
        plan(2 * len(samples), len(basis))
        samples = np.vstack([samples, draw(len(samples))])
