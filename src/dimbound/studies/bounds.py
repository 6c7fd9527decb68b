"""The classical and the quantum value of a task."""

from concurrent.futures import Executor
from typing import Literal

from dimbound.certificates.quantum.check import is_classical
from dimbound.files.message_limits import message_limit
from dimbound.files.source import PathLike
from dimbound.lp.limited.value import classical_value_under
from dimbound.lp.value.checkpoint import Store
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task, TaskLike, as_task
from dimbound.results.bounds import BoundsResult
from dimbound.results.limited import limit_fields
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget, Progress
from dimbound.runtime.errors import InputError
from dimbound.runtime.jobs import blas_threads
from dimbound.runtime.limits import whole_number
from dimbound.sdp.options import DEFAULT_MEMORY_LIMIT, DEFAULT_TOLERANCE, Options, Problem
from dimbound.sdp.quantum import quantum_value
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.search import check_level
from dimbound.sdp.upper.table import ladders

Only = Literal["classical", "quantum"] | None

_WARM_START_SECONDS = 2.0


def bounds(
    task: TaskLike,
    dim: int | None = None,
    *,
    message: str | Limit | None = None,
    only: Only = None,
    hierarchy: str = "auto",
    level: str | None = None,
    projective: bool = False,
    solver: str = "auto",
    symmetry: bool = True,
    tolerance: float = DEFAULT_TOLERANCE,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    checkpoint: PathLike | None = None,
) -> BoundsResult:
    """Bracket what a classical and a quantum message of `dim` levels can score on a task.

    `message`, such as "almost:2,0.01", puts another limit in place of the dimension.

    Without a `level`, such as "1 R M RM", levels rise until the bracket closes or nothing more fits
    `time_limit` (seconds) and `memory_limit` (GB for one SDP). `projective` restricts the quantum
    value to projective measurements. A loose solver `tolerance` weakens a proven bound, and never
    falsifies it. When time runs out a bracket is wider, never wrong. The classical search keeps its
    state in the file `checkpoint`, and the same call goes on from there.
    """
    budget = Budget.start(time_limit, workers, executor, progress)
    task = as_task(task)
    limit = message_limit(task, dim, message)
    if only not in (None, "classical", "quantum"):
        raise InputError(f'only must be "classical" or "quantum", not {only!r}.')
    if checkpoint is not None and only == "quantum":
        raise InputError('a checkpoint keeps the classical search, which only="quantum" skips.')
    parsed = None if level is None else Level.parse(level)
    options = Options(hierarchy, parsed, projective, solver, symmetry, tolerance, memory_limit)
    options.check()
    if only == "classical":
        ladders(Problem(task, limit, options))
    else:
        check_level(Problem(task, limit, options))
    store = None
    if checkpoint is not None:
        from dimbound.files.checkpoint import CheckpointFile  # This loads the whole saved format.

        store = CheckpointFile(checkpoint)
    return bounds_within(task, limit, budget, whole_number("seed", seed, 0), only, options, store)


def bounds_within(
    task: Task,
    limit: Limit,
    budget: Budget,
    seed: int = 0,
    only: Only = None,
    options: Options | None = None,
    checkpoint: Store | None = None,
) -> BoundsResult:
    """`bounds`, for a study that has checked its arguments and holds a budget."""
    options = options or Options()
    if only == "classical" or is_classical(task, limit):
        share = budget
    else:
        share = budget.share(0.1, _WARM_START_SECONDS) if only else budget.share(0.5)
    with blas_threads(1):
        classical, quantum = classical_value_under(task, limit, share, seed, checkpoint), None
        if only != "classical":
            quantum = quantum_value(task, limit, classical, options, budget, seed)
    kept = None if only == "quantum" else classical
    result = BoundsResult(task, classical=kept, quantum=quantum, **limit_fields(limit))
    return result._read_from([task, limit])
