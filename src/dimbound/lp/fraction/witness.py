"""From a solver's prices to a witness: a task whose classical value bounds the fraction."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.certificates.fraction import witnessed_bound
from dimbound.lp.value.search import classical_value
from dimbound.models.behaviour import Behaviour
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.subtables import Subtable
from dimbound.models.task import Task
from dimbound.results.classical_value import ClassicalValue
from dimbound.runtime.budget import Budget

_GRID = 10**12
_SIMPLE = 10**5
_NOISE = 1e-11


@dataclass(frozen=True)
class Witness:
    """A task, its classical value, and the upper bound on the fraction that they give."""

    task: Task
    classical: ClassicalValue
    bound: Fraction


def priced_witness(
    behaviour: Behaviour, costs: Floats, dim: int, budget: Budget, seed: int
) -> Witness:
    """The witness that charges costs[x, y, b] for each answer. Any costs give a valid bound."""
    scale = _denominator(costs)
    charges = np.rint(costs * scale).astype(np.int64)
    task = Task._from_integers(behaviour.scenario, -charges, scale, dim=dim, name="witness")
    classical = classical_value(task, dim, budget, seed)
    return Witness(task, classical, witnessed_bound(behaviour, task, classical.upper.number))


def extended(witness: Witness, part: Subtable, behaviour: Behaviour) -> Witness:
    """A witness for a sub-table as one for the whole behaviour, which scores 0 elsewhere."""
    scenario, task, value = behaviour.scenario, witness.task, witness.classical
    inputs, questions, _ = scenario.shape
    encoding, rows = np.zeros(inputs, dtype=int), np.zeros((value.strategy.dim, questions), int)
    encoding[part.inputs], rows[:, part.questions] = (
        value.strategy.encoding,
        value.strategy.decoding,
    )
    strategy = ClassicalStrategy(tuple(encoding.tolist()), tuple(map(tuple, rows.tolist())))
    proof = value.proof
    if proof.prices is not None:
        prices = dict(zip(part.inputs.tolist(), proof.prices, strict=True))
        proof = replace(proof, prices=tuple(prices.get(x, Fraction(0)) for x in range(inputs)))
    numerators = part.padded(task.numerators, scenario)
    whole = Task._from_integers(
        scenario, numerators, task.denominator, dim=task.dim, name=task.name
    )
    return Witness(whole, replace(value, strategy=strategy, proof=proof), witness.bound)


def _denominator(costs: Floats) -> int:
    """The common denominator of costs that are simple fractions, and else a fine grid."""
    scale = 1
    for cost in np.unique(costs).tolist():
        simple = Fraction(cost * scale).limit_denominator(_SIMPLE // scale)
        if abs(simple / scale - cost) > _NOISE:
            return _GRID
        scale *= simple.denominator
    return scale
