"""The classical value of a task, with the evidence for both of its ends."""

from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.strategies import Chances, ClassicalStrategy
from dimbound.results.bracket import Bracket


@dataclass(frozen=True)
class PartitionHints:
    """How to search the partitions of the inputs quickly. No hint is taken on trust.

    The inputs are placed in this `order`, the last `suffixes` of them are solved first, and the
    losses are `centred` or not.
    """

    order: tuple[int, ...]
    suffixes: int
    centred: bool


@dataclass(frozen=True)
class RowHints:
    """How to search the sets of rows quickly: `prices` that rule out most rows, and `symmetries`.

    A symmetry is a permutation of the inputs and then the effects, which keeps every loss.
    """

    prices: tuple[Fraction, ...]
    symmetries: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class LimitProof:
    """Both sides of the classical LP under a limit on the message.

    `parts` holds the diagonals of the limit's own parts, as `chances` does for Alice's. The dual
    has a price for each trace, and `multipliers` of the zero and positive sums that rule out rows.
    """

    parts: Chances
    prices: tuple[Fraction, ...] = ()
    multipliers: tuple[tuple[Fraction, ...], ...] = ()
    slack: Fraction = Fraction(0)


@dataclass(frozen=True)
class ClassicalProof:
    """Why no classical strategy scores more than a bound.

    With `prices` v, every strategy loses at least Σ v[x] − d · max over rows of
    Σ max(0, v[x] − loss(row, x)), in the steps of `loss_table`. Without them the bound is the
    task's ceiling, or else the outcome of a search, which `partitions` or `rows` may guide.
    """

    prices: tuple[Fraction, ...] | None = None
    partitions: PartitionHints | None = None
    rows: RowHints | None = None
    limit: LimitProof | None = None


@dataclass(frozen=True)
class ClassicalValue(Bracket):
    """A bracket on the classical value. `strategy` scores its lower end."""

    strategy: ClassicalStrategy
    proof: ClassicalProof
