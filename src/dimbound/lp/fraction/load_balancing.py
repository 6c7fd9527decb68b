"""A rough decomposition of a behaviour that has too many entries for the simplex method.

A mixture of equally weighted strategies shares the rows of the LP. Each in turn is replaced by the
cheapest one at prices that grow exponentially with a row's load, which evens the loads out. This
is the multiplicative-weights method for packing LPs. Nothing here is a proof.
"""

from dataclasses import dataclass

import numpy as np

from dimbound.algebra.arrays import Floats, Mask
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.lp.fraction.pricing import Pricer
from dimbound.runtime.budget import Budget

# How fast prices grow with load over capacity, in each pass over the mixture.
_STEEPNESS = (0.04, 0.08, 0.12)
_LARGEST_EXPONENT = 50


@dataclass(frozen=True, eq=False)
class Mixture:
    """Strategies, their weights, and the average prices at which the latest were chosen."""

    batch: Batch
    weights: Floats
    prices: Floats


def balanced_mixture(pricer: Pricer, size: int, budget: Budget) -> Mixture:
    """A mixture of up to `size` strategies. It grows for one pass, and then only improves."""
    entries, mixture, present = pricer.entries, pricer.blank(size), np.zeros(size, dtype=bool)
    loads, average = np.zeros((2, len(entries.sizes)))
    barred = entries.capacities * size < 1  # A single strategy would overfill these rows.
    for step in range(size * len(_STEEPNESS)):
        if budget.expired:
            break
        sweep, n = divmod(step, size)
        old = mixture[n : n + 1]
        loads -= entries.loads(old, present[[n]])
        prices = _prices(entries, loads, barred, _STEEPNESS[sweep])
        average += (prices - average) / min(step + 1, (size + 1) / 2)
        new = _replacement(pricer, old, prices, budget)
        used = entries.loads(new, np.ones(1))
        mixture.encodings[n], mixture.decodings[n] = new.encodings[0], new.decodings[0]
        present[n] = not used[barred].any()
        loads += present[n] * used
    fullest = (loads[~barred] / entries.capacities[~barred]).max(initial=1)
    return Mixture(mixture[present], np.full(present.sum(), 1 / fullest), average)


def _prices(entries: Entries, loads: Floats, barred: Mask, steepness: float) -> Floats:
    """What one more use of each row adds to a soft maximum of load over capacity."""
    rates = steepness / np.where(barred, 1, entries.capacities)
    pressures = np.exp(loads * rates - (loads * rates).max())
    rises = pressures * np.expm1(np.minimum(rates, _LARGEST_EXPONENT))
    return np.where(barred, 1, np.minimum(rises / (steepness * pressures.sum()), 1))


def _replacement(pricer: Pricer, old: Batch, prices: Floats, budget: Budget) -> Batch:
    regrets = pricer.regrets(prices)
    starts = np.concatenate([old.decodings, pricer.fresh_starts(regrets, 1)])
    found = pricer.search(regrets, starts, budget)
    return found[pricer.entries.bills(found, prices).argmin(axis=0, keepdims=True)]
