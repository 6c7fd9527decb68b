"""The paper's strategies: classical, quantum and post-quantum."""

from dimbound.studies.perfect_strategies import torpedo_classical
from dimbound.torpedo.colourings import colouring, from_colouring
from dimbound.torpedo.hidden_variables import HiddenVariableModel, torpedo_hidden_variables
from dimbound.torpedo.known_strategies import (
    bloch_vectors,
    casaccino,
    casaccino_post_quantum,
    rac_qubit,
    torpedo_hard_perfect,
    torpedo_perfect,
    torpedo_post_quantum,
    torpedo_qubit,
)
from dimbound.torpedo.post_quantum import PostQuantumStrategy

__all__ = [
    "HiddenVariableModel",
    "PostQuantumStrategy",
    "bloch_vectors",
    "casaccino",
    "casaccino_post_quantum",
    "colouring",
    "from_colouring",
    "rac_qubit",
    "torpedo_classical",
    "torpedo_hard_perfect",
    "torpedo_hidden_variables",
    "torpedo_perfect",
    "torpedo_post_quantum",
    "torpedo_qubit",
]
