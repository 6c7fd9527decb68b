"""A behaviour as the capacities of a packing LP, and batches of strategies as its columns."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from dimbound.algebra.arrays import Floats, Indices, Mask
from dimbound.certificates.fraction import MAX_IMAGES, entry_orbits
from dimbound.models.behaviour import Behaviour
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget

_SEARCHED_ANYWAY = 10**4


@dataclass(frozen=True, eq=False)
class Batch:
    """Deterministic strategies side by side: encodings[s, x] and decodings[s, m, y]."""

    encodings: Indices
    decodings: Indices

    @classmethod
    def of(cls, strategy: ClassicalStrategy, dim: int) -> Self:
        rows = np.array(strategy.decoding)
        return cls(np.array([strategy.encoding]), rows[np.arange(dim) % len(rows)][None])

    def __len__(self) -> int:
        return len(self.encodings)

    def __getitem__(self, chosen: Indices | Mask | slice) -> "Batch":
        return Batch(self.encodings[chosen], self.decodings[chosen])

    def __add__(self, other: "Batch") -> "Batch":
        return Batch(
            np.concatenate([self.encodings, other.encodings]),
            np.concatenate([self.decodings, other.decodings]),
        )

    def answers(self) -> Indices:
        """answers[s, x, y]."""
        return self.decodings[np.arange(len(self))[:, None], self.encodings]

    def strategies(self) -> list[ClassicalStrategy]:
        return [
            ClassicalStrategy(tuple(encoding), tuple(map(tuple, rows)))
            for encoding, rows in zip(self.encodings.tolist(), self.decodings.tolist(), strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Entries:
    """The entries of a behaviour, with each orbit of its symmetries merged into one row of the LP.

    A row's capacity is the total probability of its entries, and a strategy uses one unit of it
    for each of them that it answers.
    """

    behaviour: Behaviour
    symmetries: tuple[Indices, ...]
    orbit: Indices

    @classmethod
    def of(cls, behaviour: Behaviour, budget: Budget) -> Self:
        if behaviour.weights.size > _SEARCHED_ANYWAY and _inputs_all_differ(behaviour):
            return cls.apart(behaviour)
        found = find_symmetries(behaviour.scenario, behaviour.weights, budget=budget)
        symmetries = tuple(found[: MAX_IMAGES // behaviour.weights.size])
        return cls(behaviour, symmetries, entry_orbits(behaviour.scenario, symmetries))

    @classmethod
    def apart(cls, behaviour: Behaviour) -> Self:
        """One row for each entry, with no search for symmetries."""
        return cls(behaviour, (), entry_orbits(behaviour.scenario, ()))

    @cached_property
    def contexts(self) -> int:
        """The number of pairs (x, y)."""
        return int(self.behaviour.totals.size)

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.orbit[self.orbit >= 0])

    @cached_property
    def capacities(self) -> Floats:
        valid = self.orbit >= 0
        capacities: Floats = np.zeros(len(self.sizes))
        capacities[self.orbit[valid]] = self.behaviour.probabilities[valid]
        return capacities * self.sizes

    @cached_property
    def exact_capacities(self) -> list[Fraction]:
        rows, first = np.unique(self.orbit, return_index=True)
        first = first[rows >= 0]
        weights = self.behaviour.weights.ravel()[first].tolist()
        totals = self.behaviour.totals.ravel()[first // self.orbit.shape[2]].tolist()
        return [
            Fraction(size * weight, total)
            for size, weight, total in zip(self.sizes.tolist(), weights, totals, strict=True)
        ]

    def rows_of(self, batch: Batch) -> Indices:
        """rows[s, context]: the row that each strategy uses in each context (x, y)."""
        starts = np.arange(0, self.orbit.size, self.orbit.shape[2])
        return self.orbit.take(batch.answers().reshape(len(batch), len(starts)) + starts)

    def columns(self, batch: Batch) -> csr_array:
        """columns[s, row]: how much of each row a strategy uses."""
        rows = self.rows_of(batch)
        starts = np.arange(len(batch) + 1) * rows.shape[1]
        columns = csr_array(
            (np.ones(rows.size), rows.ravel(), starts), shape=(len(batch), len(self.sizes))
        )
        columns.sum_duplicates()
        return columns

    def loads(self, batch: Batch, weights: Floats | Mask) -> Floats:
        """How much of each row the strategies use together, at these weights."""
        rows, uses = self.rows_of(batch).ravel(), weights.repeat(self.contexts)
        return np.bincount(rows, uses, len(self.sizes)).astype(np.float64, copy=False)

    def bills(self, batch: Batch, prices: Floats) -> Floats:
        """What each strategy pays for the rows that it uses."""
        bills: Floats = prices[self.rows_of(batch)].sum(axis=1)
        return bills

    def costs(self, prices: Floats) -> Floats:
        """costs[x, y, b] from the price of each row. The padding repeats the first outcome."""
        return prices[self._padded_orbit]

    @cached_property
    def _padded_orbit(self) -> Indices:
        return np.where(self.orbit >= 0, self.orbit, self.orbit[:, :, :1])


def _inputs_all_differ(behaviour: Behaviour) -> bool:
    """Whether no symmetry can move an input, as in measured data. That spares a slow search."""
    rows = np.sort(behaviour.probabilities[:, behaviour.scenario.valid])
    return len({row.tobytes() for row in rows}) == len(rows)
