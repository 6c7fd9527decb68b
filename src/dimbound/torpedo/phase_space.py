"""The discrete phase space of a qudit, for odd prime powers d.

Points (x, z) have their coordinates in GF(d), numbered as in `fields.Field`. Where the paper writes
ω^a, the field has χ(a) = exp(2πi·tr(a)/p), which is the same thing when d is prime.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dimbound.algebra.arrays import Floats, Operators
from dimbound.algebra.fields import Field, galois_field, prime_power
from dimbound.models.strategies import dagger
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import check_entries, whole_number

_TOLERANCE = 1e-8


def is_odd_prime_power(d: int) -> bool:
    return d % 2 == 1 and prime_power(d) is not None


def phase_field(d: int) -> Field:
    """GF(d), if phase space is defined for d levels."""
    d = whole_number("the dimension", d, 1)
    check_entries("a complete set of unbiased bases", d + 1, d, d)
    if not is_odd_prime_power(d):
        raise InputError(
            "phase space is defined for odd prime powers (3, 5, 7, 9, 11, 13, 17, 19, 23, 25, "
            f"27, …), not for dimension {d}."
        )
    return galois_field(d)


def pauli_x(d: int, x: int = 1) -> Operators:
    """The shift |k⟩ → |k + x⟩, which is X^x when d is prime."""
    return displacement(d, x, 0)


def pauli_z(d: int, z: int = 1) -> Operators:
    """The phase |k⟩ → χ(z·k)|k⟩, which is Z^z when d is prime."""
    return displacement(d, 0, z)


def displacement(d: int, x: int, z: int) -> Operators:
    """D[x, z] = χ(x·z/2) · X^x Z^z."""
    field = phase_field(d)
    x, z = _elements(field, x, z)
    k = np.arange(d)
    operator = np.zeros((d, d), dtype=np.complex128)
    operator[field.add[k, x], k] = _character(field, z, field.add[k, _halved(field, x)])
    return operator


def phase_point(d: int, x: int, z: int) -> Operators:
    """A[x, z] = D[x, z] A[0, 0] D[x, z]†, where A[0, 0] is the parity |k⟩ → |−k⟩."""
    shift = displacement(d, x, z)
    return shift[:, phase_field(d).negate] @ dagger(shift)


def clifford(d: int, symplectic: Sequence[Sequence[int]]) -> Operators:
    """U_F for F = [[α, β], [γ, ε]] of determinant 1. It moves A[p] to A[F·p]."""
    field = phase_field(d)
    alpha, beta, gamma, epsilon = _symplectic_entries(field, symplectic)
    add, times, k = field.add, field.multiply, np.arange(d)
    half_square = _halved(field, times[k, k])
    if beta == 0:
        unitary = np.zeros((d, d), dtype=np.complex128)
        unitary[times[alpha], k] = _character(field, times[alpha, gamma], half_square)
        return unitary
    squares = add[times[epsilon, half_square][:, None], times[alpha, half_square]]
    form = add[squares, field.negate[times]]
    return _character(field, field.inverse[beta], form) / math.sqrt(d)


def measurement_unitaries(d: int) -> Operators:
    """U[q] for q = ∞, 0, 1, …: apply it and measure Z to learn the line in direction q."""
    minus_one = int(phase_field(d).negate[1])
    return np.array([np.eye(d), *(clifford(d, [[q, minus_one], [1, 0]]) for q in range(d))])


def unbiased_bases(d: int) -> Operators:
    """bases[q, c] is the vector of the line x = c (for q = ∞, first) or q·x − z = c."""
    return measurement_unitaries(d).conj()


def line_projectors(d: int) -> Operators:
    """Π[q, c], the projectors onto the d + 1 mutually unbiased bases."""
    check_entries("the array of projectors", phase_field(d).order + 1, d, d, d)
    return projectors(unbiased_bases(d))


def projectors(vectors: Operators) -> Operators:
    """|v⟩⟨v| for each vector along the last axis."""
    return vectors[..., :, None] * vectors[..., None, :].conj()


def wigner(state: ArrayLike) -> Floats:
    """W[x, z] = tr(Q·A[x, z])/d, for a state vector or a Hermitian matrix Q."""
    operator = _hermitian(state)
    field = phase_field(len(operator))
    k = np.arange(field.order)
    # A[x, z] has the entries χ(2·z·u) at (x + u, x − u), and no others.
    chords = operator[field.add[:, field.negate], field.add]
    return np.real(chords @ _character(field, field.add[k, k][:, None], k)) / field.order


def negativity(state: ArrayLike) -> float:
    """Σ|W| − ΣW, which for a state is the amount by which Σ|W| exceeds 1."""
    values = wigner(state)
    return float((abs(values) - values).sum())


def _character(field: Field, a: Any, b: Any) -> Operators:
    """χ(a·b), elementwise."""
    roots = np.exp(2j * np.pi * field.trace / field.characteristic)
    return np.asarray(roots[field.multiply[a, b]], dtype=np.complex128)


def _halved(field: Field, a: Any) -> Any:
    return field.multiply[field.inverse[field.add[1, 1]], a]


def _elements(field: Field, *values: Any) -> list[int]:
    """Field elements by number. As in arithmetic, −a stands for the negative of a."""
    for value in values:
        if not isinstance(value, int | np.integer) or abs(int(value)) >= field.order:
            raise InputError(
                f"the elements of GF({field.order}) are the whole numbers 0 to {field.order - 1} "
                f"and their negatives, not {value!r:.40}."
            )
    return [int(field.negate[-int(value)] if value < 0 else value) for value in values]


def _symplectic_entries(field: Field, matrix: Sequence[Sequence[int]]) -> list[int]:
    entries = np.array(matrix, dtype=object)
    if entries.shape != (2, 2):
        raise InputError(f"F must be a 2 × 2 matrix, not one of shape {entries.shape}.")
    a, b, c, e = _elements(field, *entries.flat)
    determinant = field.add[field.multiply[a, e], field.negate[field.multiply[b, c]]]
    if determinant != 1:
        raise InputError(f"F must have determinant 1 in GF({field.order}), not {determinant}.")
    return [a, b, c, e]


def _hermitian(state: ArrayLike) -> Operators:
    given = np.array(state, dtype=np.complex128)
    operator = projectors(given) if given.ndim == 1 else given
    if operator.ndim != 2 or operator.shape[0] != operator.shape[1] or operator.size == 0:
        raise InputError(f"a state must have the shape (d,) or (d, d), not {given.shape}.")
    if not abs(operator - dagger(operator)).max() <= _TOLERANCE:
        raise InputError("a state must be finite and Hermitian.")
    return operator
