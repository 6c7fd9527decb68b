"""The transformational version: gates between a fixed preparation and a fixed measurement."""

from dimbound.torpedo.classical_circuits import ClassicalCircuit, best_circuit, reversible_circuit
from dimbound.torpedo.quantum_circuits import QuantumCircuit, WignerForm, perfect_circuit

__all__ = [
    "ClassicalCircuit",
    "QuantumCircuit",
    "WignerForm",
    "best_circuit",
    "perfect_circuit",
    "reversible_circuit",
]
