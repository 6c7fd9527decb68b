"""The noncontextual fraction of a behaviour, and the theorem that ties it to a task."""

from concurrent.futures import Executor
from fractions import Fraction

from dimbound.lp.fraction.search import fraction_bracket
from dimbound.lp.value.search import classical_value
from dimbound.models.behaviour import BehaviourLike
from dimbound.models.task import Task, TaskLike
from dimbound.results.fraction import FractionResult
from dimbound.results.theorem import Theorem
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget, Progress
from dimbound.runtime.limits import whole_number
from dimbound.studies.best_strategy import played


def noncontextual_fraction(
    behaviour: BehaviourLike | Task,
    dim: int | None = None,
    *,
    task: TaskLike | None = None,
    visibility: float | Fraction = 1,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> FractionResult:
    """The largest part of a behaviour p[x, y, b] that a classical `dim`-level message explains.

    A Task in place of the behaviour stands for its built-in quantum strategy, or else the
    see-saw's, and is the default `task`. With a `task`, the result also tests the theorem
    ε ≥ NCF·ν, and `dim` defaults to the task's. `visibility` mixes the behaviour with uniformly
    random answers. If `time_limit` seconds are too few, the bracket is wider.
    """
    budget = Budget.start(time_limit, workers, executor, progress)
    seed = whole_number("the seed", seed, 0)
    source, dim, task = played(behaviour, dim, task, budget.share(0.25), seed)
    noisy = source.with_visibility(visibility)
    if task is None:
        return FractionResult(noisy, dim, fraction_bracket(noisy, dim, budget, seed))
    classical = classical_value(task, dim, budget.share(0.25), seed)
    ncf = fraction_bracket(noisy, dim, budget, seed)
    return FractionResult(noisy, dim, ncf, task, Theorem.of(task, noisy, ncf, classical))
