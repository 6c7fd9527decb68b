"""A sweep: independent seeded points, each written as it finishes, so that a run can resume."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import product

from dimbound.certificates.saved_format import encode, fingerprint
from dimbound.files import sweep_log
from dimbound.files.atomic import check_writable
from dimbound.files.source import PathLike
from dimbound.models.task import Task, TaskLike, as_task, message_dim
from dimbound.results.bracket import Bracket
from dimbound.results.sweep import PointTheorem, SweepPoint, SweepResult
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget, Progress
from dimbound.runtime.errors import InputError
from dimbound.runtime.jobs import run_jobs
from dimbound.studies.bounds import bounds
from dimbound.studies.fraction import noncontextual_fraction

Key = tuple[str, float | None]
"""What makes two points the same: the fingerprint of the task and dimension, and the visibility."""


@dataclass(frozen=True)
class PointJob:
    task: Task
    dim: int
    visibility: float | None
    fingerprint: str
    time_limit: float | None
    seed: int


def sweep(
    tasks: Iterable[TaskLike],
    out: PathLike | None = None,
    *,
    dims: Iterable[int] = (),
    visibilities: Iterable[float] = (),
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Every task at every dimension, with `time_limit` seconds for each point.

    Without `visibilities` a point holds the classical and quantum values. With them it holds the
    noncontextual fraction of the task's built-in or else see-saw strategy, and the theorem. Each
    finished point is appended to `out`, and points that are there already are not computed again.
    Ctrl-C stops the points that are running, and raises KeyboardInterrupt as usual.
    """
    budget = Budget.start(None, workers, executor, progress)
    jobs = plan_points([*map(as_task, tasks)], [*dims], [*visibilities], time_limit, seed)
    if out is not None:
        check_writable(out)
    done = {} if out is None else {key_of(point): point for point in sweep_log.resume(out)}
    waiting = [job for job in jobs if key_of(job) not in done]
    before = len(jobs) - len(waiting)
    budget.report(f"{before} of {len(jobs)} points")
    for count, point in enumerate(finished_points(waiting, budget), start=before + 1):
        if out is not None:
            sweep_log.append(out, point)
        done[key_of(point)] = point
        budget.report(f"{count} of {len(jobs)} points")
    return SweepResult(tuple(done[key_of(job)] for job in jobs if key_of(job) in done))


def key_of(point: PointJob | SweepPoint) -> Key:
    return point.fingerprint, point.visibility


def plan_points(
    tasks: Sequence[Task],
    dims: Sequence[int],
    visibilities: Sequence[float],
    time_limit: float | None,
    seed: int,
) -> list[PointJob]:
    """Every combination, once. Bad input is refused here, before any point is computed."""
    Budget.start(time_limit)
    for visibility in visibilities:
        if not 0 <= visibility <= 1:
            raise InputError(f"a visibility must lie between 0 and 1, not {visibility}.")
    noise: list[float | None] = [*map(float, visibilities)] or [None]
    levels: list[int | None] = [*dims] or [None]
    jobs: list[PointJob] = []
    for task, asked in product(tasks, levels):
        dim = message_dim(asked, task)
        mark = fingerprint({"task": encode(task), "dim": dim})
        jobs += [PointJob(task, dim, visibility, mark, time_limit, seed) for visibility in noise]
    return list({key_of(job): job for job in jobs}.values())


def finished_points(jobs: Sequence[PointJob], budget: Budget) -> Iterator[SweepPoint]:
    """Points as they finish. One that Ctrl-C cut short is not finished."""
    for _, point in run_jobs(compute_point, jobs, budget):
        if point is not None:
            yield point


def compute_point(job: PointJob, budget: Budget) -> SweepPoint | None:
    point = _values(job) if job.visibility is None else _fraction(job, job.visibility)
    return None if budget.expired else point


def _values(job: PointJob) -> SweepPoint:
    result = bounds(job.task, job.dim, time_limit=job.time_limit, seed=job.seed, workers=1)
    assert result.classical is not None
    assert result.quantum is not None
    point = _point(job, result.classical)
    return replace(point, quantum=_bare(result.quantum), proven_upper=result.quantum.proven_upper)


def _fraction(job: PointJob, visibility: float) -> SweepPoint:
    result = noncontextual_fraction(
        job.task,
        job.dim,
        visibility=visibility,
        time_limit=job.time_limit,
        seed=job.seed,
        workers=1,
    )
    theorem = result.theorem
    assert theorem is not None
    return replace(
        _point(job, theorem.classical),
        score=float(job.task.score(result.behaviour)),
        ncf=_bare(result.ncf),
        theorem=PointTheorem(theorem.failure, theorem.hardness, theorem.slack, theorem.holds),
    )


def _point(job: PointJob, classical: Bracket) -> SweepPoint:
    name = job.task.name or f"task {job.fingerprint[:8]}"
    point = SweepPoint(name, job.dim, job.visibility, job.fingerprint, _bare(classical))
    return replace(point, read_as=job.task.read_as, notices=job.task.notices)


def _bare(value: Bracket) -> Bracket:
    return Bracket(value.lower, value.upper, value.closed)
