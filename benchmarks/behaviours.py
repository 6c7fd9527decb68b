"""Seeded behaviours on which the noncontextual fraction is timed."""

import numpy as np

from dimbound.algebra.arrays import Operators
from dimbound.algebra.fields import galois_field
from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import lines_through, torpedo
from dimbound.models.strategies import QuantumStrategy, dagger
from dimbound.torpedo.known_strategies import torpedo_perfect


def noisy_torpedo_3(seed: int = 0) -> Behaviour:
    """The perfect qutrit strategy with faulty states, which leave it no symmetry."""
    return with_faulty_states(torpedo_perfect(3), 0.1, seed)


def noisy_torpedo_4(seed: int = 0) -> Behaviour:
    """The two-qubit strategy on unbiased bases with faulty states, which leave it no symmetry."""
    return with_faulty_states(two_qubit_torpedo(), 0.1, seed)


def noisy_torpedo_5() -> Behaviour:
    """The perfect strategy for d = 5 at visibility 0.9, which keeps its symmetry."""
    return torpedo_perfect(5).behaviour().with_visibility(0.9)


def with_faulty_states(strategy: QuantumStrategy, noise: float, seed: int) -> Behaviour:
    """The behaviour when each state is mixed with its own random state, of weight `noise`."""
    random = np.random.default_rng(seed)
    factors = random.normal(size=(*strategy.states.shape, 2)) @ np.array([1, 1j])
    faults = factors @ dagger(factors)
    faults /= np.einsum("xii->x", faults)[:, None, None]
    states = (1 - noise) * strategy.states + noise * faults
    return QuantumStrategy(states, strategy.effects, strategy.scenario).behaviour()


def two_qubit_torpedo() -> QuantumStrategy:
    """Bob measures `torpedo:4` in five unbiased bases, and Alice sends the best states for them.

    A classical strategy wins this game outright, so the see-saw's optimum may be classical. This
    one is not.
    """
    lines, paulis = lines_through(galois_field(4)), _two_qubit_paulis()
    effects = np.zeros((5, 4, 4, 4), dtype=np.complex128)
    for q in range(5):
        commuting = paulis[lines[:, q] == 0]
        vector = np.linalg.eigh(np.tensordot([0, 1, 2, 4], commuting, axes=1)).eigenvectors[:, 0]
        moved = paulis @ vector
        effects[q, lines[:, q]] = moved[:, :, None] * moved[:, None, :].conj()
    hits = effects[np.arange(5), lines].sum(axis=1)
    return QuantumStrategy(np.linalg.eigh(hits).eigenvectors[:, :, 0], effects, torpedo(4).scenario)


def _two_qubit_paulis() -> Operators:
    """X^x Z^z over GF(4) at index 4x + z, each with the phase that makes it Hermitian."""
    field = galois_field(4)
    signs = (-1) ** field.trace[field.multiply]
    return np.array(
        [
            np.sqrt(complex(signs[x, z])) * np.eye(4)[field.add[x]] * signs[z]
            for x, z in np.ndindex(4, 4)
        ]
    )
