"""A task in the form that classical strategies see: what each answer loses against the best one.

A *row* gives one answer to each question, and a classical strategy is d rows. Its score is the
task's ceiling less what every input loses on the row that it is sent to.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from dimbound.algebra.arrays import Integers, exact_integers
from dimbound.models.task import Task


def loss_table(task: Task) -> tuple[Integers, Fraction]:
    """Whole numbers losses[x, y, b] ≥ 0 and a step, with c = max_b c − step · losses.

    The padding of a question repeats its first outcome, so it offers nothing new.
    """
    gains = np.where(task.scenario.valid, task.numerators, task.numerators[:, :, :1])
    losses = gains.max(axis=2, keepdims=True) - gains
    common = int(np.gcd.reduce(losses, axis=None)) or 1
    return exact_integers(losses // common), Fraction(common, task.denominator)


def integer_type(largest: int) -> np.dtype[Any]:
    """The narrowest type that holds every number from −largest to largest."""
    fitting = (f"int{bits}" for bits in (16, 32, 64) if largest.bit_length() < bits)
    return np.dtype(next(fitting, "object"))


def narrowest(values: Integers, largest: int) -> Integers:
    return np.ascontiguousarray(values, dtype=integer_type(largest))


def worst_loss(losses: Integers) -> int:
    """The loss of the worst answer to everything, which no partial sum of a strategy exceeds."""
    return int(losses.max(axis=2).sum())
