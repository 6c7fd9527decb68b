"""The proofs behind a quantum bracket. docs/certificates.md specifies each of them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from dimbound.algebra.arrays import Operators
from dimbound.models.strategies import QuantumStrategy
from dimbound.results.classical_value import ClassicalValue

Rows = tuple[tuple[int, ...], ...]
Hub = Literal["states", "effects", "both"]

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
        vectors = _complex(np.array(self.states))
        povms = [*map(_float_povm, self.effects)]
        return QuantumStrategy(vectors / np.linalg.norm(vectors, axis=1)[:, None], povms)


@dataclass(frozen=True)
class MixedStrategy:
    """A quantum strategy under a limit, in whole numbers. V projects onto the first basis vectors.

    The parts of the message are `parts` over `scale`. Bob has the POVMs effects[m] in branch m.
    """

    parts: tuple[GaussianMatrix, ...]
    scale: int
    inputs: int
    effects: tuple[tuple[tuple[GaussianMatrix, ...], ...], ...]

    def float_parts(self) -> Operators:
        return _complex(np.array(self.parts, dtype=object) / self.scale)

    def float_effects(self) -> Operators:
        """Every effect, by branch, question and outcome."""
        return np.concatenate([_float_povm(povm) for povms in self.effects for povm in povms])

    def to_floats(self) -> QuantumStrategy:
        """The branches are the blocks of one block-diagonal matrix."""
        branches, parts = len(self.effects), self.float_parts()
        signals = np.split(parts[: self.inputs * branches], self.inputs)
        povms = [
            [block_diag(*blocks) for blocks in zip(*map(_float_povm, question), strict=True)]
            for question in zip(*self.effects, strict=True)
        ]
        return QuantumStrategy([block_diag(*blocks) for blocks in signals], povms)


def _float_povm(povm: tuple[GaussianMatrix, ...]) -> Operators:
    exact = np.array(povm, dtype=object)
    return _complex(exact / exact[:, 0, 0, 0].sum())


def _complex(pairs: NDArray[Any]) -> Operators:
    return np.asarray(pairs.astype(np.float64) @ np.array([1, 1j]))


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
class Leaf:
    """One input or question outside the hub: a factor and an identity for each of its outcomes.

    An input has the two outcomes ρ and 1 − ρ.
    """

    index: int
    generators: Rows
    factors: tuple[Rows, ...]
    identity: Rows


@dataclass(frozen=True)
class ProfileProof:
    """A sum of squares for the strategies whose effects have these `ranks`, less an identity.

    A word is its operator and then its traces, each a list of places in `letters`. An identity has
    a coefficient for each of the `entries` of the moment matrix. A hub of states has no ranks.
    """

    hub: Hub
    ranks: tuple[int, ...]
    letters: tuple[int, ...]
    words: tuple[Rows, ...]
    generators: Rows
    entries: tuple[tuple[int, int], ...]
    factor: Rows
    identity: tuple[int, ...]
    leaves: tuple[Leaf, ...]
    unit: Fraction
    identity_unit: Fraction


@dataclass(frozen=True)
class ProfileCover:
    """Proofs for the rank profiles. `generators` carry each to the other profiles of its orbit."""

    generators: Rows
    proofs: tuple[ProfileProof, ...]


@dataclass(frozen=True)
class LimitSquares:
    """A sum of squares under a limit: a factor for each positive sum, and multiples of equations.

    `zeros` holds (sum, word, multiplier), and `completeness` (part, word, position, multiplier).
    `traces` has a multiplier for each trace that is given. All are in units of `unit`.
    """

    words: Rows
    generators: Rows
    factors: tuple[Rows, ...]
    zeros: tuple[tuple[int, tuple[int, ...], int], ...]
    completeness: tuple[tuple[int, tuple[int, ...], int, int], ...]
    traces: tuple[int, ...]
    unit: Fraction


@dataclass(frozen=True)
class QuantumProof:
    """The strategy behind the lower bound, and at most one proof of the proven upper bound.

    The strategy is the `mixed_strategy` unless the message is a qudit. Where a qudit cannot beat a
    dit, the `classical` value is the proof. With none, the bound is the task's ceiling.
    """

    strategy: RationalStrategy | None
    sum_of_squares: SumOfSquares | None = None
    classical: ClassicalValue | None = None
    profiles: ProfileCover | None = None
    mixed_strategy: MixedStrategy | None = None
    limit_squares: LimitSquares | None = None
