"""Signs that numbers are not the matrix that they seem to be.

Any such pattern can arise by chance. One that hardly could is refused, and any other gets a notice.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Floats
from dimbound.files.contents import Origin, quoted
from dimbound.files.headers import heading
from dimbound.files.layouts.frames import Frame
from dimbound.files.layouts.labels import canonical

_BEYOND_CHANCE = 5000
_NUMBERED = re.compile(r"(\D*+)\d[\d\W_]*+")


class _Doubt(NamedTuple):
    """`cells` fit the pattern, and `other` says how to get the other reading."""

    sign: str
    other: str
    cells: int


def check_matrix(
    matrix: NDArray[Any], origin: Origin, labelled: tuple[bool, bool], *, is_task: bool
) -> None:
    """`labelled` says whether labels were found on top and on the left."""
    values = matrix.astype(np.float64)
    choices = min(10, len(np.unique(values.ravel()[:1000])))
    doubts = [*_label_doubts(values, *labelled), *_sum_doubts(values, is_task)]
    for sign, other, cells in sorted(doubts, key=lambda doubt: -doubt.cells)[:1]:
        if choices ** min(cells, 50) >= _BEYOND_CHANCE:
            raise origin.error(f"{sign}. If so, {other}. If it is all data, give --layout matrix")
        origin.notify(f"{sign}, but was read as data. Otherwise {other}")
    if is_task and not doubts and _looks_like_payoffs(values):
        origin.notify(
            "no entry is negative, yet the matrix was read as correlators. If its columns are the "
            "outcomes of one question, give --layout one-question"
        )


def _label_doubts(values: Floats, top: bool, left: bool) -> Iterator[_Doubt]:
    if not top and _counts_up(values[0], least=2 if values[0, 0] == 0 else 3) and len(values) > 1:
        sign = "the first row counts up like a header"
        yield _Doubt(sign, "give --layout matrix+header", _weight(values[0], values[1:]))
    if not left and _counts_up(values[:, 0], least=3) and values.shape[1] > 1:
        other = f"give --layout matrix{'+header' * top}+index"
        if not top and any(doubt.cells for doubt in _table_doubts(values[:, 1:])):
            other += ", or for a table with no header, its columns, as in --columns x=2,y=3,b=4"
        weight = _weight(values[:, 0], values[:, 1:])
        yield _Doubt("the first column counts up like labels", other, weight)
    for doubt in _table_doubts(values):
        if doubt.cells and top:
            sign = "the first two columns of numbers look like the labels in a table"
            yield _Doubt(sign, "give --columns x=NAME,y=NAME, where x=A+B joins two", doubt.cells)
        elif doubt.cells or not (top or left):
            yield doubt


def _counts_up(line: Floats, least: int) -> bool:
    return len(line) >= least and line[0] in (0, 1) and bool((np.diff(line) == 1).all())


def _weight(labels: Floats, rest: Floats) -> int:
    """Whole numbers stand out the more if no other number is whole."""
    return len(labels) + 3 * bool(rest.size > 5 and (rest % 1 != 0).all())


def _table_doubts(values: Floats) -> Iterator[_Doubt]:
    """A table that lost its header lists every pair of labels in its first two columns."""
    rows, columns = values.shape
    pairs = values[:, :2]
    if columns < 3 or rows < 4 or (pairs < 0).any() or (np.nan_to_num(pairs) % 1).any():
        return
    xs, ys = (np.unique(column) for column in pairs.T)
    if (min(len(xs), len(ys)) < 2 and rows < 6) or len(xs) * len(ys) > rows:
        return
    if set(map(tuple, pairs)) == set(product(xs, ys)):
        sign = "the first two columns look like x and y in a table with no header"
        other = "give --layout long, wide or rounds, or --columns x=1,y=2,b=3,count=4"
        # Rows of noughts and ones hold every pair easily, but seldom many times over.
        yield _Doubt(
            sign, other, rows if values.max() > 1 or rows > 2**columns or (values % 1).any() else 0
        )


def _sum_doubts(values: Floats, is_task: bool) -> Iterator[_Doubt]:
    for name, lines in (("row", values), ("column", values.T)):
        is_sum = len(lines) > 3 and np.allclose(lines[:-1].sum(axis=0), lines[-1], rtol=1e-9)
        if is_sum and lines[-1].any():
            sign = f"the last {name} is the sum of the others, like a total"
            yield _Doubt(sign, "remove it", int(lines.any(axis=0).sum()))
    rows, columns = values.shape
    if rows < 2 or columns < 2 or values.min() == values.max():
        return
    if not is_task and np.allclose(values.sum(axis=1), 1, atol=0.002):
        sign = "each row sums to 1, like the outcomes of one question"
        yield _Doubt(sign, "give --layout one-question", rows)
    elif columns % 2 == 0:
        yield from _pair_doubts(values, is_task)


def _pair_doubts(values: Floats, is_task: bool) -> Iterator[_Doubt]:
    """Each question may have two columns, side by side or in the two halves of the matrix."""
    whole, within = (0, 0) if is_task else (1, 0.002)
    pairings = {"every second column": (values[:, ::2], values[:, 1::2])}
    if not is_task:
        half = values.shape[1] // 2
        pairings["the right half"] = values[:, :half], values[:, half:]
    for name, (first, second) in pairings.items():
        if np.allclose(first + second, whole, atol=within):
            sign = f"{name} is {whole} minus the rest, like the second outcome of each question"
            yield _Doubt(sign, "head the columns like y0_b0 and y0_b1", second.size)
        elif not is_task and second.min() > 0 and 10 * second.max() < first.mean():
            yield _Doubt(f"{name} is small, like errors", "remove it", second.size)


def odd_label(matrix: NDArray[Any], frame: Frame, origin: Origin) -> str:
    """Why a row or a column may not be data: the others are numbered, and it stands apart.

    If only its label is odd, it gets a notice.
    """
    values = matrix.astype(np.float64)
    for line, labels, lines in (("row", frame.left, values), ("column", frame.top, values.T)):
        odd = _unnumbered(labels)
        for at in odd:
            sign = f"the {line} {quoted(labels[at])} is not numbered like the others"
            if heading(labels[at]).role != "outcome" or _stands_apart(
                lines[at], np.delete(lines, odd, axis=0)
            ):
                return f"{sign}. Remove it or, if it is data, give --layout matrix{frame.modifiers}"
            origin.notify(f"{sign}, but was read as data")
    return ""


def _unnumbered(labels: list[str]) -> list[int]:
    """The few labels that break a pattern such as y0, y1, y2. ∞ counts as a number."""
    found = (_NUMBERED.fullmatch(canonical(label).replace("∞", "0")) for label in labels)
    stems = [match and match[1].strip("+-") for match in found]
    usual = Counter(stem for stem in stems if stem is not None).most_common(1)
    odd = [at for at, stem in enumerate(stems) if stem is None]
    return odd if usual and usual[0][1] >= 2 and len(odd) <= min(3, usual[0][1] + 1) else []


def _stands_apart(own: Floats, rest: Floats) -> bool:
    """Whether a line is worked out from the rest, is constant, or has numbers of another kind."""
    summaries = (np.sum, np.mean, np.max, np.min, np.std, lambda a, axis: a.std(axis, ddof=1))
    derived = any(np.allclose(own, summary(rest, axis=0), rtol=1e-3) for summary in summaries)
    # Signs, wins and single numbers fit such patterns by chance.
    is_varied = len(np.unique(rest)) > 3 and len(own) > 1
    is_constant = np.ptp(own) == 0 and (is_varied or len(own) > 3)
    other_kind = (own % 1).any() != (rest % 1).any() or 10 * abs(own).max() < abs(rest).mean()
    return bool(other_kind or is_constant or (derived and is_varied))


def _looks_like_payoffs(values: Floats) -> bool:
    return bool(values.shape[1] > 1 and values.min() >= 0 and (len(values) > 2 or not values.all()))
