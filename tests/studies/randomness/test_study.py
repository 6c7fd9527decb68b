"""Certified randomness, against closed forms and values computed in other ways."""

import math
from fractions import Fraction

import numpy as np
import pytest

import dimbound as db

RAC = db.tasks.rac(2, 2)
PULSES = db.Task.from_relation(lambda x, y, b: b == x, range(2), [0], range(2))
BEST = (1 + math.sqrt(0.5)) / 2


def certify(*arguments, **options):
    result = db.randomness(*arguments, **{"curve": False, "time_limit": 0, **options})
    assert db.verify(result).complete
    return result


def pulses_guessing(score, energy):
    """Two pure states at the widest angle that the energy allows, and one turning measurement."""
    angle = math.acos(1 - 2 * energy)
    turn = (math.asin((2 * score - 1) / math.sin(angle)) - angle) / 2
    return math.cos(max(turn, 0)) ** 2


@pytest.mark.parametrize(
    ("score", "context", "guessing"),
    [(0.83, "00,0", 1), (0.84, ("01", 1), 0.991318), ("17/20", "10, 1", 0.944655)],
)
def test_the_qubit_code(score, context, guessing):
    result = certify(RAC, score, context)
    assert result.guessing.closed
    assert result.min_entropy.closed
    assert result.guessing.upper.value == pytest.approx(guessing, abs=1e-6)
    assert result.min_entropy.lower.value == pytest.approx(-math.log2(guessing), abs=2e-6)


def test_an_energy_limit_has_its_closed_form():
    result = certify(PULSES, 0.7, (1, 0), message="energy:0.05")
    true = pulses_guessing(0.7, 0.05)
    assert result.guessing.lower.value - 1e-12 <= true <= result.guessing.upper.value + 1e-12
    assert result.guessing.closed
    for score in np.linspace(0.5, 0.717, 50):
        assert result.proof.guessing_at(Fraction(score)) >= pulses_guessing(score, 0.05) - 1e-12


def test_a_task_s_scale_constant_and_answer_order_change_nothing():
    other = db.Task(RAC.numerators[:, :, ::-1] * 125 - 10**6, dim=2)
    result = certify(other, 850 - 8 * 10**6, (2, 1), seed=3)
    assert result.guessing.closed
    assert result.guessing.upper.value == pytest.approx(0.944655, abs=1e-6)


@pytest.mark.parametrize("score", [-1, 0.6, 0.75])
def test_a_classical_score_certifies_nothing(score):
    result = certify(RAC, score, "00,0")
    assert (result.guessing.lower.exact, result.min_entropy.upper.exact) == (1, 0)
    assert "certifies no randomness" in str(result)


def test_a_qudit_with_one_question_certifies_nothing():
    assert certify(PULSES, 1, "0,0", 2).guessing.lower.exact == 1


def test_near_the_best_score():
    assert certify(RAC, 0.853553, "00,0").min_entropy.lower.value == pytest.approx(0.22646, 1e-4)


def test_at_the_best_score_no_attack_is_claimed():
    result = certify(RAC, BEST, "00,0")
    assert -math.log2(BEST) - 1e-3 < result.min_entropy.lower.value <= -math.log2(BEST)
    assert result.guessing.lower == db.Bound.of(Fraction(1, 2), "certificate")
    assert "No strategy was found" in str(result)


@pytest.mark.parametrize("score", [0.853554, 0.99, 85])
def test_a_score_above_the_quantum_value_is_refused(score):
    with pytest.raises(db.InputError, match=r"above the quantum value .* and 0\.853553"):
        db.randomness(RAC, score, "00,0")


def test_counts_give_the_lower_end_of_their_interval():
    counts = np.where(RAC.numerators, 8500, 1500)
    result = certify(RAC, counts, "00,0", confidence=0.9)
    low = db.experiment(counts, RAC, confidence=0.9).interval[0]
    assert low - 1e-14 < result.score <= low < 0.85
    assert 0.991318 > result.guessing.lower.value > 0.944655
    assert "At 90% confidence" in str(result)
    with pytest.raises(db.InputError, match=r"counts' least score, 0\.89.* above the quantum"):
        db.randomness(RAC, np.where(RAC.numerators, 9000, 1000), "00,0")


def test_with_no_time_the_bracket_is_wide_and_true():
    result = certify(RAC, 0.85, "00,0", time_limit=1e-9, curve=True)
    assert result.guessing.lower.value <= 0.944654 < result.guessing.upper.value
    assert "was not shown to certify" in str(result)


def test_a_label_may_hold_a_comma():
    task = db.Task(RAC.coefficients, dim=2, inputs=["a", "a,b", "c,d", "e"], questions=["b,∞", "∞"])
    assert certify(task, 0, "c,d,b,∞").context == ("c,d", "b,∞")
    assert certify(task, 0, "e,inf").context == ("e", "∞")
    with pytest.raises(db.InputError, match="two ways"):
        db.randomness(task, 0, "a,b,∞")


@pytest.mark.parametrize(
    ("score", "context", "options", "cause"),
    [
        (0.8, (0, 0), {}, "The inputs are 00, 01, 10, 11; the questions are 0, 1"),
        (0.8, "00", {}, "not an input and a question"),
        (0.8, None, {}, "not an input and a question"),
        (math.nan, "00,0", {}, "the score must be a number"),
        (None, "00,0", {}, "the score must be a number"),
        (0.8, "00,0", {"confidence": 0.9}, "needs counts"),
        (RAC.numerators, "00,0", {"confidence": 1}, "confidence"),
        (0.8, "00,0", {"dim": 2, "message": "energy:0.1"}, "not both"),
    ],
)
def test_bad_input(score, context, options, cause):
    with pytest.raises(db.InputError, match=cause):
        db.randomness(RAC, score, context, **options)
