"""Hidden-variable models with a bounded memory: classical strategies that may toss coins."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dimbound.algebra.arrays import Floats
from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import torpedo
from dimbound.models.immutable import Immutable
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import ClassicalStrategy
from dimbound.runtime.errors import InputError

_TOLERANCE = 1e-8


class HiddenVariableModel(Immutable):
    """preparations[x, λ] = p(λ|x) and responses[y, b, λ] = p(b|λ,y), with no shared randomness."""

    preparations: Floats
    responses: Floats
    scenario: Scenario

    def __init__(
        self, preparations: ArrayLike, responses: ArrayLike, scenario: Scenario | None = None
    ) -> None:
        states = distributions("preparations[x, λ]", preparations, ndim=2)
        answers = distributions("responses[y, b, λ]", responses, ndim=3)
        if states.shape[1] != answers.shape[2]:
            raise InputError(
                f"the preparations have {states.shape[1]} hidden values, but the responses have "
                f"{answers.shape[2]}."
            )
        scenario = scenario or Scenario.labelled(len(states), [answers.shape[1]] * len(answers))
        if (len(states), *answers.shape[:2]) != scenario.shape or answers[~scenario.valid].any():
            raise InputError(f"the preparations and responses do not fit {scenario}.")
        self._set(preparations=states, responses=answers, scenario=scenario)

    @classmethod
    def from_strategy(cls, strategy: ClassicalStrategy, scenario: Scenario) -> Self:
        """A deterministic strategy as a model, whose hidden variable is the message."""
        strategy.answers(scenario)
        responses = np.eye(scenario.shape[2])[np.array(strategy.decoding)].transpose(1, 2, 0)
        return cls(np.eye(strategy.dim)[list(strategy.encoding)], responses, scenario)

    @property
    def dim(self) -> int:
        return int(self.preparations.shape[1])

    def behaviour(self) -> Behaviour:
        """The behaviour p[x, y, b] = responses[y, b] · preparations[x], to 12 decimals."""
        probabilities = np.einsum("xl,ybl->xyb", self.preparations, self.responses)
        return Behaviour._from_floats(self.scenario, probabilities)

    def __repr__(self) -> str:
        return f"<HiddenVariableModel with {self.dim} values: {self.scenario}>"


def torpedo_hidden_variables() -> HiddenVariableModel:
    """The paper's model for `torpedo:3`, which wins in 33 of the 36 contexts."""
    basis, c = np.eye(3), np.arange(3)
    hidden_values = [0, 0, 1, 1, 0, 2, 2, 2, 1]
    responses = basis[np.array([2 * c + 2, c + 2, c + 2, 2 * c + 1]) % 3]
    return HiddenVariableModel(basis[hidden_values], responses, torpedo(3).scenario)


def distributions(what: str, values: ArrayLike, ndim: int) -> Floats:
    """A copy of an array that holds probability distributions along its second axis."""
    array = np.array(values, dtype=np.float64)
    if array.ndim != ndim or array.size == 0:
        raise InputError(f"{what} must have {ndim} axes, not the shape {array.shape}.")
    if not (array.min() >= -_TOLERANCE and abs(array.sum(axis=1) - 1).max() <= _TOLERANCE):
        raise InputError(f"{what} must be non-negative, and sum to 1 over its second index.")
    return array
