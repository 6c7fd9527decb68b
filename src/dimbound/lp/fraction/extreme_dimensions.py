"""The fraction when the encoding is no choice: with one level, or with enough for everything.

Bob's answers in all contexts are then drawn from one shared number, each by its own quantiles.
"""

import math
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Floats, Indices, exact_integers
from dimbound.certificates.fraction import MAX_ANSWERS, MAX_DENOMINATOR
from dimbound.lp.fraction.decomposition import GRID, Decomposition
from dimbound.models.behaviour import Behaviour
from dimbound.models.strategies import ClassicalStrategy
from dimbound.results.fraction import WeightedStrategy
from dimbound.runtime.budget import Budget


def coupled_decomposition(behaviour: Behaviour, dim: int, budget: Budget) -> Decomposition | None:
    """The heaviest decomposition, or as much of it as the budget allows.

    Returns None if the encoding is a choice, or if there would be too many terms to check.
    """
    scenario = behaviour.scenario
    if 1 < dim < len(scenario.inputs) and dim < math.prod(scenario.outcome_counts):
        return None
    grid = _common_total(behaviour)
    units = exact_integers(behaviour.weights.astype(object) * grid // behaviour.totals[:, :, None])
    if dim == 1:
        units = np.broadcast_to(units.min(axis=0), units.shape)
    quantiles = units.cumsum(axis=2)
    cuts = np.unique(np.append(np.minimum(quantiles, quantiles[:, :, -1].min()), 0))
    if len(cuts) * behaviour.totals.size > MAX_ANSWERS:
        return None
    ranks = np.searchsorted(cuts, quantiles)
    return tuple(
        WeightedStrategy(Fraction(int(width), grid), _strategy((ranks <= cut).sum(axis=2)))
        for cut, width in enumerate(np.diff(cuts))
        if not budget.expired
    )


def one_level_costs(behaviour: Behaviour) -> Floats:
    """The witness for d = 1: on one question, each answer costs 1 for its least likely input."""
    probabilities = behaviour.probabilities
    y = probabilities.min(axis=0).sum(axis=1).argmin()
    costs = np.zeros(probabilities.shape)
    costs[probabilities[:, y].argmin(axis=0), y, np.arange(behaviour.scenario.shape[2])] = 1
    return costs


def _common_total(behaviour: Behaviour) -> int:
    """A denominator for all the probabilities, or else a grid to round them down to."""
    common = 1
    for total in set(behaviour.totals.ravel().tolist()):
        if (common := math.lcm(common, total)) > MAX_DENOMINATOR:
            return GRID
    return common


def _strategy(answers: Indices) -> ClassicalStrategy:
    rows, encoding = np.unique(answers, axis=0, return_inverse=True)
    return ClassicalStrategy(tuple(encoding.tolist()), tuple(map(tuple, rows.tolist())))
