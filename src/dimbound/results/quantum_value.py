"""The quantum value of a task, with the evidence for both of its ends."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from dimbound.models.strategies import QuantumStrategy
from dimbound.results.bracket import Bound, Bracket
from dimbound.results.classical_value import ClassicalValue
from dimbound.runtime.errors import InputError

Hierarchy = Literal["tracial", "sampled"]
Measurements = Literal["povm", "projective"]

Gaussian = tuple[int, int]
"""A Gaussian integer: its real and imaginary parts."""

GaussianVector = tuple[Gaussian, ...]
GaussianMatrix = tuple[GaussianVector, ...]


@dataclass(frozen=True)
class RationalStrategy:
    """A quantum strategy in whole numbers.

    State x is the direction of the vector states[x]. The matrices effects[y] sum to a multiple of
    the identity, and divided by that multiple they are the POVM of question y.
    """

    states: tuple[GaussianVector, ...]
    effects: tuple[tuple[GaussianMatrix, ...], ...]

    def to_floats(self) -> QuantumStrategy:
        parts = np.array([1, 1j])
        vectors = np.array(self.states, dtype=np.float64) @ parts
        exact = [np.array(povm, dtype=object) for povm in self.effects]
        povms = [(povm / povm[:, 0, 0, 0].sum()).astype(np.float64) @ parts for povm in exact]
        return QuantumStrategy(vectors / np.linalg.norm(vectors, axis=1)[:, None], povms)


@dataclass(frozen=True)
class SumOfSquares:
    """A proof of an upper bound from the tracial hierarchy. docs/certificates.md explains it.

    Letters number the states first and then every effect, question by question. Each identity is
    (row, column, position, multiplier): completeness of the effect at that position of the word
    `column`. The Gram matrix factor·factorᵀ and the multipliers are in units of `unit`.
    """

    words: tuple[tuple[int, ...], ...]
    generators: tuple[tuple[int, ...], ...]
    factor: tuple[tuple[int, ...], ...]
    identities: tuple[tuple[int, int, int, int], ...]
    unit: Fraction


@dataclass(frozen=True)
class QuantumProof:
    """The strategy behind the lower bound, and the sum of squares behind the proven upper bound.

    Where a qudit cannot beat a dit, the `classical` value proves the upper bound instead. With
    neither, the proven upper bound is the task's ceiling.
    """

    strategy: RationalStrategy
    sum_of_squares: SumOfSquares | None = None
    classical: ClassicalValue | None = None


@dataclass(frozen=True)
class Step:
    """One level of one hierarchy. If it gave no bound, `status` says why.

    `variables` and `blocks` describe its largest SDP, and `programs` counts the SDPs solved.
    """

    hierarchy: Hierarchy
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
        try:
            return self.proof.strategy.to_floats()
        except (ValueError, IndexError, ArithmeticError) as error:  # A loaded file is unchecked.
            raise InputError("the quantum strategy is malformed: `verify` says how.") from error
