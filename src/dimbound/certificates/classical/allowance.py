"""How much a pruned search may do. It is counted and not timed, so every machine agrees."""

from dataclasses import dataclass

from dimbound.algebra.arrays import Integers
from dimbound.runtime.errors import LimitError

MAX_WORK = 4 * 10**11
"""In units of roughly a nanosecond."""

MAX_ENTRIES = 2**25
"""The most numbers in one table."""


@dataclass
class Allowance:
    spent: int = 0

    def spend(self, calls: int, numbers: Integers, passes: int = 1) -> None:
        """Count so many calls of NumPy, and passes over these numbers."""
        one_pass = 30 * numbers.size if numbers.dtype == object else numbers.nbytes // 8
        self.spent += 1000 * calls + passes * one_pass
        within_limits(self.spent <= MAX_WORK)


def within_limits(condition: bool) -> None:
    if not condition:
        raise LimitError("the search is too large to repeat")
