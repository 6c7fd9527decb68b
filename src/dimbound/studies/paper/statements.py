"""How a statement of the paper is put to the test, and how its verdict follows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from dimbound.results.bracket import Bracket
from dimbound.results.reproduction import Claim, Verdict
from dimbound.results.summary import Result
from dimbound.studies.paper.computations import Computation

Check = bool | None
"""The outcome of one comparison. None means that a bracket is too wide to tell."""

TOLERANCE = 1e-9
"""The rounding error allowed in floating-point algebra, and in behaviours held to 12 decimals."""


@dataclass(frozen=True)
class Outcome:
    """The `computed` answer in a few words, the `evidence`, and the comparisons that decide."""

    computed: str
    evidence: str
    checks: Sequence[Check]


@dataclass(frozen=True)
class Statement:
    """One claim. `test` takes the results of `needs`; `earns` is the verdict if it passes."""

    id: str
    title: str
    paper: str
    earns: Verdict
    needs: tuple[Computation, ...]
    central: bool
    test: Callable[..., Outcome]

    def judge(self, topic: str, results: Mapping[str, Result]) -> Claim:
        names = tuple(need.name for need in self.needs if need.name in results)
        if len(names) < len(self.needs):
            outcome = Outcome("not computed", "The run was stopped before this claim.", [None])
        else:
            outcome = self.test(*(results[name] for name in names))
        decided = verdict(outcome.checks, self.earns)
        words = (self.title, self.paper, outcome.computed, outcome.evidence)
        return Claim(self.id, topic, *words, decided, names, self.central)


def statement(
    title: str,
    paper: str,
    needs: Sequence[Computation] = (),
    earns: Verdict = "confirmed",
    central: bool = False,
) -> Callable[[Callable[..., Outcome]], Statement]:
    """Turn a test into a Statement, whose id is the function's name with hyphens."""
    return lambda test: Statement(
        test.__name__.replace("_", "-"), title, paper, earns, tuple(needs), central, test
    )


def verdict(checks: Sequence[Check], earns: Verdict) -> Verdict:
    if any(check is not None and not check for check in checks):
        return "failed"
    return "open" if any(check is None for check in checks) else earns


def near(values: ArrayLike | Fraction, expected: ArrayLike | Fraction) -> bool:
    return bool(
        np.allclose(np.asarray(values, complex), np.asarray(expected, complex), 0, TOLERANCE)
    )


def equals(bracket: Bracket, value: Fraction | float) -> Check:
    """Whether a bracket closes on a value."""
    if not bracket.lower.value - TOLERANCE <= value <= bracket.upper.value + TOLERANCE:
        return False
    return True if bracket.closed else None


def below(bracket: Bracket, value: Fraction) -> Check:
    """Whether the number in a bracket is strictly less than a value."""
    if bracket.upper.number < value:
        return True
    return False if bracket.lower.number >= value else None


def above(bracket: Bracket, value: Fraction) -> Check:
    """Whether the number in a bracket is strictly more than a value."""
    if bracket.lower.number > value:
        return True
    return False if bracket.upper.number <= value else None


def grounds(*brackets: Bracket) -> str:
    """A sentence on where the two ends of classical brackets come from."""
    searched = {bracket.upper.evidence == "search" for bracket in brackets}
    sources = ("an exhaustive search" if each else "a certificate" for each in sorted(searched))
    return f"A strategy gives the lower bound, and {' or '.join(sources)} the upper bound."


def listed(values: Iterable[object]) -> str:
    return ", ".join(map(str, values))


def signed(value: float) -> str:
    return f"{value:.6g}".replace("-", "−")
