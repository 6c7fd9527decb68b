from fractions import Fraction
from math import sqrt

import numpy as np
import pytest

import dimbound as db
from dimbound.algebra.closed_forms import closed_form
from dimbound.results.bracket import is_closed


@pytest.mark.parametrize("seed", range(5))
def test_bounds_are_rounded_outward_in_print_too(seed):
    for value in np.random.default_rng(seed).standard_normal(50) * 10.0 ** (6 * seed - 12):
        exact = Fraction(value) / 7
        lower, upper = (db.Bound.outward(exact, "strategy", side) for side in ("lower", "upper"))
        assert Fraction(lower.text("lower")) <= lower.exact <= exact
        assert Fraction(upper.text("upper")) >= upper.exact >= exact


def test_bounds_that_cross_are_an_error():
    with pytest.raises(db.SolverError, match="lies above"):
        is_closed(db.Bound.of(Fraction(1), "strategy"), db.Bound(1 - 1e-12, None, "numerical"))


@pytest.mark.parametrize(
    ("value", "form"),
    [
        ((3 + sqrt(3)) / 6, "(3+√3)/6"),
        (1 + 2 * sqrt(5), "1+2√5"),
        (2 - sqrt(2), "2-√2"),
        (sqrt(29), "√29"),
        (0.4, "2/5"),
        (-6, "-6"),
    ],
)
def test_closed_forms_are_recognised(value, form):
    assert closed_form(Fraction(value - 1e-10), Fraction(value + 1e-9)) == form


@pytest.mark.parametrize("width", [1e-6, 1e-8])
def test_chance_is_seldom_taken_for_a_closed_form(width):
    values = np.random.default_rng(0).random(1000)
    found = [closed_form(Fraction(value), Fraction(value + width)) for value in values]
    assert sum(each is not None for each in found) <= 10
