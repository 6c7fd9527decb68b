"""The quantum and post-quantum strategies of the paper, each for its task in the catalogue."""

from collections.abc import Callable
from itertools import product

import numpy as np

from dimbound.algebra.arrays import Floats, Operators, frozen
from dimbound.models.catalogue import named, offsets, rac, torpedo, torpedo_hard
from dimbound.models.strategies import QuantumStrategy
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError, LimitError
from dimbound.torpedo.phase_space import (
    displacement,
    is_odd_prime_power,
    line_projectors,
    phase_field,
    phase_point,
)
from dimbound.torpedo.post_quantum import PostQuantumStrategy

PAULIS: Operators = frozen(np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]))
"""X, Y and Z."""

# Bob measures Z, X and Y for the directions ∞, 0 and 1.
_TORPEDO_AXES = [2, 0, 1]


def builtin_strategy(task: Task, dim: int) -> QuantumStrategy | None:
    """The paper's strategy with `dim` levels, if this is a catalogue task that has one."""
    for name, build in _paper_strategies(dim).items():
        # Modulo a prime the game is the same. Any file can claim a name, so the numbers decide.
        if task.name.replace("torpedo-mod:", "torpedo:") == name and _equals_named(task, name):
            return build()
    return None


def torpedo_perfect(d: int, *, mixed: bool = False) -> QuantumStrategy:
    """The perfect strategy for `torpedo:d`, for an odd prime power d.

    Alice sends D[x, z](|1⟩ − |−1⟩)/√2, or if `mixed` the normalised projector (1 − A[x, z])/(d − 1)
    onto the whole −1 eigenspace. Bob measures in the unbiased basis of his direction.
    """
    effects = line_projectors(d)
    if mixed:
        points = np.array([phase_point(d, x, z) for x, z in product(range(d), repeat=2)])
        return QuantumStrategy((np.eye(d) - points) / (d - 1), effects, torpedo(d).scenario)
    return QuantumStrategy(displaced_pairs(d, -1)[:: d // 2], effects, torpedo(d).scenario)


def torpedo_hard_perfect(d: int) -> QuantumStrategy:
    """The perfect strategy for `torpedo-hard:d`: Alice sends D[x, z](|s⟩ − |−s⟩)/√2."""
    scenario = torpedo_hard(d).scenario
    return QuantumStrategy(displaced_pairs(d, -1), line_projectors(d), scenario)


def displaced_pairs(d: int, sign: int) -> Operators:
    """D[x, z](|s⟩ + sign·|−s⟩)/√2, in the order of the inputs (x, z, s) of the harder game."""
    field = phase_field(d)
    basis, steps = np.eye(d), offsets(field)
    pairs = (basis[steps] + sign * basis[field.negate[steps]]) / np.sqrt(2)
    return np.concatenate([pairs @ displacement(d, x, z).T for x, z in product(range(d), repeat=2)])


def torpedo_qubit() -> QuantumStrategy:
    """The optimal strategy for `torpedo:2`: a tetrahedron of states, measured along the axes."""
    states = qubit_operators(_torpedo_corners() / np.sqrt(3))
    return QuantumStrategy(states, _pauli_projectors()[_TORPEDO_AXES], torpedo(2).scenario)


def torpedo_post_quantum() -> PostQuantumStrategy:
    """A perfect score in `torpedo:2`, from the same tetrahedron stretched out of the Bloch ball."""
    operators = qubit_operators(_torpedo_corners())
    return PostQuantumStrategy(operators, _pauli_projectors()[_TORPEDO_AXES], torpedo(2).scenario)


def rac_qubit(n: int) -> QuantumStrategy:
    """The optimal n → 1 qubit code for `rac:n,2`, where n is 2 or 3: a square or a cube.

    Bob measures X, Y or Z, and answers 0 on the eigenvalue +1.
    """
    if n not in (2, 3):
        raise InputError(f"the built-in qubit codes are for 2 or 3 bits, not {n!r}.")
    scenario = rac(n, 2).scenario
    corners = np.array(list(product([1, -1], repeat=n))) @ np.eye(n, 3)
    return QuantumStrategy(qubit_operators(corners / np.sqrt(n)), _pauli_projectors()[:n], scenario)


def casaccino(d: int) -> QuantumStrategy:
    """The code of Casaccino, Galvão and Severini for `rac:d+1,d`, with d = 2, 3 or 5.

    Bob measures in the d + 1 unbiased bases, and Alice sends the best state for them. It is not
    always optimal: other measurements do better at d = 3.
    """
    points = casaccino_post_quantum(d)
    best = np.linalg.eigh(points.operators).eigenvectors[:, :, -1]
    return QuantumStrategy(best, points.effects, points.scenario)


def casaccino_post_quantum(d: int) -> PostQuantumStrategy:
    """A perfect score in `rac:d+1,d`, from the operators Σ_q Π[q, k_q] − 1."""
    effects = _pauli_projectors() if d == 2 else line_projectors(d)
    scenario = rac(d + 1, d).scenario
    digits = np.indices([d] * (d + 1)).reshape(d + 1, -1)
    total = np.sum([basis[k] for basis, k in zip(effects, digits, strict=True)], axis=0)
    return PostQuantumStrategy(total - np.eye(d), effects, scenario)


def qubit_operators(vectors: Floats) -> Operators:
    """(1 + r·σ)/2 for each Bloch vector r along the last axis."""
    return np.asarray((np.eye(2) + np.tensordot(vectors, PAULIS, axes=1)) / 2, np.complex128)


def bloch_vectors(operators: Operators) -> Floats:
    """r[x] = tr(operators[x]·σ), for 2 × 2 operators."""
    if np.ndim(operators) != 3 or np.shape(operators)[1:] != (2, 2):
        raise InputError(f"Bloch vectors need the shape (states, 2, 2), not {np.shape(operators)}.")
    return np.array(np.einsum("xij,aji->xa", operators, PAULIS).real, dtype=np.float64)


def _paper_strategies(dim: int) -> dict[str, Callable[[], QuantumStrategy]]:
    if dim == 2:
        return {
            "torpedo:2": torpedo_qubit,
            "rac:2,2": lambda: rac_qubit(2),
            "rac:3,2": lambda: rac_qubit(3),
        }
    if dim < 2**32 and is_odd_prime_power(dim):
        return {
            f"torpedo:{dim}": lambda: torpedo_perfect(dim),
            f"torpedo-hard:{dim}": lambda: torpedo_hard_perfect(dim),
            f"rac:{dim + 1},{dim}": lambda: casaccino(dim),
        }
    return {}


def _equals_named(task: Task, name: str) -> bool:
    try:
        return task == named(name)
    except LimitError:
        return False


def _pauli_projectors() -> Operators:
    """Π[axis, b], the projector onto the eigenvalue (−1)^b of X, Y or Z."""
    return qubit_operators(np.stack([np.eye(3), -np.eye(3)], axis=1))


def _torpedo_corners() -> Floats:
    """The Bloch vector −(1, 1, 1), conjugated by X^x Z^z."""
    flips = np.array([[z, x ^ z, x] for x, z in product(range(2), repeat=2)])
    return np.where(flips, 1.0, -1.0)
