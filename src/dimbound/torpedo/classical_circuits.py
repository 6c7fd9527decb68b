"""The transformational form of a classical strategy: three stochastic matrices in sequence."""

from itertools import permutations, product
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dimbound.algebra.arrays import Floats, Indices, Integers
from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import torpedo
from dimbound.models.immutable import Immutable
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError, LimitError
from dimbound.torpedo.hidden_variables import HiddenVariableModel, distributions

_LARGEST_SEARCH = 3


class ClassicalCircuit(Immutable):
    """A dit starts at 0, passes x_gates[x], z_gates[z] and q_gates[q], and is read as the answer.

    Each gate is a left-stochastic matrix [to, from]. The input (x, z) has the index x·d + z.
    """

    x_gates: Floats
    z_gates: Floats
    q_gates: Floats
    scenario: Scenario

    def __init__(
        self,
        x_gates: ArrayLike,
        z_gates: ArrayLike,
        q_gates: ArrayLike,
        scenario: Scenario | None = None,
    ) -> None:
        given = {"x_gates": x_gates, "z_gates": z_gates, "q_gates": q_gates}
        gates = {name: distributions(f"{name}[n, to, from]", g, 3) for name, g in given.items()}
        shapes = [(len(each), *each.shape[-2:]) for each in gates.values()]
        self._set(**gates, scenario=circuit_scenario(shapes, scenario))

    @classmethod
    def from_maps(
        cls,
        x_maps: ArrayLike,
        z_maps: ArrayLike,
        q_maps: ArrayLike,
        scenario: Scenario | None = None,
    ) -> Self:
        """A deterministic circuit, whose gate n takes the value v to maps[n][v]."""
        tables = [np.atleast_2d(maps) for maps in (x_maps, z_maps, q_maps)]
        x, z, q = (table[:, None] == np.arange(table.shape[1])[:, None] for table in tables)
        return cls(x, z, q, scenario)

    @classmethod
    def from_strategy(cls, model: HiddenVariableModel) -> Self:
        """The same behaviour from a circuit: write down x, encode it with z, and decode."""
        d = require_two_dits(model.scenario, model.dim)
        write = np.broadcast_to(np.eye(d)[:, :, None], (d, d, d))
        encode = model.preparations.reshape(d, d, d).transpose(1, 2, 0)
        return cls(write, encode, model.responses, model.scenario)

    def to_strategy(self) -> HiddenVariableModel:
        """The same behaviour in prepare-and-measure form."""
        messages = np.einsum("zjk,xk->xzj", self.z_gates, self.x_gates[:, :, 0])
        return HiddenVariableModel(np.concatenate(messages), self.q_gates, self.scenario)

    def behaviour(self) -> Behaviour:
        sequences = product(self.x_gates, self.z_gates, self.q_gates)
        answers = np.array([(q @ z @ x)[:, 0] for x, z, q in sequences])
        return Behaviour._from_floats(self.scenario, answers.reshape(self.scenario.shape))

    @property
    def reversible(self) -> bool:
        """Whether every gate is a permutation."""
        gates = np.concatenate([self.x_gates, self.z_gates, self.q_gates])
        return bool(np.allclose(gates.swapaxes(1, 2) @ gates, np.eye(gates.shape[1])))

    def __repr__(self) -> str:
        return f"<ClassicalCircuit of dimension {self.x_gates.shape[1]}: {self.scenario}>"


def reversible_circuit() -> ClassicalCircuit:
    """The paper's circuit of cyclic shifts for `torpedo:3`, which wins in 33 of the 36 contexts."""
    shifts = ([0, 0, 1], [0, 2, 1], [0, 1, 2, 1])
    x, z, q = (np.add.outer(amounts, range(3)) % 3 for amounts in shifts)
    return ClassicalCircuit.from_maps(x, z, q, torpedo(3).scenario)


def best_circuit(task: Task, *, reversible: bool = False) -> ClassicalCircuit:
    """The best of all deterministic circuits for a task on two bits or two trits.

    The search is exhaustive, and still short for the 27^10 circuits of `torpedo:3`: an x gate only
    ever sees 0, and once Alice's gates are fixed each question can choose its own.
    """
    d = require_two_dits(task.scenario, task.scenario.shape[2])
    if d > _LARGEST_SEARCH:
        raise LimitError(f"circuits are searched for d = 2 and d = 3, not for d = {d}.")
    gates = np.array(list(permutations(range(d)))) if reversible else _tuples(d, d)
    starts, z_maps, encodings = _distinct_encodings(gates)
    gains = _gains(task, encodings, gates)
    best = gains.max(axis=2).sum(axis=1).argmax()
    x_maps = np.add.outer(starts[best], range(d)) % d
    q_maps = gates[gains[best].argmax(axis=1)]
    return ClassicalCircuit.from_maps(x_maps, z_maps[best], q_maps, task.scenario)


def require_two_dits(scenario: Scenario, d: int) -> int:
    """d, if the scenario is the paper's (2,1)_d: two dits in, one dit sent, and one dit out."""
    if len(scenario.inputs) != d * d or set(scenario.outcome_counts) != {d}:
        raise InputError(
            f"a circuit of dimension {d} needs {d * d} inputs and {d} outcomes for each question, "
            f"not {scenario}."
        )
    return d


def circuit_scenario(shapes: list[tuple[int, ...]], given: Scenario | None) -> Scenario:
    """The scenario of the x, z and q gates, whose shapes are (count, rows, columns)."""
    (xs, d, _), (zs, _, _), (qs, _, _) = shapes
    if any(shape[1:] != (d, d) for shape in shapes):
        raise InputError(f"the gates must all be square and of one size, not {shapes}.")
    scenario = Scenario.labelled(xs * zs, [d] * qs)
    if given is not None and not given.same_shape(scenario):
        raise InputError(f"the gates give {scenario}, which does not fit {given}.")
    return given or scenario


def _tuples(values: int, length: int) -> Indices:
    return np.indices([values] * length).reshape(length, -1).T


def _distinct_encodings(gates: Indices) -> tuple[Indices, Indices, Indices]:
    """For each encoding that Alice's gates can give: the values after x, the z maps, and itself."""
    d = gates.shape[1]
    starts, z_maps = _tuples(d, d), gates[_tuples(len(gates), d)]
    encodings = z_maps.astype(np.int8)[:, :, starts].transpose(0, 2, 3, 1).reshape(-1, d * d)
    first = np.unique(encodings @ d ** np.arange(d * d), return_index=True)[1]
    z_choice, start_choice = np.divmod(first, len(starts))
    return starts[start_choice], z_maps[z_choice], encodings[first].astype(np.intp)


def _gains(task: Task, encodings: Indices, gates: Indices) -> Integers:
    """gains[e, q, g]: the share of question q in the score, for encoding e and the last gate g."""
    gains = np.zeros((len(encodings), task.scenario.shape[1], len(gates)), task.numerators.dtype)
    for coefficients, messages in zip(task.numerators, encodings.T, strict=True):
        gains += coefficients[:, gates.T].swapaxes(0, 1)[messages]
    return gains
