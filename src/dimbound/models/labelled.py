"""What tasks, behaviours and counts share: labels to be matched, and how their file was read."""

import re
import warnings
from copy import copy
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dimbound.models.immutable import Immutable
from dimbound.models.scenario import Scenario
from dimbound.runtime.errors import InputError, Notice

_Labels = tuple[str, ...]


class Labelled(Immutable):
    """An array [x, y, b] with labels.

    If it came from a file, `read_as` says how that was read, and `notices` what was changed or left
    out. Neither counts in comparisons. Every result that holds the array shows both.
    """

    scenario: Scenario
    read_as: str | None = None
    notices: tuple[str, ...] = ()

    def _read(self, read_as: str | None, notices: tuple[str, ...]) -> Self:
        twin = copy(self)
        twin._set(read_as=read_as, notices=notices)
        return twin

    def _in_order_of(self, task: "Labelled", what: str, values: NDArray[Any]) -> NDArray[Any]:
        """`values`, which have these labels, in the order of the task's."""
        have, want = self.scenario, task.scenario
        if have == want:
            return values
        name = getattr(task, "name", "") or "the task"
        misfit = InputError(f"{what} has {have}, but {name} has {want}.")
        if have.shape != want.shape:
            raise misfit

        def order(axis: str, ours: _Labels, theirs: _Labels) -> list[int]:
            if len(ours) != len(theirs):
                raise misfit
            if axis in have.unnamed:
                return list(range(len(ours)))
            about = f"{what} has the labels {ours!s:.60}, where {name} has {theirs!s:.60}"
            return _order(ours, theirs, about, from_file=self.read_as is not None)

        rows = values[order("x", have.inputs, want.inputs)]
        arranged = np.zeros_like(values)
        for y, ours in enumerate(order("y", have.questions, want.questions)):
            outcomes = order("b", have.outcomes[ours], want.outcomes[y])
            arranged[:, y, : len(outcomes)] = rows[:, ours, outcomes]
        return arranged


def _order(ours: _Labels, theirs: _Labels, about: str, *, from_file: bool) -> list[int]:
    """Where each of their labels is among ours. Labels of another kind are matched by position."""
    for spell in (str, str.casefold):
        position = {spell(label): at for at, label in enumerate(ours)}
        if len(position) == len(ours) and position.keys() == set(map(spell, theirs)):
            return [position[spell(label)] for label in theirs]
    advice = "Give the task when reading the file, or use its labels."
    moved = any(position.get(label.casefold(), at) != at for at, label in enumerate(theirs))
    if moved and not _count_up(ours):
        raise InputError(f"{about}: only some agree. {advice}")
    if from_file and not any(re.search(r"\d", label) for label in ours) and len(ours) > 1:
        warnings.warn(f"{about}, so they were matched by position. {advice}", Notice, stacklevel=2)
    return list(range(len(ours)))


def _count_up(labels: _Labels) -> bool:
    return any(labels == tuple(str(at + first) for at in range(len(labels))) for first in (0, 1))
