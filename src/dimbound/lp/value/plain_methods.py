"""What NumPy alone does in less time than it takes to load a compiler.

A small task is solved by trying every strategy. Any other gets a first strategy to improve on.
"""

import math
from collections.abc import Sequence
from itertools import chain, combinations

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.certificates.classical.enumeration import can_search
from dimbound.certificates.classical.losses import integer_type, narrowest, worst_loss
from dimbound.lp.value.incumbent import row_losses
from dimbound.runtime.budget import Budget

# Work is counted in passes over two bytes, of which NumPy makes a few in a nanosecond.
_MAX_WORK = 2 * 10**8
_INDEX_WORK = 100  # To make and follow one index.
_OBJECT_WORK = 100  # To add two Python integers.
_MAX_SUBSET_INPUTS = 20
_ENTRIES_AT_ONCE = 2**18

_MAX_ANSWERS = 3 * 10**7  # Levels × inputs × questions in the first strategy: memory for quality.
_REPLIES = 8


def best_rows_if_small(losses: Integers, counts: Sequence[int], dim: int) -> Indices | None:
    """rows[m, y] of a best strategy, if all can be tried in about a tenth of a second."""
    if dim == 1:
        return np.asarray(losses.sum(axis=0).argmin(axis=1)[None])
    kind = integer_type(worst_loss(losses))
    each = _OBJECT_WORK if kind.hasobject else kind.itemsize // 2
    by_rows = _work_by_rows(len(losses), counts, dim, each)
    by_partitions = _work_by_partitions(losses, dim, each)
    if min(by_rows, by_partitions) > _MAX_WORK or not can_search(losses, counts, dim):
        return None
    losses = narrowest(losses, worst_loss(losses))
    if by_rows < by_partitions:
        return _by_rows(losses, counts, dim)
    return best_replies(losses, _best_partition(losses, dim), dim)


def good_rows(losses: Integers, dim: int, budget: Budget, seed: int) -> Indices:
    """From the best rows of random inputs, Alice and Bob reply to each other a few times."""
    levels = min(dim, max(_MAX_ANSWERS // losses[:, :, 0].size, 1))
    inputs = np.random.default_rng(seed).choice(len(losses), levels, replace=False)
    rows: Indices = losses[inputs].argmin(axis=2)
    for _ in range(_REPLIES):
        if budget.expired:
            break
        before, rows = rows, best_replies(losses, row_losses(losses, rows).argmin(axis=0), levels)
        if np.array_equal(before, rows):
            break
    return rows


def best_replies(losses: Integers, encoding: Indices, dim: int) -> Indices:
    """rows[m, y]: Bob's best reply to an encoding. Ties go to the first, never to padding."""
    return np.stack([losses[encoding == m].sum(axis=0).argmin(axis=1) for m in range(dim)])


def _work_by_rows(inputs: int, counts: Sequence[int], dim: int, each: int) -> float:
    if sum(map(math.log, counts)) > math.log(_MAX_WORK) / 2:
        return math.inf
    rows = math.prod(counts)
    listing = rows * len(counts) * inputs
    return each * listing + math.comb(rows, dim) * dim * (2 * each * inputs + _INDEX_WORK)


def _by_rows(losses: Integers, counts: Sequence[int], dim: int) -> Indices:
    places = np.cumprod([1, *counts])
    rows = np.arange(places[-1])[:, None] // places[:-1] % np.array(counts)
    lost = row_losses(losses, rows).astype(losses.dtype)
    flat = np.fromiter(chain.from_iterable(combinations(range(len(rows)), dim)), dtype=np.intp)
    sets = flat.reshape(-1, dim)
    batches = np.array_split(sets, min(flat.size * len(losses) // _ENTRIES_AT_ONCE + 1, len(sets)))
    totals = [lost[batch.T].min(axis=0).sum(axis=1, dtype=lost.dtype) for batch in batches]
    return np.asarray(rows[sets[np.concatenate(totals).argmin()]])


def _work_by_partitions(losses: Integers, dim: int, each: int) -> float:
    if (inputs := len(losses)) > _MAX_SUBSET_INPUTS:
        return math.inf
    ways = [1] + [0] * dim  # Stirling's numbers: the partitions into exactly k parts.
    for _ in range(inputs):
        ways = [0] + [ways[k - 1] + k * ways[k] for k in range(1, dim + 1)]
    subsets = losses[0].size * (each * 2**inputs + 10 * inputs * _INDEX_WORK)
    return float(subsets + sum(ways) * dim * (each + _INDEX_WORK // 2))


def _best_partition(losses: Integers, dim: int) -> Indices:
    """The best encoding. A part is a bit mask of inputs, and the parts are opened in order."""
    parts = np.zeros((dim, 1), dtype=np.int32)
    for x in range(len(losses)):
        grown = [parts.copy()] + [parts[:, parts[m - 1] > 0] for m in range(1, dim)]
        for m, each in enumerate(grown):
            each[m] |= 1 << x
        parts = np.hstack(grown)
    best = parts[:, _subset_losses(losses)[parts].sum(axis=0).argmin()]
    return np.asarray((best[:, None] >> np.arange(len(losses)) & 1).argmax(axis=0))


def _subset_losses(losses: Integers) -> Integers:
    """What each subset of the inputs loses on its best row."""
    total, sums = np.zeros((2, 2 ** len(losses)), dtype=losses.dtype)
    for question in losses.transpose(1, 2, 0):
        least = np.full_like(total, question[0].sum())
        for answer in question:
            for x, loss in enumerate(answer):
                np.add(sums[: 2**x], loss, out=sums[2**x : 2 ** (x + 1)])
            np.minimum(least, sums, out=least)
        total += least
    return np.asarray(total)
