"""The choices that a user has about the quantum bounds, and the problem that they make."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from dimbound.algebra.arrays import Indices
from dimbound.certificates.quantum.rank_profiles import projective_suffices
from dimbound.models.messages.limit import Limit, Statement
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError
from dimbound.sdp.conic.solvers.table import check_available
from dimbound.sdp.upper.levels import Level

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

    def check(self) -> None:
        if not 1e-14 <= self.tolerance <= 0.1:
            raise InputError(f"the tolerance must lie between 1e-14 and 0.1, not {self.tolerance}.")
        if not self.memory_limit > 0:
            raise InputError(f"the memory limit must be above 0 GB, not {self.memory_limit}.")
        check_available(self.solver)


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a step of a hierarchy needs to know. `generators` are symmetries of the task."""

    task: Task
    limit: Limit
    options: Options
    seed: int = 0
    generators: Sequence[Indices] = ()

    @property
    def dim(self) -> int:
        """For the hierarchies that bound only a qudit."""
        assert self.limit.qudit is not None
        return self.limit.qudit

    @cached_property
    def statement(self) -> Statement:
        return self.limit.statement(self.task.scenario)

    @property
    def has_profiles(self) -> bool:
        """Whether projective strategies are all that need bounding."""
        return self.options.projective or projective_suffices(self.task.scenario)
