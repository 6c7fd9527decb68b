"""What a step will cost, estimated before it is built."""

from collections.abc import Sequence
from dataclasses import dataclass

from dimbound.certificates.quantum.moments import MAX_WORDS
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError, OutOfTimeError

# What one core does in a second. An estimate need only be good to a factor of two or so.
_FLOPS = 3e10
INTERIOR_ITERATIONS = 20


@dataclass(frozen=True)
class Size:
    variables: int
    sides: tuple[int, ...]
    sparse: bool = False

    @property
    def cubes(self) -> int:
        return sum(side**3 for side in self.sides)

    @property
    def nonzeros(self) -> int:
        return (10 if self.sparse else self.variables) * sum(side**2 for side in self.sides)

    def __str__(self) -> str:
        return f"{self.variables:,} variables and blocks of side up to {max(self.sides):,}"


@dataclass(frozen=True)
class Cost:
    flops: float
    floats: float

    def fits(self, gigabytes: float, budget: Budget) -> bool:
        return 8 * self.floats <= gigabytes * 1e9 and self.flops <= _FLOPS * budget.remaining

    def check(self, what: str, gigabytes: float, budget: Budget) -> None:
        """Raise LimitError if this will not fit the memory, and OutOfTimeError if not the time."""
        if 8 * self.floats > gigabytes * 1e9:
            raise LimitError(
                f"{what}, which need about {8e-9 * self.floats:,.1f} GB; "
                f"--memory-limit is {gigabytes:g}"
            )
        if not self.fits(gigabytes, budget):
            raise OutOfTimeError(f"{what}, which need about {self.flops / _FLOPS:,.0f} s")


def check_words(words: int, generators: int, gigabytes: float, budget: Budget) -> None:
    """Refuse a list of words before its pairs are sorted into orbits."""
    if words > MAX_WORDS:
        raise LimitError(f"{words:,} words, and the limit is {MAX_WORDS:,}")
    cost = Cost((500 + 200 * generators) * words**2, 1.5 * words**2)
    cost.check(f"{words:,} words", gigabytes, budget)


def certifying_seconds(words: int, size: Size) -> float:
    return 100 * (10 + max(size.sides)) * words**2 / _FLOPS


def decomposition_cost(words: int, parts: Sequence[int]) -> Cost:
    """Block-diagonalising matrices on so many words, within subspaces of these dimensions."""
    rank = sum(parts)
    projecting = 0 if rank == words else 12 * words**2 * rank
    flops = sum(12 * part**3 + 6 * rank * part**2 for part in parts) + projecting
    return Cost(flops, (1.5 if rank == words else 2) * words**2 + 10 * max(parts) ** 2)


def span_cost(samples: int, length: int) -> Cost:
    return Cost(20 * samples * length * min(samples, length), 5 * samples * length)


def schur_cost(size: Size) -> Cost:
    """An interior-point method that forms and factors the Schur complement."""
    m = size.variables
    schur = 500 * m**2 if size.sparse else 4 * m * size.cubes + m * size.nonzeros
    return Cost(INTERIOR_ITERATIONS * (schur + m**3 / 3), 4 * m**2 + 10 * size.nonzeros)
