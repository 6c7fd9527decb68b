"""Claims about quantum and post-quantum play in the Torpedo Game."""

import math
from fractions import Fraction

from dimbound.models.catalogue import torpedo
from dimbound.results.bounds import BoundsResult
from dimbound.results.bracket import Bound, Bracket
from dimbound.studies.paper import computations as run
from dimbound.studies.paper.computations import classical_of, quantum_of
from dimbound.studies.paper.statements import (
    Outcome,
    above,
    below,
    equals,
    listed,
    near,
    signed,
    statement,
)
from dimbound.studies.paper.wigner import ORDERS
from dimbound.torpedo.known_strategies import torpedo_perfect, torpedo_post_quantum, torpedo_qubit

_QUBIT_VALUE = (1 + 1 / math.sqrt(3)) / 2


@statement(
    "Perfect quantum strategy",
    "For odd prime powers d, the states ψ(x,z) always win, and so do the normalised projectors "
    "onto the −1 eigenspaces.",
    central=True,
)
def perfect_quantum() -> Outcome:
    def score(d: int, mixed: bool) -> float:
        chances = torpedo_perfect(d, mixed=mixed).behaviour().probabilities
        return float((torpedo(d).coefficients * chances).sum())

    scores = [score(d, mixed) for d in ORDERS for mixed in (False, True)]
    return Outcome(
        f"scores {min(scores):.9g} at d = {listed(ORDERS)}",
        "Born's rule in every context, for both kinds of state.",
        [near(scores, 1)],
    )


@statement(
    "Qubit value, by the paper's method",
    "A qubit wins with probability (1 + 1/√3)/2 ≈ 0.79, and the hierarchy of Navascués and "
    "Vértesi shows that none does better.",
    [run.QUBIT_SAMPLED],
    central=True,
)
def qubit_sampled(result: BoundsResult) -> Outcome:
    value, score = quantum_of(result), float(result.task.score(torpedo_qubit().behaviour()))
    return Outcome(
        str(value),
        f"The paper's tetrahedron of states scores {score:.9f}. The upper end is from the sampled "
        "hierarchy, with a proof for every rank of Bob's projectors.",
        [near(score, _QUBIT_VALUE), equals(value, _QUBIT_VALUE)],
    )


@statement(
    "Qubit value, with a proof",
    "The upper bound for qubits rests on a numerical computation.",
    [run.QUBIT],
    earns="extended",
)
def qubit_tracial(result: BoundsResult) -> Outcome:
    value = quantum_of(result)
    proven = value.proven_upper.number == value.upper.number
    return Outcome(
        str(value),
        "The tracial hierarchy gives a sum of squares, checked in exact arithmetic, that holds for "
        "every POVM.",
        [equals(value, _QUBIT_VALUE), proven or None],
    )


@statement(
    "Post-quantum qubit",
    "The operator (1 − X − Y − Z)/2 and its images under the Pauli gates always win at d = 2.",
)
def post_quantum_qubit() -> Outcome:
    strategy = torpedo_post_quantum()
    score, lowest = torpedo(2).score(strategy.behaviour()), strategy.lowest_eigenvalue
    return Outcome(
        str(score),
        f"Born's rule in every context. They are not states: one eigenvalue is {signed(lowest)}.",
        [score == 1, lowest < 0],
    )


@statement(
    "The qubit ratio",
    "At d = 2 the quantum value is 1.053 times the classical value.",
    [run.QUBIT],
    earns="corrected",
)
def qubit_ratio(result: BoundsResult) -> Outcome:
    ratio = _ratio(result)
    rounded_first = round(quantum_of(result).lower.value, 2) / classical_of(result).lower.value
    return Outcome(
        f"{_ratio_text(ratio)}, not 1.053",
        f"The ratio is {ratio}. Rounding the quantum value to two digits first gives "
        f"{rounded_first:.3f}.",
        [above(ratio, Fraction("1.05155")), below(ratio, Fraction("1.05165"))],
    )


@statement(
    "The qutrit ratio",
    "At d = 3 the quantum value is 1.091 times the classical value.",
    [run.QUTRIT],
)
def qutrit_ratio(result: BoundsResult) -> Outcome:
    ratio = _ratio(result)
    return Outcome(
        _ratio_text(ratio),
        f"The quantum value is {quantum_of(result)}, and the classical one {classical_of(result)}.",
        [above(ratio, Fraction("1.0905")), below(ratio, Fraction("1.0915"))],
    )


def _ratio(result: BoundsResult) -> Bracket:
    quantum, classical = quantum_of(result), classical_of(result)
    return Bracket(
        Bound.of(quantum.lower.number / classical.upper.number, "strategy"),
        Bound.of(quantum.upper.number / classical.lower.number, "certificate"),
        quantum.closed and classical.closed,
    )


def _ratio_text(ratio: Bracket) -> str:
    return f"{ratio.lower.value:.4f}" if ratio.closed else str(ratio)


STATEMENTS = (
    perfect_quantum,
    qubit_sampled,
    qubit_tracial,
    post_quantum_qubit,
    qubit_ratio,
    qutrit_ratio,
)
