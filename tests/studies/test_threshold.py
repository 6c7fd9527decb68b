import math
from fractions import Fraction

import numpy as np
import pytest
from fraction_cases import qubit_behaviour

import dimbound as db


@pytest.mark.parametrize(
    ("name", "noise", "expected"),
    [
        ("rac:2,2", "white", 1 / math.sqrt(2)),
        ("rac:2,2", "loss", 1 / math.sqrt(2)),
        ("rac:3,2", "white", math.sqrt(3) / 2),
        ("rac:3,2", "loss", 0.7637079),
        ("torpedo:3", "white", 3 / 4),
        ("torpedo:3", "loss", 3 / 4),
    ],
)
def test_known_thresholds(name, noise, expected):
    result = db.threshold(db.read_task(name), noise=noise)
    critical = result.critical
    assert (critical.lower.value, critical.upper.value) == pytest.approx([expected] * 2, abs=1e-7)
    assert critical.closed
    assert db.verify(result).complete


def test_the_witness_of_the_qutrit_strategy_is_the_game():
    assert db.threshold(db.tasks.torpedo(3)).critical.witness == db.tasks.torpedo(3)


def test_an_answer_that_never_occurs_is_punished_no_more_than_it_must_be():
    value = db.threshold(db.tasks.torpedo(3), noise="loss").critical.witness_value
    assert value.upper.exact == Fraction(11, 12)


@pytest.mark.parametrize("noise", ["white", "loss"])
def test_the_model_is_the_noisy_behaviour_and_the_witness_wins_just_above(noise):
    result = db.threshold(qubit_behaviour(0, 5, 3), 2, noise)
    critical, witness = result.critical, result.critical.witness
    target = result.behaviour_at(critical.lower.exact)
    mixture = sum(
        float(term.weight) * term.strategy.behaviour(target.scenario).probabilities
        for term in critical.model
    )
    assert mixture == pytest.approx(target.probabilities, abs=1e-12)
    classical = db.bounds(witness, only="classical").classical.upper.exact
    above = result.behaviour_at(critical.upper.exact + Fraction(1, 10**12))
    assert witness.score(target) <= classical < witness.score(above)
    assert (witness.floor, witness.ceiling) == (0, 1)


def test_the_fraction_leaves_1_at_the_critical_visibility():
    behaviour = qubit_behaviour(1, 6, 3)
    critical = db.threshold(behaviour, 2).critical.lower.exact
    assert db.noncontextual_fraction(behaviour, 2, visibility=critical).ncf.lower.value > 1 - 1e-9
    assert db.noncontextual_fraction(behaviour, 2, visibility=critical + 1e-4).ncf.upper.value < 1


def test_losses_add_to_a_no_click_that_the_data_have():
    lossy = db.threshold(db.tasks.torpedo(3), noise="loss").behaviour_at(0.9)
    result = db.threshold(lossy, 3, "loss")
    assert result.critical.lower.exact == result.critical.upper.exact == Fraction(5, 6)
    assert result.critical.witness.scenario == lossy.scenario


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: db.threshold(np.full((2, 1, 2), 0.5)), "give --dim"),
        (lambda: db.threshold(db.tasks.rac(2, 2), noise="pink"), "white or loss"),
        (lambda: db.threshold(db.tasks.rac(2, 2), 0), "at least 1"),
        (lambda: db.threshold(db.tasks.rac(2, 2), task=db.tasks.rac(3, 2)), "8 inputs"),
        (lambda: db.threshold(db.tasks.rac(2, 2), 4, "loss").behaviour_at(2), "efficiency must"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(db.InputError, match=cause):
        call()
