"""Wherever two labelled arrays meet, they are matched by label."""

from fractions import Fraction

import numpy as np
import pytest

import dimbound as db


def shuffled(task, table, rng):
    """The same entries and their labels, with every axis in another order."""
    scenario = task.scenario
    xs, ys = (rng.permutation(size) for size in scenario.shape[:2])
    bs = {y: rng.permutation(scenario.outcome_counts[y]) for y in ys}
    return [[[table[x][y][b] for b in bs[y]] for y in ys] for x in xs], {
        "inputs": [scenario.inputs[x] for x in xs],
        "questions": [scenario.questions[y] for y in ys],
        "outcomes": [[scenario.outcomes[y][b] for b in bs[y]] for y in ys],
    }


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_labels_never_matters(seed):
    rng = np.random.default_rng(seed)
    weights, table = (
        [[rng.integers(1, 50, size).tolist() for size in (2, 3, 2)] for _ in "HVDA"] for _ in "ab"
    )
    task = db.Task(weights, inputs="HVDA", questions="ZXY")
    plain = db.Counts(table).on(task)
    values, labels = shuffled(task, table, rng)
    counts = db.Counts(values, **labels)
    behaviour = counts.frequencies()
    assert counts.on(task) == plain
    assert task.score(behaviour) == sum(
        Fraction(int(np.dot(weights[x][y], table[x][y])), sum(table[x][y]))
        for x, y in np.ndindex(4, 3)
    )
    assert db.simulate_counts(behaviour, 9, task=task) == db.simulate_counts(
        plain.frequencies(), 9, task=task
    )
    if seed == 0:
        result = db.noncontextual_fraction(behaviour, 2, task=task, workers=1)
        assert result.behaviour == plain.frequencies()


def test_an_array_without_labels_is_matched_by_position():
    task = db.Task([[[1, 0]], [[0, 0]]], inputs=[1, 0])
    assert task.score([[[1, 0]], [[0, 1]]]) == 1
    assert task.score(db.Behaviour([[[1, 0]], [[0, 1]]], inputs=[0, 1])) == 0


def test_numbers_that_are_complex_or_fractional_only_by_rounding():
    assert db.Counts(np.array([[[0.57, 0.43]]]) * 100).counts.tolist() == [[[57, 43]]]
    assert db.Task(np.array([[[4 + 1e-17j, -1]]])) == db.Task([[[4, -1]]])
    assert db.Behaviour(np.array([[[1, -2e-9]]])) == db.Behaviour([[[1, 0]]])
    with pytest.raises(db.InputError, match="not a real number"):
        db.Task([[[1 + 0.001j, 0]]])


def test_objects_of_other_libraries():
    class Root:  # As SymPy's numbers are.
        def __complex__(self):
            return complex(2**0.5)

    class Quantum:  # As QuTiP's operators and kets are.
        def __init__(self, entries):
            self.full = lambda: np.array(entries)

    assert db.Task([[[Root(), 0]]]) == db.Task([[[2**0.5, 0]]])
    states = [Quantum([[0.6], [0.8j]]), Quantum(np.eye(2) / 2)]
    strategy = db.QuantumStrategy(states, [[Quantum(np.diag(each)) for each in np.eye(2)]])
    assert strategy.behaviour() == db.Behaviour([[[0.36, 0.64]], [[0.5, 0.5]]])


def test_a_prior_may_be_an_array():
    def game(prior):
        return db.Task.from_relation(lambda x, y, b: b == x, [0, 1], "pq", [0, 1], prior=prior)

    assert game(np.array([[2, 1], [0, 1]])).coefficients[:, :, 0].tolist() == [[0.5, 0.25], [0, 0]]
    with pytest.raises(db.InputError, match=r"of the shape \(2, 2\)"):
        game([1, 2])


@pytest.mark.parametrize("wrong", [None, 3, "text", {"a": 1}, object(), [[1], [1, 2]], [[[None]]]])
def test_a_wrong_type_is_an_input_error(wrong):
    task = db.tasks.rac(2, 2)
    for call in (
        db.Task,
        db.Behaviour,
        db.Counts,
        task.score,
        lambda each: db.QuantumStrategy(each, [[np.eye(2)]]),
        lambda each: db.QuantumStrategy(np.eye(2), each),
        lambda each: db.experiment(each, task),
        lambda each: db.experiment(task.numerators, task, confidence=each),
        db.Behaviour(task.numerators).with_visibility,
    ):
        with pytest.raises(db.InputError):
            call(wrong)
