"""The transformational form of a quantum strategy: three channels in sequence."""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dimbound.algebra.arrays import Floats, Operators
from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import torpedo
from dimbound.models.immutable import Immutable
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import QuantumStrategy, dagger
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import check_entries
from dimbound.torpedo.classical_circuits import ClassicalCircuit, circuit_scenario, require_two_dits
from dimbound.torpedo.known_strategies import displaced_pairs
from dimbound.torpedo.phase_space import (
    measurement_unitaries,
    pauli_x,
    pauli_z,
    phase_point,
    wigner,
)

_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class WignerForm:
    """A circuit in phase space, whose points have the index x·d + z.

    `initial[p]` is a quasi-probability, each gate is a quasi-stochastic matrix [n, to, from], and
    `readout[b, p]` is the chance of the answer b. Their product is the circuit's behaviour.
    """

    initial: Floats
    x_gates: Floats
    z_gates: Floats
    q_gates: Floats
    readout: Floats

    @property
    def lowest(self) -> float:
        """The lowest entry. If none is negative, the form is a classical model with d² values."""
        return float(min(part.min() for part in vars(self).values()))


class QuantumCircuit(Immutable):
    """A fixed state passes the channels x_gates[x], z_gates[z] and q_gates[q]; then Z is measured.

    Gates are given as unitaries [n, d, d] or as Kraus operators [n, k, d, d], and held as the
    latter. The state may be a vector. The input (x, z) has the index x·d + z.
    """

    initial: Operators
    x_gates: Operators
    z_gates: Operators
    q_gates: Operators
    scenario: Scenario

    def __init__(
        self,
        initial: ArrayLike,
        x_gates: ArrayLike,
        z_gates: ArrayLike,
        q_gates: ArrayLike,
        scenario: Scenario | None = None,
    ) -> None:
        given = {"x_gates": x_gates, "z_gates": z_gates, "q_gates": q_gates}
        gates = {name: _channels(name, each) for name, each in given.items()}
        shapes = [(len(each), *each.shape[-2:]) for each in gates.values()]
        scenario = circuit_scenario(shapes, scenario)
        self._set(**gates, initial=_state(initial, scenario.shape[2]), scenario=scenario)

    @classmethod
    def from_strategy(cls, strategy: QuantumStrategy) -> Self:
        """The same behaviour from a circuit: write down x, read it to prepare a state, and measure.

        The last channel writes down the outcome of Bob's measurement, so any POVM will do.
        """
        d = require_two_dits(strategy.scenario, strategy.dim)
        check_entries("the array of Kraus operators", len(strategy.effects), d * d, d, d)
        basis = np.eye(d)
        write = np.einsum("xi,kj->xkij", basis, basis)
        roots = _square_roots(strategy.states).reshape(d, d, d, d)
        encode = np.einsum("xzik,xj->zxkij", roots, basis).reshape(d, -1, d, d)
        decode = np.einsum("bi,qbkj->qbkij", basis, _square_roots(strategy.effects))
        return cls(basis[0], write, encode, decode.reshape(-1, d * d, d, d), strategy.scenario)

    @classmethod
    def from_classical(cls, circuit: ClassicalCircuit) -> Self:
        """A reversible classical circuit run on a qudit: its permutations as unitaries on |0⟩."""
        if not circuit.reversible:
            raise InputError("only a circuit of permutations is made of unitaries.")
        start = np.eye(circuit.x_gates.shape[1])[0]
        return cls(start, circuit.x_gates, circuit.z_gates, circuit.q_gates, circuit.scenario)

    def to_strategy(self) -> QuantumStrategy:
        """The same behaviour in prepare-and-measure form."""
        effects = np.einsum("qkbi,qkbj->qbij", self.q_gates.conj(), self.q_gates)
        return QuantumStrategy(self._messages(), effects, self.scenario)

    def behaviour(self) -> Behaviour:
        messages = self._messages()
        answers = [np.einsum("xbb->xb", _apply(gate, messages)).real for gate in self.q_gates]
        return Behaviour._from_floats(self.scenario, np.stack(answers, axis=1))

    def wigner_form(self) -> WignerForm:
        """The circuit as quasi-probabilities, for an odd prime power d."""
        d = len(self.initial)
        check_entries("the Wigner form", len(self.q_gates), d * d, d * d)
        points = np.array([phase_point(d, x, z) for x, z in product(range(d), repeat=2)])
        x, z, q = (
            np.array([_transitions(gate, points) for gate in gates])
            for gates in (self.x_gates, self.z_gates, self.q_gates)
        )
        return WignerForm(wigner(self.initial).ravel(), x, z, q, np.einsum("pbb->bp", points).real)

    def _messages(self) -> Operators:
        after_x = np.array([_apply(gate, self.initial) for gate in self.x_gates])
        return np.concatenate(np.stack([_apply(gate, after_x) for gate in self.z_gates], axis=1))

    def __repr__(self) -> str:
        return f"<QuantumCircuit of dimension {len(self.initial)}: {self.scenario}>"


def perfect_circuit(d: int) -> QuantumCircuit:
    """The perfect circuit for `torpedo:d`: (|1⟩ − |−1⟩)/√2, then X^x, Z^z and U_q."""
    unitaries, scenario = measurement_unitaries(d), torpedo(d).scenario
    shifts, phases = ([pauli(d, k) for k in range(d)] for pauli in (pauli_x, pauli_z))
    return QuantumCircuit(displaced_pairs(d, -1)[0], shifts, phases, unitaries, scenario)


def _apply(channel: Operators, states: Operators) -> Operators:
    return sum((kraus @ states @ dagger(kraus) for kraus in channel), np.zeros_like(states))


def _transitions(channel: Operators, points: Operators) -> Floats:
    return np.column_stack([wigner(image).ravel() for image in _apply(channel, points)])


def _square_roots(operators: Operators) -> Operators:
    values, vectors = np.linalg.eigh(operators)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0))[..., None, :] @ dagger(vectors))


def _channels(name: str, gates: ArrayLike) -> Operators:
    given = np.array(gates, dtype=np.complex128)
    kraus = given[:, None] if given.ndim == 3 else given
    if kraus.ndim != 4 or kraus.size == 0:
        raise InputError(
            f"{name} must have the shape (n, d, d) or (n, k, d, d), not {given.shape}."
        )
    if not abs((dagger(kraus) @ kraus).sum(axis=1) - np.eye(kraus.shape[3])).max() <= _TOLERANCE:
        raise InputError(f"{name} must preserve the trace: Σ K†K must be 1 for each gate.")
    return kraus


def _state(state: ArrayLike, d: int) -> Operators:
    given = np.array(state, dtype=np.complex128)
    if given.shape not in ((d,), (d, d)):
        raise InputError(f"the state must have the shape ({d},) or ({d}, {d}), not {given.shape}.")
    return np.array(QuantumStrategy(given[None], [[np.eye(d)]]).states[0])
