"""From a solver's prices to a witness: a task whose classical value gives an upper end."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Floats, Integers
from dimbound.models.behaviour import Behaviour
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.subtables import Subtable
from dimbound.models.task import Task
from dimbound.results.classical_value import ClassicalProof, ClassicalValue

_GRID = 10**12
_SIMPLE = 10**5
_NOISE = 1e-11


@dataclass(frozen=True)
class Witness:
    """A task, its classical value, and the upper end that they give."""

    task: Task
    classical: ClassicalValue
    bound: Fraction


def whole_charges(costs: Floats) -> tuple[Integers, int]:
    """Costs between 0 and 1 as whole numbers, and the denominator that they are over."""
    scale = _denominator(costs)
    return np.rint(costs * scale).astype(np.int64), scale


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
    proof = ClassicalProof()  # Hints for a search fit only the sub-table.
    if value.proof.prices is not None:
        prices = dict(zip(part.inputs.tolist(), value.proof.prices, strict=True))
        proof = ClassicalProof(tuple(prices.get(x, Fraction(0)) for x in range(inputs)))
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
