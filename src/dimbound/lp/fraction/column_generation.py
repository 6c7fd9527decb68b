"""Column generation with heuristic pricing and smoothed duals. Nothing here is a proof."""

from collections.abc import Callable

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.lp.fraction.constraints import Batch
from dimbound.lp.fraction.master_lp import Packing, PackingProgram, Supply
from dimbound.lp.fraction.pricing import Pricer
from dimbound.runtime.budget import Budget

GAP = 1e-9
"""How much cheaper than the LP's columns a strategy must be to join them."""

# The weight of the old smoothed prices and the effort of the search, for each try in a round.
_TRIES = ((0.8, 1), (0.4, 1), (0.0, 1), (0.0, 8))
_SWEEPS = 3
_ROUNDING = 1e-11
_COLUMNS_FOR_EACH_ROUND = 50
_COLUMNS_FOR_EACH_ROW = 2
_ANSWERS_AT_ONCE = 10**7


class ColumnGeneration:
    """The LP over a changing pool of strategies. `packing` is its last optimum, over `solved`.

    Its dual `prices` jump about from round to round, so strategies are sought at their running
    average, `smoothed`, and at the prices themselves only when that finds too few.
    """

    def __init__(
        self, pricer: Pricer, guess: Floats | None = None, supply: Supply | None = None
    ) -> None:
        entries, rows = pricer.entries, len(pricer.entries.sizes)
        self._pricer, self._entries = pricer, entries
        self._program = PackingProgram(entries.capacities, supply)
        self._supply_prices = supply.prices if supply else (0,)
        # A witness for the lab must not punish an unseen answer harder than it has to.
        self._priced = (entries.capacities > 0) | (supply is not None)
        self._tags = pricer.random.integers(2**40, size=rows)
        self._most_walks = max(1, _ANSWERS_AT_ONCE // (self._entries.contexts * pricer.dim))
        self._pool = self.solved = pricer.blank(0)
        self.packing = Packing.of(np.zeros(0), np.zeros(rows))
        # With no guess at the prices, likely answers are cheap.
        unlikely = (1 - entries.capacities / entries.sizes) / entries.contexts
        self.smoothed = unlikely if guess is None else guess

    @property
    def value(self) -> float:
        return float(self.packing.weights.sum()) - self._supply_prices[0] * self.packing.bought

    @property
    def prices(self) -> Floats:
        """The duals. A price of 1 already bars an entry, and an impossible one has it for free."""
        return np.where(self._priced, np.minimum(self.packing.prices, 1), 1)

    def advance(self, budget: Budget, report: Callable[[], None]) -> bool:
        """Go on until the heuristic finds nothing to add. Returns False if time runs out first."""
        while self.value < 1 - GAP:
            found = self._search(budget)
            if budget.expired:
                return False
            if not len(found):
                break
            self._extend(found, budget)
            report()
        return True

    def offer(self, batch: Batch, budget: Budget) -> bool:
        """Add strategies from elsewhere. Returns whether any could raise the value."""
        useful = self._useful(batch)
        if len(useful):
            self._extend(useful, budget)
        return len(useful) > 0

    @property
    def can_cheapen(self) -> bool:
        """Whether some of the behaviour is unexplained, and the supply has a lower price left."""
        unexplained = 1 + self.packing.bought - self.packing.weights.sum()
        return len(self._supply_prices) > 1 and bool(unexplained > _ROUNDING)

    def cheapen(self, budget: Budget) -> None:
        self._supply_prices = self._supply_prices[1:]
        self._program.reprice_supply(self._supply_prices[0])
        self._solve(budget)

    def _search(self, budget: Budget) -> Batch:
        for memory, effort in _TRIES:
            self.smoothed = memory * self.smoothed + (1 - memory) * self.prices
            walks = min(effort * max(len(self.smoothed), 30), self._most_walks)
            useful = self._useful(self._candidates(walks, budget))
            if len(useful) > (_COLUMNS_FOR_EACH_ROUND // 5 if memory else 0):
                break
        return useful

    def _candidates(self, walks: int, budget: Budget) -> Batch:
        """Descents and walks from the strategies in use, which all cost 1 at the LP's prices."""
        pricer = self._pricer
        regrets = pricer.regrets(self.smoothed)
        used = self.solved.decodings[self.packing.basic][:walks]
        starts = np.concatenate([used, pricer.fresh_starts(regrets, 1 + walks // 10)])
        drawn = pricer.random.choice(starts, walks)
        return pricer.search(regrets, used, budget) + pricer.search(regrets, drawn, budget, _SWEEPS)

    def _useful(self, batch: Batch) -> Batch:
        """Those that undercut all that were solved over, cheapest first at the smoothed prices."""
        prices, rows = self.prices, self._entries.rows_of(batch)
        least = self._entries.bills(self.solved, prices).min(initial=1)
        cheap = np.flatnonzero(prices[rows].sum(axis=1) < least - GAP)
        # Columns are told apart by a sum of random tags.
        distinct = cheap[np.unique(self._tags[rows[cheap]].sum(axis=1), return_index=True)[1]]
        order = self.smoothed[rows[distinct]].sum(axis=1).argsort()
        return batch[distinct[order[:_COLUMNS_FOR_EACH_ROUND]]]

    def _extend(self, batch: Batch, budget: Budget) -> None:
        self._prune()
        self._program.add(self._entries.columns(batch))
        self._pool += batch
        self._solve(budget)

    def _solve(self, budget: Budget) -> None:
        """If time runs out, the last optimum stands."""
        if (packing := self._program.solve(budget)) is not None:
            self.solved, self.packing = self._pool, packing

    def _prune(self) -> None:
        """Each simplex step pays for all columns, so the dearest go once there are many."""
        most = _COLUMNS_FOR_EACH_ROW * len(self.smoothed) + _COLUMNS_FOR_EACH_ROUND
        if len(self._pool) > most:
            bills = self._entries.bills(self._pool, self.packing.prices)
            dear = bills > max(np.sort(bills)[most * 3 // 4], 1 + 1e-6)
            self._program.remove(np.flatnonzero(dear))
            self._pool = self._pool[~dear]
