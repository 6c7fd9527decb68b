"""Classical encodings of two dits as colourings of the plane."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dimbound.algebra.arrays import Indices
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError


def colouring(strategy: ClassicalStrategy) -> Indices:
    """colours[x, z]: the message that Alice sends from each point of the plane."""
    side = math.isqrt(len(strategy.encoding))
    if side**2 != len(strategy.encoding):
        raise InputError(f"{len(strategy.encoding)} inputs do not fill a square grid.")
    return np.array(strategy.encoding, dtype=np.intp).reshape(side, side)


def from_colouring(task: Task, colours: ArrayLike) -> ClassicalStrategy:
    """The strategy that sends the colour of each input, with Bob's best answer to each colour.

    `colours` may have any shape; read row by row, it follows the task's inputs.
    """
    encoding, count = np.ravel(colours), len(task.scenario.inputs)
    whole = encoding.dtype.kind in "iu" and len(encoding) == count
    if not whole or encoding.min() < 0 or encoding.max() >= count:
        raise InputError(
            f"a colouring needs a whole number from 0 to {count - 1} for each of {count} inputs."
        )
    decoding = (_best_row(task, encoding == colour) for colour in range(encoding.max() + 1))
    return ClassicalStrategy(tuple(encoding.tolist()), tuple(decoding))


def _best_row(task: Task, members: ArrayLike) -> tuple[int, ...]:
    gains = task.numerators[np.asarray(members)].sum(axis=0)
    counts = task.scenario.outcome_counts
    return tuple(int(gain[:count].argmax()) for gain, count in zip(gains, counts, strict=True))
