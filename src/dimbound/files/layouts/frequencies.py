"""Probabilities that were rounded for print, and the counts that lie behind frequencies."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import over_common_denominator
from dimbound.files.contents import Block
from dimbound.models.behaviour import Behaviour
from dimbound.models.counts import Counts

_NOISE = 1e-12
_UNNOTICED = 1e-6
_WIDEST_SLACK = 0.02


def normalised(block: Block) -> Behaviour:
    """Probabilities or percentages, whose sums may be off by what rounding explains."""
    floats = block.values.astype(np.float64)
    for x, y, b in np.argwhere(floats < -_NOISE)[:1]:
        raise block.error(x, y, f"the probability {floats[x, y, b]:.9g} is negative")
    sums = floats.sum(axis=2)
    unit = 100 if abs(np.median(sums) - 100) <= 100 * _WIDEST_SLACK else 1
    gaps = abs(sums / unit - 1)
    for x, y in np.argwhere(gaps > _slack(block, unit))[:1]:
        raise block.error(x, y, f"the probabilities sum to {sums[x, y]:.9g}, not {unit}")
    if unit == 100:
        block.origin.notify("the probabilities sum to 100, so they were read as percentages")
    if gaps.max() > _UNNOTICED:
        block.origin.notify(
            f"the probabilities were renormalised: their sums were off by up to {gaps.max():.2g}"
        )
    return Behaviour._from_weights(
        block.scenario, _weights(np.where(floats < _NOISE, 0, block.values))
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


def counts_behind(block: Block, shots: int) -> Counts:
    """The counts, `shots` in each context, whose frequencies are nearest to those of the block."""
    behaviour = normalised(block)
    totals = behaviour.totals.astype(object)[:, :, None]
    scaled = behaviour.weights.astype(object) * shots
    counts, remainders = scaled // totals, scaled % totals
    # The shots that rounding down leaves over go to the largest remainders.
    ranks = np.argsort(np.argsort(-remainders, axis=2, kind="stable"), axis=2)
    counts += ranks < shots - counts.sum(axis=2, keepdims=True)
    _note_misfit(block, float(abs(counts - scaled / totals).max()), shots)
    return Counts._from_table(block.scenario, counts)


def _note_misfit(block: Block, misfit: float, shots: int) -> None:
    if misfit > 0.01:
        block.origin.notify(
            f"the frequencies are not whole multiples of 1/{shots}, so counts were rounded, by up "
            f"to {misfit:.2g}. Check the number of shots"
        )
    if (common := _denominator(block, shots)) < shots:
        block.origin.notify(
            f"the frequencies are all multiples of {Fraction(1, common)}, which is too coarse to "
            f"tell the counts of {shots:,} shots. No error bar allows for their rounding"
        )
