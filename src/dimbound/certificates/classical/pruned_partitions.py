"""A search of the partitions of the inputs, pruned by what each suffix of them must add.

Losses are counted from that of the first answer, which is then 0 and is not stored. A node is a
table of sums [b, (m, y)], and costs Σ_m Σ_y min(0, min_b). Placing an input adds its *move* to the
sums. The cost of a sum is at least the sum of the costs, so no leaf costs less than a node above it
plus the least cost of the moves between. docs/classical.md gives the argument in full.
"""

from collections.abc import Callable, Iterator

import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.certificates.classical.allowance import MAX_ENTRIES, Allowance, within_limits
from dimbound.certificates.classical.losses import narrowest, worst_loss
from dimbound.certificates.findings import require
from dimbound.results.classical_value import PartitionHints

_BITS = 31
_BATCH_ENTRIES = 2**18


def search(losses: Integers, dim: int, target: int, hints: PartitionHints) -> int:
    """The loss of a strategy that loses at most `target`, or `target + 1` if there is none."""
    inputs = len(losses)
    require(sorted(hints.order) == list(range(inputs)), "the hints must order each input once")
    dim, losses, allowance = min(dim, inputs), losses[list(hints.order)], Allowance()
    within_limits(dim * dim * losses.size <= MAX_ENTRIES)
    table, unit = _rounded_down(losses, dim, target)
    start, moves = _moves(table, dim, centring(table) if hints.centred else 0 * table)
    floors = _floors(moves, hints.suffixes, allowance)
    limit = dim * (target // unit - int(table[:, :, 0].sum()))
    for encodings, _ in _leaves(start, moves, floors, lambda: limit, allowance):
        for encoding in encodings:
            allowance.spend(5 * dim, losses, passes=4)
            parts = (losses[encoding == m].sum(axis=0) for m in range(dim))
            if (loss := sum(int(part.min(axis=1).sum()) for part in parts)) <= target:
                return loss
    return target + 1


def _rounded_down(losses: Integers, dim: int, target: int) -> tuple[Integers, int]:
    """A table of machine integers with table · unit ≤ losses, in which no cost overflows."""
    capped = np.minimum(losses.astype(object), np.array(target + 1, dtype=object))
    unit = 2 ** max(0, (3 * dim * worst_loss(capped)).bit_length() - _BITS)
    return narrowest(capped // unit, 3 * dim * worst_loss(capped // unit)), unit


def centring(table: Integers) -> Integers:
    """Advances: each input's losses, less its share of those of all. Any others would be sound.

    An input's share of a question's totals goes by the most that it can lose there.
    """
    exact = table.astype(object)
    weights = exact.max(axis=2, keepdims=True).cumsum(axis=0)
    whole = np.maximum(weights[-1], 1)
    shares = (exact.sum(axis=0) * weights + whole // 2) // whole
    return np.asarray(table - np.diff(shares, axis=0, prepend=0), dtype=table.dtype)


def _moves(table: Integers, dim: int, advances: Integers) -> tuple[Integers, Integers]:
    """The root, and moves[x, m]. Every message gets the advances, which the moves take back."""
    table, advances = ((each[..., 1:] - each[..., :1]).swapaxes(1, 2) for each in (table, advances))
    advances = np.tile(advances, dim)
    moves = np.stack([-advances] * dim, axis=1)
    for m, columns in enumerate(np.split(np.arange(advances.shape[2]), dim)):
        moves[:, m][:, :, columns] += dim * table
    return advances.sum(axis=0, dtype=table.dtype), moves


def _floors(moves: Integers, suffixes: int, allowance: Allowance) -> list[int]:
    """floors[k] is at most the cost of any moves of the last k inputs."""
    floors = [0]
    for size in range(1, len(moves)):
        if size <= suffixes:
            floors.append(_least_cost(moves[-size:], floors, allowance))
        else:
            floors.append(floors[-1] + _least_cost(moves[[-size]], [0], allowance))
    return floors


def _least_cost(moves: Integers, floors: list[int], allowance: Allowance) -> int:
    least = 0  # No cost is higher.

    def limit() -> int:
        return least - 1

    for _, costs in _leaves(0 * moves[0, 0], moves, floors, limit, allowance):
        least = int(costs.min())
    return least


def _leaves(
    start: Integers, moves: Integers, floors: list[int], limit: Callable[[], int], work: Allowance
) -> Iterator[tuple[Integers, Integers]]:
    """In batches, the encodings that cost at most `limit()`, and their costs. The limit may fall.

    Messages are taken into use in order, since renaming them changes no cost.
    """
    inputs, dim, answers, columns = moves.shape
    batch = min(_BATCH_ENTRIES, MAX_ENTRIES // inputs) // (moves[0].size + inputs) + 1
    messages = np.arange(dim)[:, None]
    stack = [(start[:, None], np.zeros((1, 0), dtype=np.int16), np.zeros(1, dtype=np.intp))]
    while stack:
        sums, paths, used = stack.pop()
        x = paths.shape[1]
        children = sums[:, None] + moves[x].swapaxes(0, 1)[:, :, None]
        sums = children.reshape(answers, dim * len(paths), columns)
        costs = np.einsum("ng->n", sums.min(axis=0, initial=0))
        promising = costs <= limit() - floors[inputs - x - 1]
        kept = np.flatnonzero(promising & (messages <= used).ravel())
        work.spend(20, sums, passes=2)
        work.spend(5, paths, passes=dim)
        message, parent = np.divmod(kept, len(paths))
        paths = np.column_stack([paths[parent], message.astype(paths.dtype)])
        if x + 1 < inputs:
            sums, used = sums.take(kept, axis=1), np.maximum(used[parent], message + 1)
            parts = (slice(first, first + batch) for first in range(0, len(kept), batch))
            stack += [(sums[:, part], paths[part], used[part]) for part in parts]
        elif len(kept):
            yield paths, costs[kept]
