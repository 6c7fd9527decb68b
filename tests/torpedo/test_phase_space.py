from itertools import product

import numpy as np
import pytest

from dimbound.algebra.fields import galois_field
from dimbound.models.catalogue import lines_through
from dimbound.runtime.errors import InputError, LimitError
from dimbound.torpedo import phase_space as ps

ORDERS = [3, 5, 9]


def all_points(d):
    return np.array([ps.phase_point(d, x, z) for x, z in product(range(d), repeat=2)])


@pytest.mark.parametrize("d", [3, 7])
def test_prime_operators_match_their_printed_matrices(d):
    omega, k, half = np.exp(2j * np.pi / d), np.arange(d), (d + 1) // 2
    shift, clock = np.roll(np.eye(d), 1, axis=0), np.diag(omega**k)
    assert np.allclose(ps.pauli_x(d), shift)
    assert np.allclose(ps.pauli_z(d), clock)
    for x, z in product(range(d), repeat=2):
        powers = np.linalg.matrix_power(shift, x) @ np.linalg.matrix_power(clock, z)
        assert np.allclose(ps.displacement(d, x, z), omega ** (half * x * z) * powers)
        entries = ((k[:, None] + k - 2 * x) % d == 0) * omega ** (z * (k[:, None] - k))
        assert np.allclose(ps.phase_point(d, x, z), entries)


@pytest.mark.parametrize("d", ORDERS)
def test_phase_points_are_an_orthogonal_basis(d):
    points = all_points(d)
    assert np.allclose(np.einsum("aij,bji->ab", points, points), d * np.eye(d * d))


@pytest.mark.parametrize("d", [*ORDERS, 27])
def test_bases_are_mutually_unbiased(d):
    vectors = ps.unbiased_bases(d).reshape(-1, d)
    same_basis = np.kron(np.eye(d + 1), np.ones((d, d)))
    expected = np.eye(len(vectors)) + (1 - same_basis) / d
    assert np.allclose(abs(vectors.conj() @ vectors.T) ** 2, expected)


@pytest.mark.parametrize("d", ORDERS)
def test_a_phase_point_is_the_sum_of_the_lines_through_it(d):
    lines = ps.line_projectors(d)[np.arange(d + 1), lines_through(galois_field(d))]
    assert np.allclose(lines.sum(axis=1) - np.eye(d), all_points(d))


@pytest.mark.parametrize("d", ORDERS)
def test_cliffords_move_phase_points_by_their_matrix(d):
    field, rng = galois_field(d), np.random.default_rng(d)
    add, times = field.add, field.multiply
    group = [f for f in product(range(d), repeat=4) if times[f[0], f[3]] == add[1, times[f[1:3]]]]
    triangular = [f for f in group if f[1] == 0]
    for a, b, c, e in [*rng.choice(group, 10), *rng.choice(triangular, 5)]:
        unitary, (x, z) = ps.clifford(d, [[a, b], [c, e]]), rng.integers(d, size=2)
        image = ps.phase_point(d, add[times[a, x], times[b, z]], add[times[c, x], times[e, z]])
        assert np.allclose(unitary @ ps.phase_point(d, x, z) @ unitary.conj().T, image)


@pytest.mark.parametrize("d", ORDERS)
def test_wigner_function_is_the_trace_against_phase_points(d):
    vector = np.random.default_rng(d).normal(size=(d, 2)) @ [1, 1j]
    expected = np.einsum("i,aij,j->a", vector.conj(), all_points(d), vector).real / d
    assert np.allclose(ps.wigner(vector).ravel(), expected)


def test_negativity():
    assert ps.negativity(np.array([0, 1, -1]) / np.sqrt(2)) == pytest.approx(2 / 3)
    assert all(ps.negativity(vector) < 1e-12 for vector in ps.unbiased_bases(9).reshape(-1, 9))


def test_minus_is_the_negative_in_the_field():
    assert np.allclose(ps.displacement(9, -4, -1) @ ps.displacement(9, 4, 1), np.eye(9))


@pytest.mark.parametrize("d", [1, 2, 4, 6, 15])
@pytest.mark.parametrize(
    "call",
    [
        ps.pauli_x,
        ps.pauli_z,
        ps.unbiased_bases,
        ps.line_projectors,
        ps.measurement_unitaries,
        lambda d: ps.phase_point(d, 0, 0),
        lambda d: ps.clifford(d, [[1, 0], [0, 1]]),
        lambda d: ps.negativity(np.eye(d) / d),
    ],
)
def test_other_dimensions_are_told_which_are_supported(call, d):
    with pytest.raises(InputError, match=rf"odd prime powers \(3, 5, 7, 9.*dimension {d}"):
        call(d)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ps.displacement(3, 3, 0), InputError, "0 to 2"),
        (lambda: ps.displacement(3, 0.5, 0), InputError, "whole numbers"),
        (lambda: ps.clifford(5, [[2, 0], [0, 1]]), InputError, "determinant 1"),
        (lambda: ps.clifford(5, [1, 0, 0, 1]), InputError, "2 × 2"),
        (lambda: ps.wigner(np.triu(np.ones((3, 3)))), InputError, "Hermitian"),
        (lambda: ps.wigner(np.ones((3, 2))), InputError, "shape"),
        (lambda: ps.pauli_x(10**9 + 7), LimitError, "limit"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
