"""Plain enumerations that bound the least loss of a classical strategy, in exact integers.

There is no pruning to trust. `can_price` and `can_search` say, from the sizes alone, whether an
enumeration takes no more than some seconds.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.certificates.classical.losses import integer_type, narrowest, worst_loss

_MAX_BYTES = 2 * 10**10
"""Bytes of integers that one enumeration may pass over."""

_BLOCK = 2**18
"""Entries that are handled at once."""

_CALL = 4000
"""The cost of one NumPy call, in entries."""


def can_price(losses: Integers, counts: Sequence[int], prices: Sequence[Fraction]) -> bool:
    """Whether `priced_loss` is quick."""
    _, _, largest = whole_prices(losses, prices)
    return _affordable(_row_count(counts) * len(losses) + losses.size, largest)


def priced_loss(
    losses: Integers, counts: Sequence[int], dim: int, prices: Sequence[Fraction]
) -> int:
    """⌈Σ v[x] − d · max over rows of Σ max(0, v[x] − loss(row, x))⌉, for the prices v ≥ 0."""
    whole, scale, largest = whole_prices(losses, prices)
    scaled = narrowest(losses.astype(object) * scale, largest)
    surplus = max(
        int(np.maximum(whole - block, 0).sum(axis=1, dtype=whole.dtype).max())
        for block in _row_losses(scaled, counts)
    )
    return math.ceil(Fraction(int(whole.sum()) - dim * surplus, scale))


def can_search(losses: Integers, counts: Sequence[int], dim: int) -> bool:
    """Whether `least_loss` is quick."""
    inputs, rows = len(losses), _row_count(counts)
    if dim == 1 or dim >= min(inputs, rows):
        return True
    entries = min(_cost_by_rows(inputs, rows, dim), _cost_by_subsets(losses, dim))
    return _affordable(entries, worst_loss(losses))


def least_loss(losses: Integers, counts: Sequence[int], dim: int) -> int:
    """The least loss of a strategy with `dim` rows, by the cheaper of two enumerations."""
    inputs, rows = len(losses), _row_count(counts)
    if dim == 1:
        return int(losses.sum(axis=0).min(axis=1).sum())
    if dim >= min(inputs, rows):
        return 0
    losses = narrowest(losses, worst_loss(losses))
    if _cost_by_rows(inputs, rows, dim) < _cost_by_subsets(losses, dim):
        return _by_rows(losses, counts, dim)
    return _by_subsets(losses, dim)


def whole_prices(losses: Integers, prices: Sequence[Fraction]) -> tuple[Integers, int, int]:
    """The prices times their common denominator, that denominator, and a bound on every sum."""
    scale = math.lcm(*(price.denominator for price in prices))
    whole = [price.numerator * (scale // price.denominator) for price in prices]
    largest = sum(whole) + scale * int(losses.max(axis=2).sum(axis=1).max())
    return narrowest(np.array(whole, dtype=object), largest), scale, largest


def _affordable(entries: float, largest: int) -> bool:
    kind = integer_type(largest)
    each = 800 + largest.bit_length() if kind.hasobject else 4 + kind.itemsize
    return entries <= _MAX_BYTES // each


def _row_count(counts: Sequence[int]) -> int:
    """The number of rows, or 2^64 if there are more."""
    return min(math.prod([count for count in counts if count > 1][:64]), 2**64)


def _row_losses(losses: Integers, counts: Sequence[int]) -> Iterator[Integers]:
    """loss[row, x] for every row, in blocks."""
    options = [losses[:, y, :count].T for y, count in enumerate(counts) if count > 1]
    options.sort(key=len)
    block = np.zeros((1, len(losses)), dtype=losses.dtype)
    while options and block.size < _BLOCK // 8 and block.size * len(options[-1]) <= 64 * _BLOCK:
        block = (block[:, None] + options.pop()).reshape(-1, len(losses))
    for answers in product(*options):
        yield block + sum(answers)


def _cost_by_rows(inputs: int, rows: int, dim: int) -> float:
    if rows * inputs > 64 * _BLOCK or dim > 32:
        return math.inf
    return math.comb(rows, dim) * inputs + math.comb(rows, dim - 1) * (dim * inputs + 8 * _CALL)


def _by_rows(losses: Integers, counts: Sequence[int], dim: int) -> int:
    """Try every set of `dim` rows, and send each input to its best one."""
    table = np.concatenate(list(_row_losses(losses, counts)))
    return min(
        int(np.minimum(table[list(first)].min(axis=0), table[first[-1] + 1 :]).sum(axis=1).min())
        for first in combinations(range(len(table) - 1), dim - 1)
    )


def _cost_by_subsets(losses: Integers, dim: int) -> float:
    if len(losses) > 24:
        return math.inf
    merges = (dim + 1) // 2 - 1
    inputs = len(losses)
    return float(losses[0].size * (2**inputs + inputs * _CALL) + merges * 2 * 3**inputs)


def _by_subsets(losses: Integers, dim: int) -> int:
    """Try every partition of the inputs. Tables are indexed by subsets, written as bit masks."""
    single = sum(_best_answers(question) for question in losses.transpose(1, 2, 0))
    tables = [np.asarray(single)]
    while 2 * len(tables) < dim:
        tables.append(_merged(tables[-1], tables[0]))
    # Reversing a table pairs each subset with its complement.
    return int((tables[-1] + tables[dim // 2 - 1][::-1]).min())


def _best_answers(question: Integers) -> Integers:
    """What each subset of the inputs loses on one question, if all of it gets one answer."""
    best = _subset_sums(question[0])
    for answer in question[1:]:
        best = np.minimum(best, _subset_sums(answer))
    return best


def _subset_sums(values: Integers) -> Integers:
    sums = np.zeros(1, dtype=values.dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _merged(first: Integers, second: Integers) -> Integers:
    """table[S] = min over subsets T of S of first[T] + second[S − T], for each column.

    The last input is either outside S, or in T, or in S − T.
    """
    if len(first) == 1:
        return np.asarray(first + second)
    (first_out, first_in), (second_out, second_in) = np.split(first, 2), np.split(second, 2)
    cases = (first_out, first_in, first_out), (second_out, second_out, second_in)
    if first.size * 1.5 ** math.log2(len(first)) > _BLOCK:
        outside, left, right = map(_merged, *cases)
    else:  # Small cases are solved side by side, as columns.
        together = _merged(np.column_stack(cases[0]), np.column_stack(cases[1]))
        outside, left, right = (part.reshape(first_in.shape) for part in np.hsplit(together, 3))
    return np.concatenate([outside, np.minimum(left, right)])
