"""The classical value from Bob's side: a strategy is a set of d rows.

At any prices, rows that lose at most L must together earn a surplus of at least Σ v − L. Good
prices therefore rule out nearly every row. Once a row is chosen, no input is worth more than it
loses on that row, and the lower prices rule out most of the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from dimbound.algebra.arrays import Indices, Integers, Mask
from dimbound.lp.value.branch_and_bound import Steps, digest, exhaust
from dimbound.lp.value.candidate_rows import Candidates, by_orbits, candidates
from dimbound.lp.value.incumbent import CHECKABLE_WORK, Incumbent, Stages
from dimbound.lp.value.input_prices import Prices, best_prices, priced, worst_rows
from dimbound.lp.value.jit import inlined, kernel
from dimbound.lp.value.vector_kernels import (
    block_work,
    empty_blocks,
    in_lanes,
    lower_to,
    sum_of_minima,
)
from dimbound.results.classical_value import ClassicalProof, RowHints
from dimbound.runtime.budget import Budget

_MAX_ENTRIES = 2**24
_MAX_QUESTIONS = 1000
_FEW_SETS = 10**6
_MANY_SETS = 3 * 10**7
_STAGES = 3
_NODE_VISITS = 6


def log_row_sets(counts: Sequence[int], dim: int) -> float:
    """Roughly the logarithm of the number of sets of `dim` rows."""
    return dim * sum(map(math.log, counts)) - math.lgamma(dim + 1)


def search_rows(incumbent: Incumbent, budget: Budget) -> Steps[None]:
    """Raise the floor by prices, and then in stages by trying the sets of rows that they leave."""
    table, dim = incumbent.table, incumbent.dim
    if table.shape[1] > _MAX_QUESTIONS or max(len(table), 32) * table[0].size > _MAX_ENTRIES:
        return
    few = log_row_sets(incumbent.counts, dim) <= math.log(_FEW_SETS)
    prices = yield from _prices(incumbent, few, budget)
    yield 0  # Prices that the end of the budget cut short are not settled on.
    stages = incumbent.stages = incumbent.stages or Stages(prices.whole.tolist(), prices.scale)
    floor, hints = math.ceil(prices.floor(dim)), None
    for stage, left in enumerate(range(1 if few else _STAGES, 0, -1)):
        if stage == len(stages.targets):
            stages.targets.append(floor + (incumbent.limit() - floor) // left)
        target = stages.targets[stage]
        if target >= max(floor, incumbent.floor // incumbent.unit):
            if (hints := (yield from _search_up_to(target, incumbent, prices, budget))) is None:
                return
            incumbent.raise_floor(min(target + 1, incumbent.loss // incumbent.unit), hints)
        floor = max(floor, target + 1)
    incumbent.close(hints)


def _prices(incumbent: Incumbent, few_sets: bool, budget: Budget) -> Steps[Prices]:
    """A search that goes on from a checkpoint keeps its prices, and so meets the same trees."""
    if (stages := incumbent.stages) is not None:
        return priced(incumbent, np.array(stages.whole), stages.scale, incumbent.rows, budget)
    if few_sets:
        return priced(incumbent, worst_rows(incumbent.table), 1, incumbent.rows, budget)
    return best_prices(incumbent, budget)


def _search_up_to(
    target: int, incumbent: Incumbent, prices: Prices, budget: Budget
) -> Steps[ClassicalProof | None]:
    """Offer every better strategy that loses at most `target`. None if too many rows are left."""
    if (found := (yield from candidates(target, incumbent, prices, budget))) is None:
        return None
    if math.comb(len(found.rows), incumbent.dim) > _MANY_SETS and incumbent.unit == 1:
        found = yield from by_orbits(found, incumbent, budget)
    rows = found.rows

    def limit() -> int:
        return prices.scale * min(target, incumbent.limit())

    def take(leaves: Indices, costs: Integers) -> None:
        incumbent.offer(rows[leaves if incumbent.unit > 1 else leaves[[costs.argmin()]]])

    if len(rows) > incumbent.dim:
        tree = _SetTree.of(found, prices, worst_rows(incumbent.table), incumbent.dim)
        # In a rounded table, what the rows lose does not say which rows they are.
        name = f"{digest(tree.blocks, tree.leads, rows * (incumbent.unit > 1))} {target}"
        frontier = incumbent.ledger.frontier(name, tree, "sets of rows")
        yield from exhaust(tree, limit, take, budget, frontier=frontier)
        if frontier.work > CHECKABLE_WORK:
            return ClassicalProof()
    elif len(rows):
        incumbent.offer(rows[None])
    exact = tuple(Fraction(price * incumbent.unit, prices.scale) for price in prices.whole.tolist())
    return ClassicalProof(rows=RowHints(exact, found.symmetries))


@dataclass(frozen=True, eq=False)
class _SetTree:
    """A set costs its scaled loss. Each level takes the row of it that earns most of those left.

    The `blocks` are what each row loses, then the prices, and last the worst losses.
    """

    blocks: Integers
    leads: Mask
    widths: Indices

    @classmethod
    def of(cls, found: Candidates, prices: Prices, worst: Integers, dim: int) -> Self:
        tail = np.array([prices.whole, prices.scale * worst], dtype=found.lost.dtype)
        blocks = in_lanes(np.concatenate([prices.scale * found.lost, tail])[:, :, None])
        return cls(blocks, found.leads, np.full(dim, len(found.rows)))

    def walk(
        self, path: Indices, ends: Indices, limit: int, work: int, leaves: Indices, costs: Integers
    ) -> tuple[bool, int, int]:
        each = block_work(self.blocks)
        prices, served = (empty_blocks(len(path), self.blocks) for _ in range(2))
        prices[0], served[0] = self.blocks[-2:]
        rows, earned = np.empty((2, len(path), len(self.leads)), dtype=np.int64)
        rows[0], cursors = np.arange(len(self.leads)), np.zeros((len(path), 3), dtype=np.int64)
        finished, visited, count = _choose(
            self.blocks, self.leads, prices, served, rows, earned, cursors,
            path, ends, limit, work // each, leaves, costs,
        )  # fmt: skip
        return finished, visited * each, count


# For each level: the next place in its list, the list's length, and the surplus that is needed.
_NEXT, _END, _NEEDED = range(3)


@kernel
def _choose(
    lost: Integers,
    leads: Mask,
    prices: Integers,
    served: Integers,
    rows: Indices,
    earned: Integers,
    cursors: Integers,
    path: Indices,
    ends: Indices,
    limit: int,
    most_visits: int,
    leaves: Indices,
    costs: Integers,
) -> tuple[bool, int, int]:
    """`rows[k]` lists the rows that are open at level k, and `earned[k]` their surpluses there.

    `served[k]` is what each input loses on the first k rows, and `prices[k]` is at most that. At
    the last level the prices are `served` itself, which makes the bound the exact loss.
    """
    dim = len(path)
    depth = count = visited = 0
    size, on_path, moved = len(leads), True, False
    while depth >= 0:
        left = dim - depth
        if size >= 0:  # A new node, whose list has just been filled.
            needed = sum_of_minima(prices, depth, prices, depth) - limit
            end = _sift(lost, prices, rows, earned, depth, size, needed, left)
            cursors[depth, _NEXT], cursors[depth, _END], cursors[depth, _NEEDED] = 0, end, needed
            visited, size = visited + size + _NODE_VISITS, -1
        at, end, needed = cursors[depth, _NEXT], cursors[depth, _END], cursors[depth, _NEEDED]
        first, row, surplus = path[depth] if on_path else 0, 0, 0
        while at < end:
            row, surplus = rows[depth, at], earned[depth, at]
            if left * surplus >= needed and row >= first and (depth > 0 or leads[row]):
                break
            at += 1
        if at == end or end < left or row >= ends[depth]:
            depth, on_path, moved = depth - 1, False, True
            continue
        on_path, path[depth], cursors[depth, _NEXT] = on_path and row == first, row, at + 1
        if moved and (visited >= most_visits or count == len(leaves)):
            for level in range(depth + 1, dim):
                path[level] = 0
            return False, visited, count
        if left == 1:
            for level in range(dim):
                leaves[count, level] = path[level]
            costs[count] = needed + limit - surplus
            count, on_path, moved = count + 1, False, True
            continue
        size = _list_lesser(rows, earned, depth, at, end, needed - (left - 1) * surplus)
        lower_to(served, depth + 1, served, depth, lost, row)
        lower_to(prices, depth + 1, served if left == 2 else prices, depth, lost, row)
        depth, visited = depth + 1, visited + end // 8
    return True, visited, count


@inlined
def _sift(
    lost: Integers,
    prices: Integers,
    rows: Indices,
    earned: Integers,
    depth: int,
    size: int,
    needed: int,
    left: int,
) -> int:
    """Find each row's surplus, and keep those that the best could bring to `needed`."""
    total, best, kept = sum_of_minima(prices, depth, prices, depth), 0, 0
    for place in range(size):
        surplus = total - sum_of_minima(prices, depth, lost, rows[depth, np.uintp(place)])
        earned[depth, np.uintp(place)], best = surplus, max(best, surplus)
    if left * best < needed:
        return 0
    for place in range(size):
        source, target = np.uintp(place), np.uintp(kept)
        row, surplus = rows[depth, source], earned[depth, source]
        rows[depth, target], earned[depth, target] = row, surplus
        kept += surplus + (left - 1) * best >= needed
    return kept


@inlined
def _list_lesser(rows: Indices, earned: Integers, depth: int, at: int, end: int, least: int) -> int:
    """Hand down the rows that earn from `least` to what row `at` does. A tie goes to the first."""
    size, most = 0, earned[depth, at]
    for place in range(end):
        surplus = earned[depth, np.uintp(place)]
        rows[depth + 1, np.uintp(size)] = rows[depth, np.uintp(place)]
        size += (least <= surplus) & (surplus < most + (place > at))
    return size
