"""Checks that a bracket agrees with itself, whatever it is a bracket of."""

from fractions import Fraction

from dimbound.certificates.findings import require
from dimbound.results.bracket import Bound, Bracket


def check_bound(name: str, bound: Bound) -> None:
    require(
        (bound.exact is None) == (bound.evidence == "numerical"),
        f"{name}: a bound has an exact value unless its evidence is numerical",
    )
    require(
        bound.exact is None or bound.value == float(bound.exact),
        f"{name}: the value {bound.value!r} is not the exact bound {bound.exact}",
    )


def check_bracket(name: str, bracket: Bracket, closed_within: Fraction) -> None:
    check_bound(f"{name} lower bound", bracket.lower)
    check_bound(f"{name} upper bound", bracket.upper)
    width = bracket.upper.number - bracket.lower.number
    require(width >= 0, f"{name}: the lower bound lies above the upper bound")
    require(
        bracket.closed == (width <= closed_within),
        f"{name}: the bracket is marked {'closed' if bracket.closed else 'open'}, but it is not",
    )
