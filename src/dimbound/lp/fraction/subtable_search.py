"""The search for a small sub-table that holds much of a behaviour's contextuality.

A decomposition of the whole is one of every sub-table, so the fraction of a sub-table bounds that
of the whole from above, whichever is chosen.
"""

import numpy as np

from dimbound.algebra.arrays import Floats, Indices
from dimbound.lp.fraction.constraints import Entries
from dimbound.lp.fraction.load_balancing import balanced_mixture
from dimbound.lp.fraction.pricing import Pricer
from dimbound.models.subtables import Subtable
from dimbound.runtime.budget import Budget

_MOST_INPUTS = 14
"""The checker can try every partition of so many."""

_STEPS = 12
_CROWD = 200


def telling_subtable(pricer: Pricer, prices: Floats, most_entries: int, budget: Budget) -> Subtable:
    """Drop the inputs and questions with the least at stake, a few at a time, and price again."""
    behaviour = pricer.entries.behaviour
    inputs, questions, outcomes = behaviour.scenario.shape
    part = Subtable(np.arange(inputs), np.arange(questions))
    last_inputs = min(inputs, _MOST_INPUTS)
    last_questions = min(questions, max(1, most_entries // (last_inputs * outcomes)))
    sizes = np.geomspace((inputs, questions), (last_inputs, last_questions), _STEPS + 1)
    for step, (kept_inputs, kept_questions) in enumerate(np.rint(sizes[1:]).astype(int)):
        if step:
            if budget.expired:
                kept_inputs, kept_questions = last_inputs, last_questions
            pricer = Pricer(Entries.apart(part.of_behaviour(behaviour)), pricer.dim, pricer.random)
            prices = balanced_mixture(pricer, _CROWD, budget.share(2 / (_STEPS + 2 - step))).prices
        stakes = (pricer.regrets(prices) * pricer.entries.behaviour.scenario.valid).sum(axis=2)
        part = Subtable(
            part.inputs[_largest(stakes.sum(axis=1), kept_inputs)],
            part.questions[_largest(stakes.sum(axis=0), kept_questions)],
        )
    return part


def _largest(values: Floats, count: int) -> Indices:
    return np.sort(np.argsort(-values)[:count])
