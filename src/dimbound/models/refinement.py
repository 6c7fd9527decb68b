"""Colour refinement by hashing: letters that end with different colours share no orbit.

Two different things may get one hash. That can only propose a symmetry which then fails its check.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.runtime.budget import Budget

Hashes = NDArray[np.uint64]

_MOST_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class ColouredTable:
    """A matrix [input, effect] of hashes, each letter's colour, and each effect's question."""

    cells: Hashes
    inputs: Hashes
    effects: Hashes
    question: Indices

    def by_question(self, values: Hashes) -> Hashes:
        """For each question, a hash of its effects' values that ignores their order."""
        sums = np.zeros(self.question[-1] + 1, dtype=np.uint64)
        np.add.at(sums, self.question, scrambled(values))
        return sums

    @property
    def letters(self) -> int:
        return len(self.inputs) + len(self.effects)

    @property
    def colour_count(self) -> int:
        return len(set(self.inputs.tolist())) + len(set(self.effects.tolist()))

    def refined(self, budget: Budget) -> Self:
        table, count = self, 0
        for _ in range(_MOST_ROUNDS):
            inputs = scrambled(table.inputs + self.cells @ table.effects)
            effects = scrambled(table.effects + inputs @ self.cells)
            effects = scrambled(effects + self.by_question(effects)[self.question])
            table, before = type(self)(self.cells, inputs, effects, self.question), count
            count = table.colour_count
            if count in (before, self.letters) or budget.expired:
                break
        return table


def hashed(values: NDArray[Any]) -> Hashes:
    """Equal values get equal hashes, whatever their size."""
    if values.dtype.kind not in "biu":
        numbers: dict[object, int] = {}
        numbered = [numbers.setdefault(value, len(numbers)) for value in values.ravel().tolist()]
        values = np.reshape(numbered, values.shape)
    return scrambled(values.astype(np.uint64))


def scrambled(values: Hashes) -> Hashes:
    """One step of the SplitMix64 generator, which is a bijection."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    return values ^ (values >> np.uint64(31))
