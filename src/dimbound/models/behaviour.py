"""A behaviour: exact probabilities p[x, y, b] = p(b|x,y)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import (
    Floats,
    Integers,
    as_fraction,
    exact_integers,
    exact_table,
    frozen,
    over_common_denominator,
)
from dimbound.models.labelled import Labelled
from dimbound.models.scenario import Labels, Scenario
from dimbound.runtime.errors import InputError

if TYPE_CHECKING:
    from dimbound.models.task import Task

_SUM_TOLERANCE = Fraction(1, 10**6)
_ROUNDING_NOISE = Fraction(1, 10**12)


class Behaviour(Labelled):
    """Probabilities p[x, y, b] of answering b to question y, given input x.

    They are held exactly, as whole `weights` over each context's `totals`. A context must sum to 1
    within 10^-6, and is then normalised; an entry from −10^-6 to 10^-12 is noise, and is 0.
    """

    scenario: Scenario
    weights: Integers
    totals: Integers

    def __init__(
        self,
        probabilities: NDArray[Any] | Sequence[Any],
        *,
        inputs: Labels | None = None,
        questions: Labels | None = None,
        outcomes: Iterable[Labels] | None = None,
    ) -> None:
        table, counts = exact_table(probabilities, "probabilities", float(_ROUNDING_NOISE))
        scenario = Scenario.labelled(len(table), counts, inputs, questions, outcomes)
        weights = np.zeros(table.shape, dtype=object)
        for x, y in np.ndindex(table.shape[:2]):
            context = f'input "{scenario.inputs[x]}", question "{scenario.questions[y]}"'
            weights[x, y] = _context_weights(table[x, y].astype(object), context)
        self._fill(scenario, weights)

    @classmethod
    def _from_weights(cls, scenario: Scenario, weights: NDArray[Any]) -> Self:
        """The package's fast way in, for padded whole weights ≥ 0 with no empty context."""
        behaviour = cls.__new__(cls)
        behaviour._fill(scenario, weights)
        return behaviour

    @classmethod
    def _from_floats(cls, scenario: Scenario, probabilities: Floats) -> Self:
        """Computed probabilities, rounded to 12 decimals so that zeros and symmetries are exact."""
        weights = np.rint(np.maximum(probabilities, 0) * _ROUNDING_NOISE.denominator)
        return cls._from_weights(scenario, weights.astype(np.int64))

    def _fill(self, scenario: Scenario, weights: NDArray[Any]) -> None:
        weights = exact_integers(weights // np.gcd.reduce(weights, axis=2, keepdims=True))
        self._set(scenario=scenario, weights=weights, totals=weights.sum(axis=2))

    @cached_property
    def probabilities(self) -> Floats:
        """p[x, y, b] as floats."""
        return frozen((self.weights / self.totals[:, :, None]).astype(np.float64))

    def with_visibility(self, visibility: float | Fraction) -> Self:
        """This behaviour with weight `visibility`, mixed with uniformly random answers."""
        if not isinstance(visibility, Real | Decimal) or not 0 <= visibility <= 1:
            raise InputError(f"the visibility must lie between 0 and 1, not {visibility}.")
        kept, whole = as_fraction(visibility).as_integer_ratio()
        counts = np.array(self.scenario.outcome_counts, dtype=object)[:, None]
        signal = self.weights.astype(object) * counts * kept
        noise = self.totals.astype(object)[:, :, None] * (whole - kept)
        noisy = self._from_weights(self.scenario, (signal + noise) * self.scenario.valid)
        return noisy._read(self.read_as, self.notices)

    def on(self, task: "Task") -> Self:
        """This behaviour with the labels of a task, matched by label where it has the same ones."""
        if self.scenario == task.scenario:
            return self
        weights = self._in_order_of(task, "the behaviour", self.weights)
        return self._from_weights(task.scenario, weights)._read(self.read_as, self.notices)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Behaviour)
            and self.scenario == other.scenario
            and np.array_equal(self.weights, other.weights)
        )

    def __hash__(self) -> int:
        return hash(self.scenario)

    def __repr__(self) -> str:
        return f"<Behaviour: {self.scenario}>"


BehaviourLike = Behaviour | NDArray[Any] | Sequence[Any]


def as_behaviour(behaviour: BehaviourLike) -> Behaviour:
    return behaviour if isinstance(behaviour, Behaviour) else Behaviour(behaviour)


def _context_weights(probabilities: NDArray[Any], context: str) -> Integers:
    if (lowest := probabilities.min()) < -_SUM_TOLERANCE:
        raise InputError(f"{context}: the probability {float(lowest):g} is negative.")
    if abs((total := probabilities.sum()) - 1) > _SUM_TOLERANCE:
        raise InputError(f"{context}: the probabilities sum to {float(total):.9g}, not 1.")
    return over_common_denominator(np.where(probabilities < _ROUNDING_NOISE, 0, probabilities))[0]
