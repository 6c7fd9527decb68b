"""The tracial relaxation as a cvxpy problem, for users with constraints of their own."""

import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dimbound.models.messages.subspace import qudit
from dimbound.models.task import TaskLike, as_task, message_dim
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import InputError, LimitError
from dimbound.sdp.conic.costs import Allowance
from dimbound.sdp.conic.solvers.with_cvxpy import matrix_inequalities
from dimbound.sdp.options import DEFAULT_MEMORY_LIMIT, Options, Problem
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.table import ladders
from dimbound.sdp.upper.tracial import build_tracial, tracial_program

if TYPE_CHECKING:
    import cvxpy


class _Expressions(np.ndarray[Any, np.dtype[np.object_]]):
    """An array of expressions whose comparisons give constraints, where NumPy's give booleans."""

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if array.ndim == 0 else array.view(_Expressions)

    def _compared(self, relation: Callable[[Any, Any], Any], other: Any) -> Any:
        if self.dtype != object:  # Such as the values, from numpy.vectorize.
            return relation(np.asarray(self), other)
        if hasattr(other, "variables"):  # A cvxpy expression, which NumPy cannot broadcast.
            entries = (other[at] if at else other for at in np.ndindex(other.shape))
            other = np.fromiter(entries, dtype=object).reshape(other.shape)
        return np.frompyfunc(relation, 2, 1)(np.asarray(self), np.asarray(other))

    def __eq__(self, other: object) -> Any:
        return self._compared(operator.eq, other)

    def __le__(self, other: object) -> Any:
        return self._compared(operator.le, other)

    def __ge__(self, other: object) -> Any:
        return self._compared(operator.ge, other)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """An array p[x, y, b] of cvxpy expressions, the `score`, and what every qudit obeys."""

    p: NDArray[Any]
    score: "cvxpy.Expression"
    constraints: tuple["cvxpy.Constraint", ...]

    def problem(self, constraints: Iterable[Any] = ()) -> "cvxpy.Problem":
        """Maximise the score under further constraints, or arrays of them. Name a solver for it."""
        import cvxpy

        return cvxpy.Problem(cvxpy.Maximize(self.score), [*self.constraints, *_flat(constraints)])


def _flat(constraints: object) -> Iterator["cvxpy.Constraint"]:
    import cvxpy

    if isinstance(constraints, cvxpy.Constraint | bool):
        yield constraints  # type: ignore[misc]  # cvxpy takes True and False as constraints.
    elif isinstance(constraints, Iterable) and not isinstance(constraints, str):
        for each in constraints:
            yield from _flat(each)
    else:
        raise InputError(f"{constraints!r:.60} is not a constraint, such as p[0, 0, 0] >= 0.1.")


def relaxation(task: TaskLike, dim: int | None = None, *, level: str = "1 R M RM") -> Relaxation:
    """The tracial relaxation of a task, valid for all POVMs and with shared randomness.

    It is not reduced by the task's symmetry, which a further constraint need not share.
    """
    import cvxpy

    task, parsed, budget = as_task(task), Level.parse(level).starting_with("RM"), Budget()
    problem, scenario = (
        Problem(task, qudit(message_dim(dim, task)), Options("tracial", parsed)),
        task.scenario,
    )
    ladders(problem)
    try:
        tracial = build_tracial(problem, parsed, Allowance(DEFAULT_MEMORY_LIMIT, budget))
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
        p.reshape(scenario.shape).view(_Expressions),
        task.coefficients.ravel() @ flat,
        tuple(matrix_inequalities(program, point)),
    )
