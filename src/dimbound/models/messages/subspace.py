"""A qudit, and a message that is almost one (Pauwels, Pironio, Woodhead and Tavakoli)."""

from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.messages.limit import SUBSPACE, Dit, Limit, Statement, Term, probability
from dimbound.models.scenario import Scenario
from dimbound.runtime.limits import check_entries, whole_number


@dataclass(frozen=True)
class Subspace(Limit):
    """tr(V·ρ) ≥ 1 − leak, for one projector V of rank `levels`."""

    levels: int
    leak: Fraction = Fraction(0)

    def __str__(self) -> str:
        return f"almost:{self.levels},{self.leak}" if self.leak else f"qudit:{self.levels}"

    def statement(self, scenario: Scenario) -> Statement:
        """Equality loses nothing: Alice can mix in a copy of her state that lies outside V."""
        inputs, kept = range(len(scenario.inputs)), 1 - self.leak
        check_entries("the limit", len(inputs), len(inputs))
        rank = min(self.levels, len(inputs))  # So many levels carry the whole input.
        slacks = tuple((Term(kept, SUBSPACE), Term(-1, x, inside=True)) for x in inputs)
        leaks = () if self.leak else tuple((Term(1, x), Term(-1, x, inside=True)) for x in inputs)
        # A positive operator of trace 0 is zero, as the slack is if there is one level.
        return Statement(
            len(inputs),
            idle=((kept, self.leak),) * len(inputs),
            zero=leaks + (slacks if rank == 1 else ()),
            positive=slacks if rank > 1 else (),
            traces=tuple(((Term(1, x, inside=True),), kept) for x in inputs),
            rank=rank,
        )

    @property
    def meaning(self) -> str:
        weight = f" with weight at least {1 - self.leak}" * bool(self.leak)
        space = f"one subspace of {self.levels} dimensions" if self.levels > 1 else "the vacuum"
        return f"every state lies in {space}{weight}"

    @property
    def classical_meaning(self) -> str:
        chance = f" with probability at least {1 - self.leak}, and else any other" * bool(self.leak)
        symbols = f"one of {self.levels} fixed symbols" if self.levels > 1 else "the vacuum"
        return f"a classical message is {symbols}{chance}"

    @property
    def dit(self) -> Dit:
        return Dit(self.levels, 1 - self.leak)

    @property
    def qudit(self) -> int | None:
        return None if self.leak else self.levels


def qudit(dim: int) -> Limit:
    """A message of `dim` levels."""
    return almost(dim, 0)


def almost(dim: int, epsilon: object) -> Limit:
    """Each state lies in one subspace of `dim` dimensions, with weight at least 1 − epsilon."""
    return Subspace(whole_number("dim", dim, 1), probability("EPS", epsilon))


def energy(weight: object) -> Limit:
    """Each state has at most this weight outside the vacuum."""
    return almost(1, probability("W", weight))
