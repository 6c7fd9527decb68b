"""A task: exact coefficients c[x, y, b], whose sum against a behaviour is the score."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dimbound.algebra.arrays import (
    Floats,
    Integers,
    as_fraction,
    exact_integers,
    exact_table,
    frozen,
    over_common_denominator,
)
from dimbound.models.behaviour import Behaviour, BehaviourLike, as_behaviour
from dimbound.models.labelled import Labelled
from dimbound.models.scenario import Labels, Scenario
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import check_entries, whole_number


class Task(Labelled):
    """A prepare-and-measure task, with the score Σ c[x, y, b] · p(b|x,y).

    `coefficients` is an array or nested lists [x][y][b] of ints, floats, Fractions or strings such
    as "1/3". Questions may differ in their number of outcomes. `dim` is the number of message
    levels to use when none is asked for. `outcomes` holds one list of labels for each question.
    """

    scenario: Scenario
    numerators: Integers
    denominator: int
    dim: int | None
    name: str

    def __init__(
        self,
        coefficients: NDArray[Any] | Sequence[Any],
        *,
        dim: int | None = None,
        name: str = "",
        inputs: Labels | None = None,
        questions: Labels | None = None,
        outcomes: Iterable[Labels] | None = None,
    ) -> None:
        table, counts = exact_table(coefficients, "coefficients")
        scenario = Scenario.labelled(len(table), counts, inputs, questions, outcomes)
        self._fill(scenario, *over_common_denominator(table), dim, name)

    @classmethod
    def _from_integers(
        cls,
        scenario: Scenario,
        numerators: NDArray[Any],
        denominator: int = 1,
        *,
        dim: int | None = None,
        name: str = "",
    ) -> Self:
        """The package's fast way in, for a padded array of whole numbers that it made itself."""
        task = cls.__new__(cls)
        task._fill(scenario, numerators, denominator, dim, name)
        return task

    def _fill(
        self,
        scenario: Scenario,
        numerators: NDArray[Any],
        denominator: int,
        dim: int | None,
        name: str,
    ) -> None:
        numerators = exact_integers(numerators * scenario.valid)
        common = math.gcd(int(np.gcd.reduce(numerators, axis=None)), denominator)
        self._set(
            scenario=scenario,
            numerators=exact_integers(numerators // common) if numerators.any() else numerators,
            denominator=denominator // common,
            dim=None if dim is None else whole_number("dim", dim, 1),
            name=str(name),
        )

    @classmethod
    def from_relation(
        cls,
        wins: Callable[[Any, Any, Any], object],
        inputs: Iterable[Any],
        questions: Iterable[Any],
        outcomes: Iterable[Any] | Callable[[Any], Iterable[Any]],
        *,
        prior: Callable[[Any, Any], object] | ArrayLike | None = None,
        dim: int | None = None,
        name: str = "",
    ) -> Self:
        """The game whose score is the probability that `wins(x, y, b)` is true.

        A context (x, y) may have several good answers, or none. `outcomes` lists the answers, or
        is a function that lists those of a question. `prior(x, y)`, or an array prior[x][y],
        weighs the contexts; it is normalised here, and is uniform by default.
        """
        if not callable(wins):
            raise InputError(f"wins must be a function, not {wins!r:.40}.")
        xs, ys = _listed("inputs", inputs), _listed("questions", questions)
        if callable(outcomes):
            answers = [_listed("outcomes", outcomes(y)) for y in ys]
        else:
            answers = [_listed("outcomes", outcomes)] * len(ys)
        check_entries("the game", len(xs), len(ys), max(map(len, answers), default=0))
        weights = _prior_weights(prior, xs, ys)
        total = sum(map(sum, weights))
        if total <= 0 or min(map(min, weights)) < 0:
            raise InputError("the prior must be non-negative, and positive for some context.")
        coefficients = [
            [
                [weight / total if _truth(wins(x, y, b)) else 0 for b in bs]
                for y, bs, weight in zip(ys, answers, row, strict=True)
            ]
            for x, row in zip(xs, weights, strict=True)
        ]
        return cls(
            coefficients,
            dim=dim,
            name=name,
            inputs=map(_label, xs),
            questions=map(_label, ys),
            outcomes=[map(_label, bs) for bs in answers],
        )

    @cached_property
    def coefficients(self) -> Floats:
        """c[x, y, b] as floats. The exact values are `numerators` over `denominator`."""
        return frozen((self.numerators / float(self.denominator)).astype(np.float64))

    @cached_property
    def ceiling(self) -> Fraction:
        """The score of an unlimited message: the sum over (x, y) of max_b c."""
        best = np.where(self.scenario.valid, self.numerators, self.numerators.min()).max(axis=2)
        return Fraction(int(best.sum()), self.denominator)

    @cached_property
    def floor(self) -> Fraction:
        """The lowest score of any behaviour: the sum over (x, y) of min_b c."""
        return Fraction(int(self._worst.sum()), self.denominator)

    @cached_property
    def gains(self) -> Integers:
        """What each answer adds to the floor, over `denominator`, as a matrix [input, effect]."""
        return exact_integers((self.numerators - self._worst[:, :, None])[:, self.scenario.valid])

    @cached_property
    def spreads(self) -> Integers:
        """max_b c − min_b c in each context, over `denominator`. At 0, no answer matters."""
        gains = np.where(self.scenario.valid, self.numerators - self._worst[:, :, None], 0)
        return exact_integers(gains.max(axis=2))

    @property
    def _worst(self) -> Integers:
        padded = np.where(self.scenario.valid, self.numerators, self.numerators.max())
        return np.asarray(padded.min(axis=2))

    def score(self, behaviour: BehaviourLike) -> Fraction:
        """The exact score of a behaviour, whose labels may come in another order."""
        return _exact_score(self.numerators, as_behaviour(behaviour).on(self)) / self.denominator

    def __eq__(self, other: object) -> bool:
        """Tasks are equal if their labels and coefficients are. Names and `dim` do not count."""
        return (
            isinstance(other, Task)
            and (self.scenario, self.denominator) == (other.scenario, other.denominator)
            and np.array_equal(self.numerators, other.numerators)
        )

    def __hash__(self) -> int:
        return hash((self.scenario, self.denominator))

    def __repr__(self) -> str:
        return f"<Task{' ' * bool(self.name)}{self.name}: {self.scenario}>"


TaskLike = Task | NDArray[Any] | Sequence[Any]


def as_task(task: TaskLike) -> Task:
    return task if isinstance(task, Task) else Task(task)


def message_dim(dim: int | None, task: Task | None) -> int:
    """The number of message levels: the one asked for, or else the task's own."""
    if dim is not None:
        return whole_number("dim", dim, 1)
    if task is None or task.dim is None:
        raise InputError("the number of message levels is unknown: give --dim (in Python, dim=).")
    return task.dim


def _exact_score(numerators: Integers, behaviour: Behaviour) -> Fraction:
    gains = (numerators.astype(object) * behaviour.weights).sum(axis=2)
    by_total: dict[int, int] = {}
    for gain, total in zip(gains.flat, behaviour.totals.ravel().tolist(), strict=True):
        by_total[total] = by_total.get(total, 0) + gain
    return sum((Fraction(gain, total) for total, gain in by_total.items()), Fraction(0))


def _prior_weights(prior: Any, xs: list[Any], ys: list[Any]) -> list[list[Fraction]]:
    if prior is None or callable(prior):
        return [[as_fraction(1 if prior is None else prior(x, y)) for y in ys] for x in xs]
    # A DataFrame has labels of its own, which positions would ignore.
    table = np.array(prior if isinstance(prior, np.ndarray | list | tuple) else (), dtype=object)
    if table.shape != (len(xs), len(ys)):
        raise InputError(
            f"prior must be a function, or an array of the shape {len(xs), len(ys)}, not "
            f"{prior!r:.40}."
        )
    return [list(map(as_fraction, row)) for row in table]


def _listed(what: str, values: object) -> list[Any]:
    if not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list or a range, not {values!r:.40}.")
    return list(values)


def _truth(value: object) -> bool:
    """A payoff of −1 would pass for a win, and a forgotten `return` for a loss."""
    if value not in (False, True):
        raise InputError(
            f"wins must return True or False, not {value!r:.40}. For payoffs, use Task(array)."
        )
    return bool(value)


def _label(value: object) -> str:
    """Tuples of digits are written together, as in "011"; longer parts are joined by "_"."""
    if not isinstance(value, tuple):
        return str(value)
    parts = [str(part) for part in value]
    return ("" if all(len(part) == 1 for part in parts) else "_").join(parts)
