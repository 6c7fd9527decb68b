"""A sweep: independent seeded points, each written as it finishes, so that a run can resume."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from dimbound.certificates.saved_format import encode, fingerprint
from dimbound.files import sweep_log
from dimbound.files.atomic import check_writable
from dimbound.files.message_limits import message_limit
from dimbound.files.source import PathLike
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task, TaskLike, as_task
from dimbound.results.bracket import Bracket
from dimbound.results.limited import limit_fields
from dimbound.results.summary import Result
from dimbound.results.sweep import PointTheorem, SweepPoint, SweepResult
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget, Progress
from dimbound.runtime.errors import InputError
from dimbound.runtime.jobs import run_jobs
from dimbound.studies.bounds import bounds
from dimbound.studies.fraction import noncontextual_fraction

Key = tuple[str, float | None]
"""What makes two points the same: the fingerprint of the task and limit, and the visibility."""

Message = str | Limit


@dataclass(frozen=True)
class PointJob:
    task: Task
    limit: Limit
    message_name: str | None
    visibility: float | None
    fingerprint: str
    time_limit: float | None
    seed: int


def sweep(
    tasks: Iterable[TaskLike],
    out: PathLike | None = None,
    *,
    dims: Iterable[int] = (),
    messages: Message | Iterable[Message] = (),
    message: Message | Iterable[Message] | None = None,
    visibilities: Iterable[float] = (),
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Every task at every dimension, with `time_limit` seconds for each point.

    `messages`, such as ["energy:0.1", "energy:0.2"], are other limits in place of the dimensions.
    `message` is the same, under the name that `bounds` gives it.

    Without `visibilities` a point holds the classical and quantum values. With them it holds the
    noncontextual fraction of the task's built-in or else see-saw strategy, and the theorem. Each
    finished point is appended to `out`, and points that are there already are not computed again.
    Ctrl-C stops the points that are running, and raises KeyboardInterrupt as usual.
    """
    budget = Budget.start(None, workers, executor, progress)
    limits = [*_each(messages), *_each(message)]
    jobs = plan_points([*map(as_task, tasks)], [*dims], limits, [*visibilities], time_limit, seed)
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


def _each(messages: Message | Iterable[Message] | None) -> Iterable[Message]:
    if isinstance(messages, str) or not isinstance(messages, Iterable):
        return () if messages is None else (messages,)
    return messages


def key_of(point: PointJob | SweepPoint) -> Key:
    return point.fingerprint, point.visibility


def plan_points(
    tasks: Sequence[Task],
    dims: Sequence[int],
    messages: Sequence[Message],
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
    limits: list[Message | None] = [*messages] or [None]
    jobs: list[PointJob] = []
    for task, dim, message in product(tasks, levels, limits):
        limit = message_limit(task, dim, message)
        if visibilities and not limit.qudit:
            raise InputError(
                f"--visibility gives the noncontextual fraction, which is about a dimension, and "
                f"not about the limit {limit}. Leave out --visibility or --message."
            )
        # A qudit is marked by its dimension alone, so that a log of format version 1 resumes.
        fields = {"dim": limit.qudit} if limit.qudit else limit_fields(limit)
        mark = fingerprint(encode({"task": task} | fields))
        name = _name_of_rows(message, mark) if limit.rows else None
        jobs += [PointJob(task, limit, name, each, mark, time_limit, seed) for each in noise]
    return list({key_of(job): job for job in jobs}.values())


def _name_of_rows(message: Message | None, mark: str) -> str:
    """Rows are named after their file. Results are passed on, so they name no folders."""
    kind, _, path = str(message).strip().partition(":")
    return f"{kind}:{Path(path).name}" if isinstance(message, str) else f"{message} {mark[:8]}"


def finished_points(jobs: Sequence[PointJob], budget: Budget) -> Iterator[SweepPoint]:
    """Points as they finish. One that Ctrl-C cut short is not finished."""
    for _, point in run_jobs(compute_point, jobs, budget):
        if point is not None:
            yield point


def compute_point(job: PointJob, budget: Budget) -> SweepPoint | None:
    point = _values(job) if job.visibility is None else _fraction(job, job.visibility)
    return None if budget.expired else point


def _values(job: PointJob) -> SweepPoint:
    result = bounds(
        job.task, message=job.limit, time_limit=job.time_limit, seed=job.seed, workers=1
    )
    assert result.classical is not None
    assert result.quantum is not None
    point = _point(job, result, result.classical)
    return replace(point, quantum=_bare(result.quantum), proven_upper=result.quantum.proven_upper)


def _fraction(job: PointJob, visibility: float) -> SweepPoint:
    result = noncontextual_fraction(
        job.task,
        job.limit.qudit,
        visibility=visibility,
        time_limit=job.time_limit,
        seed=job.seed,
        workers=1,
    )
    theorem = result.theorem
    assert theorem is not None
    return replace(
        _point(job, result, theorem.classical),
        score=float(job.task.score(result.behaviour)),
        ncf=_bare(result.ncf),
        theorem=PointTheorem(theorem.failure, theorem.hardness, theorem.slack, theorem.holds),
    )


def _point(job: PointJob, result: Result, classical: Bracket) -> SweepPoint:
    return SweepPoint(
        name=job.task.name or f"task {job.fingerprint[:8]}",
        visibility=job.visibility,
        fingerprint=job.fingerprint,
        classical=_bare(classical),
        read_as=result.read_as,
        notices=result.notices,
        message_name=job.message_name,
        **limit_fields(job.limit),
    )


def _bare(value: Bracket) -> Bracket:
    return Bracket(value.lower, value.upper, value.closed)
