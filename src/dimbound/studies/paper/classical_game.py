"""Claims about classical play in the Torpedo Game."""

from fractions import Fraction

import numpy as np

from dimbound.models.catalogue import torpedo
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.results.bounds import BoundsResult
from dimbound.studies.paper import computations as run
from dimbound.studies.paper.computations import classical_of, dim_of
from dimbound.studies.paper.statements import Check, Outcome, equals, grounds, listed, statement
from dimbound.studies.perfect_strategies import COUNTING_FROM, chance_to_serve, expected_unserved
from dimbound.torpedo.colourings import from_colouring

# The paper's figures, row by row.
_COLOURINGS = {2: "00 10", 3: "001 102 221", 5: "02323 44132 02134 13410 00214"}


def drawn_strategy(d: int) -> ClassicalStrategy:
    """The colouring that the paper draws, with Bob's best answers."""
    return from_colouring(torpedo(d), [list(map(int, row)) for row in _COLOURINGS[d].split()])


@statement(
    "Classical values",
    "A bit wins with probability 3/4 at best, and a trit with 11/12.",
    [run.QUBIT, run.QUTRIT],
    central=True,
)
def torpedo_classical(bit: BoundsResult, trit: BoundsResult) -> Outcome:
    two, three = classical_of(bit), classical_of(trit)
    return Outcome(
        f"{two} for a bit, {three} for a trit",
        grounds(two, three),
        [equals(two, Fraction(3, 4)), equals(three, Fraction(11, 12))],
    )


@statement(
    "Proposition 1",
    "The classical value is a maximum over encodings alone, with Bob's best answers.",
    [run.QUBIT, run.QUTRIT, run.TWO_BIT_CODE, run.THREE_BIT_CODE],
)
def proposition_1(*results: BoundsResult) -> Outcome:
    maxima = [_best_encoding(result.task, dim_of(result)) for result in results]
    names = listed(result.task.name for result in results)
    return Outcome(
        listed(maxima),
        f"The formula over every encoding, against the certified classical values of {names}.",
        [equals(classical_of(each), best) for each, best in zip(results, maxima, strict=True)],
    )


@statement(
    "The colourings in the figures",
    "The colourings drawn for d = 2, 3 and 5 score 3/4, 11/12 and 1.",
)
def drawn_colourings() -> Outcome:
    scores = [drawn_strategy(d).score(torpedo(d)) for d in _COLOURINGS]
    return Outcome(
        listed(scores),
        "Each colouring with Bob's best lines, scored exactly.",
        [scores == [Fraction(3, 4), Fraction(11, 12), 1]],
    )


@statement(
    "Perfect classical strategies",
    "A search finds a classical strategy that always wins, for d from 5 to 23.",
    [*run.PLANES.values(), *run.MODULAR_PLANES.values()],
    earns="extended",
)
def perfect_classical(*results: BoundsResult) -> Outcome:
    checks = [_is_perfect(result) for result in results]
    missing = [each.task.name for each, check in zip(results, checks, strict=True) if not check]
    return Outcome(
        f"none found for {listed(missing)}" if missing else "found for every d from 4 to 23",
        "Each strategy is scored exactly. For d = 4, 8, 9 and 16 there is one over the field and "
        "one modulo d.",
        checks,
    )


@statement(
    "The conjecture for all d ≥ 5",
    "The classical value is conjectured to be 1 for every d ≥ 5.",
    [run.PLANES[d] for d in range(5, COUNTING_FROM)] + [run.MODULAR_PLANES[d] for d in (8, 9)],
    earns="extended",
)
def conjecture(*results: BoundsResult) -> Outcome:
    d = COUNTING_FROM
    # The chance to serve grows with d, so each later mean is at most this multiple of the last.
    growth = Fraction(d + 1, d) ** 2 * (1 - chance_to_serve(d))
    return Outcome(
        f"search covers d ≤ {d - 1}, and counting the rest",
        "With d random lists of answers, on average d²(1 − (1 − 1/d)^(d+1))^d points have no safe "
        f"list. That is {float(expected_unserved(d)):.4f} at d = {d}, and a bound on it then "
        f"shrinks by a factor of {float(growth):.2f} or less at each step. Below 1, some choice "
        "serves every point. The result is already known.",
        [expected_unserved(d) < 1, growth < 1, *map(_is_perfect, results)],
    )


def _best_encoding(task: Task, d: int) -> Fraction:
    """max over encodings of Σ over messages and questions of max over answers."""
    count = len(task.scenario.inputs)
    encodings = np.indices([d] * count).reshape(count, -1).T
    members = encodings[:, None, :] == np.arange(d)[:, None]
    gains = np.tensordot(members, task.numerators, axes=1)
    return Fraction(int(gains.max(axis=3).sum(axis=(1, 2)).max()), task.denominator)


def _is_perfect(result: BoundsResult) -> Check:
    value = classical_of(result)
    return equals(value, 1) and value.strategy.score(result.task) == 1


STATEMENTS = (torpedo_classical, proposition_1, drawn_colourings, perfect_classical, conjecture)
