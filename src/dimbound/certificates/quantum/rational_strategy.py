"""The exact score of a quantum strategy in whole numbers, once it is shown to be one."""

from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from dimbound.algebra.arrays import Integers
from dimbound.certificates.findings import require
from dimbound.models.task import Task
from dimbound.results.quantum_proof import RationalStrategy
from dimbound.runtime.errors import LimitError

_STATE_BITS, _EFFECT_BITS_PER_DIMENSION = 64, 256


def strategy_score(task: Task, dim: int, strategy: RationalStrategy, projective: bool) -> Fraction:
    _check_shapes(task, dim, strategy)
    states = np.array(strategy.states, dtype=object)
    _check_bits("a state", states, _STATE_BITS)
    norms = (states**2).sum(axis=(1, 2))
    require(norms.all(), "a state is the zero vector")
    real, imag = states[:, :, None, 0], states[:, :, None, 1]
    # Re ψ†Mψ is the sum of M's real and imaginary parts against those of ψψ†.
    outer = np.stack([real * real.mT + imag * imag.mT, imag * real.mT - real * imag.mT], axis=-1)

    povms = [np.array(povm, dtype=object) for povm in strategy.effects]
    for povm in povms:
        _check_bits("an effect", povm, _EFFECT_BITS_PER_DIMENSION * states.shape[1])
    scales = [_povm_scale(y, povm, projective) for y, povm in enumerate(povms)]
    common = np.lcm.reduce(np.array(scales, dtype=object))
    effects = np.concatenate([p * (common // s) for p, s in zip(povms, scales, strict=True)])
    coefficients = fmpz_mat(task.numerators[:, task.scenario.valid].tolist())
    operators = coefficients * fmpz_mat(effects.reshape(len(effects), -1).tolist())
    gains = (np.array(operators.tolist(), dtype=object) * outer.reshape(len(outer), -1)).sum(axis=1)
    total = sum(Fraction(int(gain), norm) for gain, norm in zip(gains, norms, strict=True))
    return Fraction(total, common * task.denominator)


def _check_shapes(task: Task, dim: int, strategy: RationalStrategy) -> None:
    require(
        len(strategy.states) == len(task.scenario.inputs)
        and tuple(map(len, strategy.effects)) == task.scenario.outcome_counts,
        "the quantum strategy needs one state for each input and one effect for each outcome",
    )
    effects = [effect for povm in strategy.effects for effect in povm]
    sides = {len(each) for each in [*strategy.states, *effects]}
    sides |= {len(row) for effect in effects for row in effect}
    require(
        len(sides) == 1 and 1 <= min(sides) <= dim,
        f"the states and effects must have one dimension, of at most {dim}",
    )


def _check_bits(what: str, entries: Integers, most: int) -> None:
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
        real, imag = effect[..., 0], effect[..., 1]
        # This real matrix has the eigenvalues of the effect, each twice.
        matrix = fmpz_mat(np.block([[real, -imag], [imag, real]]).tolist())
        where = f"effect {b} of question {y}"
        require(matrix == matrix.transpose(), f"{where} is not Hermitian")
        if matrix * matrix != scale * matrix:
            require(not projective, f"{where} is not a projector")
            require(_is_positive(matrix), f"{where} is not positive")
    return scale


def _is_positive(symmetric: fmpz_mat) -> bool:
    """det(t + A) has a positive root, and so A a negative eigenvalue, iff a coefficient is < 0."""
    return all(coefficient >= 0 for coefficient in (-symmetric).charpoly().coeffs())
