"""From a solver's weights to rational ones that lie below the behaviour exactly."""

import math
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from dimbound.algebra.arrays import Floats, Indices
from dimbound.certificates.fraction import MAX_DENOMINATOR, lies_below
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.results.fraction import WeightedStrategy
from dimbound.runtime.errors import SolverError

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


def vertex_weights(
    entries: Entries, basic: Batch, tight: Indices, supply: Entries | None = None
) -> list[Fraction]:
    """The weights that fill the `tight` rows exactly, or none if that is negative or too hard.

    With a `supply`, the amount of it that is bought comes last. This is what makes a fraction of
    2/5 come out as 2/5, and that of a classical behaviour as 1.
    """
    if not 0 < len(basic) + (supply is not None) == len(tight) <= _LARGEST_EXACT_SOLVE:
        return []
    capacities = [entries.exact_capacities[row] for row in tight]
    if _is_unwieldy(capacities):
        return []
    rows = entries.columns(basic).toarray()[:, tight].T.astype(int).tolist()
    if supply is not None:
        for row, index in zip(rows, tight, strict=True):
            row.append(-_rational(supply.exact_capacities[index]))
    try:
        solution = fmpq_mat(rows).solve(fmpq_mat([[_rational(each)] for each in capacities]))
    except ZeroDivisionError:
        return []
    weights = [Fraction(int(w.p), int(w.q)) for w in solution.entries()]
    return weights if min(weights) >= 0 else []


def vertex_decomposition(entries: Entries, basic: Batch, weights: list[Fraction]) -> Decomposition:
    """The strategies with these exact weights, or nothing if those are no decomposition."""
    if not weights or max(weights) > 1 or _is_unwieldy(weights):
        return ()
    terms = _terms(basic, weights)
    dim = basic.decodings.shape[1]
    return terms if lies_below(entries.behaviour, dim, terms, entries.orbit) else ()


def checked_symmetries(
    entries: Entries, dim: int, terms: Decomposition
) -> tuple[tuple[int, ...], ...]:
    """What a proof must list for the terms to lie below the behaviour, as they must by now."""
    if terms and not lies_below(entries.behaviour, dim, terms, entries.orbit):
        raise SolverError("the decomposition exceeds the behaviour. Please report this.")
    return tuple(tuple(g.tolist()) for g in entries.symmetries if terms)


def _rational(number: Fraction) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def _is_unwieldy(numbers: list[Fraction]) -> bool:
    return math.lcm(*(number.denominator for number in numbers)) > MAX_DENOMINATOR


def _terms(batch: Batch, weights: list[Fraction]) -> Decomposition:
    terms = map(WeightedStrategy, weights, batch.strategies())
    return tuple(sorted((term for term in terms if term.weight), key=lambda term: -term.weight))
