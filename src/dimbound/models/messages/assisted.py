"""A classical message, with any shared entanglement (Pawłowski and Żukowski)."""

from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.messages.limit import Dit, Limit, Statement, Term, unconfined
from dimbound.models.scenario import Scenario, counted
from dimbound.runtime.limits import check_entries, whole_number


@dataclass(frozen=True)
class Assisted(Limit):
    """A part is Bob's half once Alice has sent m. Summed over m, it cannot depend on her input."""

    levels: int

    def __str__(self) -> str:
        return f"assisted:{self.levels}"

    def statement(self, scenario: Scenario) -> Statement:
        inputs = len(scenario.inputs)
        levels = min(self.levels, inputs)  # So many carry the whole input.
        check_entries("the limit", inputs * levels, inputs * levels)

        def state(x: int, sign: int) -> tuple[Term, ...]:
            return tuple(Term(sign, x * levels + m) for m in range(levels))

        return Statement(
            inputs,
            idle=unconfined(Fraction(1, levels)) * (inputs * levels),
            zero=tuple(state(x, 1) + state(0, -1) for x in range(1, inputs)),
            branches=levels,
        )

    @property
    def meaning(self) -> str:
        return (
            f"the message is classical, with {counted(self.levels, 'level')}, and the devices may "
            "share any entanglement"
        )

    @property
    def classical_meaning(self) -> str:
        return "classical devices share no entanglement"

    @property
    def dit(self) -> Dit:
        return Dit(self.levels)


def assisted(dim: int) -> Limit:
    """A classical message of `dim` levels, with any shared entanglement."""
    return Assisted(whole_number("dim", dim, 1))
