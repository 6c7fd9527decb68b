"""The exact score of a quantum strategy in whole numbers, once it is shown to be one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpz_mat

from dimbound.algebra.arrays import Integers
from dimbound.certificates.findings import require
from dimbound.models.task import Task
from dimbound.results.quantum_proof import GaussianMatrix, RationalStrategy
from dimbound.runtime.errors import LimitError

_STATE_BITS, _EFFECT_BITS_PER_DIMENSION = 64, 256


def strategy_score(task: Task, dim: int, strategy: RationalStrategy, projective: bool) -> Fraction:
    _check_shapes(task, dim, strategy)
    states = np.array(strategy.states, dtype=object)
    check_bits("a state", states, _STATE_BITS)
    norms = (states**2).sum(axis=(1, 2))
    require(norms.all(), "a state is the zero vector")
    real, imag = states[:, :, None, 0], states[:, :, None, 1]
    # Re ψ†Mψ is the sum of M's real and imaginary parts against those of ψψ†.
    outer = np.stack([real * real.mT + imag * imag.mT, imag * real.mT - real * imag.mT], axis=-1)

    return born_score(task, outer, norms, strategy.effects, projective)


def born_score(
    task: Task,
    densities: Integers,
    norms: Iterable[int],
    povms: Sequence[Sequence[GaussianMatrix]],
    projective: bool,
) -> Fraction:
    """Σ c[x, y, b]·tr(densities[x]·M[y, b])/norms[x], once the M are shown to be POVMs."""
    dim = densities.shape[1]
    require(
        tuple(map(len, povms)) == task.scenario.outcome_counts,
        "the quantum strategy needs one effect for each outcome",
    )
    check_square([effect for povm in povms for effect in povm], dim)
    exact = [np.array(povm, dtype=object) for povm in povms]
    for povm in exact:
        check_bits("an effect", povm, _EFFECT_BITS_PER_DIMENSION * dim)
    alike = defaultdict(list)
    for y, povm in enumerate(exact):
        alike[_povm_scale(y, povm, projective)].append(y)
    flat, norms, scores = densities.reshape(len(densities), -1), list(norms), []
    for scale, questions in alike.items():
        effects = np.concatenate([exact[y] for y in questions])
        coefficients = task.numerators[:, questions][:, task.scenario.valid[questions]]
        operators = fmpz_mat(coefficients.tolist()) * fmpz_mat(
            effects.reshape(len(effects), -1).tolist()
        )
        gains = (np.array(operators.tolist(), dtype=object) * flat).sum(axis=1)
        scores.append(_sum([*map(fmpq, gains, norms)]) / scale)
    total = _sum(scores) / task.denominator
    return Fraction(int(total.p), int(total.q))


def _sum(fractions: Sequence[fmpq]) -> fmpq:
    """By halves, since the denominators grow with every term."""
    half = len(fractions) // 2
    return _sum(fractions[:half]) + _sum(fractions[half:]) if half else fractions[0]


def check_square(matrices: Sequence[GaussianMatrix], dim: int) -> None:
    sides = {len(each) for matrix in matrices for each in (matrix, *matrix)}
    require(sides == {dim} and dim > 0, "the states and effects must have one dimension")


def _check_shapes(task: Task, dim: int, strategy: RationalStrategy) -> None:
    require(
        len(strategy.states) == len(task.scenario.inputs),
        "the quantum strategy needs one state for each input",
    )
    sides = set(map(len, strategy.states))
    require(
        len(sides) == 1 and 1 <= min(sides) <= dim,
        f"the states and effects must have one dimension, of at most {dim}",
    )


def check_bits(what: str, entries: Integers, most: int) -> None:
    if abs(entries).max() >> most:
        raise LimitError(f"an entry of {what} has more than {most} bits, which is the limit.")


def _povm_scale(y: int, povm: Integers, projective: bool) -> int:
    """The s > 0 for which povm / s is a POVM."""
    total = povm.sum(axis=0)
    scale: int = total[0, 0, 0]
    identity = np.eye(len(total), dtype=object)
    require(
        scale > 0 and (total[..., 0] == scale * identity).all() and not total[..., 1].any(),
        f"the effects of question {y} do not sum to a positive multiple of the identity",
    )
    for b, effect in enumerate(povm):
        where = f"effect {b} of question {y}"
        matrix = as_real(where, effect)
        if matrix * matrix != scale * matrix:
            require(not projective, f"{where} is not a projector")
            require(is_positive(matrix), f"{where} is not positive")
    return scale


def as_real(what: str, hermitian: Integers) -> fmpz_mat:
    """A real matrix with the same eigenvalues, each twice."""
    real, imag = hermitian[..., 0], hermitian[..., 1]
    matrix = fmpz_mat(np.block([[real, -imag], [imag, real]]).tolist())
    require(matrix == matrix.transpose(), f"{what} is not Hermitian")
    return matrix


def is_positive(symmetric: fmpz_mat) -> bool:
    """det(t + A) has a positive root, and so A a negative eigenvalue, iff a coefficient is < 0."""
    return all(coefficient >= 0 for coefficient in (-symmetric).charpoly().coeffs())
