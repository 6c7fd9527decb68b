from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

import dimbound as db
from dimbound.certificates.experiment.tail_bounds import Design

RAC = db.tasks.rac(2, 2)
PERFECT = db.Behaviour(RAC.numerators)
FIRST_BIT = db.ClassicalStrategy((0, 0, 1, 1), ((0, 0), (1, 0)))


def test_counts_follow_the_seed_the_shots_and_the_noise():
    shots = np.arange(1, 9).reshape(4, 2) * 10**6
    counts = db.simulate_counts(PERFECT, shots, task=RAC, visibility=0.6, seed=3)
    assert np.array_equal(counts.shots, shots)
    assert counts.scenario == RAC.scenario
    assert np.allclose(counts.frequencies().probabilities, 0.2 + 0.6 * RAC.numerators, atol=0.003)
    assert counts == db.simulate_counts(PERFECT, shots, task=RAC, visibility=0.6, seed=3)
    assert counts != db.simulate_counts(PERFECT, shots, task=RAC, visibility=0.6, seed=4)


def test_impossible_answers_never_occur():
    behaviour = db.Behaviour([[["1/3", "1/3", "1/3", 0], ["1/7", "6/7"]]] * 50)
    counts = db.simulate_counts(behaviour, 10**15)
    assert not counts.counts[behaviour.weights == 0].any()


def test_strategies_of_every_kind():
    perfect = db.simulate_counts(db.strategies.torpedo_post_quantum(), 5)
    assert db.tasks.torpedo(2).score(perfect.frequencies()) == 1
    assert RAC.score(db.simulate_counts(FIRST_BIT, 5, task=RAC).frequencies()) == Fraction(3, 4)
    basis = db.QuantumStrategy(np.eye(2), [[np.diag([1, 0]), np.diag([0, 1])]])
    assert db.simulate_counts(basis, 5).counts.tolist() == [[[5, 0]], [[0, 5]]]
    with pytest.raises(db.InputError, match="give its task"):
        db.simulate_counts(FIRST_BIT, 5)


@pytest.mark.parametrize("shots", [0, -1, 2.5, 10**16, 10**30, [1, 2, 3]])
def test_bad_shots(shots):
    with pytest.raises(db.InputError, match="shots must be"):
        db.simulate_counts(PERFECT, shots)


def test_a_perfect_device_needs_as_many_wins_as_luck_cannot_explain():
    assert 0.75 ** (8 * 3) < 0.005 < 0.75 ** (8 * 2)
    assert db.shots_needed(PERFECT, RAC) == 3


def test_the_shots_needed_have_their_power_and_are_not_wasteful():
    def power(shots):
        wins = binom.isf(0.005, 8 * shots, 0.75) + 1
        return binom.sf(wins - 1, 8 * shots, 0.8)

    shots = db.shots_needed(PERFECT, RAC, visibility=0.6)
    assert power(shots) >= 0.9 > power(int(0.9 * shots))


def test_no_shots_are_enough_for_a_classical_score():
    with pytest.raises(db.InputError, match="no number of shots is enough"):
        db.shots_needed(FIRST_BIT, RAC)


def on_the_boundary(task):
    """The even mixture of all optimal one-bit strategies of a task with two outcomes."""
    inputs, questions, _ = task.scenario.shape
    strategies = [
        db.ClassicalStrategy(encoding, decoding)
        for encoding in product(range(2), repeat=inputs)
        for decoding in product(product(range(2), repeat=questions), repeat=2)
    ]
    best = max(each.score(task) for each in strategies)
    optimal = [each.behaviour(task.scenario) for each in strategies if each.score(task) == best]
    return db.Counts(sum(each.weights for each in optimal)).frequencies(), best


@pytest.mark.parametrize(
    ("task", "shots"),
    [(RAC, 200), (RAC, [[10, 20], [20, 10], [20, 20], [10, 10]]), (db.tasks.gallego(3), 50)],
    ids=["equal shots", "unequal shots", "witness"],
)
def test_false_detections_and_coverage_on_the_classical_boundary(task, shots):
    behaviour, bound = on_the_boundary(task)
    design, runs = Design.of(task, np.array(shots)), 1000
    samples = (db.simulate_counts(behaviour, shots, seed=seed) for seed in range(runs))
    scores = [task.score(counts.frequencies()) for counts in samples]
    intervals = {score: design.interval(score, 0.9) for score in set(scores)}
    p_values = {score: design.p_value(score, bound) for score in set(scores)}
    assert sum(score > bound for score in scores) > 0.4 * runs  # A naive reading would fail.
    assert sum(intervals[score][0] > bound for score in scores) <= binom.isf(0.01, runs, 0.05)
    assert sum(p_values[score] <= 0.1 for score in scores) <= binom.isf(0.01, runs, 0.1)
    missed = sum(not intervals[score][0] <= bound <= intervals[score][1] for score in scores)
    assert missed <= binom.isf(0.01, runs, 0.1)
