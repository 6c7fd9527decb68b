"""Claims about the transformational version of the game, from the paper's appendix."""

from fractions import Fraction

import numpy as np

from dimbound.models.catalogue import torpedo
from dimbound.models.strategies import QuantumStrategy
from dimbound.studies.paper.statements import TOLERANCE, Outcome, listed, near, statement
from dimbound.torpedo.classical_circuits import ClassicalCircuit, best_circuit, reversible_circuit
from dimbound.torpedo.hidden_variables import HiddenVariableModel, torpedo_hidden_variables
from dimbound.torpedo.known_strategies import torpedo_perfect, torpedo_qubit
from dimbound.torpedo.quantum_circuits import QuantumCircuit, perfect_circuit

_CIRCUIT_ORDERS = (3, 5, 7, 9)


@statement(
    "Proposition 3",
    "Classical and quantum strategies on two dits convert between the prepare-and-measure form "
    "and the transformational form.",
)
def proposition_3() -> Outcome:
    strategies: list[HiddenVariableModel | QuantumStrategy] = [
        torpedo_hidden_variables(),
        reversible_circuit().to_strategy(),
        torpedo_qubit(),
        torpedo_perfect(3),
        torpedo_perfect(5, mixed=True),
    ]
    change = max(map(_round_trip_change, strategies))
    return Outcome(
        f"no probability moves by more than {change:.0e}" if change else "no probability moves",
        "Two classical and three quantum strategies, turned into circuits and back, with their "
        "behaviours compared to 12 decimals at each step.",
        [near(change, 0)],
    )


@statement("Best circuit for bits", "No classical circuit meets more than 9 of the 12 constraints.")
def circuit_search_2() -> Outcome:
    won = _contexts_won(best_circuit(torpedo(2)))
    evidence = "An exhaustive search of the 4⁷ deterministic circuits."
    return Outcome(f"{won} of 12", evidence, [won == 9])


@statement(
    "Best circuit for trits",
    "The search was too large to run at d = 3, where the classical value implies 33 of 36.",
    earns="extended",
)
def circuit_search_3() -> Outcome:
    won = _contexts_won(best_circuit(torpedo(3)))
    return Outcome(
        f"{won} of 36, by exhaustive search",
        "The search covers all 27¹⁰ deterministic circuits: Alice's first gate only ever sees 0, "
        "and each question can choose its last gate alone.",
        [won == 33],
    )


@statement(
    "The reversible circuit",
    "The given cyclic shifts meet 33 of the 36 constraints, and have a non-negative Wigner form.",
)
def reversible_gates() -> Outcome:
    circuit = reversible_circuit()
    qutrit = QuantumCircuit.from_classical(circuit)
    won, lowest = _contexts_won(circuit), qutrit.wigner_form().lowest
    non_negative = lowest > -TOLERANCE
    return Outcome(
        f"{won} of 36, {'non-negative' if non_negative else 'negative'}",
        "The printed gates, scored exactly, and then as unitaries on |0⟩: the Wigner functions of "
        "the state, of every gate and of the measurement.",
        [won == 33, circuit.reversible, non_negative, qutrit.behaviour() == circuit.behaviour()],
    )


@statement(
    "The perfect circuit",
    "Preparing ψ(0,0), applying X^x, Z^z and U_q, and measuring Z always wins.",
)
def quantum_circuit() -> Outcome:
    scores = [float(torpedo(d).score(perfect_circuit(d).behaviour())) for d in _CIRCUIT_ORDERS]
    return Outcome(
        f"{min(scores):.9g} at d = {listed(_CIRCUIT_ORDERS)}",
        "The gates applied in sequence, in every context.",
        [near(scores, 1)],
    )


def _contexts_won(circuit: ClassicalCircuit) -> Fraction:
    inputs, questions, d = circuit.scenario.shape
    return inputs * questions * torpedo(d).score(circuit.behaviour())


def _round_trip_change(strategy: HiddenVariableModel | QuantumStrategy) -> float:
    circuit = (
        QuantumCircuit.from_strategy(strategy)
        if isinstance(strategy, QuantumStrategy)
        else ClassicalCircuit.from_strategy(strategy)
    )
    behaviours = (strategy.behaviour(), circuit.behaviour(), circuit.to_strategy().behaviour())
    return float(np.ptp([each.probabilities for each in behaviours], axis=0).max())


STATEMENTS = (proposition_3, circuit_search_2, circuit_search_3, reversible_gates, quantum_circuit)
