"""A search of the sets of rows, pruned by prices and by symmetry.

At prices v, a row *gains* max(0, v[x] − loss(row, x)) on input x. A set of rows loses at least Σ v
less its *cover*, the sum over x of its largest gain. What a row adds to a cover only shrinks as the
set grows. docs/classical.md gives the argument in full.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.algebra.permutations import orbits
from dimbound.certificates.classical.allowance import MAX_ENTRIES, Allowance, within_limits
from dimbound.certificates.classical.enumeration import whole_prices
from dimbound.certificates.classical.losses import narrowest, worst_loss
from dimbound.certificates.findings import require
from dimbound.models.relabelling import is_symmetry
from dimbound.models.scenario import Scenario
from dimbound.results.classical_value import RowHints

_MAX_LEVELS = 200
_BATCH_ENTRIES = 2**18


@dataclass(frozen=True)
class _Table:
    """lost[n, x] for each row that may be needed. It and the prices are whole numbers."""

    lost: Integers
    prices: Integers
    allowance: Allowance

    def totals(self, served: Integers, rows: Indices) -> Integers:
        """[i, j]: what the inputs lose when rows[j] joins rows on which they lose served[i]."""
        least = np.minimum(served[:, None], self.lost.take(rows, axis=0))
        self.allowance.spend(40, least, passes=2)
        return np.asarray(np.einsum("ijx->ij", least))

    def earned(self, served: Integers, rows: Indices) -> Integers:
        """[i, j]: what rows[j] adds to their cover."""
        uncovered = np.minimum(served, self.prices)
        return np.asarray(np.einsum("ix->i", uncovered)[:, None] - self.totals(uncovered, rows))


@dataclass(frozen=True)
class _Node:
    """Some rows are chosen, on which the inputs lose `served`. At most `left` more may join.

    They must add `needed` to the cover, and join by what they add, the most first. All but the last
    of `left` are among `rows`, which add `earned`. The last may add far less, so its list is long,
    and is made only if the search gets that far.
    """

    table: _Table
    parent: "_Node | None"
    served: Integers
    left: int
    needed: int
    rows: Indices
    earned: Integers

    @cached_property
    def _listed(self) -> tuple[Indices, Integers]:
        if self.parent is None:
            return self.rows, self.earned
        rows = self.parent.last_rows(self.parent.needed - self.needed)  # What the newest row added.
        return rows, self.table.earned(self.served[None], rows)[0]

    def last_rows(self, best: int) -> Indices:
        """The rows that could join last, if no row that joins adds more than `best`."""
        rows, earned = self._listed
        self.table.allowance.spend(5, earned, passes=4)
        least = self.needed - (self.left - 1) * best
        return rows[np.flatnonzero((least <= earned) & (earned <= best))]


def search(losses: Integers, scenario: Scenario, dim: int, target: int, hints: RowHints) -> int:
    """The loss of a strategy that loses at most `target`, or `target + 1` if there is none."""
    within_limits(2 <= dim <= _MAX_LEVELS)
    prices, scale, _ = whole_prices(losses, hints.prices)
    total, allowance = int(prices.sum()), Allowance()
    needed, largest = total - scale * target, total + scale * worst_loss(losses)
    symmetries = [_on_inputs(each, losses, scenario, allowance) for each in hints.symmetries]
    prices, scaled = narrowest(prices, largest), narrowest(losses.T.astype(object) * scale, largest)
    answers = [scaled[:count, y] for y, count in enumerate(scenario.outcome_counts)]
    if (lost := _candidates(answers, prices, dim, needed, allowance)) is None:
        return target + 1
    table, served = _Table(lost, prices, allowance), np.maximum(lost.max(axis=0), prices)
    [earned] = table.earned(served[None], np.arange(len(lost)))
    rows, leads = _by_orbits(lost, earned, symmetries, allowance)
    root = _Node(table, None, served, dim, needed, rows, earned[rows])
    found = (loss // scale for loss in _losses(root, leads))
    return next((loss for loss in found if loss <= target), target + 1)


def _on_inputs(
    symmetry: tuple[int, ...], losses: Integers, scenario: Scenario, allowance: Allowance
) -> Indices:
    allowance.spend(50, losses, passes=10)
    letters = len(losses) + sum(scenario.outcome_counts)
    require(
        sorted(symmetry) == list(range(letters))
        and is_symmetry(scenario, losses, np.array(symmetry)),
        "a relabelling in the classical hints is not a symmetry of the task",
    )
    return np.array(symmetry[: len(losses)])


def _candidates(
    answers: list[Integers], prices: Integers, dim: int, needed: int, allowance: Allowance
) -> Integers | None:
    """lost[n, x] for the rows that earn enough beside d − 1 of the best. None if no d rows can."""
    best = short = -(-needed // dim) - 1

    def better() -> int:
        return best + 1

    for _, earned in _rows_earning(better, answers, prices, allowance):
        best = int(earned.max())
    if best == short:
        return None
    found, size = [], 0
    for lost, _ in _rows_earning(lambda: needed - (dim - 1) * best, answers, prices, allowance):
        found.append(lost)
        size += len(lost) * max(len(prices), 32)
        within_limits(size <= MAX_ENTRIES)
    return np.concatenate(found)


def _rows_earning(
    least: Callable[[], int], answers: list[Integers], prices: Integers, allowance: Allowance
) -> Iterator[tuple[Integers, Integers]]:
    """Batches of lost[n, x] and surpluses, for the rows that earn `least()`, which may rise.

    Answer b to question y loses answers[y][b, x] ≥ 0, so a row earns no more than any part of it.
    """
    batch = min(_BATCH_ENTRIES, MAX_ENTRIES // len(answers)) // max(a.size for a in answers) + 1
    stack = [(0, 0 * prices[None])]
    while stack:
        y, lost = stack.pop()
        lost = (lost[:, None] + answers[y]).reshape(-1, len(prices))
        allowance.spend(20, lost, passes=3)
        earned = int(prices.sum()) - np.einsum("nx->n", np.minimum(lost, prices))
        kept = np.flatnonzero(earned >= least())
        if y + 1 < len(answers):
            kept = kept[earned[kept].argsort(kind="stable")]  # The most promising go first.
            stack += [(y + 1, lost[kept[at : at + batch]]) for at in range(0, len(kept), batch)]
        elif len(kept):
            yield lost[kept], earned[kept]


def _by_orbits(
    lost: Integers, earned: Integers, symmetries: list[Indices], allowance: Allowance
) -> tuple[Indices, Indices]:
    """The distinct rows, orbit by orbit, and where each orbit begins: with the best row left."""
    order = (-earned).argsort(kind="stable")
    places = {key: place for place, key in enumerate(_keys(lost[order]))}
    rows = order[sorted(places.values())]
    places = {key: place for place, key in enumerate(_keys(lost[rows]))}
    images = []
    for symmetry in symmetries:
        allowance.spend(len(rows), lost)
        keys = _keys(lost[rows][:, symmetry])
        images.append(np.array([places.get(key, place) for place, key in enumerate(keys)]))
    labels = orbits(images, len(rows))
    first = np.unique(labels, return_index=True)[1][labels]
    order = first.argsort(kind="stable")
    return rows[order], np.flatnonzero(first[order] == order)


def _keys(lost: Integers) -> Iterator[object]:
    return (tuple(row) if lost.dtype == object else row.tobytes() for row in lost)


def _losses(node: _Node, leads: Indices) -> Iterator[int]:
    """Losses of sets below a node. If its rows can make one that meets the target, one does.

    The next row is at one of the places `leads`, and only the rows after it may follow.
    """
    leads = leads[node.earned[leads] >= -(-node.needed // node.left)]
    while len(leads):
        others = node.last_rows(int(node.earned[leads[0]])) if node.left == 2 else node.rows
        batch = _BATCH_ENTRIES // (len(others) * len(node.served) + 1) + 1
        places, leads = leads[:batch], leads[batch:]
        served = np.minimum(node.served, node.table.lost[node.rows[places]])
        yield int(served.sum(axis=1).min())
        if node.left > 2:
            for child in _children(node, places, served):
                yield from _losses(child, np.arange(len(child.rows)))
        elif len(others):
            yield int(node.table.totals(served, others).min())


def _children(node: _Node, places: Indices, served: Integers) -> Iterator[_Node]:
    """The nodes at which the row at each place has joined, where the rest could cover enough."""
    left, later = node.left - 1, np.arange(places[0] + 1, len(node.rows))
    if not len(later):
        return
    earned = node.table.earned(served, node.rows[later]) * (later > places[:, None])
    largest = np.sort(earned, axis=1)[:, -(left - 1) :].tolist()
    for i, own in enumerate(node.earned[places].tolist()):
        needed, best = node.needed - own, largest[i][-1]
        if sum(largest[i]) + largest[i][0] >= needed:  # The last row adds no more than any other.
            node.table.allowance.spend(15, earned[i], passes=10)
            least = -(((left - 2) * best - needed) // 2)
            kept = np.flatnonzero((earned[i] >= least) & (later > places[i]))
            kept = kept[(-earned[i, kept]).argsort(kind="stable")]
            if len(kept):
                rows = node.rows[later[kept]]
                yield _Node(node.table, node, served[i], left, needed, rows, earned[i, kept])
