"""Two ways to spoil a behaviour: random answers, and answers that go missing."""

from dataclasses import replace
from fractions import Fraction
from typing import Literal

import numpy as np

from dimbound.algebra.arrays import as_fraction
from dimbound.models.behaviour import Behaviour
from dimbound.runtime.errors import InputError

Noise = Literal["white", "loss"]

LEVEL_NAMES: dict[Noise, str] = {"white": "visibility", "loss": "efficiency"}
"""What the share of the behaviour that survives is called."""

NO_CLICK = "no click"


def noisy(behaviour: Behaviour, noise: Noise, level: float | Fraction) -> Behaviour:
    """level · behaviour + (1 − level) · noise, exactly.

    White noise answers uniformly. A loss answers "no click", which becomes the last outcome of
    every question that does not have it already.
    """
    if noise == "white":
        return behaviour.with_visibility(level)
    if not 0 <= (share := as_fraction(level)) <= 1:
        raise InputError(f"the efficiency must lie between 0 and 1, not {level}.")
    outcomes = [tuple(dict.fromkeys((*each, NO_CLICK))) for each in behaviour.scenario.outcomes]
    scenario = replace(behaviour.scenario, outcomes=tuple(outcomes))
    weights = np.zeros(scenario.shape, dtype=object)
    weights[:, :, : behaviour.scenario.shape[2]] = behaviour.weights
    weights *= share.numerator
    lost = behaviour.totals.astype(object) * (share.denominator - share.numerator)
    weights[:, np.arange(len(outcomes)), [each.index(NO_CLICK) for each in outcomes]] += lost
    return Behaviour._from_weights(scenario, weights)
