"""The choices that a user has about the quantum bounds, checked once."""

from dataclasses import dataclass
from typing import get_args

from dimbound.models.task import Task
from dimbound.results.quantum_value import Hierarchy
from dimbound.runtime.errors import InputError
from dimbound.sdp.conic.solvers.table import check_available
from dimbound.sdp.upper.levels import Level

HIERARCHIES = get_args(Hierarchy)
DEFAULT_TOLERANCE = 1e-10
DEFAULT_MEMORY_LIMIT = 3.0


@dataclass(frozen=True)
class Options:
    hierarchy: str = "auto"
    level: Level | None = None
    projective: bool = False
    solver: str = "auto"
    symmetry: bool = True
    tolerance: float = DEFAULT_TOLERANCE
    memory_limit: float = DEFAULT_MEMORY_LIMIT

    def check(self, task: Task) -> None:
        if self.hierarchy not in (names := ("auto", *HIERARCHIES)):
            raise InputError(f'unknown hierarchy "{self.hierarchy}". Choose {", ".join(names)}.')
        if self.hierarchy == "sampled" and not self.sampling_is_valid(task):
            raise InputError(
                "the sampled hierarchy bounds projective measurements only. This task has a "
                "question with more than two outcomes, where a POVM can score more, so that would "
                "be no bound on the quantum value. Add --projective (in Python, projective=True) "
                "to bound projective strategies, or use the tracial hierarchy."
            )
        if not 1e-14 <= self.tolerance <= 0.1:
            raise InputError(f"the tolerance must lie between 1e-14 and 0.1, not {self.tolerance}.")
        if not self.memory_limit > 0:
            raise InputError(f"the memory limit must be above 0 GB, not {self.memory_limit}.")
        check_available(self.solver)

    def sampling_is_valid(self, task: Task) -> bool:
        """A POVM with two outcomes is a mixture of projective measurements; others need not be."""
        return self.projective or max(task.scenario.outcome_counts) <= 2

    @property
    def chosen_solver(self) -> str:
        """QICS is the default: docs/performance.md has the measurements."""
        return "qics" if self.solver == "auto" else self.solver
