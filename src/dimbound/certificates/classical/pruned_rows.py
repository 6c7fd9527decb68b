"""A search of the sets of rows, pruned by prices and by symmetry.

At prices v, a row *gains* max(0, v[x] − loss(row, x)) on input x. A set of rows loses at least Σ v
less its *cover*, the sum over x of its largest gain. What a row adds to a cover only shrinks as the
set grows. docs/classical.md gives the argument in full.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.algebra.permutations import orbits
from dimbound.certificates.classical.allowance import MAX_ENTRIES, Allowance, within_limits
from dimbound.certificates.classical.enumeration import can_price, priced_rows, whole_prices
from dimbound.certificates.classical.losses import narrowest, worst_loss
from dimbound.certificates.findings import require
from dimbound.models.relabelling import is_symmetry
from dimbound.models.scenario import Scenario
from dimbound.results.classical_value import RowHints

_MAX_LEVELS = 200


@dataclass(frozen=True)
class _Node:
    """Some rows are chosen, on which the inputs lose `served`. At most `left` of `rows` may join.

    They must add `needed` to the cover. Row n adds gains[x, n] on input x, and earned[n] in all.
    """

    served: Integers
    left: int
    needed: int
    rows: Indices
    gains: Integers
    earned: Integers


def search(losses: Integers, scenario: Scenario, dim: int, target: int, hints: RowHints) -> int:
    """The loss of a strategy that loses at most `target`, or `target + 1` if there is none."""
    within_limits(dim <= _MAX_LEVELS and can_price(losses, scenario.outcome_counts, hints.prices))
    prices, scale, _ = whole_prices(losses, hints.prices)
    needed, allowance = int(prices.sum()) - scale * target, Allowance()
    symmetries = [_on_inputs(each, losses, scenario, allowance) for each in hints.symmetries]
    lost = _candidates(losses, scenario, dim, needed, hints)
    gains = np.maximum(prices - lost, 0)
    earned = gains.sum(axis=1, dtype=gains.dtype)
    rows, leads = _by_orbits(lost, earned, symmetries, allowance)
    lost = narrowest(lost, scale * worst_loss(losses))  # Now for sums over the inputs.
    served = lost.max(axis=0, initial=0)
    root = _Node(served, dim, needed, rows, gains[rows].T.copy(), earned[rows])
    found = (loss // scale for loss in _losses(root, leads, lost, allowance))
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
    losses: Integers, scenario: Scenario, dim: int, needed: int, hints: RowHints
) -> Integers:
    """lost[n, x] for the rows that earn enough beside d − 1 of the best."""
    listing = losses, scenario.outcome_counts, hints.prices
    best = max(int(earned.max()) for _, earned in priced_rows(*listing))
    least, found, size = min(max(needed - (dim - 1) * best, 0), best), [], 0
    for lost, earned in priced_rows(*listing):
        found.append(lost[earned >= least])
        size += len(found[-1]) * max(len(losses), 32)
        within_limits(size <= MAX_ENTRIES)
    return np.concatenate(found)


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


def _losses(node: _Node, leads: Indices, lost: Integers, allowance: Allowance) -> Iterator[int]:
    """Losses of sets below a node. If its rows can make one that meets the target, one does.

    The next row is one of the `leads`, and only the rows after it, which earn no more, may follow.
    """
    for at in leads:
        if node.left * int(node.earned[at]) < node.needed:
            return
        served = np.minimum(node.served, lost[node.rows[at]])
        yield int(served.sum())
        if node.left > 1 and (child := _child(node, at, served, allowance)):
            if child.left == 1:
                allowance.spend(5, child.gains, passes=3)
                yield int(np.minimum(served, lost[child.rows]).sum(axis=1).min())
            else:
                yield from _losses(child, np.arange(len(child.rows)), lost, allowance)


def _child(node: _Node, at: int, served: Integers, allowance: Allowance) -> _Node | None:
    """The node at which row `at` has joined, unless no further rows could cover enough."""
    left, needed, own = node.left - 1, node.needed - int(node.earned[at]), node.gains[:, at]
    inputs = own.nonzero()[0]
    shared = np.minimum(node.gains[inputs, at + 1 :], own[inputs, None])
    allowance.spend(20, shared, passes=2)
    earned = node.earned[at + 1 :] - shared.sum(axis=0, dtype=shared.dtype)
    best = int(earned.max(initial=0))
    if left * best < needed:
        return None
    kept = (earned >= max(needed - (left - 1) * best, 0)).nonzero()[0]
    kept = kept[(-earned[kept]).argsort(kind="stable")]
    if not len(kept) or sum(earned[kept[:left]].tolist()) < needed:
        return None
    gains = np.maximum(node.gains.take(at + 1 + kept, axis=1) - own[:, None], 0)
    allowance.spend(10, gains, passes=6)
    return _Node(served, left, needed, node.rows[at + 1 + kept], gains, earned[kept])
