import math
from collections import defaultdict
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.stats import beta

import dimbound as db
from dimbound.certificates.experiment.tail_bounds import SMALLEST_P_VALUE, Design

RAC = db.tasks.rac(2, 2)


def score_distribution(task, behaviour, shots):
    """The exact chance of every observed score, shot by shot."""
    chances = {Fraction(0): 1.0}
    for x, y in np.ndindex(shots.shape):
        unit = Fraction(1, task.denominator * int(shots[x, y]))
        for _ in range(shots[x, y]):
            after = defaultdict(float)
            for (score, chance), b in product(chances.items(), range(task.scenario.shape[2])):
                gain = unit * int(task.numerators[x, y, b])
                after[score + gain] += chance * behaviour.probabilities[x, y, b]
            chances = after
    return chances


@pytest.mark.parametrize("seed", range(9))
def test_exact_tails_and_coverage_on_small_designs(seed):
    rng = np.random.default_rng(seed)
    if seed % 3:
        task, shots = db.Task(rng.integers(-1, 2, size=(2, 1, 3))), rng.choice([1, 2, 4], (2, 1))
    else:
        task, shots = RAC, np.full((4, 2), 4)
    weights = rng.integers(1, 7, size=task.scenario.shape) ** 3
    behaviour = db.Counts(weights).frequencies()
    design, truth = Design.of(task, shots), task.score(behaviour)
    chances = score_distribution(task, behaviour, shots)
    misses = np.zeros(2)
    for observed, chance in chances.items():
        tail = sum(each for score, each in chances.items() if score >= observed)
        assert design.p_value(observed, truth) >= min(tail, 1)
        low, high = design.interval(observed, 0.8)
        assert low <= observed <= high
        assert design.covers(observed, Fraction(low), Fraction(high), 0.1)
        misses += chance * np.array([truth < low, truth > high])
    assert misses.max() <= 0.1


def test_a_game_with_equal_shots_gets_the_clopper_pearson_interval():
    low, high = Design.of(RAC, 100).interval(Fraction(650, 800), 0.99)
    assert (low, high) == pytest.approx((beta.ppf(0.005, 650, 151), beta.ppf(0.995, 651, 150)))


def test_a_game_with_equal_shots_gets_the_binomial_p_value():
    exact = Fraction(sum(math.comb(80, k) * 3**k for k in range(70, 81)), 4**80)
    p_value = Design.of(RAC, 10).p_value(Fraction(70, 80), Fraction(3, 4))
    assert exact <= p_value <= exact * 1.00001


def test_the_p_value_of_a_game_holds_for_very_unequal_contexts():
    design = Design.of(RAC, 1)
    for chances in np.random.default_rng(0).beta(0.3, 0.15, size=(40, 8)):
        tails = reduce(np.convolve, zip(chances, 1 - chances, strict=True)).cumsum()[::-1]
        for wins, tail in enumerate(tails):
            assert design.p_value(Fraction(wins, 8), Fraction(chances.mean())) >= tail - 1e-15


def test_equal_steps_with_a_middle_answer_get_the_relative_entropy_bound():
    entropy = 0.7 * math.log(0.7 / 0.6) + 0.3 * math.log(0.3 / 0.4)
    p_value = Design.of(db.Task([[[0, 0.5, 1]]]), 200).p_value(Fraction(7, 10), Fraction(3, 5))
    assert p_value == pytest.approx(math.exp(-200 * entropy), rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_intervals_pass_their_check_and_beat_hoeffding_at_any_scale(seed):
    rng = np.random.default_rng(seed)
    task = db.Task(rng.integers(-9, 10, size=(3, 2, 2)) * 10 ** rng.integers(9, size=(3, 2, 1)))
    shots = (10 ** rng.uniform(0, rng.choice([3, 15]), size=(3, 2))).astype(np.int64)
    if seed % 4 == 0:
        task, shots = RAC, np.full((4, 2), 10 ** (seed // 4 * 3 + 3))
    span = task.ceiling - task.floor
    width = math.sqrt((np.ptp(task.coefficients, axis=2) ** 2 / shots).sum() * math.log(200) / 2)
    design = Design.of(task, shots)
    for level in (0, Fraction(1, 1000), Fraction(4, 5), 1):
        observed = task.floor + span * level
        low, high = map(Fraction, design.interval(observed, 0.99))
        assert design.covers(observed, low, high, 0.005)
        assert low <= observed <= high
        assert max(observed - low, high - observed) <= width * 1.0001 + 1e-11 * span


def test_a_context_of_almost_no_weight_changes_nothing():
    light = Design.of(db.Task([[[0, "1e100"]], [[0, "1e-100"]]]), np.array([[30], [10**15]]))
    alone = Design.of(db.Task([[[0, "1e99", "1e100"]]]), 30)
    for score in map(Fraction, ("0", "7e99", "1e100")):
        assert light.interval(score, 0.99) == pytest.approx(alone.interval(score, 0.99))


def test_a_p_value_is_never_zero():
    assert Design.of(RAC, 10**6).p_value(Fraction(1), Fraction(3, 4)) == SMALLEST_P_VALUE


def test_a_constant_task_has_an_exact_score():
    assert Design.of(db.Task([[[2, 2]]]), 5).interval(Fraction(2), 0.99) == (2, 2)


@pytest.mark.parametrize("confidence", [0, 1, 99, math.nan])
def test_bad_confidence(confidence):
    with pytest.raises(db.InputError, match="between 0 and 1"):
        Design.of(RAC, 10).interval(Fraction(3, 4), confidence)


@pytest.mark.parametrize(
    ("task", "bound", "shots"),
    [(db.tasks.torpedo(3), Fraction(11, 12), 228), (RAC, Fraction(3, 4), 315)],
)
@pytest.mark.parametrize("lost", [4, 20, 36, 37, 38, 60])
def test_a_nearly_perfect_run_gets_no_less_than_its_exact_tail(task, bound, shots, lost):
    rounds = shots * math.prod(task.scenario.shape[:2])
    exact = sum(
        math.comb(rounds, k) * (1 - bound) ** k * bound ** (rounds - k) for k in range(lost + 1)
    )
    p_value = Design.of(task, shots).p_value(1 - Fraction(lost, rounds), bound)
    assert exact <= p_value <= max(100 * exact, SMALLEST_P_VALUE)
