"""The labelled inputs, questions and outcomes that a task or a behaviour is about."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Mask, frozen
from dimbound.runtime.errors import InputError

Labels = Iterable[object]


@dataclass(frozen=True)
class Scenario:
    """Labels for the axes of an array [x, y, b].

    Questions may differ in their number of outcomes. Arrays are then padded with zeros to the
    widest question, and `valid` tells the real entries from the padding. `unnamed` lists the axes,
    of "xyb", whose labels were not given: those are matched to other labels by position.
    """

    inputs: tuple[str, ...]
    questions: tuple[str, ...]
    outcomes: tuple[tuple[str, ...], ...]
    unnamed: str = field(default="", compare=False, repr=False)

    @classmethod
    def labelled(
        cls,
        input_count: int,
        outcome_counts: Sequence[int],
        inputs: Labels | None = None,
        questions: Labels | None = None,
        outcomes: Iterable[Labels] | None = None,
    ) -> Self:
        """A scenario of this size. Labels that are not given count from 0."""
        if outcomes is not None and not isinstance(outcomes, Iterable):
            raise InputError(f"outcomes must be lists of labels, not {outcomes!r:.40}.")
        per_question = [None] * len(outcome_counts) if outcomes is None else list(outcomes)
        if len(per_question) != len(outcome_counts):
            raise InputError(
                f"outcomes must hold one list of labels for each of the {len(outcome_counts)} "
                f"questions, not {len(per_question)}."
            )
        return cls(
            _labels("inputs", inputs, input_count),
            _labels("questions", questions, len(outcome_counts)),
            tuple(
                _labels(f"outcomes of question {y}", labels, count)
                for y, (labels, count) in enumerate(zip(per_question, outcome_counts, strict=True))
            ),
            "x" * (inputs is None) + "y" * (questions is None) + "b" * (outcomes is None),
        )

    @cached_property
    def outcome_counts(self) -> tuple[int, ...]:
        return tuple(len(labels) for labels in self.outcomes)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a padded array [x, y, b]."""
        return len(self.inputs), len(self.questions), max(self.outcome_counts)

    @cached_property
    def valid(self) -> Mask:
        """valid[y, b] says whether question y has an outcome b."""
        return frozen(np.arange(self.shape[2]) < np.array(self.outcome_counts)[:, None])

    def ragged(self, array: NDArray[Any]) -> list[list[list[Any]]]:
        """An array [x, y, b] as nested lists, without its padding."""
        return [
            [cell[:count] for cell, count in zip(row, self.outcome_counts, strict=True)]
            for row in array.tolist()
        ]

    def same_shape(self, other: "Scenario") -> bool:
        return self.shape == other.shape and self.outcome_counts == other.outcome_counts

    def __str__(self) -> str:
        fewest, most = min(self.outcome_counts), max(self.outcome_counts)
        outcomes = counted(most, "outcome") if fewest == most else f"{fewest} to {most} outcomes"
        return (
            f"{counted(self.shape[0], 'input')}, {counted(self.shape[1], 'question')}, {outcomes}"
        )


def by_question(matrix: NDArray[Any], scenario: Scenario) -> list[NDArray[Any]]:
    """A matrix with a column for each effect, cut into one matrix for each question."""
    return np.hsplit(matrix, np.cumsum(scenario.outcome_counts)[:-1])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _labels(what: str, given: Labels | None, count: int) -> tuple[str, ...]:
    if given is not None and not isinstance(given, Iterable):
        raise InputError(f"the labels of the {what} must be a list, not {given!r:.40}.")
    labels = tuple(map(str, range(count) if given is None else given))
    if len(labels) != count:
        raise InputError(f"there are {count} {what}, but {len(labels)} labels for them.")
    if len(set(labels)) != count:
        raise InputError(
            f'the {what} have the label "{Counter(labels).most_common(1)[0][0]}" twice.'
        )
    return labels
