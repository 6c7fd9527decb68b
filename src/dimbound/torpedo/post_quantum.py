"""Strategies whose "states" need not be positive."""

from dataclasses import dataclass

import numpy as np

from dimbound.algebra.arrays import Operators, frozen
from dimbound.models.behaviour import Behaviour
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import born
from dimbound.runtime.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class PostQuantumStrategy:
    """Hermitian operators of trace 1 in place of states, measured by POVMs effects[y, b].

    It is not a `QuantumStrategy` and has no `states`, so that it can never become a lower bound.
    """

    operators: Operators
    effects: Operators
    scenario: Scenario

    def __post_init__(self) -> None:
        for name in ("operators", "effects"):
            object.__setattr__(self, name, frozen(np.array(getattr(self, name), np.complex128)))

    @property
    def lowest_eigenvalue(self) -> float:
        """How far the operators are from being states: a state has none below 0."""
        return float(np.linalg.eigvalsh(self.operators).min())

    def behaviour(self) -> Behaviour:
        """The behaviour p[x, y, b] = tr(operators[x] @ effects[y, b]), to 12 decimals."""
        probabilities = born(self.operators, self.effects)
        if not (probabilities.min() > -1e-9 and np.allclose(probabilities.sum(axis=2), 1)):
            raise InputError("these operators and effects do not give probabilities.")
        return Behaviour._from_floats(self.scenario, probabilities)

    def __repr__(self) -> str:
        return f"<PostQuantumStrategy of dimension {self.operators.shape[1]}: {self.scenario}>"
