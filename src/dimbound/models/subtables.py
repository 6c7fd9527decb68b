"""The part of a behaviour or a task that concerns only some inputs and some questions."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.models.behaviour import Behaviour
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task


@dataclass(frozen=True, eq=False)
class Subtable:
    inputs: Indices
    questions: Indices

    @classmethod
    def support(cls, task: Task) -> Self:
        """Where a task has coefficients other than 0. That part has the same classical value."""
        scored = (task.numerators != 0).any(axis=2)
        return cls(np.flatnonzero(scored.any(axis=1)), np.flatnonzero(scored.any(axis=0)))

    def of_behaviour(self, behaviour: Behaviour) -> Behaviour:
        return Behaviour._from_weights(*self._cut(behaviour.scenario, behaviour.weights))

    def of_task(self, task: Task) -> Task:
        return Task._from_integers(*self._cut(task.scenario, task.numerators), task.denominator)

    def of_strategy(self, strategy: ClassicalStrategy) -> ClassicalStrategy:
        rows = tuple(tuple(row[y] for y in self.questions) for row in strategy.decoding)
        return ClassicalStrategy(tuple(strategy.encoding[x] for x in self.inputs), rows)

    def padded(self, values: NDArray[Any], scenario: Scenario) -> NDArray[Any]:
        """An array on the sub-table as one on the whole scenario, with zeros elsewhere."""
        whole = np.zeros(scenario.shape, dtype=values.dtype)
        whole[self.inputs[:, None], self.questions, : values.shape[2]] = values
        return whole

    def _cut(self, scenario: Scenario, values: NDArray[Any]) -> tuple[Scenario, NDArray[Any]]:
        part = Scenario(
            tuple(scenario.inputs[x] for x in self.inputs),
            tuple(scenario.questions[y] for y in self.questions),
            tuple(scenario.outcomes[y] for y in self.questions),
        )
        return part, values[self.inputs[:, None], self.questions, : part.shape[2]]
