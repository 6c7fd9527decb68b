"""A message that hides given mixtures of the inputs (Spekkens, Buzacott, Keehn, Toner, Pryde)."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from dimbound.algebra.arrays import as_fraction
from dimbound.models.messages.limit import (
    Limit,
    Statement,
    Term,
    Weights,
    check_denominators,
    unconfined,
)
from dimbound.models.scenario import Scenario, counted
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import check_entries

_MOST_SHOWN = 64


@dataclass(frozen=True)
class Oblivious(Limit):
    """Σ a[x]·ρ[x] = 0 for each row a. With no rows given, they hide the sums of the digits."""

    hidden: Weights | None = None
    read_as: str | None = field(default=None, compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return "oblivious:rows" if self.hidden else "oblivious:parity"

    def statement(self, scenario: Scenario) -> Statement:
        inputs, rows = len(scenario.inputs), self.hidden or _parity_rows(scenario.inputs)
        if len(rows[0]) != inputs:
            raise InputError(
                f"the oblivious rows have {counted(len(rows[0]), 'column')}, and need one for each "
                f"of the task's {counted(inputs, 'input')}."
            )
        sums = (tuple(Term(a, x) for x, a in enumerate(row) if a) for row in rows)
        return Statement(inputs, unconfined(*[1] * inputs), zero=tuple(filter(None, sums)))

    @property
    def meaning(self) -> str:
        if self.hidden and len(self.hidden) * len(self.hidden[0]) <= _MOST_SHOWN:
            rows = ", ".join(f"({', '.join(map(str, row))})" for row in self.hidden)
            return f"the states obey Σ a[x]·ρ[x] = 0 for a = {rows}"
        if self.hidden:
            rows = counted(len(self.hidden), "row")
            return f"the states obey Σ a[x]·ρ[x] = 0 for the {rows} a in `message_rows`"
        return "the message tells nothing about any sum of two or more digits of an input's label"

    @property
    def classical_meaning(self) -> str:
        return f"{super().classical_meaning}, which is a preparation-noncontextual model"

    @property
    def rows(self) -> Weights | None:
        return self.hidden


def oblivious(rows: Any = "parity") -> Limit:
    """Σ a[x]·ρ[x] = 0 for each row a of a matrix, whose columns are the inputs in the task's order.

    "parity" hides every sum of two or more digits of the inputs' labels.
    """
    if isinstance(rows, str) and rows == "parity":
        return Oblivious()
    # A DataFrame has labels of its own, which positions would ignore.
    table = np.array(rows if isinstance(rows, np.ndarray | list | tuple) else (), dtype=object)
    if table.ndim != 2 or not table.size:
        raise InputError(
            f'oblivious takes "parity", or a matrix with a column for each input, not {rows!r:.40}.'
        )
    check_entries("the oblivious matrix", *table.shape)
    exact = tuple(tuple(map(as_fraction, row)) for row in table)
    check_denominators(a for row in exact for a in row)
    for number, row in enumerate(exact, start=1):
        if total := sum(row):
            raise InputError(
                f"no message obeys oblivious row {number}: states have trace 1, so it must sum to "
                f"0, and it sums to {total}. Write a third as 1/3, or use whole numbers."
            )
    return Oblivious(exact)


def _parity_rows(labels: tuple[str, ...]) -> Weights:
    """For each set of digits, the uniform mixtures over the values of their sum are equal."""
    strings = [label.split("_") if "_" in label else list(label) for label in labels]
    length = len(strings[0])
    if length < 2 or not all(
        len(each) == length and all(d.isascii() and d.isdigit() and len(d) < 4 for d in each)
        for each in strings
    ):
        raise InputError(
            "oblivious:parity needs inputs labelled by strings of two or more digits, all of one "
            f'length, such as "011". This task\'s start with "{labels[0]:.20}". Use oblivious:FILE.'
        )
    digits = np.array(strings).astype(int)
    modulus, rows = max(2, int(digits.max()) + 1), []
    check_entries("the oblivious matrix", 2 ** min(length, 60), modulus, max(len(labels), 500))
    for chosen in product((0, 1), repeat=length):
        if sum(chosen) >= 2:
            sums = digits @ chosen % modulus
            first, *others = (sums == value for value in np.unique(sums))
            rows += [each * first.sum() - first * each.sum() for each in others]
    return tuple(tuple(map(Fraction, (row // np.gcd.reduce(row)).tolist())) for row in rows) or (
        (Fraction(0),) * len(labels),
    )
