"""The tracial relaxation as a cvxpy problem, for users with constraints of their own."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dimbound.models.task import TaskLike, as_task, message_dim
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError
from dimbound.sdp.conic.solvers.with_cvxpy import matrix_inequalities
from dimbound.sdp.options import DEFAULT_MEMORY_LIMIT
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.tracial import build_tracial, tracial_program

if TYPE_CHECKING:
    import cvxpy


@dataclass(frozen=True, eq=False)
class Relaxation:
    """An array p[x, y, b] of cvxpy expressions, the `score`, and what every qudit obeys."""

    p: NDArray[Any]
    score: "cvxpy.Expression"
    constraints: tuple["cvxpy.Constraint", ...]

    def problem(self, constraints: Iterable["cvxpy.Constraint"] = ()) -> "cvxpy.Problem":
        """Maximise the score under these further constraints. Name a solver when you solve it."""
        import cvxpy

        return cvxpy.Problem(cvxpy.Maximize(self.score), [*self.constraints, *constraints])


def relaxation(task: TaskLike, dim: int | None = None, *, level: str = "1 R M RM") -> Relaxation:
    """The tracial relaxation of a task, valid for all POVMs and with shared randomness.

    It is not reduced by the task's symmetry, which a further constraint need not share.
    """
    import cvxpy

    task, parsed, budget = as_task(task), Level.parse(level), Budget()
    dim, scenario = message_dim(dim, task), task.scenario
    rng = np.random.default_rng(0)  # Unused: without symmetry nothing is random.
    try:
        tracial = build_tracial(task, dim, parsed, [], DEFAULT_MEMORY_LIMIT, rng, budget)
    except LimitError as error:
        raise LimitError(f'the level "{parsed}" is too large: {error}.') from None
    program = tracial_program(tracial, budget)
    point = cvxpy.Variable(program.variables)
    # Padding points at any moment, and is then multiplied by zero.
    moment = np.zeros(scenario.shape, dtype=np.intp)
    moment[:, scenario.valid] = tracial.moments.of_probabilities()
    real = np.broadcast_to(scenario.valid, scenario.shape).reshape(-1, 1)
    rows = tracial.basis[moment.ravel()].multiply(real).tocsr()
    flat: Any = rows[:, 1:] @ point + rows[:, [0]].toarray().ravel()
    p = np.fromiter((flat[k] for k in range(flat.size)), dtype=object)
    return Relaxation(
        p.reshape(scenario.shape),
        task.coefficients.ravel() @ flat,
        tuple(matrix_inequalities(program, point)),
    )
