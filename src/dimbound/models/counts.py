"""Counts n[x, y, b]: how often an experiment gave each answer."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import (
    Integers,
    Mask,
    exact_integers,
    exact_table,
    frozen,
    whole_if_nearly,
)
from dimbound.models.behaviour import Behaviour
from dimbound.models.labelled import Labelled
from dimbound.models.scenario import Labels, Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_SHOTS


class Counts(Labelled):
    """counts[x, y, b] is the number of shots with input x and question y that gave the answer b.

    Contexts (x, y) may differ in their number of shots. Each needs one, unless the counts were read
    for a task in which it has no weight. If they were worked out from printed frequencies, each
    may be off by up to `rounding`.
    """

    scenario: Scenario
    counts: Integers
    rounding: int = 0

    def __init__(
        self,
        counts: NDArray[Any] | Sequence[Any],
        *,
        inputs: Labels | None = None,
        questions: Labels | None = None,
        outcomes: Iterable[Labels] | None = None,
    ) -> None:
        table, outcome_counts = exact_table(counts, "counts")
        self._fill(
            Scenario.labelled(len(table), outcome_counts, inputs, questions, outcomes), table
        )
        self._check_measured(True)

    @classmethod
    def _from_table(cls, scenario: Scenario, table: NDArray[Any], rounding: int = 0) -> Self:
        """The package's fast way in, for a padded array of exact numbers. Contexts may be empty."""
        counts = cls.__new__(cls)
        counts._fill(scenario, table)
        counts._set(rounding=rounding)
        return counts

    def _fill(self, scenario: Scenario, table: NDArray[Any]) -> None:
        if table.dtype == object:
            table = np.frompyfunc(whole_if_nearly, 1, 1)(table)
        for x, y, b in np.argwhere((table < 0) | (table % 1 != 0))[:1]:
            count = float(table[x, y, b])
            fault = "negative" if count < 0 else "not a whole number"
            raise InputError(f"{context_name(scenario, x, y)}: the count {count:.15g} is {fault}.")
        shots = table.astype(np.float64).sum(axis=2)
        for x, y in np.argwhere(shots > MAX_SHOTS)[:1]:
            raise LimitError(
                f"{context_name(scenario, x, y)} has {shots[x, y]:.3g} shots; the limit is "
                f"{MAX_SHOTS:.0e}."
            )
        self._set(scenario=scenario, counts=exact_integers(table.astype(np.int64)))

    def _check_measured(self, needed: Mask | bool) -> None:
        for x, y in np.argwhere((self.shots == 0) & needed)[:1]:
            raise InputError(f"{context_name(self.scenario, x, y)} has no shots.")

    @cached_property
    def shots(self) -> Integers:
        """shots[x, y]: the total of each context."""
        return frozen(np.asarray(self.counts.sum(axis=2)))

    def frequencies(self) -> Behaviour:
        """The counts of each context over their total, exactly. One with no shots is uniform."""
        weights = self.counts + (self.shots == 0)[:, :, None] * self.scenario.valid
        return Behaviour._from_weights(self.scenario, weights)._read(self.read_as, self.notices)

    def on(self, task: Task, *, partial: bool = False) -> Self:
        """These counts with the labels of a task, matched by label where they have the same ones.

        Every context that has weight in the task needs a shot, unless the counts may be `partial`.
        """
        table = self._in_order_of(task, "the table of counts", self.counts)
        counts = self._from_table(task.scenario, table, self.rounding)
        counts._check_measured((task.spreads > 0) & (not partial))
        return counts._read(self.read_as, self.notices)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Counts)
            and self.scenario == other.scenario
            and self.rounding == other.rounding
            and np.array_equal(self.counts, other.counts)
        )

    def __hash__(self) -> int:
        return hash(self.scenario)

    def __repr__(self) -> str:
        return f"<Counts of {int(self.shots.sum()):,} shots: {self.scenario}>"


CountsLike = Counts | NDArray[Any] | Sequence[Any]


def as_counts(counts: CountsLike) -> Counts:
    """Counts that may have empty contexts: `on` tells whether a task can do without them."""
    if isinstance(counts, Counts):
        return counts
    table, outcome_counts = exact_table(counts, "counts")
    return Counts._from_table(Scenario.labelled(len(table), outcome_counts), table)


def context_name(scenario: Scenario, x: int, y: int) -> str:
    return f'input "{scenario.inputs[x]}", question "{scenario.questions[y]}"'
