"""Counts n[x, y, b]: how often an experiment gave each answer."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Integers, exact_integers, exact_table, frozen
from dimbound.models.behaviour import Behaviour
from dimbound.models.immutable import Immutable
from dimbound.models.scenario import Labels, Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_SHOTS


class Counts(Immutable):
    """counts[x, y, b] is the number of shots with input x and question y that gave the answer b.

    Every context (x, y) needs at least one shot, and contexts may differ in their number of shots.
    """

    scenario: Scenario
    counts: Integers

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

    @classmethod
    def _from_table(cls, scenario: Scenario, table: NDArray[Any]) -> Self:
        """The package's fast way in, for a padded array of exact numbers."""
        counts = cls.__new__(cls)
        counts._fill(scenario, table)
        return counts

    def _fill(self, scenario: Scenario, table: NDArray[Any]) -> None:
        for x, y, b in np.argwhere((table < 0) | (table % 1 != 0))[:1]:
            count = float(table[x, y, b])
            fault = "negative" if count < 0 else "not a whole number"
            raise InputError(f"{context_name(scenario, x, y)}: the count {count:.15g} is {fault}.")
        shots = table.astype(np.float64).sum(axis=2)
        for x, y in np.argwhere(shots == 0)[:1]:
            raise InputError(f"{context_name(scenario, x, y)} has no shots.")
        for x, y in np.argwhere(shots > MAX_SHOTS)[:1]:
            raise LimitError(
                f"{context_name(scenario, x, y)} has {shots[x, y]:.3g} shots; the limit is "
                f"{MAX_SHOTS:.0e}."
            )
        self._set(scenario=scenario, counts=exact_integers(table.astype(np.int64)))

    @cached_property
    def shots(self) -> Integers:
        """shots[x, y]: the total of each context."""
        return frozen(np.asarray(self.counts.sum(axis=2)))

    def frequencies(self) -> Behaviour:
        """The counts of each context over their total, exactly."""
        return Behaviour._from_weights(self.scenario, self.counts)

    def on(self, task: Task) -> Self:
        """These counts with the labels of a task, matched by position."""
        check_fit("the table of counts", self.scenario, task)
        return self._from_table(task.scenario, self.counts)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Counts)
            and self.scenario == other.scenario
            and np.array_equal(self.counts, other.counts)
        )

    def __hash__(self) -> int:
        return hash(self.scenario)

    def __repr__(self) -> str:
        return f"<Counts of {int(self.shots.sum()):,} shots: {self.scenario}>"


CountsLike = Counts | NDArray[Any] | Sequence[Any]


def as_counts(counts: CountsLike) -> Counts:
    return counts if isinstance(counts, Counts) else Counts(counts)


def check_fit(what: str, have: Scenario, task: Task) -> None:
    """Refuse data of another shape, or with the task's own labels in another order."""
    want, name = task.scenario, task.name or "the task"
    if not have.same_shape(want):
        raise InputError(f"{what} has {have}, but {name} has {want}.")
    axes = ((each.inputs, each.questions, *each.outcomes) for each in (have, want))
    for ours, theirs in zip(*axes, strict=True):
        if ours != theirs and set(ours) == set(theirs):
            raise InputError(
                f"{what} has the labels of {name} in another order: {ours!s:.60} against "
                f"{theirs!s:.60}. Give the task when reading the file, or give labels in its order."
            )


def context_name(scenario: Scenario, x: int, y: int) -> str:
    return f'input "{scenario.inputs[x]}", question "{scenario.questions[y]}"'
