"""Perfect classical strategies for the Torpedo Game, which exist for every d from 4 up."""

from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Indices, Mask
from dimbound.algebra.fields import Ring, galois_field, integers_modulo, prime_power
from dimbound.lp.value.search import classical_value
from dimbound.models.catalogue import torpedo, torpedo_mod
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget
from dimbound.runtime.errors import InputError, LimitError, SolverError
from dimbound.runtime.limits import whole_number

COUNTING_FROM = 13
"""From this d on, `expected_unserved` is below 1, so d random rows may serve every point."""

_LARGEST_PLANE = 1024


def torpedo_classical(
    d: int, *, modular: bool = False, time_limit: float | None = DEFAULT_TIME_LIMIT, seed: int = 0
) -> ClassicalStrategy:
    """A classical strategy that always wins `torpedo:d`, or `torpedo-mod:d` if `modular`.

    Up to d = 12 it is searched for, within `time_limit` seconds. Beyond that Bob's answers are
    drawn at random until each point has a message whose lines all miss it.
    """
    d, seed = whole_number("d", d, 2), whole_number("the seed", seed, 0)
    budget = Budget.start(time_limit, workers=1)
    if d < COUNTING_FROM:
        return _searched(torpedo_mod(d) if modular else torpedo(d), d, budget, seed)
    if d > _LARGEST_PLANE:
        raise LimitError(f"perfect strategies are built up to d = {_LARGEST_PLANE}, not {d}.")
    ring = galois_field(d) if prime_power(d) and not modular else integers_modulo(d)
    random = np.random.default_rng(seed)
    while (strategy := _served_by(ring, random.integers(d, size=(d, d + 1)))) is None:
        pass
    return strategy


def chance_to_serve(d: int) -> Fraction:
    """The chance that random answers to all d + 1 questions miss a given point."""
    return (1 - Fraction(1, d)) ** (d + 1)


def expected_unserved(d: int) -> Fraction:
    """The mean count of points that none of d random rows serves. If below 1, some serve all."""
    return d * d * (1 - chance_to_serve(d)) ** d


def _searched(task: Task, d: int, budget: Budget, seed: int) -> ClassicalStrategy:
    value = classical_value(task, d, budget, seed)
    if value.upper.number < task.ceiling:
        raise InputError(
            f"no classical strategy always wins {task.name}: its classical value is {value}. "
            "Perfect strategies exist from d = 4 up."
        )
    if value.strategy.score(task) != task.ceiling:
        raise SolverError(f"no perfect strategy for {task.name} was found within the time limit.")
    return value.strategy


def _served_by(ring: Ring, rows: Indices) -> ClassicalStrategy | None:
    """Each point sends the first row that misses it, unless some point is hit by them all."""
    messages = np.full((ring.order, ring.order), -1)
    for message, row in enumerate(rows):
        messages[(messages < 0) & ~_hit_by(ring, row)] = message
        if messages.min() >= 0:
            decoding = tuple(map(tuple, rows[: message + 1].tolist()))
            return ClassicalStrategy(tuple(messages.ravel().tolist()), decoding)
    return None


def _hit_by(ring: Ring, row: Indices) -> Mask:
    """hit[x, z]: whether the point lies on the line x = row[0], or on q·x − z = row[1 + q]."""
    hit = np.zeros((ring.order, ring.order), dtype=np.bool_)
    hit[row[0]] = True
    hit[np.arange(ring.order), ring.add[ring.multiply, ring.negate[row[1:], None]]] = True
    return hit
