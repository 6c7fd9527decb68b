"""The product that skips zeros is the plain one."""

from fractions import Fraction

import numpy as np
import pytest

from dimbound.algebra.arrays import sparse_product


@pytest.mark.parametrize("shape", [(5,), (3, 5), (0,), (2, 0)])
def test_it_equals_the_dense_product(shape):
    rng = np.random.default_rng(0)
    left = rng.integers(-9, 9, shape).astype(object) * Fraction(10**30, 7)
    right = rng.integers(-1, 2, (shape[-1], 4)).astype(object) * Fraction(1, 3)
    assert np.array_equal(sparse_product(left, right), left @ right)
