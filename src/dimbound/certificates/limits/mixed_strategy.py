"""The exact score of a quantum strategy, once it is shown to obey its limit exactly."""

import math
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.proof_sizes import MAX_DIM, check_limits
from dimbound.certificates.quantum.rational_strategy import (
    as_real,
    born_score,
    check_bits,
    check_square,
    is_positive,
)
from dimbound.models.messages.limit import SUBSPACE, Statement, Sum
from dimbound.models.task import Task
from dimbound.results.quantum_proof import MixedStrategy

PART_BITS = 2048
_MOST_ENTRIES, _MOST_WORK = 10**8, 3 * 10**10


def mixed_score(task: Task, statement: Statement, strategy: MixedStrategy) -> Fraction:
    branches, scale = statement.branches, strategy.scale
    require(
        (len(strategy.parts), strategy.inputs, len(strategy.effects))
        == (statement.parts, statement.inputs, branches),
        "the quantum strategy needs each part of the message, and POVMs for each branch",
    )
    dim = len(strategy.parts[0])
    check_limits("the quantum strategy", [("dimensions", dim, MAX_DIM)])
    check_square(strategy.parts, dim)
    require(scale > 0, "the scale of the parts must be positive")
    parts = np.array(strategy.parts, dtype=object)
    check_bits("a part", np.append(parts, scale), PART_BITS)
    _check_obeyed(statement, parts, scale)
    scales = [scale] * statement.inputs
    scores = (
        born_score(task, parts[branch : statement.signals : branches], scales, povms, False)
        for branch, povms in enumerate(strategy.effects)
    )
    return sum(scores, Fraction(0))


def _check_obeyed(statement: Statement, parts: Integers, scale: int) -> None:
    dim = parts.shape[1]
    within = np.arange(dim) < statement.rank
    inside, subspace = np.outer(within, within)[..., None], np.zeros_like(parts[0])
    subspace[within, within, 0] = scale

    def operator(terms: Sum) -> tuple[Integers, int]:
        common = math.lcm(*(term.weight.denominator for term in terms))
        total = np.zeros_like(subspace)
        for weight, part, confined in terms:
            matrix = subspace if part == SUBSPACE else parts[part]
            total += int(weight * common) * (matrix * inside if confined else matrix)
        return total, common * scale

    broken = "the quantum strategy does not obey the limit"
    terms_in_all = sum(map(len, (*statement.every_positive, *statement.zero)))
    check_limits("the quantum strategy", [("steps to check", terms_in_all * dim**2, _MOST_ENTRIES)])
    work = 0
    for terms in statement.every_positive:
        total = operator(terms)[0]
        diagonal = total[..., 0].diagonal()
        if np.count_nonzero(total) == np.count_nonzero(diagonal):
            positive = min(diagonal) >= 0
        else:
            work += dim**4 * abs(total).max().bit_length()
            check_limits("the quantum strategy", [("steps to check", work, _MOST_WORK)])
            positive = is_positive(as_real("a part of the message", total))
        require(positive, f"{broken}: an operator is not positive")
    for terms in statement.zero:
        require(not operator(terms)[0].any(), f"{broken}: an operator is not zero")
    for terms, value in statement.every_trace:
        total, common = operator(terms)
        require(total[..., 0].trace() == value * common, f"{broken}: a trace is wrong")
