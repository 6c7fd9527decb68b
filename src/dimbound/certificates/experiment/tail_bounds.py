"""How far the score of finite counts can stray from the true score.

Everything rests on one tail bound, which holds for any number of shots in each context. It is
evaluated in floating point and padded outward. docs/experiments.md derives it.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Self

import numpy as np

from dimbound.algebra.arrays import Floats, Integers
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError

SMALLEST_P_VALUE = 1e-300
"""Smaller probabilities are rounded up to this one, so that none is ever reported as 0."""

MARGIN = 1e-6
"""The part by which a tail is padded against its rounding error."""

_SMALLEST_TAIL = SMALLEST_P_VALUE / 2
_PADDING = Fraction(1, 10**12)
_ROUNDING = 1e-14  # Rounding acts like a smaller change of the mean than this.
_SMALLEST_STEP = 1e-100  # Against underflow. A step that is too large only weakens the bound.
_MOST_TRIALS = 10**12  # For the incomplete beta function.
_LEAST_BETA = 1e-200  # SciPy's underflows early: it can give 0 for a true 1e-241.
_LARGEST_ANGLE = 40.0  # exp(−40) is lost beside 1.


@dataclass(frozen=True, eq=False)
class Design:
    """The shots of an experiment on a task, grouped by how much each one can move the score.

    The methods that take scores are for callers. Inside, a score is a *level* between 0 (the
    task's floor) and 1 (its ceiling), and group g holds shots[g] shots that can each add up to
    steps[g] to it. In a `binomial` design every shot adds either nothing or one common step.
    In a design of `trials` the steps are equal and span the range, so Bentkus's bound holds too.
    """

    floor: Fraction
    span: Fraction
    shots: Floats
    steps: Floats
    binomial: bool
    trials: bool = False

    @classmethod
    def of(cls, task: Task, shots: Integers | int) -> Self:
        """The design with shots[x, y] shots in each context, or with the same number in all."""
        gains = np.where(task.scenario.valid, task.numerators, task.numerators[:, :, :1])
        best, worst = gains.max(axis=2, keepdims=True), gains.min(axis=2, keepdims=True)
        spreads = (best - worst).ravel().tolist()
        sizes = np.broadcast_to(shots, gains.shape[:2]).ravel().tolist()
        whole = sum(spreads)
        groups: Counter[Fraction] = Counter()
        for (spread, size), contexts in Counter(zip(spreads, sizes, strict=True)).items():
            if spread:
                groups[Fraction(spread, whole * size)] += size * contexts
        return cls(
            task.floor,
            task.ceiling - task.floor,
            np.array(list(groups.values()), dtype=np.float64),
            np.array(list(groups), dtype=np.float64).clip(_SMALLEST_STEP),
            len(groups) == 1 and bool(((gains == best) | (gains == worst)).all()),
        )

    @classmethod
    def of_trials(cls, count: int, *, binomial: bool) -> Self:
        """The mean of `count` payoffs between 0 and 1, or either 0 or 1 if it is `binomial`."""
        shots = np.array([count], dtype=np.float64)
        return cls(Fraction(0), Fraction(1), shots, 1 / shots, binomial, trials=True)

    def p_value(self, observed: Fraction, bound: Fraction) -> float:
        """At most this often does a device whose true score is ≤ `bound` score ≥ `observed`."""
        if observed <= bound:
            return 1.0
        tail = self._tail(self._level(observed), self._level(bound))
        return min(1.0, max(SMALLEST_P_VALUE, tail * (1 + MARGIN)))

    def interval(self, observed: Fraction, confidence: float) -> tuple[float, float]:
        """A confidence interval for the true score. Each end fails with half of the risk."""
        level, risk = self._level(observed), risk_of_each_end(confidence)
        low, high = self._least_mean(level, risk), 1 - self._least_mean(1 - level, risk)
        return float_below(self._score(low)), 0.0 - float_below(-self._score(high))

    def covers(self, observed: Fraction, low: Fraction, high: Fraction, risk: float) -> bool:
        """Whether true scores below `low`, and those above `high`, are each refuted at `risk`."""
        if not self.span:
            return low <= observed <= high
        level, least, most = map(self._level, (observed, low, high))
        ends = ((level, least), (1 - level, 1 - most))
        return all(mean <= 0 or self._tail(seen, mean) <= risk for seen, mean in ends)

    def likely_score(self, true_score: Fraction, chance: float) -> Fraction:
        """A score that a device with this true score reaches with at least this chance."""
        shortfall = 1 - self._level(true_score)
        worst = _crossing(lambda level: self._tail(level, shortfall), 1 - chance, shortfall, 1)
        return self._score(1 - worst)

    def critical_score(self, true_score: Fraction, risk: float) -> Fraction:
        """The score from which on this true score is refuted at `risk`, or else the ceiling."""
        mean = self._level(true_score)
        return self._score(_crossing(lambda level: self._tail(level, mean), risk, mean, 1))

    def _level(self, score: Fraction) -> Fraction:
        return (score - self.floor) / (self.span or 1)

    def _score(self, level: Fraction) -> Fraction:
        return self.floor + self.span * level

    def _least_mean(self, level: Fraction, risk: float) -> Fraction:
        if not self.span:
            return level
        return _crossing(lambda mean: self._tail(level, mean), risk, level, 0)

    def _tail(self, level: Fraction, mean: Fraction) -> float:
        """A bound on P(observed level ≥ level), whatever the behaviour whose mean is ≤ `mean`."""
        if level <= mean:
            return 1.0
        if mean <= 0:
            return _SMALLEST_TAIL
        trials = int(self.shots.sum())
        wins, rate = math.ceil(level * trials), min(1.0, float(mean) + _ROUNDING)
        chance = 0.0
        if self.binomial and mean * trials + 1 <= wins and trials <= _MOST_TRIALS:
            # Hoeffding: this far out, unequal coins have a thinner tail than equal ones.
            chance = _binomial_tail(wins, trials, rate)
        if chance < _LEAST_BETA:
            chance = math.exp(self._log_chernoff(level, rate))
            if self.trials and trials <= _MOST_TRIALS:
                chance = min(chance, _bentkus_tail(level * trials, trials, rate))
        return max(chance, _SMALLEST_TAIL) if chance < 1 else 1.0

    def _log_chernoff(self, level: Fraction, mean: float) -> float:
        """min over λ of log E exp(λ·(observed − level)). Any λ gives a valid bound."""
        excess = float(level) - mean
        if excess <= 0:
            return 0.0

        def slope(tilt: float) -> float:
            return self._worst_moment(tilt, mean)[1] - excess

        low = high = 4 * excess / float(self.shots @ self.steps**2)  # Hoeffding's λ
        while slope(high) < -_ROUNDING and high * self.steps.min() < _LARGEST_ANGLE:
            low, high = high, 4 * high
        tilt = _root(slope, low, high, 1e-7)
        return min(0.0, self._worst_moment(tilt, mean)[0] + tilt * float(1 - level))

    def _worst_moment(self, tilt: float, mean: float) -> tuple[float, float]:
        """The largest log E exp(λ·(observed − 1)) at this mean, and how far λ tilts the mean.

        At worst a shot of group g adds its whole step with a chance q[g], and otherwise nothing.
        A multiplier μ on the mean separates the groups. Any μ gives a valid bound. Measuring from
        1 keeps the terms small where λ is huge.
        """
        angles, weights = tilt * self.steps, self.shots * self.steps
        decay, drop = np.exp(-angles), -np.expm1(-angles)

        def chances(log_multiplier: float) -> Floats:
            return np.clip(math.exp(-log_multiplier) / self.steps - decay / drop, 0, 1)

        all_win = np.log(drop / self.steps)
        too_few = min((all_win + angles).max(), math.log(self.shots.sum() / mean))
        log_multiplier = _root(
            lambda at: mean - float(weights @ chances(at)), all_win.min(), too_few, 1e-15
        )
        q = chances(log_multiplier)
        moments, lost = q + (1 - q) * decay, (1 - q) * drop
        logs = np.where(lost < 0.5, np.log1p(-np.minimum(lost, 0.5)), np.log(moments))
        value = self.shots @ logs + math.exp(log_multiplier) * (mean - weights @ q)
        return float(value), float(weights @ (q * lost / moments))


def _binomial_tail(wins: int, trials: int, rate: float) -> float:
    from scipy.special import betainc

    return float(betainc(float(wins), float(trials - wins + 1), rate)) if wins > 0 else 1.0


def _bentkus_tail(total: Fraction, trials: int, rate: float) -> float:
    """e times the binomial tail, whose logarithm is interpolated between whole numbers."""
    below, above = (_binomial_tail(at(total), trials, rate) for at in (math.floor, math.ceil))
    part = float(total % 1)
    return math.e * math.pow(below, 1 - part) * math.pow(above, part) if above > _LEAST_BETA else 1


def probability(name: str, value: float) -> float:
    """`value` as a float, if it lies strictly between 0 and 1."""
    if not isinstance(value, Real | Decimal) or not 0 < value < 1:
        raise InputError(
            f"the {name} must lie strictly between 0 and 1, as 0.99 does, not {value}."
        )
    return float(value)


def risk_of_each_end(confidence: float) -> float:
    return (1 - probability("confidence", confidence)) / 2


def _crossing(tail: Callable[[Fraction], float], risk: float, near: Fraction, far: int) -> Fraction:
    """The first point from `near` towards `far` (0 or 1) at which the tail is at most `risk`."""

    def point(part: float) -> Fraction:
        return near + (far - near) * Fraction(part)

    def excess(part: float) -> float:  # Nearly linear in the distance, so the root comes quickly.
        return math.sqrt(-math.log(tail(point(part)))) - math.sqrt(-math.log(risk))

    root, padding = point(_root(excess, 0, 1, 1e-13)), _PADDING if far else -_PADDING
    while 0 < root + padding < 1 and tail(root + padding) > risk * (1 - MARGIN):
        padding *= 2
    return min(Fraction(1), max(Fraction(0), root + padding))


def _root(rising: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where a rising function crosses 0, or else the end that comes closest."""
    from scipy.optimize import brentq

    if rising(low) >= 0:
        return low
    if rising(high) <= 0:
        return high
    return float(brentq(rising, low, high, xtol=1e-15, rtol=tolerance, maxiter=500, disp=False))


def float_below(number: Fraction) -> float:
    nearest = float(number)
    return nearest if nearest <= number else math.nextafter(nearest, -math.inf)
