"""Pooled wins, rounded frequencies, unmeasured contexts and devices that remember."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

import dimbound as db
from dimbound.certificates.experiment.statistic import method_for, statistic_of
from dimbound.models.counts import as_counts

RAC, BIT = db.tasks.rac(2, 2), Fraction(3, 4)


def won(wins, shots):
    wins, shots = (np.broadcast_to(each, 8).reshape(4, 2, 1) for each in (wins, shots))
    return np.where(RAC.numerators > 0, wins, shots - wins)


def spread(total, shots):
    """So many wins, filling the contexts in turn."""
    return np.diff(np.minimum(np.cumsum([0, *shots]), total))


def test_one_more_shot_keeps_the_binomial_tail():
    result = db.experiment(won([43, *[41] * 7], [51, *[50] * 7]), RAC, workers=1)
    weighted = db.Task(RAC.numerators * result.counts.shots[:, :, None])
    classical = db.bounds(weighted, 2, only="classical").classical.upper.value
    assert result.p_value == pytest.approx(binom.sf(329, 401, classical / 401), rel=1e-5)
    assert (result.method, result.min_classical_dim) == ("pooled", 3)
    assert db.verify(result).complete


def test_very_unequal_shots_are_not_pooled():
    result = db.experiment(won([900, *[80] * 7], [1000, *[100] * 7]), RAC, workers=1)
    assert result.method == "score"
    assert "do not call for pooling" in db.verify(replace(result, method="pooled")).failure


def test_pooled_claims_hold_for_every_device():
    shots, rng = np.array([6, 5, 5, 5, 6, 5, 5, 5]), np.random.default_rng(0)
    assert method_for(RAC, shots.reshape(4, 2)) == "pooled"
    counts = [db.Counts(won(spread(wins, shots), shots)).on(RAC) for wins in range(43)]
    statistics = [statistic_of(RAC, each) for each in counts]
    low, high = np.array([each.interval(0.8) for each in statistics]).T
    for chances in [shots > 5, shots == 5, *rng.beta(0.4, 0.2, size=(20, 8))]:
        odds = reduce(np.convolve, [[1.0 - q, q] for q in np.repeat(chances, shots)])
        truth = chances.mean()
        assert max(odds[low > truth].sum(), odds[high < truth].sum()) <= 0.1
        for wins in range(0, 43, 3):
            assert statistics[wins].p_value(Fraction(truth)) >= odds[wins:].sum() - 1e-12


def test_the_allowance_for_rounding_is_the_worst_case():
    task = db.Task([[[3, -1, 0, 7], [2, 5, 1]]])
    table = np.array([[[20, 30, 40, 10], [50, 25, 25, 0]]])
    moves = [move for move in product(range(-2, 3), repeat=7) if sum(move[:4]) == sum(move) == 0]
    worst = max(np.dot(move, [3, -1, 0, 7, 2, 5, 1]) for move in moves)
    counts = db.Counts._from_table(task.scenario, table, rounding=2)
    assert statistic_of(task, counts).slack == Fraction(int(worst), 100)


def test_a_context_with_no_weight_needs_no_shots(tmp_path):
    task = db.tasks.gallego(3)
    counts = np.where(task.numerators > 0, 90, 10) * (task.numerators != 0)
    db.save(result := db.experiment(counts, task, workers=1), path := tmp_path / "saved.json")
    assert (result.score, result.shots) == (4, 500)
    assert db.verify(path).complete
    counts[0, 0] = 0
    with pytest.raises(db.InputError, match='input "1", question "1" has no shots'):
        db.experiment(counts, task)
    forged = replace(result, counts=db.Counts._from_table(task.scenario, counts))
    assert "has no shots" in db.verify(forged).failure


@pytest.fixture(scope="module")
def adaptive():
    shots = [25, 36, 31, 28, 33, 38, 24, 30]
    return db.experiment(won(spread(196, shots), shots), RAC, adaptive=True, workers=1)


def test_a_game_with_memory_has_the_binomial_tail(adaptive, tmp_path):
    exact = Fraction(sum(math.comb(245, k) * 3**k for k in range(196, 246)), 4**245)
    assert exact <= adaptive.p_value <= exact * 1.00001
    assert (adaptive.score, round(adaptive.p_value, 7)) == (0.8, 0.0390777)
    db.save(adaptive, path := tmp_path / "saved.json")
    assert db.load(path) == adaptive
    assert db.verify(path).complete


def test_a_claim_cannot_be_passed_off_as_allowing_memory(adaptive):
    plain = db.experiment(won(820, 1000), RAC, workers=1)
    assert "fixed schedule" in db.verify(replace(plain, method="adaptive")).failure
    assert not db.verify(replace(plain, assumptions=adaptive.assumptions))
    assert not db.verify(replace(adaptive, p_value=0.039))
    assert not db.verify(replace(adaptive, interval=(0.76, 0.9)))


def test_counts_must_come_from_the_prior():
    with pytest.raises(db.InputError, match='uniformly, but input "00", question "0" has 300'):
        db.experiment(won(80, [300, *[100] * 7]), RAC, adaptive=True)
    biased = db.Task(RAC.numerators * np.array([3, 1])[:, None] / 16)
    shots = np.random.default_rng(0).multinomial(2000, [3 / 16, 1 / 16] * 4)
    counts = won(spread(1800, shots), shots)
    result = db.experiment(counts, biased, 2, adaptive=True, workers=1)
    assert result.p_value == pytest.approx(binom.sf(1799, 2000, 7 / 8), rel=1e-5)
    with pytest.raises(db.InputError, match="from the game's prior"):
        db.experiment(won(200, [240, 260] * 4), biased, 2, adaptive=True)


@pytest.mark.parametrize(
    "task", [RAC, db.Task(RAC.numerators * [[2], [1]] - 1)], ids=["game", "no"]
)
def test_a_classical_adversary_that_adapts_to_the_past_is_not_detected(task):
    """It plays the optimal strategy that does best where the shots so far are fewest."""
    runs, rounds, rng = 1500, 40, np.random.default_rng(0)
    rows = list(product(product(range(2), repeat=2), repeat=2))
    strategies = [db.ClassicalStrategy(*each) for each in product(product((0, 1), repeat=4), rows)]
    bound = max(each.score(task) for each in strategies)
    answers = np.array([s.answers(task.scenario) for s in strategies if s.score(task) == bound])
    gains = np.take_along_axis(task.coefficients[None], answers[..., None], axis=3)[..., 0]
    counts = np.zeros((runs, 4, 2, 2), dtype=int)
    for _ in range(rounds):
        chosen = np.einsum("sxy,rxy->rs", gains, 1 / (1 + counts.sum(axis=3))).argmax(axis=1)
        x, y = rng.integers(4, size=runs), rng.integers(2, size=runs)
        counts[np.arange(runs), x, y, answers[chosen, x, y]] += 1
    seen = [statistic_of(task, as_counts(n).on(task, partial=True), "adaptive") for n in counts]
    p_values = {each.score: each for each in seen}
    p_values = {score: each.p_value(bound) for score, each in p_values.items()}
    for risk in (0.02, 0.1, 0.3):
        assert sum(p_values[each.score] <= risk for each in seen) <= binom.isf(0.01, runs, risk)
    # The adversary is real: it lifts the score of the frequencies, but not that of the rounds.
    full = counts[counts.sum(axis=3).all(axis=(1, 2))]
    naive = (full / full.sum(axis=3, keepdims=True) * task.coefficients).sum(axis=(1, 2, 3))
    error = naive.std() / np.sqrt(len(naive))
    assert naive.mean() - 3 * error > bound > np.mean([float(s.score) for s in seen]) - 3 * error


def test_the_tail_with_memory_holds_against_the_best_adversary():
    """Dynamic programming finds the largest chance of each total, for payoffs 0, 1/2 and 1."""
    task, rounds, mean = db.Task([[[-1, 0, 1]]]), 30, 0.6
    plans = np.array([[1 - mean, 0, mean], [0, 2 - 2 * mean, 2 * mean - 1]])
    for target in range(38, 61, 3):
        chance = (np.arange(2 * rounds + 1) >= target).astype(float)
        for _ in range(rounds):
            chance = np.max([np.correlate(chance, plan) for plan in plans], axis=0)
        counts = db.Counts([[[rounds - (target + 1) // 2, target % 2, target // 2]]])
        p_value = statistic_of(task, counts, "adaptive").p_value(Fraction(1, 5))
        assert chance[0] <= p_value <= 2.72 * binom.sf(target // 2 - 1, rounds, mean)
