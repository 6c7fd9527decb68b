"""From a solver's weights to rational ones that lie below the behaviour exactly."""

import math
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from dimbound.algebra.arrays import Floats, Indices
from dimbound.certificates.fraction import MAX_DENOMINATOR, lies_below
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.results.fraction import WeightedStrategy

Decomposition = tuple[WeightedStrategy, ...]

GRID = 10**14
"""The denominator of rounded weights."""

_LARGEST_EXACT_SOLVE = 400


def rounded_decomposition(entries: Entries, batch: Batch, weights: Floats) -> Decomposition:
    """Any weights, rounded down and shrunk until they fit.

    Each strategy shrinks by the overload of the worst row that it uses, and not by that of the
    worst row of all, which may be a tiny probability that the solver took for 0.
    """
    units = np.floor(np.clip(weights, 0, 1) * GRID)
    batch, units = batch[units > 0], units[units > 0]
    loads = np.maximum(entries.loads(batch, units), 1)
    roundings = entries.sizes * len(batch) + 8
    room = entries.capacities * GRID / loads * (1 - roundings * np.finfo(float).eps)
    units = np.floor(units * room[entries.rows_of(batch)].min(axis=1, initial=1))
    return _terms(batch, [Fraction(int(unit), GRID) for unit in units])


def vertex_decomposition(entries: Entries, basic: Batch, tight: Indices) -> Decomposition:
    """The weights that fill the `tight` rows exactly, or nothing if those are no decomposition.

    This is what makes a fraction of 2/5 come out as 2/5, and that of a classical behaviour as 1.
    """
    if not 0 < len(basic) == len(tight) <= _LARGEST_EXACT_SOLVE:
        return ()
    capacities = [entries.exact_capacities[row] for row in tight]
    if _is_unwieldy(capacities):
        return ()
    matrix = fmpq_mat(entries.columns(basic).toarray()[:, tight].T.astype(int).tolist())
    right = fmpq_mat([[fmpq(*capacity.as_integer_ratio())] for capacity in capacities])
    try:
        weights = [Fraction(int(w.p), int(w.q)) for w in matrix.solve(right).entries()]
    except ZeroDivisionError:
        return ()
    if min(weights) < 0 or max(weights) > 1 or _is_unwieldy(weights):
        return ()
    terms = _terms(basic, weights)
    dim = basic.decodings.shape[1]
    return terms if lies_below(entries.behaviour, dim, terms, entries.orbit) else ()


def total_weight(terms: Decomposition) -> Fraction:
    return sum((term.weight for term in terms), Fraction(0))


def _is_unwieldy(numbers: list[Fraction]) -> bool:
    return math.lcm(*(number.denominator for number in numbers)) > MAX_DENOMINATOR


def _terms(batch: Batch, weights: list[Fraction]) -> Decomposition:
    terms = map(WeightedStrategy, weights, batch.strategies())
    return tuple(sorted((term for term in terms if term.weight), key=lambda term: -term.weight))
