"""The discrete phase space of a qudit, for odd prime powers d."""

from dimbound.torpedo.phase_space import (
    clifford,
    displacement,
    line_projectors,
    measurement_unitaries,
    negativity,
    pauli_x,
    pauli_z,
    phase_point,
    unbiased_bases,
    wigner,
)

__all__ = [
    "clifford",
    "displacement",
    "line_projectors",
    "measurement_unitaries",
    "negativity",
    "pauli_x",
    "pauli_z",
    "phase_point",
    "unbiased_bases",
    "wigner",
]
