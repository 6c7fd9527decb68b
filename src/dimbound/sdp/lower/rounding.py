"""From a strategy in floating point to one in whole numbers, which the checker can score."""

from typing import Any

import numpy as np
from flint import fmpz_mat

from dimbound.algebra.arrays import Indices, Integers, Operators, from_flint
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import ClassicalStrategy, dagger
from dimbound.results.quantum_proof import GaussianMatrix, RationalStrategy
from dimbound.sdp.lower.seesaw import Candidate, basis_of

# At an optimum, an error in a vector costs only its square.
_VECTOR_SCALE = 10**8
_EFFECT_SCALE = 10**15


def rational_strategy(
    candidate: Candidate, scenario: Scenario, projective: bool
) -> RationalStrategy:
    effects = candidate.roots @ dagger(candidate.roots)
    exact = _exact_projectors if projective else exact_povm
    return RationalStrategy(
        as_tuples(whole_parts(candidate.states * _VECTOR_SCALE).tolist()),
        tuple(exact(effects[y, :count]) for y, count in enumerate(scenario.outcome_counts)),
    )


def embedded(strategy: ClassicalStrategy, scenario: Scenario) -> RationalStrategy:
    """A classical strategy as a quantum one: each message in use is a basis vector."""
    used, encoding = np.unique(strategy.encoding, return_inverse=True)
    identity = np.eye(len(used), dtype=np.complex128)
    povms = diagonal_povms(np.array(strategy.decoding)[used], scenario)
    return RationalStrategy(as_tuples(whole_parts(identity[encoding]).tolist()), povms)


def diagonal_povms(answers: Indices, scenario: Scenario) -> tuple[tuple[GaussianMatrix, ...], ...]:
    """Bob measures in the basis, and on finding vector k answers question y with answers[k, y]."""
    identity = np.eye(len(answers), dtype=np.complex128)
    return tuple(
        as_tuples(whole_parts(identity * (row == np.arange(count)[:, None, None])).tolist())
        for row, count in zip(answers.T, scenario.outcome_counts, strict=True)
    )


def exact_povm(effects: Operators) -> tuple[GaussianMatrix, ...]:
    """Mix in just enough of the identity that rounding leaves every effect positive."""
    count, dim, _ = effects.shape
    margin = 8 * count * dim
    scaled = (effects + dagger(effects)) / 2 * (_EFFECT_SCALE - count * margin)
    whole = whole_parts(scaled + margin * np.eye(dim))
    whole[-1] += whole_parts(np.eye(dim, dtype=np.complex128) * _EFFECT_SCALE) - whole.sum(axis=0)
    return as_tuples(whole.tolist())


def _exact_projectors(effects: Operators) -> tuple[GaussianMatrix, ...]:
    """Round the basis through its Cayley transform, which keeps it exactly unitary."""
    count, dim, _ = effects.shape
    basis = basis_of(effects)
    outcomes = np.einsum("ik,bij,jk->bk", basis.conj(), effects, basis).real.argmax(axis=0)
    # The transform needs eigenvalues away from −1, and a global phase is free.
    angles = np.sort(np.angle(np.linalg.eigvals(basis)))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    basis = -basis * np.exp(-1j * (angles + gaps / 2)[gaps.argmax()])
    skew = np.linalg.solve(np.eye(dim) + basis, np.eye(dim) - basis)
    real, imag = np.moveaxis(whole_parts((skew - dagger(skew)) / 2 * _VECTOR_SCALE), -1, 0)
    block, one = np.block([[real, -imag], [imag, real]]), _VECTOR_SCALE * np.eye(2 * dim, dtype=int)
    cayley: Any = fmpz_mat((one + block).tolist()).solve(fmpz_mat((one - block).tolist()))
    unitary, _ = cayley.numer_denom()
    columns = from_flint(unitary)
    first = fmpz_mat(columns.T[:, :dim].tolist())
    products = (
        fmpz_mat((columns * (np.tile(outcomes, 2) == b)).tolist()) * first for b in range(count)
    )
    halves = map(from_flint, products)
    return as_tuples([np.stack([half[:dim], half[dim:]], axis=-1).tolist() for half in halves])


def whole_parts(values: Operators) -> Integers:
    return np.rint(np.stack([values.real, values.imag], axis=-1)).astype(np.int64)


def as_tuples(nested: list[Any]) -> tuple[Any, ...]:
    return tuple(map(as_tuples, nested)) if isinstance(nested[0], list) else tuple(nested)
