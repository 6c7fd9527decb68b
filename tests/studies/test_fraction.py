from dataclasses import replace
from fractions import Fraction
from math import sqrt

import numpy as np
import pytest
from fraction_cases import from_counts, random_behaviour

import dimbound as db
from dimbound.results.bracket import Bound, Bracket
from dimbound.results.theorem import Theorem
from dimbound.torpedo.known_strategies import torpedo_perfect

TORPEDO = db.tasks.torpedo(3)


def ends(result):
    return result.ncf.lower.value, result.ncf.upper.value


@pytest.mark.parametrize(
    ("task", "expected"),
    [(db.tasks.torpedo(2), 2 - 2 / sqrt(3)), (db.tasks.rac(2, 2), 2 - sqrt(2))],
)
def test_optimal_qubits(task, expected):
    result = db.noncontextual_fraction(task)
    assert ends(result) == pytest.approx((expected, expected), abs=1e-9)
    assert result.theorem.tight
    assert db.verify(result).complete


@pytest.mark.parametrize("visibility", [Fraction(n, 20) for n in (0, 10, 15, 16, 18, 19, 20)])
def test_the_perfect_qutrit_in_noise(visibility):
    result = db.noncontextual_fraction(TORPEDO, visibility=visibility)
    assert result.ncf.lower.exact == result.ncf.upper.exact == min(1, 4 * (1 - visibility))
    assert result.theorem.holds
    assert result.theorem.tight == (visibility >= Fraction(3, 4))


def test_a_witness_too_large_to_search_is_proved_by_prices():
    """The witness charges 4 for each of 200 impossible answers and 1 for each of 250 rare ones."""
    rare = 0.9 * (5 - sqrt(5)) / 20 + 0.02
    expected = (4 * 200 * 0.02 + 250 * rare) / 60
    result = db.noncontextual_fraction(db.tasks.torpedo(5), visibility=0.9)
    assert ends(result) == pytest.approx((expected, expected), abs=1e-9)
    assert db.verify(result).complete


def test_the_summary_says_that_there_is_no_slack():
    text = str(db.noncontextual_fraction(TORPEDO, visibility=0.9))
    assert "At least 0.4 of the behaviour is classical" in text
    assert "holds with no slack" in text


def test_strong_contextuality_does_not_win_the_game():
    shifted = np.roll(torpedo_perfect(3).behaviour().weights, 1, axis=2)
    result = db.noncontextual_fraction(from_counts(shifted, [3] * 4), task=TORPEDO)
    assert ends(result) == (0, 0)
    assert (result.theorem.failure, result.theorem.slack) == (0.5, 0.5)
    assert "strongly contextual" in str(result)


@pytest.mark.parametrize("seed", range(12))
def test_the_theorem_holds_on_random_tasks_and_behaviours(seed):
    behaviour = random_behaviour(seed, 5, (2, 3, 2)).with_visibility(0.9)
    noise = np.random.default_rng(seed).normal(size=behaviour.weights.shape)
    coefficients = np.rint(4 * behaviour.probabilities + noise).astype(int)
    task = db.Task(behaviour.scenario.ragged(coefficients))
    result = db.noncontextual_fraction(behaviour, 2, task=task, seed=seed)
    ceiling = sum(max(cell) for row in behaviour.scenario.ragged(coefficients) for cell in row)
    assert result.theorem.failure == pytest.approx(
        ceiling - (coefficients * behaviour.probabilities).sum()
    )
    assert result.theorem.holds
    assert result.ncf.upper.value * result.theorem.hardness <= result.theorem.failure + 1e-9


@pytest.fixture(scope="module")
def noisy():
    return db.noncontextual_fraction(TORPEDO, visibility=0.9)


def theorem_with(result, ncf=None, **bounds):
    changes = {side: Bound.of(value, "search") for side, value in bounds.items()}
    classical = replace(result.theorem.classical, **changes)
    return Theorem.of(result.task, result.behaviour, ncf or result.ncf, classical)


def test_the_check_fails_with_a_wrong_hardness(noisy):
    wrong = Fraction(11, 12) - Fraction(1, 10**20)
    theorem = theorem_with(noisy, lower=wrong, upper=wrong)
    assert not theorem.holds
    assert not theorem.tight
    assert theorem.verdict().startswith("FAILS")


def test_open_brackets_leave_the_slack_open(noisy):
    wide = Bracket(
        Bound.of(Fraction(1, 5), "strategy"), Bound.of(Fraction(1), "certificate"), False
    )
    for theorem in (theorem_with(noisy, wide), theorem_with(noisy, upper=Fraction(1))):
        assert theorem.least_slack <= 0 < theorem.slack
        assert theorem.holds
        assert not theorem.tight
    assert "as far as the brackets can tell" in theorem_with(noisy, wide).verdict()
    assert "slack of 0 to 0.0333334" in theorem_with(noisy, upper=Fraction(1)).verdict()


def test_a_saved_result_loads_and_verifies(noisy, tmp_path):
    db.save(noisy, tmp_path / "ncf.json")
    assert db.load(tmp_path / "ncf.json") == noisy
    assert db.verify(tmp_path / "ncf.json").complete


def test_an_array_will_do():
    result = db.noncontextual_fraction(np.eye(3)[:, None], 2)
    assert ends(result) == (0, 0)
    assert result.theorem is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "number of message levels is unknown"),
        ({"dim": 0}, "dim must be"),
        ({"dim": 2, "visibility": 1.5}, "visibility"),
        ({"dim": 2, "visibility": float("nan")}, "visibility"),
        ({"dim": 2, "seed": -1}, "seed"),
        ({"task": TORPEDO}, "but torpedo:3 has 9 inputs"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(db.InputError, match=cause):
        db.noncontextual_fraction(np.eye(3)[:, None], **arguments)


def test_a_small_slack_is_not_called_none(noisy):
    lower = Bound.of(Fraction(2, 5) - Fraction(1, 10**9), "strategy")
    theorem = theorem_with(noisy, replace(noisy.ncf, lower=lower))
    assert theorem.tight
    assert theorem.verdict().endswith("a slack ≤ 8.4e-11")


def test_labels_that_contradict_the_task_are_refused():
    turned = db.Behaviour(np.full((4, 2, 2), 0.5), inputs=["11", "10", "01", "none"])
    with pytest.raises(db.InputError, match="only some agree"):
        db.noncontextual_fraction(turned, task=db.tasks.rac(2, 2))
