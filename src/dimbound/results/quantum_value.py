"""The quantum value of a task, with the evidence for both of its ends."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, cast

from dimbound.models.strategies import QuantumStrategy
from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN, Bound, Bracket
from dimbound.results.quantum_proof import MixedStrategy, QuantumProof
from dimbound.runtime.errors import InputError

Measurements = Literal["povm", "projective"]


@dataclass(frozen=True)
class Step:
    """One level of one hierarchy. If it gave no bound, `status` says why.

    `variables` and `blocks` describe its largest SDP, and `programs` counts the SDPs solved.
    """

    hierarchy: str
    level: str
    words: int
    variables: int
    blocks: tuple[int, ...]
    programs: int
    solver: str
    bound: float | None
    seconds: float
    status: str


@dataclass(frozen=True)
class QuantumValue(Bracket):
    """A bracket on the quantum value.

    `upper` is the tightest valid bound, and `proven_upper` the tightest that has a proof.
    """

    proven_upper: Bound
    measurements: Measurements
    steps: tuple[Step, ...]
    proof: QuantumProof

    @cached_property
    def strategy(self) -> QuantumStrategy:
        """The states and POVMs that score the lower bound."""
        exact = self.proof.strategy or self.proof.mixed_strategy
        try:
            return cast(MixedStrategy, exact).to_floats()
        # A loaded file is unchecked.
        except (ValueError, IndexError, ArithmeticError, AttributeError) as error:
            raise InputError("the quantum strategy is malformed: `verify` says how.") from error


def closed_width(task: Task) -> Fraction:
    """The widest closed bracket: 10⁻⁶, and no more than 10⁻⁶ of the task's range."""
    return CLOSED_WITHIN * min(Fraction(1), task.ceiling - task.floor)
