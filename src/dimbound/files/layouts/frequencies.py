"""Probabilities that were rounded for print, and the counts that lie behind frequencies."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import over_common_denominator
from dimbound.files.contents import Block, Number
from dimbound.files.formats.numerals import last_digit
from dimbound.models.behaviour import Behaviour
from dimbound.models.counts import Counts

SOLVER_NOISE = 1e-6
"""How far below 0 a probability, and how far from 1 a sum, may be without a doubt."""

_NOISE = 1e-12
_WIDEST_SLACK = 0.02


def normalised(block: Block) -> Behaviour:
    """Probabilities or percentages, whose sums may be off by what rounding explains."""
    floats = block.values.astype(np.float64)
    for x, y, b in np.argwhere(floats < -SOLVER_NOISE)[:1]:
        raise block.error(x, y, f"the probability {floats[x, y, b]:.9g} is negative")
    sums = floats.sum(axis=2)
    unit = _unit(block)
    gaps = abs(sums / unit - 1)
    for x, y in np.argwhere(gaps > _slack(block, unit))[:1]:
        lost = (
            ". If the rest are no-click events, give them an outcome of their own, or renormalise, "
            "which assumes fair sampling"
        ) * bool(gaps[x, y] > _WIDEST_SLACK and sums[x, y] < unit)
        raise block.error(x, y, f"the probabilities sum to {sums[x, y]:.9g}, not {unit}{lost}")
    if floats.min() < -_NOISE:
        block.origin.notify(f"probabilities down to {floats.min():.2g} were taken as 0")
    if unit == 100:
        block.origin.notify("the probabilities sum to 100, so they were read as percentages")
    if gaps.max() > SOLVER_NOISE:
        block.origin.notify(
            f"the probabilities were renormalised: their sums were off by up to {gaps.max():.2g}"
        )
    return Behaviour._from_weights(
        block.scenario, _weights(np.where(floats < _NOISE, 0, block.values))
    )


def _unit(block: Block) -> int:
    sums = block.values.astype(np.float64).sum(axis=2)
    return (
        100
        if abs(np.median(sums[sums > 0] if sums.any() else 1) - 100) <= 100 * _WIDEST_SLACK
        else 1
    )


def _slack(block: Block, unit: int) -> NDArray[Any]:
    """Half a unit in the third decimal for each outcome, or in the second if that is the last."""
    step = 0.01 if 100 % (_denominator(block, 100) * unit) == 0 else 0.001
    halves = np.array(block.scenario.outcome_counts) * step / 2
    return np.asarray(np.minimum(halves, _WIDEST_SLACK) + _NOISE)


def _denominator(block: Block, largest: int) -> int:
    """The common denominator of the values, or some number past `largest` if it is larger."""
    common = 1
    for value in block.values.flat:
        if (common := math.lcm(common, value.denominator)) > largest:
            break
    return common


def _weights(values: NDArray[Any]) -> NDArray[Any]:
    weights = np.empty(values.shape, dtype=object)
    for context in np.ndindex(values.shape[:2]):
        weights[context] = over_common_denominator(values[context])[0]
    return weights


def counts_behind(block: Block, shots: NDArray[Any]) -> Counts:
    """The counts, shots[x, y] in each context, whose frequencies are nearest to the block's."""
    unit, measured = _unit(block), block.values.any(axis=2, keepdims=True)
    if block.places is not None:
        measured |= block.places[:, :, None] > 0
    shots = shots.astype(object)[:, :, None] * measured
    filler = ~measured * (np.arange(block.values.shape[2]) == 0) * unit
    behaviour = normalised(replace(block, values=block.values + filler))
    totals = behaviour.totals.astype(object)[:, :, None]
    scaled = behaviour.weights.astype(object) * shots
    counts, remainders = scaled // totals, scaled % totals
    # The shots that rounding down leaves over go to the largest remainders.
    ranks = np.argsort(np.argsort(-remainders, axis=2, kind="stable"), axis=2)
    counts += ranks < shots - counts.sum(axis=2, keepdims=True)
    step = last_digit(block.printed or _as_printed(block)) / unit
    error = abs(counts - block.values * shots * Fraction(1, unit)) - step * shots / 2
    if error.max() > 0.01:
        block.origin.notify(
            "the frequencies are not those of any counts with so many shots, so the nearest were "
            "taken. Check the number of shots"
        )
    rounding = _rounding(block.values * Fraction(1, unit), counts, shots, step)
    if rounding:
        block.origin.notify(
            f"the frequencies are given to {float(step):g}, which is too coarse to tell the "
            f"counts: each may be off by {rounding:,}. The claims allow for that"
        )
    return Counts._from_table(block.scenario, counts, rounding)


def _as_printed(block: Block) -> dict[str, Number]:
    """Numbers that were never text. Of two outcomes, the second may have been worked out."""
    values = block.values[:, :, :1] if block.values.shape[2] == 2 else block.values
    return {repr(float(value)): value for value in set(values.flat)}


def _rounding(
    printed: NDArray[Any], counts: NDArray[Any], shots: NDArray[Any], step: Fraction
) -> int:
    """The furthest that a count lies from any other which would have been printed the same."""
    most = np.minimum((printed + step / 2) * shots // 1, shots)
    least = np.maximum(-((step / 2 - printed) * shots // 1), 0)
    return max(0, int((most - counts).max()), int((counts - least).max()))
