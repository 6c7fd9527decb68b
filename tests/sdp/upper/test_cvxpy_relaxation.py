import numpy as np
import pytest
from samples import TRINE

import dimbound as db


def test_it_gives_the_tracial_bound_and_a_behaviour():
    relaxation = db.relaxation(TRINE)
    assert relaxation.problem().solve(solver="SCS", eps=1e-7) == pytest.approx(
        1 + 2 * 5**0.5, abs=1e-5
    )
    p = np.vectorize(lambda expression: float(expression.value))(relaxation.p)
    assert p.sum(axis=2) == pytest.approx(np.ones((3, 3)))
    assert not p[:, :2, 2].any()
    assert (p * TRINE.coefficients).sum() == pytest.approx(relaxation.score.value)


@pytest.mark.parametrize("first", [0.6, 0.95])
def test_a_constraint_that_breaks_the_symmetry_traces_the_circle_of_the_qubit_code(first):
    task = db.tasks.rac(2, 2)
    relaxation = db.relaxation(task)
    success = 2 * (task.coefficients * relaxation.p)[:, 0].sum()
    second = (1 + np.sqrt(1 - (2 * first - 1) ** 2)) / 2
    value = relaxation.problem([success == first]).solve(solver="SCS", eps=1e-7)
    assert value == pytest.approx((first + second) / 2, abs=1e-5)


def test_a_slice_is_constrained_entry_by_entry():
    relaxation = db.relaxation(db.tasks.rac(2, 2))
    p = relaxation.p
    blind = [p[:, 1, 0] == p[0, 1, 0], p[:2, 0, 0] <= 0.9, np.full(2, 0.1) <= p[2:, 0, 0]]
    value = relaxation.problem(blind).solve(solver="SCS", eps=1e-7)
    assert value == pytest.approx((0.9 + 0.5) / 2, abs=1e-5)
    with pytest.raises(db.InputError, match="is not a constraint"):
        relaxation.problem([p[:, 0, 0]])
