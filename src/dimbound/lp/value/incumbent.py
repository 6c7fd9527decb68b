"""What the searches for a classical value know so far, in the whole numbers of `loss_table`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Floats, Indices, Integers
from dimbound.certificates.classical.allowance import MAX_WORK
from dimbound.certificates.classical.losses import worst_loss
from dimbound.lp.value.branch_and_bound import Ledger
from dimbound.models.scenario import Scenario
from dimbound.results.classical_value import ClassicalProof, RowHints

_BITS = 60
_ENTRIES_AT_ONCE = 2**21

CHECKABLE_WORK = MAX_WORK // 10
"""The checker does up to ten times the work, so hints for a longer search would waste its time."""


@dataclass
class Stages:
    """What the search of the rows has settled on: the prices `whole / scale`, and its targets."""

    whole: list[int]
    scale: int
    targets: list[int] = field(default_factory=list)


class Incumbent:
    """The least loss lies between `floor` and `loss`, which is what the strategy `rows` loses.

    The kernels read `table`, which is the losses themselves unless they could overflow 64 bits.
    Then it is rounded down, with `table · unit ≤ losses`: its bounds still hold, and whatever it
    cannot rule out is offered here and judged exactly.

    `hints` let the checker repeat the search that gave the floor. `ledger` and `stages` say where
    the searches stand. The same `first_rows` give the same `table`.
    """

    def __init__(self, losses: Integers, scenario: Scenario, dim: int, rows: Indices) -> None:
        self.losses, self.scenario, self.dim = losses, scenario, dim
        self.counts, self.first_rows = scenario.outcome_counts, rows
        self.rows, self.loss = rows, int(row_losses(losses, rows).min(axis=0).sum())
        self.floor = self.priced_floor = 0
        self.prices: tuple[Fraction, ...] | None = None
        self.hints = ClassicalProof()
        self.ledger = Ledger()
        self.stages: Stages | None = None
        self.table, self.unit = losses, 1
        if losses.dtype == object or dim * worst_loss(losses) >> _BITS:
            # An entry above the loss to beat is as good as barred, however far above it lies.
            capped = np.minimum(losses.astype(object), np.array(self.loss, dtype=object))
            self.unit = 2 ** max(0, (dim * worst_loss(capped)).bit_length() - _BITS)
            self.table = (capped // self.unit).astype(np.int64)

    @property
    def closed(self) -> bool:
        return self.floor >= self.loss

    def limit(self) -> int:
        """The most that a better strategy can lose in `table`."""
        return (self.loss - 1) // self.unit

    def offer(self, strategies: Indices) -> None:
        """Keep the best of strategies[n, m, y], if it is better."""
        for rows in strategies:
            if (loss := int(row_losses(self.losses, rows).min(axis=0).sum())) < self.loss:
                self.rows, self.loss = rows, loss

    def raise_floor(self, least: int, hints: ClassicalProof | None = None) -> None:
        """Record that every strategy loses at least so many units."""
        self._prove(least * self.unit, hints)

    def set_prices(self, prices: Sequence[Fraction], least: int, work: int) -> None:
        """Record prices on `table` which prove that every strategy loses at least so much in it.

        It took this `work` to show that.
        """
        if least * self.unit > self.priced_floor:
            self.prices = tuple(price * self.unit for price in prices)
            self.priced_floor = least * self.unit
            hints = RowHints(self.prices, ()) if work <= CHECKABLE_WORK else None
            self.raise_floor(least, ClassicalProof(rows=hints))

    def close(self, hints: ClassicalProof | None = None) -> None:
        """Record that every strategy within `limit` has been offered."""
        self._prove(self.loss, hints)

    def _prove(self, floor: int, hints: ClassicalProof | None) -> None:
        if floor > self.floor:
            self.floor, self.hints = floor, hints or ClassicalProof()


def row_losses(losses: Integers | Floats, rows: Indices) -> Integers | Floats:
    """lost[..., m, x] for rows[..., m, y]. Its argmin over m is the best encoding."""
    by_answer, questions = losses.transpose(1, 2, 0), np.arange(rows.shape[-1])
    at_once = max(1, _ENTRIES_AT_ONCE // max(rows[..., 0].size * len(losses), 1))
    parts = (slice(y, y + at_once) for y in questions[::at_once])
    return np.asarray(sum(by_answer[questions[y], rows[..., y]].sum(axis=-2) for y in parts))
