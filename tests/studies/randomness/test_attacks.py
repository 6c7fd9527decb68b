import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import dimbound as db
from dimbound.lp.limited.value import classical_value_under
from dimbound.runtime.budget import Budget
from dimbound.sdp.lower.search import LowerSearch
from dimbound.studies.randomness.attacks import Attacks, Point, _upper_hull


@pytest.mark.parametrize("seed", range(10))
def test_the_best_mixture_is_that_of_an_lp(seed):
    table = np.random.default_rng(seed).integers(0, 9, (8, 2))  # Coarse, so that points tie.
    points = [Point(Fraction(int(s)), Fraction(int(g), 8), "0", None) for s, g in table]
    attacks = Attacks(db.tasks.rac(2, 2), db.messages.qudit(2), ("00", "0"), 0, _upper_hull(points))
    for score in (Fraction(thirds, 3) for thirds in range(-1, 3 * table[:, 0].max() + 1, 2)):
        best = linprog(-table[:, 1] / 8, [-table[:, 0]], [-float(score)], [[1] * 8], [1])
        assert float(attacks.guessing(score)) == pytest.approx(-best.fun, abs=1e-9)
        assert sum(weight * point.score for weight, point in attacks.mixture(score)) >= score


def test_a_climb_from_a_similar_task_s_strategy_finds_the_best():
    limit = db.messages.energy(0.1)

    def search(first, second):
        task = db.Task([[[first, 0]], [[0, second]]])
        return LowerSearch(task, limit, classical_value_under(task, limit, Budget()), False, 0)

    even, uneven = search(1, 1), search(3, 2)
    even.extend_to(1, Budget())
    uneven.climb_from(even.strategy, Budget())
    helstrom = (5 + math.sqrt(25 - 24 * 0.8**2)) / 2
    assert uneven.bound.value == pytest.approx(helstrom, abs=1e-8)
