from fractions import Fraction

import numpy as np
import pytest

import dimbound as db


def test_visibility_mixes_with_each_question_s_own_uniform_answer():
    noisy = db.Behaviour([[[1, 0], [1, 0, 0]]]).with_visibility(Fraction(1, 2))
    assert noisy == db.Behaviour([[["3/4", "1/4"], ["2/3", "1/6", "1/6"]]])


def test_rounding_noise_is_zero():
    assert db.Behaviour(np.array([[[1.0, -1e-17, 1e-200]]])) == db.Behaviour([[[1, 0, 0]]])


@pytest.mark.parametrize(
    ("probabilities", "cause"),
    [([0.5, 0.4], "sum to 0.9, not 1"), ([1.5, -0.5], "negative"), ([np.nan, 1], "NaN")],
)
def test_bad_probabilities_are_named(probabilities, cause):
    with pytest.raises(db.InputError, match=cause):
        db.Behaviour([[probabilities]])


def test_a_quantum_strategy_follows_the_born_rule():
    angle = 0.3
    state = [np.cos(angle), 1j * np.sin(angle)]
    plus_i = np.array([[1, -1j], [1j, 1]]) / 2
    strategy = db.QuantumStrategy([state], [[plus_i, np.eye(2) - plus_i]])
    assert strategy.behaviour().probabilities[0, 0, 0] == pytest.approx((1 + np.sin(2 * angle)) / 2)


@pytest.mark.parametrize(
    ("states", "effects", "cause"),
    [
        ([[1, 1]], [[np.eye(2)]], "trace 1"),
        ([[1, 0]], [[np.eye(2) / 2]], "sum to the identity"),
        ([[1, 0]], [[np.diag([2, 0]), np.diag([-1, 1])]], "negative eigenvalue"),
        ([[1, 0]], [[np.eye(3)]], "shape"),
    ],
)
def test_what_is_not_a_quantum_strategy_is_refused(states, effects, cause):
    with pytest.raises(db.InputError, match=cause):
        db.QuantumStrategy(states, effects)


@pytest.mark.parametrize("tiny", [1e-130, -5e-324, np.float64(1e-200), 1e-130 + 1e-140j])
@pytest.mark.parametrize("form", [list, np.array, lambda p: np.array(p, dtype=object)])
def test_a_tiny_float_is_zero_in_any_container(tiny, form):
    assert db.Behaviour(form([[[tiny, 1.0]]])) == db.Behaviour([[[0, 1]]])
