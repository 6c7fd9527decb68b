"""What a limit on the message states, for the relaxation, the see-saw, the LP and the checker.

A message is a list of *parts*: positive operators of trace at most 1. The first are Alice's, one
for each input and each classical *branch* that she sends with it. Those of one input have a total
trace of 1. A limit may add parts of its own, and may name a projector V of a fixed rank.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dimbound.algebra.arrays import Integers, as_fraction
from dimbound.models.scenario import Scenario
from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_DIGITS, check_entries

SUBSPACE = -1
"""Stands for V itself, in place of a part."""

Weights = tuple[tuple[Fraction, ...], ...]


class Term(NamedTuple):
    """weight·X for the part X, or weight·V·X·V if it is taken `inside` the subspace."""

    weight: Fraction | int
    part: int
    inside: bool = False


Sum = tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Statement:
    """Sums that are `zero`, sums that are `positive`, and sums whose `traces` are given.

    `idle` is a message that tells nothing: each part's trace inside V and outside it, spread
    evenly. It must obey the limit, and be as far from its edges as the limit allows.
    """

    inputs: int
    idle: tuple[tuple[Fraction, Fraction], ...]
    zero: tuple[Sum, ...] = ()
    positive: tuple[Sum, ...] = ()
    traces: tuple[tuple[Sum, Fraction], ...] = ()
    branches: int = 1
    rank: int = 0

    def __post_init__(self) -> None:
        sums = (*self.zero, *self.positive, *(terms for terms, _ in self.traces))
        check_entries("the limit", self.parts + len(sums), self.parts)
        check_denominators(term.weight for terms in sums for term in terms)

    @property
    def parts(self) -> int:
        return len(self.idle)

    @property
    def signals(self) -> int:
        """The number of Alice's parts. That of input x and branch m is x·branches + m."""
        return self.inputs * self.branches

    @cached_property
    def every_positive(self) -> tuple[Sum, ...]:
        return (*((Term(1, part),) for part in range(self.parts)), *self.positive)

    @cached_property
    def every_trace(self) -> tuple[tuple[Sum, Fraction], ...]:
        starts = range(0, self.signals, self.branches)
        states = (tuple(Term(1, start + m) for m in range(self.branches)) for start in starts)
        own = [((Term(1, SUBSPACE),), Fraction(self.rank))] if self.rank else []
        return (*((state, Fraction(1)) for state in states), *own, *self.traces)

    def weights(self, sums: Sequence[Sum], inside: bool = False) -> Integers:
        """The weight [sum, part] of an entry of each part, for an entry inside V or any other."""
        matrix = np.zeros((len(sums), self.parts), dtype=object)
        for row, terms in zip(matrix, sums, strict=True):
            for weight, part, confined in terms:
                if part != SUBSPACE and (inside or not confined):
                    row[part] += weight
        return matrix

    def idle_traces(self, terms: Sum) -> tuple[Fraction, Fraction]:
        inside, outside = Fraction(0), Fraction(0)
        for weight, part, confined in terms:
            within, beyond = (self.rank, 0) if part == SUBSPACE else self.idle[part]
            inside, outside = inside + weight * within, outside + weight * beyond * (not confined)
        return inside, outside


class Dit(NamedTuple):
    """With probability `share` the message has so many `levels`. Otherwise it has no limit."""

    levels: int
    share: Fraction = Fraction(1)


class Limit(ABC):
    """A limit on the message. `str` gives it as --message takes it."""

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def statement(self, scenario: Scenario) -> Statement:
        """Raises InputError if no message can obey the limit in this scenario."""

    @property
    @abstractmethod
    def meaning(self) -> str:
        """What is assumed of the message, as a clause."""

    @property
    def classical_meaning(self) -> str:
        return "a classical message is a random symbol, from any alphabet, under the same limit"

    @property
    def dit(self) -> Dit | None:
        """What a classical message comes to. With None, an LP reads that from the statement."""
        return None

    @property
    def dim(self) -> int | None:
        return self.dit and self.dit.levels

    @property
    def qudit(self) -> int | None:
        """d, if the limit is no more and no less than a dimension. Some results hold only then."""
        return None

    @property
    def rows(self) -> Weights | None:
        """Numbers that are too many for `str`, and are saved beside it."""
        return None


def check_denominators(numbers: Iterable[Fraction | int]) -> None:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        if (common := math.lcm(common, denominator)) > 10 ** (2 * MAX_DIGITS):
            raise LimitError(
                f"the limit's numbers have a common denominator of over {2 * MAX_DIGITS} digits."
            )


def probability(name: str, value: object) -> Fraction:
    if not 0 <= (exact := as_fraction(value)) <= 1:
        raise InputError(f"{name} must lie between 0 and 1, not {value}.")
    return exact


def unconfined(*traces: Fraction | int) -> tuple[tuple[Fraction, Fraction], ...]:
    """Idle parts with these traces, for a limit that has no subspace."""
    return tuple((Fraction(0), Fraction(trace)) for trace in traces)
