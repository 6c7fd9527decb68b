"""Independent jobs, on local threads or on any `concurrent.futures.Executor`."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, ExitStack
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import Notice
from dimbound.runtime.global_state import SharedSetting

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.25
_POLLS_OF_GRACE = 4


def run_jobs(
    function: Callable[[Job, Budget], Answer], jobs: Iterable[Job], budget: Budget
) -> Iterator[tuple[Job, Answer]]:
    """Yield `(job, function(job, its budget))` in the order in which the jobs finish.

    Jobs are drawn one at a time as workers fall free, so a generator may use the answers so far.
    Once the budget ends no job starts, and a remote one is not waited for: **some jobs may have no
    answer**, and the caller must count. An executor that breaks ends the budget, with a Notice.
    `function` and the jobs must pickle, and carry their seeds.
    """
    if budget.executor is None and budget.workers == 1:
        for job in jobs:
            if budget.expired:
                return
            yield job, function(job, budget)
        return
    with ExitStack() as stack:
        stack.enter_context(blas_threads(1))
        executor = budget.executor or stack.enter_context(ThreadPoolExecutor(budget.workers))
        yield from _run_on(executor, function, iter(jobs), budget)


def _run_on(
    executor: Executor,
    function: Callable[[Job, Budget], Answer],
    jobs: Iterator[Job],
    budget: Budget,
) -> Iterator[tuple[Job, Answer]]:
    running: dict[Future[Answer], Job] = {}
    grace = math.inf if budget.executor is None else _POLLS_OF_GRACE
    theirs = budget.for_jobs()
    try:
        while grace:
            for job in islice(jobs, 0 if budget.expired else budget.workers - len(running)):
                running[_submit(executor, function, job, theirs)] = job
            if not running:
                return
            wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            done = [future for future in running if future.done()]
            for future in done:
                job = running.pop(future)
                if future.cancelled() or isinstance(future.exception(), BrokenExecutor):
                    _give_up(future, budget)
                else:
                    yield job, future.result()
            if budget.expired and not done:
                grace -= 1
    finally:
        # After Ctrl-C or an error, nobody will read the answers of the jobs that still run.
        theirs.stop()
        for future in running:
            future.cancel()


def _submit(
    executor: Executor, function: Callable[[Job, Budget], Answer], job: Job, budget: Budget
) -> Future[Answer]:
    try:
        return executor.submit(_work, function, job, budget)
    except Exception as error:  # Each kind of executor has its own way to say that it is closed.
        refused: Future[Answer] = Future()
        refused.set_exception(BrokenExecutor(str(error)))
        return refused


def _give_up(lost: Future[Any], budget: Budget) -> None:
    if not budget.expired:
        budget.stop()
        cause = "it cancelled a job" if lost.cancelled() else lost.exception()
        message = f"the executor stopped working ({cause}), so this is the result so far."
        warnings.warn(message, Notice, stacklevel=1)


def _work(function: Callable[[Job, Budget], Answer], job: Job, budget: Budget) -> Answer:
    with blas_threads(1), budget.inherited():  # A worker in another process has its own BLAS.
        return function(job, budget)


def blas_threads(count: int) -> AbstractContextManager[Any]:
    """Limit BLAS to `count` threads. Its threads slow small matrices, and fight with our own."""
    return _BLAS_THREADS.held(count)


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  SciPy brings a second BLAS, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


_BLAS_THREADS = SharedSetting[int](
    lambda count: _blas().limit(limits=count).restore_original_limits
)
