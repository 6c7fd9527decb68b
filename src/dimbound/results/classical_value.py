"""The classical value of a task, with the evidence for both of its ends."""

from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.strategies import ClassicalStrategy
from dimbound.results.bracket import Bracket


@dataclass(frozen=True)
class ClassicalProof:
    """Why no classical strategy scores more than a bound.

    With `prices` v, every strategy loses at least Σ v[x] − d · max over rows of
    Σ max(0, v[x] − loss(row, x)), in the steps of `loss_table`. Without them the bound is the
    task's ceiling, or else the outcome of a search.
    """

    prices: tuple[Fraction, ...] | None = None


@dataclass(frozen=True)
class ClassicalValue(Bracket):
    """A bracket on the classical value. `strategy` scores its lower end."""

    strategy: ClassicalStrategy
    proof: ClassicalProof
