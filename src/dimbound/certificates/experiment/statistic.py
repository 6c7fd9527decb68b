"""The number that an experiment is judged by, and what it says about the true score.

There are three: the score of the frequencies, the pooled wins, and the mean payoff of a round.
docs/experiments.md derives each. `statistic_of` is the one way from counts to a confidence claim.
"""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Integers
from dimbound.certificates.experiment.random_inputs import input_prior
from dimbound.certificates.experiment.tail_bounds import Design, float_below
from dimbound.models.counts import Counts
from dimbound.models.task import Task
from dimbound.results.experiment import Method

_Curve = tuple[tuple[Fraction, Fraction], ...]
"""The corners of a rising line, from the task's floor to its ceiling."""

# The level and the risk at which two tests are compared, before any outcome is looked at.
_TYPICAL_LEVEL, _TYPICAL_RISK = Fraction(3, 4), 0.005


@dataclass(frozen=True)
class Statistic:
    """A sum over the shots, which lies within `slack` of `observed` and has the tails of `design`.

    At a true score s its mean lies between lowest(s) and highest(s). `score` estimates s.
    """

    score: Fraction
    design: Design
    observed: Fraction
    slack: Fraction
    lowest: _Curve
    highest: _Curve

    def p_value(self, bound: Fraction) -> float:
        """At most this often does a device whose true score is ≤ `bound` do so well."""
        return self.design.p_value(self._least, _along(self.highest, bound))

    def interval(self, confidence: float) -> tuple[float, float]:
        """A confidence interval for the true score. Each end fails with half of the risk."""
        low, high = self.design.interval(self._least, confidence)
        if self.slack:
            high = self.design.interval(self._most, confidence)[1]
        least = _along(_inverse(self.highest), Fraction(low))
        most = _along(_inverse(self.lowest), Fraction(high))
        return float_below(least), 0.0 - float_below(-most)

    def covers(self, low: Fraction, high: Fraction, risk: float) -> bool:
        """Whether true scores below `low`, and those above `high`, are each refuted at `risk`."""
        floor, ceiling = self.highest[0][0], self.highest[-1][0]
        bottom, top = self.design.floor, self.design.floor + self.design.span
        least = bottom if low <= floor else _along(self.highest, low)
        most = top if high >= ceiling else _along(self.lowest, high)
        return (
            low <= ceiling
            and high >= floor
            and self.design.covers(self._least, least, top, risk)
            and self.design.covers(self._most, bottom, most, risk)
        )

    @property
    def _least(self) -> Fraction:
        return max(self.observed - self.slack, self.design.floor)

    @property
    def _most(self) -> Fraction:
        return min(self.observed + self.slack, self.design.floor + self.design.span)


def statistic_of(task: Task, counts: Counts, method: Method | None = None) -> Statistic:
    """The statistic of counts that have the task's labels. By default the design chooses it."""
    method = method or method_for(task, counts.shots)
    if method == "pooled":
        return _pooled_wins(task, counts)
    if method == "adaptive" and task.ceiling > task.floor:
        return _mean_payoff(task, counts)
    score, same = task.score(counts.frequencies()), _line(task, task.floor, task.ceiling)
    design = Design.of(task, counts.shots)
    return Statistic(score, design, score, score_rounding(task, counts), same, same)


def method_for(task: Task, shots: Integers) -> Method:
    """The test that detects the smaller excess with these shots. It sees no outcome."""
    design = Design.of(task, shots)
    if design.binomial or not task.spreads.any() or not _is_win_or_lose(task):
        return "score"
    typical = task.floor + design.span * _TYPICAL_LEVEL
    by_score = (design.critical_score(typical, _TYPICAL_RISK) - task.floor) / design.span
    pooled = Design.of_trials(int(shots[task.spreads > 0].sum()), binomial=True)
    mean = _along(_win_rates(task, shots, highest=True), typical)
    return "pooled" if pooled.critical_score(mean, _TYPICAL_RISK) < by_score else "score"


def score_rounding(task: Task, counts: Counts) -> Fraction:
    """The most by which the rounding of printed frequencies can have moved their score."""
    if not counts.rounding:
        return Fraction(0)
    swings: Counter[int] = Counter()
    for swing, shots in zip(_swings(task, _gains(task)).flat, counts.shots.flat, strict=True):
        swings[int(shots)] += swing
    moved = sum((Fraction(swing, shots) for shots, swing in swings.items() if shots), Fraction(0))
    return min(moved * counts.rounding / task.denominator, task.ceiling - task.floor)


def _pooled_wins(task: Task, counts: Counts) -> Statistic:
    wins, trials = (_gains(task) > 0).astype(int), int(counts.shots[task.spreads > 0].sum())
    return Statistic(
        task.score(counts.frequencies()),
        Design.of_trials(trials, binomial=True),
        Fraction(int((wins * counts.counts).sum()), trials),
        Fraction(counts.rounding * int(_swings(task, wins).sum()), trials),
        _win_rates(task, counts.shots, highest=False),
        _win_rates(task, counts.shots, highest=True),
    )


def _win_rates(task: Task, shots: Integers, *, highest: bool) -> _Curve:
    """The pooled rate at each true score: highest if the wins fall where shots are many."""
    scored = task.spreads > 0
    groups = Counter(zip(task.spreads[scored].tolist(), shots[scored].tolist(), strict=True))
    trials, corners = int(shots[scored].sum()), [(task.floor, Fraction(0))]
    for spread, size in sorted(groups, key=lambda each: Fraction(*each), reverse=not highest):
        (score, rate), contexts = corners[-1], groups[spread, size]
        gained = Fraction(spread * contexts, task.denominator)
        corners.append((score + gained, rate + Fraction(size * contexts, trials)))
    return tuple(corners)


def _mean_payoff(task: Task, counts: Counts) -> Statistic:
    """A round pays its gain over its context's prior, scaled so that the most is 1."""
    prior, scored = input_prior(task), task.spreads > 0
    spreads, rounds = task.spreads.astype(object), int(counts.shots[scored].sum())
    most = max(map(Fraction, spreads[scored], prior[scored]))
    payoffs = _gains(task) / (np.where(scored, prior, 1)[:, :, None] * most)
    mean = Fraction((payoffs * counts.counts).sum(), rounds)
    at_ceiling = int(spreads.sum()) / (most * int(prior.sum()))
    line = _line(task, Fraction(0), at_ceiling)
    return Statistic(
        task.floor + (task.ceiling - task.floor) * mean / at_ceiling,
        Design.of_trials(rounds, binomial=set(payoffs.flat) <= {0, 1}),
        mean,
        Fraction(counts.rounding * _swings(task, payoffs).sum(), rounds),
        line,
        line,
    )


def _gains(task: Task) -> NDArray[Any]:
    gains = np.zeros(task.scenario.shape, dtype=object)
    gains[:, task.scenario.valid] = task.gains
    return gains


def _is_win_or_lose(task: Task) -> bool:
    gains = _gains(task)
    return bool(((gains == 0) | (gains == task.spreads[:, :, None])).all())


def _swings(task: Task, values: NDArray[Any]) -> NDArray[Any]:
    """How far Σ values·counts can move in a context, if counts move by 1 and keep their sum."""
    swings = np.zeros(values.shape[:2], dtype=object)
    for y, outcomes in enumerate(task.scenario.outcome_counts):
        ranked, half = np.sort(values[:, y, :outcomes], axis=1), outcomes // 2
        swings[:, y] = ranked[:, outcomes - half :].sum(axis=1) - ranked[:, :half].sum(axis=1)
    return swings


def _line(task: Task, start: Fraction, end: Fraction) -> _Curve:
    return (task.floor, start), (task.ceiling, end)


def _inverse(curve: _Curve) -> _Curve:
    return tuple((to, at) for at, to in curve)


def _along(curve: _Curve, at: Fraction) -> Fraction:
    """The curve's value, and beyond either end the value there."""
    after = bisect_left(curve, at, key=lambda corner: corner[0])
    if after in (0, len(curve)):
        return curve[min(after, len(curve) - 1)][1]
    (left, low), (right, high) = curve[after - 1 : after + 1]
    return low + (high - low) * (at - left) / (right - left)
