"""What a step will cost, estimated before it is built."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError, OutOfTimeError

# What one core does in a second. An estimate need only be good to a factor of two or so.
_FLOPS = 3e10
INTERIOR_ITERATIONS = 20


class PostponedError(Exception):
    """A step turned out to need `args[0]` seconds, so a cheaper one should go first."""


@dataclass(frozen=True)
class Size:
    """The hub's variables and blocks, and for each family its leaves, variables and blocks."""

    variables: int
    sides: tuple[int, ...]
    sparse: bool = False
    families: tuple[tuple[int, int, tuple[int, ...]], ...] = ()

    @property
    def cubes(self) -> int:
        return sum(side**3 for side in self.sides)

    @property
    def nonzeros(self) -> int:
        return (10 if self.sparse else self.variables) * sum(side**2 for side in self.sides)

    @property
    def flattened(self) -> "Size":
        variables = sum(leaves * own for leaves, own, _ in self.families)
        sides = [side for leaves, _, sides in self.families for side in sides * leaves]
        return Size(self.variables + variables, (*self.sides, *sides), self.sparse)

    def __str__(self) -> str:
        whole = self.flattened
        return f"{whole.variables:,} variables and blocks of side up to {max(whole.sides):,}"


@dataclass(frozen=True)
class Cost:
    flops: float
    floats: float

    @classmethod
    def of_python(cls, microseconds: float, floats: float = 0) -> "Cost":
        return cls(microseconds * 1e-6 * _FLOPS, floats)

    @property
    def seconds(self) -> float:
        return self.flops / _FLOPS

    def __mul__(self, times: float) -> "Cost":
        return Cost(self.flops * times, self.floats)

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.flops + other.flops, max(self.floats, other.floats))


@dataclass(frozen=True)
class Allowance:
    """What one step may use. Past `patience` seconds, another step would be the better buy."""

    gigabytes: float
    budget: Budget
    patience: float = math.inf

    def fits(self, cost: Cost) -> bool:
        return 8 * cost.floats <= self.gigabytes * 1e9 and cost.seconds <= self.budget.remaining

    def check(self, cost: Cost, what: str) -> None:
        """Raise LimitError if this will not fit the memory, and OutOfTimeError if not the time."""
        if 8 * cost.floats > self.gigabytes * 1e9:
            raise LimitError(
                f"{what}, which need about {8e-9 * cost.floats:,.1f} GB; "
                f"--memory-limit is {self.gigabytes:g}"
            )
        if not self.fits(cost):
            raise OutOfTimeError(f"{what}, which need about {cost.seconds:,.0f} s")
        if cost.seconds > self.patience:
            raise PostponedError(cost.seconds)


def decomposition_cost(parts: Sequence[int]) -> Cost:
    """Block-diagonalising matrices on words that fall into orbits of these sizes."""
    words = sum(parts)
    flops = sum(12 * part**3 + 6 * words * part**2 for part in parts)
    return Cost(flops, words**2 / 2 + sum(part**2 for part in parts) + 3 * max(parts) ** 2)


def schur_cost(size: Size) -> Cost:
    """An interior-point method that forms and factors the Schur complement."""
    m = size.variables
    schur = 500 * m**2 if size.sparse else 4 * m * size.cubes + m * size.nonzeros
    return Cost(INTERIOR_ITERATIONS * (schur + m**3 / 3), 4 * m**2 + 10 * size.nonzeros)
