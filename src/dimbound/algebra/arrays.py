"""Array types, and the reading of nested numbers as exact fractions."""

import math
import numbers
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from os import PathLike
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_DIGITS, check_entries

Floats = NDArray[np.float64]
Operators = NDArray[np.complex128]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Integers = NDArray[Any]
"""Exact integers: int64 where no sum of the entries can overflow, else Python ints."""

Array = TypeVar("Array", bound=NDArray[Any])

_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE](?P<exponent>[+-]?\d+))?)", re.ASCII)
_LARGEST = 10**MAX_DIGITS

ROUNDING_ERROR = 1e-12
"""The relative error that floating point may leave in a number that should be real, or whole."""


def frozen(array: Array) -> Array:
    """The same array, read-only."""
    array.flags.writeable = False
    return array


def from_flint(matrix: Any) -> Integers:
    """A FLINT matrix of whole numbers or residues, as an array of Python ints."""
    entries = np.array([*map(int, matrix.entries())], dtype=object)
    return entries.reshape(matrix.nrows(), matrix.ncols())


def sparse_product(left: Integers, right: Integers) -> Integers:
    """left @ right in Python's numbers. It skips the zeros of `right`, since fractions are slow."""
    rows, columns = np.nonzero(right)
    product = np.zeros((*left.shape[:-1], right.shape[1]), dtype=object)
    np.add.at(product.T, columns, (left[..., rows].astype(object) * right[rows, columns]).T)
    return product


def exact_integers(values: NDArray[Any]) -> Integers:
    """A read-only copy of these whole numbers, in a type in which their sum cannot overflow."""
    largest = max(abs(int(values.max(initial=0))), abs(int(values.min(initial=0))))
    return frozen(values.astype(np.int64 if largest * values.size < 2**62 else object))


def as_fraction(value: object) -> Fraction:
    """The exact number meant by `value`.

    Text is read as written. A float is the fraction with a denominator up to 10^6 that rounds to
    it, if there is one, so `1 / 3` is 1/3; otherwise it is its shortest decimal. Any other
    number, such as SymPy's √2, is taken as a float.
    """
    if isinstance(value, str | Decimal):
        exact = _from_text(str(value).strip())
    elif isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, np.bool_):
        exact = Fraction(int(value))
    elif isinstance(value, numbers.Real):
        exact = _from_float(float(value))
    else:
        exact = _from_float(_real(value))
    if max(abs(exact.numerator), exact.denominator) > _LARGEST:
        raise LimitError(f"a number needs more than {MAX_DIGITS} digits, which is the limit")
    return exact


def _real(value: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        number = complex(value if np.ndim(value) == 0 else None)  # type: ignore[arg-type]
        if abs(number.imag) <= ROUNDING_ERROR * max(1, abs(number.real)):
            return number.real
    raise InputError(f"{value!r:.40} is not a real number")


def whole_if_nearly(number: int | Fraction) -> int | Fraction:
    """The whole number that floating point just missed, as in 0.57 · 100, or else the number."""
    if number.denominator == 1:
        return number.numerator
    whole = round(Fraction(number))
    error = float(abs(Fraction(number) - whole))
    return whole if error <= min(ROUNDING_ERROR * max(1, whole), 1e-3) else number


@lru_cache(maxsize=4096)
def _from_text(text: str) -> Fraction:
    match = _NUMBER.fullmatch(text) if len(text) <= 3 * MAX_DIGITS else None
    if match is None:
        raise InputError(f"{text[:40]!r} is not a finite number of up to {MAX_DIGITS} digits")
    if abs(int(match["exponent"] or 0)) > 4 * MAX_DIGITS:
        raise LimitError(f"{text[:40]} needs more than {MAX_DIGITS} digits, which is the limit")
    try:
        return Fraction(text)
    except ZeroDivisionError:
        raise InputError(f"{text[:40]} divides by zero") from None


@lru_cache(maxsize=4096)
def _from_float(value: float) -> Fraction:
    if not math.isfinite(value):
        raise InputError(f"{'NaN' if math.isnan(value) else value} is not a finite number")
    simple = Fraction(value).limit_denominator(10**6)
    return simple if float(simple) == value else Fraction(repr(value))


_CORRELATORS = " A correlator with the coefficient c has the two outcomes [c, -c]."


def exact_table(
    values: object, what: str, noise: float = 0
) -> tuple[NDArray[Any], tuple[int, ...]]:
    """Nested numbers [x][y][b] as a zero-padded exact array, and each question's outcome count.

    The array holds integers if the input is an integer array, and Fractions otherwise. A float
    smaller than `noise` is 0: one such as 1e-130 would pass the limit on digits.
    """
    if isinstance(values, str | PathLike) or hasattr(values, "to_csv") or hasattr(values, "read"):
        given = repr(values) if isinstance(values, str | PathLike) else type(values).__name__
        raise InputError(
            f"{what} must be numbers, not {given:.80}. To use a catalogue name, a file or a table, "
            "pass it through read_task, read_behaviour or read_counts first."
        )
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked entries. Fill them with the numbers that are meant.")
    if isinstance(values, np.ndarray) and values.dtype != object:
        if values.ndim != 3 or values.size == 0:
            raise InputError(
                f"{what} must have the shape (inputs, questions, outcomes), not {values.shape}."
                + _CORRELATORS * (what == "coefficients")
            )
        check_entries(f"the array of {what}", *values.shape)
        if values.dtype.kind in "biu":
            return exact_integers(values), (values.shape[2],) * values.shape[1]
    rows = _nested(values, what)
    first = _nested(rows[0], f"{what}[0]")
    counts = tuple(len(_nested(cell, f"{what}[0][{y}]")) for y, cell in enumerate(first))
    check_entries(f"the array of {what}", len(rows), len(counts), max(counts))
    table = np.full((len(rows), len(counts), max(counts)), Fraction(0), dtype=object)
    for x, row in enumerate(rows):
        for y, cell in enumerate(_nested(row, f"{what}[{x}]", len(counts))):
            for b, value in enumerate(_nested(cell, f"{what}[{x}][{y}]", counts[y])):
                if isinstance(value, float | complex | np.inexact) and abs(complex(value)) < noise:
                    continue
                try:
                    table[x, y, b] = as_fraction(value)
                except InputError as error:
                    raise type(error)(f"{what}[{x}][{y}][{b}]: {error}.") from None
    return table, counts


def _nested(value: object, where: str, length: int | None = None) -> Sequence[object]:
    if isinstance(value, np.ndarray) and value.ndim:
        value = list(value)
    elif hasattr(value, "free_symbols") and hasattr(value, "tolist"):  # SymPy's arrays.
        value = value.tolist()
    if not isinstance(value, list | tuple) or not value:
        raise InputError(
            f"{where} must be a non-empty list, not {value!r:.40}: "
            f"the shape is (inputs, questions, outcomes).{_CORRELATORS * ('coefficients' in where)}"
        )
    if length is not None and len(value) != length:
        raise InputError(f"{where} has {len(value)} entries, but the first input has {length}.")
    return value


def over_common_denominator(values: NDArray[Any]) -> tuple[Integers, int]:
    """Exact numbers as integer numerators over their least common denominator."""
    if values.dtype != object:
        return values, 1
    denominator = 1
    for each in {value.denominator for value in values.flat}:
        denominator = math.lcm(denominator, each)
        if denominator > _LARGEST**2:
            raise LimitError(
                f"the common denominator has more than {2 * MAX_DIGITS} digits, which is the "
                "limit. Round the numbers to decimals."
            )
    numerators = [value.numerator * (denominator // value.denominator) for value in values.flat]
    return np.array(numerators, dtype=object).reshape(values.shape), denominator
