"""A price for each input, which bounds the loss of every strategy from below.

At prices v a row earns the *surplus* Σ_x max(0, v[x] − loss(row, x)), and d rows lose at least Σ v
less their surpluses. The best prices solve the dual of the d-median LP, here by cutting planes. The
LP only proposes prices: their bound always comes from an exact search of the rows.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Floats, Indices, Integers
from dimbound.certificates.classical.losses import narrowest, worst_loss
from dimbound.lp.value.branch_and_bound import Frontier, Steps, exhaust
from dimbound.lp.value.incumbent import Incumbent, row_losses
from dimbound.lp.value.sum_tree import SumTree
from dimbound.lp.value.vector_kernels import in_lanes
from dimbound.runtime.budget import Budget

_MOST_INPUTS_PRICED_APART = 1000
_STRIDE = 0.3
"""How far to go from the best prices towards the LP's, which jump about."""

_CUTS = 32
_PATIENCE = 12
_CLOSE_ENOUGH = 0.02


@dataclass(frozen=True, eq=False)
class Prices:
    """The prices `whole / scale`. The best row earns `surplus / scale`, and `rows` earn much."""

    whole: Integers
    scale: int
    surplus: int
    rows: Indices

    @property
    def total(self) -> int:
        return int(self.whole.sum())

    def floor(self, dim: int) -> Fraction:
        return Fraction(self.total - dim * self.surplus, self.scale)


def row_tree(incumbent: Incumbent, whole: Integers, scale: int) -> SumTree:
    """Level y answers question y. A row costs Σ_x min(scale · loss, whole) = total − surplus."""
    table, widths = incumbent.table, np.array(incumbent.counts)
    answers = table[:, incumbent.scenario.valid].T
    blocks = np.zeros((len(answers) + 1, len(table), 2), dtype=np.int64)
    blocks[:-1, :, 0], blocks[-1, :, 1] = scale * answers, whole
    largest = max(int(whole.sum()), scale * int(worst_rows(table).max()))
    packed, floors = in_lanes(narrowest(blocks, largest)), np.zeros(len(widths), dtype=np.int64)
    return SumTree(packed, len(answers), widths.cumsum() - widths, widths, floors, False)


def worst_rows(table: Integers) -> Integers:
    """The most that each input can lose, and so the highest price that makes sense."""
    return np.asarray(table.max(axis=2).sum(axis=1))


def priced(
    incumbent: Incumbent, whole: Integers, scale: int, good_rows: Indices, budget: Budget
) -> Steps[Prices]:
    """Find the greatest surplus at these prices, and record the floor that they prove."""
    whole = np.minimum(whole, scale * worst_rows(incumbent.table))
    common = math.gcd(int(np.gcd.reduce(whole)), scale)
    whole, scale = whole // common, scale // common
    known = np.minimum(scale * row_losses(incumbent.table, good_rows), whole).sum(axis=1)
    tree, batches = row_tree(incumbent, whole, scale), [good_rows[[known.argmin()]]]
    least = int(known.min())

    def take(rows: Indices, costs: Integers) -> None:
        nonlocal least
        if costs.min() < least:
            least = int(costs.min())
            batches.append(rows[costs.argsort()])

    yield 10 * tree.blocks.size
    frontier = Frontier.of(tree)
    yield from exhaust(tree, lambda: least - 1, take, budget, frontier=frontier)
    prices = Prices(whole, scale, int(whole.sum()) - least, np.concatenate(batches[::-1])[:_CUTS])
    if (floor := math.ceil(prices.floor(incumbent.dim))) > 0:
        exact = [Fraction(price, scale) for price in whole.tolist()]
        incumbent.set_prices(exact, floor, frontier.work)
    return prices


def best_prices(incumbent: Incumbent, budget: Budget) -> Steps[Prices]:
    """First the smallest loss as the price of all, then the best common price, then any prices."""
    table, inputs = incumbent.table, len(incumbent.table)
    smallest = np.full(inputs, table.min(where=table > 0, initial=table.max()))
    best = yield from priced(incumbent, smallest, 1, incumbent.rows, budget)
    yield 0  # These often close the bracket, and then no LP solver need be loaded.
    best = yield from _cutting_planes(incumbent, best, np.ones((inputs, 1)), 1.0, budget)
    if inputs <= _MOST_INPUTS_PRICED_APART:
        best = yield from _cutting_planes(incumbent, best, np.eye(inputs), _STRIDE, budget)
    return best


def _cutting_planes(
    incumbent: Incumbent, best: Prices, spread: Floats, stride: float, budget: Budget
) -> Steps[Prices]:
    """Improve on `best`, among the prices `spread @ variables`."""
    table, dim = incumbent.table, incumbent.dim
    highest, scale = worst_rows(table), _grid(table, dim)
    program = _PriceProgram(spread, highest, dim)
    latest, rows, idle = best, np.concatenate([incumbent.rows, best.rows]), 0
    while idle < _PATIENCE:
        program.cut(row_losses(table, rows), latest.whole / latest.scale)
        if (answer := program.solve(budget)) is None:
            break
        hope, proposed = answer
        yield program.work
        floor = best.floor(dim)
        if hope - floor <= _CLOSE_ENOUGH * (incumbent.limit() + 1 - floor):
            break
        between = stride * proposed + (1 - stride) * best.whole / best.scale
        whole = np.rint(scale * between.clip(0, float(highest.max()))).astype(np.int64)
        latest = yield from priced(incumbent, whole, scale, rows, budget)
        rows = latest.rows
        best, idle = (latest, 0) if latest.floor(dim) > floor else (best, idle + 1)
    return best


def _grid(table: Integers, dim: int) -> int:
    """A denominator at which rounding the prices costs less than one step, if 32 bits allow it."""
    wanted = (2 * dim * len(table)).bit_length()
    return int(2 ** max(0, min(wanted, 30 - worst_loss(table).bit_length())))


class _PriceProgram:
    """Maximise Σ v − d·w, where w is at least the surplus of every row met so far."""

    def __init__(self, spread: Floats, highest: Integers, dim: int) -> None:
        import highspy

        self._spread, self._unit = spread, float(highest.max()) or 1.0
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        ceilings = np.append((highest[:, None] * spread).max(axis=0) / self._unit, np.inf)
        self._highs.addVars(len(ceilings), np.zeros(len(ceilings)), ceilings)
        columns = np.arange(len(ceilings), dtype=np.int32)
        self._highs.changeColsCost(len(columns), columns, np.append(-spread.sum(axis=0), dim))

    @property
    def work(self) -> int:
        return int(10**5 + 200 * self._highs.getNumNz())

    def cut(self, lost: Integers, prices: Floats) -> None:
        """For each row: Σ (v[x] − lost[x]) ≤ w, over the inputs on which it earns at `prices`."""
        earning = lost <= prices
        matrix = np.column_stack([earning @ self._spread, np.full(len(lost), -1.0)])
        upper = (lost * earning).sum(axis=1) / self._unit
        cuts, columns = np.nonzero(matrix)
        starts = np.searchsorted(cuts, np.arange(len(lost)))
        self._highs.addRows(
            len(lost), np.full(len(lost), -np.inf), upper, len(cuts),
            starts.astype(np.int32), columns.astype(np.int32), matrix[cuts, columns],
        )  # fmt: skip

    def solve(self, budget: Budget) -> tuple[float, Floats] | None:
        """The most that any prices could prove, and prices that might. None if the LP fails."""
        self._highs.setOptionValue(
            "time_limit", self._highs.getRunTime() + min(budget.remaining, 1)
        )
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            return None
        variables = self._unit * np.array(self._highs.getSolution().col_value[:-1])
        return -self._unit * self._highs.getObjectiveValue(), self._spread @ variables
