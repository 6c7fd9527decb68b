"""Small pieces of linear algebra, on stacks of matrices."""

import numpy as np

from dimbound.algebra.arrays import Indices, Operators
from dimbound.models.strategies import dagger


def gaussian(rng: np.random.Generator, *shape: int) -> Operators:
    return rng.standard_normal((*shape, 2)).view(np.complex128)[..., 0]


def polar(matrices: Operators) -> Operators:
    """The nearest matrices with orthonormal rows or columns. Of Gaussian ones, they are Haar."""
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    return np.asarray(left @ right)


def projectors(bases: Operators, outcome_of_column: Indices, outcomes: int) -> Operators:
    """effects[..., b]: the projector onto the columns of a basis that have the outcome b."""
    chosen = outcome_of_column[..., None, None, :] == np.arange(outcomes)[:, None, None]
    return np.asarray((bases[..., None, :, :] * chosen) @ dagger(bases)[..., None, :, :])
