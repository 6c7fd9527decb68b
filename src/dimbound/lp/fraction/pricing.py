"""Heuristic pricing: strategies that are cheap at the given prices. Nothing here is a proof."""

from dataclasses import dataclass

import numpy as np

from dimbound.algebra.arrays import Floats, Indices
from dimbound.lp.fraction.constraints import Batch, Entries
from dimbound.lp.value.incumbent import row_losses
from dimbound.lp.value.local_search import local_optima, random_starts
from dimbound.runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class Pricer:
    """The local search for classical strategies, on the costs that a set of prices makes."""

    entries: Entries
    dim: int
    random: np.random.Generator

    def regrets(self, prices: Floats) -> Floats:
        """regrets[x, y, b]: what each answer costs above the cheapest one."""
        # NumPy is slow to reduce a short last axis, so the outcomes go first.
        costs = np.ascontiguousarray(self.entries.costs(prices).transpose(2, 0, 1))
        regrets: Floats = (costs - costs.min(axis=0)).transpose(1, 2, 0)
        return regrets

    def blank(self, count: int) -> Batch:
        """So many copies of the strategy that always answers 0."""
        inputs, questions, _ = self.entries.orbit.shape
        shapes = (count, inputs), (count, self.dim, questions)
        return Batch(*(np.zeros(shape, dtype=np.intp) for shape in shapes))

    def fresh_starts(self, regrets: Floats, count: int) -> Indices:
        return random_starts(regrets, self.dim, count, self.next_seed())

    def search(self, regrets: Floats, starts: Indices, budget: Budget, sweeps: int = 0) -> Batch:
        """One strategy from each of the decodings `starts`, after `sweeps` passes of annealing."""
        counts = self.entries.behaviour.scenario.outcome_counts
        decodings = local_optima(regrets, counts, starts, budget, self.next_seed(), sweeps)
        return Batch(row_losses(regrets, decodings).argmin(axis=1), decodings)

    def next_seed(self) -> int:
        return int(self.random.integers(2**32))
