"""Classical and quantum strategies, and the behaviours that they give."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dimbound.algebra.arrays import Floats, Indices, Operators
from dimbound.models.behaviour import Behaviour
from dimbound.models.immutable import Immutable
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import check_entries

_TOLERANCE = 1e-8

Chances = tuple[tuple[tuple[int, Fraction], ...], ...]


@dataclass(frozen=True)
class ClassicalStrategy:
    """Alice sends m = encoding[x], and Bob answers question y with decoding[m][y].

    Some limits on the message need her to choose at random. Then `encoding` is empty, and
    chances[x] lists pairs of a message and its probability.
    """

    encoding: tuple[int, ...]
    decoding: tuple[tuple[int, ...], ...]
    chances: Chances = ()

    @property
    def dim(self) -> int:
        return len(self.decoding)

    def answers(self, scenario: Scenario) -> np.ndarray[tuple[int, int], np.dtype[np.intp]]:
        """answers[x, y], after checking that the strategy fits the scenario."""
        if len(self.encoding) != len(scenario.inputs) or not all(
            0 <= message < self.dim for message in self.encoding
        ):
            raise InputError(
                f"the encoding must give one of {self.dim} messages for each of "
                f"{len(scenario.inputs)} inputs."
            )
        return self._decoding(scenario)[list(self.encoding)]

    def behaviour(self, scenario: Scenario) -> Behaviour:
        outcomes = np.arange(scenario.shape[2])
        if not self.chances:
            chosen = self.answers(scenario)[:, :, None] == outcomes
            return Behaviour._from_weights(scenario, chosen.astype(np.int64))
        if self.encoding or len(self.chances) != len(scenario.inputs):
            raise InputError("there must be chances for each input, and then no encoding.")
        used = self.dim + sum(map(len, self.chances))
        check_entries("the classical strategy", used, *scenario.shape[1:])
        rows = (self._decoding(scenario)[:, :, None] == outcomes).astype(object)
        weights = np.zeros(scenario.shape, dtype=object)
        for own, pairs in zip(weights, self.chances, strict=True):
            if sum(q for _, q in pairs) != 1 or any(
                q < 0 or not 0 <= m < self.dim for m, q in pairs
            ):
                raise InputError("the chances of an input must be probabilities of the messages.")
            scale = math.lcm(*(chance.denominator for _, chance in pairs))
            own += sum(int(chance * scale) * rows[message] for message, chance in pairs)
        return Behaviour._from_weights(scenario, weights)

    def score(self, task: Task) -> Fraction:
        if self.chances:
            return task.score(self.behaviour(task.scenario))
        gains = np.take_along_axis(task.numerators, self.answers(task.scenario)[:, :, None], axis=2)
        return Fraction(int(gains.sum()), task.denominator)

    def _decoding(self, scenario: Scenario) -> Indices:
        counts = scenario.outcome_counts
        for message, row in enumerate(self.decoding):
            if len(row) != len(counts) or not all(0 <= row[y] < n for y, n in enumerate(counts)):
                raise InputError(f"the decoding of message {message} does not fit {scenario}.")
        return np.array(self.decoding, dtype=np.intp).reshape(-1, len(counts))


class QuantumStrategy(Immutable):
    """Density matrices states[x] and POVMs effects[y, b], checked to within 10^-8.

    States may be given as vectors, and QuTiP's objects will do. Questions with fewer outcomes than
    others are padded with zero effects.
    `scenario` gives the labels of the behaviour; by default they count from 0.
    """

    states: Operators
    effects: Operators
    scenario: Scenario

    def __init__(
        self,
        states: ArrayLike,
        effects: Operators | Sequence[ArrayLike],
        scenario: Scenario | None = None,
    ) -> None:
        densities = _densities(states)
        if not isinstance(effects, Iterable):
            raise InputError(f"effects must be a list for each question, not {effects!r:.40}.")
        povms = [_operators("the effects of a question", povm) for povm in effects]
        dim = densities.shape[1]
        if not povms or any(povm.ndim != 3 or povm.shape[1:] != (dim, dim) for povm in povms):
            raise InputError(f"effects must have the shape (questions, outcomes, {dim}, {dim}).")
        scenario = scenario or Scenario.labelled(len(densities), [len(povm) for povm in povms])
        if (len(densities), len(povms), max(map(len, povms))) != scenario.shape:
            raise InputError(f"the states and effects do not fit {scenario}.")
        padded = np.zeros((*scenario.shape[1:], dim, dim), dtype=np.complex128)
        for y, povm in enumerate(povms):
            padded[y, : len(povm)] = povm
        padded[~scenario.valid] = 0
        _check_positive("state", densities)
        _check_positive("effect", padded)
        if abs(np.einsum("xii->x", densities) - 1).max() > _TOLERANCE:
            raise InputError("every state must have trace 1.")
        if abs(padded.sum(axis=1) - np.eye(dim)).max() > _TOLERANCE:
            raise InputError("the effects of every question must sum to the identity.")
        self._set(states=densities, effects=padded, scenario=scenario)

    @property
    def dim(self) -> int:
        return int(self.states.shape[1])

    def behaviour(self) -> Behaviour:
        """The behaviour p[x, y, b] = tr(states[x] @ effects[y, b]), to 12 decimals."""
        return Behaviour._from_floats(self.scenario, born(self.states, self.effects))

    def __repr__(self) -> str:
        return f"<QuantumStrategy of dimension {self.dim}: {self.scenario}>"


def born(states: Operators, effects: Operators) -> Floats:
    """p[x, y, b] = tr(states[x] @ effects[y, b])."""
    return np.tensordot(states, effects, axes=([1, 2], [3, 2])).real


def dagger(operators: Operators) -> Operators:
    return operators.conj().swapaxes(-1, -2)


def _operators(
    what: str, given: Any, each: Callable[[Operators], Operators] = np.asarray
) -> Operators:
    """A list of matrices as one array. QuTiP's give their entries through `full`."""
    try:
        entries = (one.full() if hasattr(one, "full") else one for one in given)
        return np.array([each(np.array(one, dtype=np.complex128)) for one in entries])
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a list of arrays of numbers, all of one size.") from None


def _density(state: Operators) -> Operators:
    is_ket = state.ndim == 1 or (state.ndim == 2 and state.shape[1] == 1)
    return np.outer(state, state.conj()) if is_ket else state


def _densities(states: ArrayLike) -> Operators:
    given = _operators("states", states, _density)
    if given.ndim != 3 or given.shape[1] != given.shape[2] or given.size == 0:
        raise InputError(
            f"states must have the shape (inputs, d) or (inputs, d, d), not {given.shape}."
        )
    return given


def _check_positive(what: str, operators: Operators) -> None:
    if not abs(operators - dagger(operators)).max() <= _TOLERANCE:
        raise InputError(f"every {what} must be finite and Hermitian.")
    lowest = np.linalg.eigvalsh(operators)[..., 0]
    if lowest.min() < -_TOLERANCE:
        where = [int(i) for i in np.unravel_index(lowest.argmin(), lowest.shape)]
        raise InputError(f"{what} {where} has the negative eigenvalue {lowest.min():.3g}.")
