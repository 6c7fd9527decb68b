"""Claims about random access codes."""

import math
from fractions import Fraction

from dimbound.models.catalogue import rac
from dimbound.models.strategies import QuantumStrategy
from dimbound.results.bounds import BoundsResult
from dimbound.results.bracket import decimal_text
from dimbound.studies.paper import computations as run
from dimbound.studies.paper.computations import classical_of, quantum_of
from dimbound.studies.paper.statements import (
    Outcome,
    above,
    below,
    equals,
    grounds,
    near,
    signed,
    statement,
)
from dimbound.torpedo.known_strategies import casaccino, casaccino_post_quantum, rac_qubit

LEVEL_TO_BEAT = Fraction(12, 11) * Fraction(16, 27)
"""The quantum value at which the (4,1)₃ code would match the Torpedo Game's ratio."""


@statement(
    "2→1 code, classical",
    "One bit retrieves either of two with probability 3/4 at best.",
    [run.TWO_BIT_CODE],
)
def rac_classical(result: BoundsResult) -> Outcome:
    value = classical_of(result)
    return Outcome(str(value), grounds(value), [equals(value, Fraction(3, 4))])


@statement(
    "2→1 code, quantum",
    "One qubit does so with probability cos²(π/8) ≈ 0.85 at best.",
    [run.TWO_BIT_CODE],
)
def rac_quantum(result: BoundsResult) -> Outcome:
    value, expected = quantum_of(result), math.cos(math.pi / 8) ** 2
    score = float(result.task.score(rac_qubit(2).behaviour()))
    return Outcome(
        str(value),
        f"Four states on the equator score {score:.9f}. The tracial hierarchy bounds every POVM.",
        [near(score, expected), equals(value, expected)],
    )


@statement(
    "Bob's answers in the 2→1 code",
    "Bob answers 1 on the eigenvalue +1, and 0 on the eigenvalue −1.",
    earns="corrected",
)
def rac_answers() -> Outcome:
    right = rac_qubit(2)
    printed = QuantumStrategy(right.states, right.effects[:, ::-1])
    good, bad = (float(rac(2, 2).score(each.behaviour())) for each in (right, printed))
    return Outcome(
        f"+1 must give the answer 0; as printed it scores {bad:.3f}",
        f"The strategy as printed scores {bad:.6f}, and with the answers swapped {good:.6f}.",
        [near(good, math.cos(math.pi / 8) ** 2), bad < 1 / 2],
    )


@statement(
    "3→1 code, quantum",
    "A qubit retrieves one of three bits with (1 + 1/√3)/2 ≈ 0.79.",
    [run.THREE_BIT_CODE],
)
def rac_three_bits(result: BoundsResult) -> Outcome:
    value, expected = quantum_of(result), (1 + 1 / math.sqrt(3)) / 2
    score = float(result.task.score(rac_qubit(3).behaviour()))
    return Outcome(
        str(value),
        f"A cube of states scores {score:.9f}. The tracial hierarchy bounds every POVM.",
        [near(score, expected), equals(value, expected)],
    )


@statement(
    "Post-quantum (d+1,1) code",
    "With phase-point operators as messages, the code of Casaccino et al. always succeeds.",
)
def post_quantum_code() -> Outcome:
    strategies = {d: casaccino_post_quantum(d) for d in (2, 3)}
    scores = [rac(d + 1, d).score(each.behaviour()) for d, each in strategies.items()]
    lowest = [each.lowest_eigenvalue for each in strategies.values()]
    return Outcome(
        f"{min(scores)} at d = 2 and 3",
        "Born's rule on every input. The operators are not states: their eigenvalues reach "
        f"{signed(lowest[0])} and {signed(lowest[1])}.",
        [min(scores) == 1, max(lowest) < 0],
    )


@statement(
    "(4,1)₃ code, classical", "The classical value of the (4,1)₃ code is 16/27.", [run.QUTRIT_CODE]
)
def qutrit_code_classical(result: BoundsResult) -> Outcome:
    value = classical_of(result)
    return Outcome(str(value), grounds(value), [equals(value, Fraction(16, 27))])


@statement(
    "Quantum value of the (4,1)₃ code",
    "Its quantum value is 0.637, which is 1.075 times the classical value.",
    [run.QUTRIT_CODE],
    earns="corrected",
)
def qutrit_code_ratio(result: BoundsResult) -> Outcome:
    value, unbiased = quantum_of(result), result.task.score(casaccino(3).behaviour())
    ratio = value.lower.number / classical_of(result).upper.number
    return Outcome(
        f"≥ {decimal_text(value.lower.number, 'lower', 6)}, not 0.637; "
        f"the ratio is ≥ {decimal_text(ratio, 'lower', 5)}",
        f"Mutually unbiased bases score {float(unbiased):.6f}, which is the printed figure. "
        f"The see-saw's strategy, checked exactly, scores {value.lower.text('lower')}.",
        [round(unbiased, 3) == Fraction("0.637"), above(value, Fraction("0.6375"))],
    )


@statement(
    "A greater advantage than the (4,1)₃ code",
    "At d = 3 the Torpedo Game has a greater quantum advantage than the (4,1)₃ code.",
    [run.QUTRIT_CODE, run.QUTRIT],
    central=True,
)
def greater_advantage(code: BoundsResult, game: BoundsResult) -> Outcome:
    value = quantum_of(code)
    low, high, beaten = value.lower.number, value.upper.number, below(value, LEVEL_TO_BEAT)
    premises = [
        equals(classical_of(game), Fraction(11, 12)),
        equals(quantum_of(game), 1),
        equals(classical_of(code), Fraction(16, 27)),
    ]
    return Outcome(
        f"the code has {decimal_text(low, 'lower', 6)} to {decimal_text(high, 'upper', 6)}; "
        f"{float(LEVEL_TO_BEAT):.6f} would tie",
        f"The game's ratio, 12/11, is the greater one only if the code's quantum value is below "
        f"{LEVEL_TO_BEAT}. The see-saw gives the lower end, and the tracial hierarchy the upper."
        + (" `dimbound reproduce --thorough` has no time limit." if beaten is None else ""),
        [*premises, beaten],
    )


STATEMENTS = (
    rac_classical,
    rac_quantum,
    rac_answers,
    rac_three_bits,
    post_quantum_code,
    qutrit_code_classical,
    qutrit_code_ratio,
    greater_advantage,
)
