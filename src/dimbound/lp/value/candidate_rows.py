"""The rows that a good strategy could use, with copies and symmetric images told apart."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices, Integers, Mask
from dimbound.certificates.classical.losses import integer_type, worst_loss
from dimbound.lp.value.branch_and_bound import Steps, exhaust
from dimbound.lp.value.incumbent import Incumbent, row_losses
from dimbound.lp.value.input_prices import Prices, row_tree
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget

_MAX_ENTRIES = 2**25
_ROWS_AT_ONCE = 2**12


@dataclass(frozen=True, eq=False)
class Candidates:
    """rows[n, y] and what they lose, lost[n, x]. Only the `leads` need come first in a set.

    That is so by the `symmetries`.
    """

    rows: Indices
    lost: Integers
    leads: Mask
    symmetries: tuple[tuple[int, ...], ...] = ()


def candidates(
    target: int, incumbent: Incumbent, prices: Prices, budget: Budget
) -> Steps[Candidates | None]:
    """The rows that could be in a set that loses at most `target`, or None if there are too many.

    They are those that earn enough beside d − 1 of the best, and come by falling surplus.
    """
    table, dim = incumbent.table, incumbent.dim
    most = _MAX_ENTRIES // (len(table) + table.shape[1] + 3 * dim)
    limit = min(prices.scale * target + (dim - 1) * prices.surplus, prices.total)
    kind = integer_type(prices.scale * worst_loss(table))
    found = [(incumbent.rows[:0], np.zeros((0, len(table)), kind), np.zeros(0, np.int64))]

    def take(rows: Indices, costs: Integers) -> None:
        found.append((rows.copy(), row_losses(table, rows).astype(kind), costs.copy()))

    tree = row_tree(incumbent, prices.whole, prices.scale)
    for work in exhaust(tree, lambda: limit, take, budget, min(_ROWS_AT_ONCE, most + 1)):
        yield work
        if sum(len(rows) for rows, _, _ in found) > most:
            return None
    rows, lost, costs = map(np.concatenate, zip(*found, strict=True))
    # Rows that look alike in a rounded table may differ in truth. Sorting undoes the workers' race.
    kept = np.unique(_keys(lost if incumbent.unit == 1 else rows), return_index=True)[1]
    kept = kept[costs[kept].argsort(kind="stable")]
    yield 4 * lost.size
    return Candidates(rows[kept], lost[kept], np.ones(len(kept), dtype=bool))


def by_orbits(found: Candidates, incumbent: Incumbent, budget: Budget) -> Steps[Candidates]:
    """The same rows, orbit by orbit under the task's symmetries, each orbit led by its first.

    Some symmetry takes any set to one that loses as much and begins with the lead of its first
    orbit. If the set meets the target then so does every image, whose rows are thus all here.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    keys = _keys(found.lost)
    order = keys.argsort()
    edges = [np.tile(order, (2, 1))]
    symmetries = find_symmetries(incumbent.scenario, incumbent.losses, budget=budget)
    for symmetry in symmetries:
        images = _keys(found.lost.take(symmetry[: len(incumbent.table)], axis=1))
        matches = order[np.searchsorted(keys, images, sorter=order).clip(max=len(keys) - 1)]
        here = np.flatnonzero(keys[matches] == images)
        edges.append(np.stack([here, matches[here]]))
        yield 4 * found.lost.size
    ends = np.hstack(edges)
    graph = coo_array((np.ones(ends.shape[1], dtype=bool), tuple(ends)), shape=(len(keys),) * 2)
    labels = connected_components(graph, directed=False)[1]
    lead = np.unique(labels, return_index=True)[1][labels]
    order = lead.argsort(kind="stable")
    used = tuple(tuple(symmetry.tolist()) for symmetry in symmetries)
    return Candidates(found.rows[order], found.lost[order], lead[order] == order, used)


def _keys(lost: Integers) -> NDArray[Any]:
    """Each row as one string of bytes, which NumPy can sort."""
    return np.ascontiguousarray(lost).view(f"V{lost.shape[1] * lost.itemsize}")[:, 0]
