"""Bounds, each with its evidence, and the brackets that they make."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import ClassVar, Literal, Self

from dimbound.algebra.closed_forms import closed_form
from dimbound.models.task import Task
from dimbound.runtime.errors import SolverError

Evidence = Literal["strategy", "certificate", "search", "numerical"]
Side = Literal["lower", "upper"]

CLOSED_WITHIN = Fraction(1, 10**6)
"""The width at which a bracket counts as closed. A classical one must have no width at all."""


@dataclass(frozen=True)
class Bound:
    """One end of a bracket. `exact` is the bound itself, and `value` the float nearest to it.

    The evidence is an explicit "strategy" or decomposition, a "certificate" that `verify` checks,
    an exhaustive "search" in exact arithmetic, or a solver's word: "numerical", with no `exact`.
    """

    value: float
    exact: Fraction | None
    evidence: Evidence

    @classmethod
    def of(cls, exact: Fraction, evidence: Evidence) -> Self:
        return cls(float(exact), exact, evidence)

    @classmethod
    def outward(cls, exact: Fraction, evidence: Evidence, side: Side) -> Self:
        """A bound whose unwieldy fraction is rounded outward to 15 digits. Simple ones stay."""
        return cls.of(shortened(exact, side, 15), evidence)

    @property
    def number(self) -> Fraction:
        """The bound as a fraction, for exact comparisons, even if it is numerical."""
        return Fraction(self.value) if self.exact is None else self.exact

    def text(self, side: Side) -> str:
        """A simple fraction as it is, and anything else as a decimal rounded outward."""
        if self.exact is not None and self.exact.denominator < 10**6:
            return str(self.exact)
        return decimal_text(self.number, side)


@dataclass(frozen=True)
class Bracket:
    """The true value lies between `lower` and `upper`."""

    lower: Bound
    upper: Bound
    closed: bool

    _blur: ClassVar[Fraction] = Fraction(0)

    @property
    def guess(self) -> str | None:
        """A closed form such as "(3+√3)/6" that a closed bracket holds, unless it may be chance."""
        if not self.closed or self.lower.number == self.upper.number:
            return None
        return closed_form(self.lower.number - self._blur, self.upper.number + self._blur)

    def __str__(self) -> str:
        low, high = self.lower.text("lower"), self.upper.text("upper")
        return low if low == high else f"{low} to {high}"


@dataclass(frozen=True)
class BehaviourBracket(Bracket):
    """Behaviours are rounded to 12 decimals, which can move a bracket just off the ideal value."""

    _blur = Fraction(1, 10**11)


def is_closed(lower: Bound, upper: Bound, within: Fraction = CLOSED_WITHIN) -> bool:
    """Whether two bounds meet. Bounds that cross are a fault, and never a result."""
    if lower.number > upper.number:
        raise SolverError(
            f"the lower bound {lower.value!r} ({lower.evidence}) lies above the upper bound "
            f"{upper.value!r} ({upper.evidence}), so one of them is wrong. Please report this."
        )
    return upper.number - lower.number <= within


def score_bound(score: Fraction, evidence: Evidence, side: Side, task: Task) -> Bound:
    """`Bound.outward`, with more digits if a constant far above the task's range takes some up."""
    taken = len(str(int(abs(score) / (task.ceiling - task.floor or 1)))) - 1
    return Bound.of(shortened(score, side, 15 + taken), evidence)


def shortened(exact: Fraction, side: Side, digits: int) -> Fraction:
    return exact if exact.denominator <= 10**6 else Fraction(rounded(exact, side, digits))


def rounded(number: Fraction, side: Side, digits: int) -> Decimal:
    """`number` to so many significant digits: down for a lower bound, and up for an upper one."""
    context = Context(prec=digits, rounding=ROUND_FLOOR if side == "lower" else ROUND_CEILING)
    return context.divide(Decimal(number.numerator), Decimal(number.denominator))


def decimal_text(number: Fraction | float, side: Side, digits: int = 9) -> str:
    return f"{float(rounded(Fraction(number), side, digits)):.{digits}g}"
