"""What surrounds a long command: its clock, its progress line, its cluster and Ctrl-C."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypedDict

import typer

import dimbound as db
from dimbound.cli.output import show, tell
from dimbound.files.atomic import check_writable
from dimbound.results.summary import Result
from dimbound.runtime.budget import Progress, interruptible

INTERRUPTED = 130


class Resources(TypedDict):
    workers: int | None
    executor: Executor | None
    progress: Progress | None


@contextmanager
def running(
    workers: int | None, scheduler: str | None = None, destination: Path | None = None
) -> Iterator[Resources]:
    """Ctrl-C ends the work early but lets the body finish, so its result is printed and saved.

    The loss of the cluster does the same.
    """
    if destination is not None:
        check_writable(destination)
    with ExitStack() as stack:
        cluster = None
        if scheduler is not None:
            from dimbound.runtime.cluster import dask_cluster

            cluster = stack.enter_context(dask_cluster(scheduler))
            workers = cluster.threads if workers is None else workers
        interrupted = stack.enter_context(interruptible())
        if cluster is not None:
            stack.enter_context(cluster)  # Its watch ends first, so it cannot end a later budget.
        yield {"workers": workers, "executor": cluster, "progress": stack.enter_context(_spinner())}
        if cluster is not None and cluster.failure is not None:
            raise db.SolverError(f"{cluster.failure} This is the result so far.")
        if interrupted.is_set():
            tell("Interrupted: this is the result so far.")
            raise typer.Exit(INTERRUPTED)


def deliver(result: Result, as_json: bool, destination: Path | None) -> None:
    """Print even if saving fails, and save even if nobody reads the output."""
    try:
        if destination is not None:
            db.save(result, destination)
    finally:
        show(result, as_json)


def time_left(time_limit: float, started: float) -> float:
    """The limit, less what reading the input took. No limit (0) and bad limits pass through."""
    return max(time_limit - (time.monotonic() - started), 1e-9) if time_limit > 0 else time_limit


@contextmanager
def _spinner() -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress as Display
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Display(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as display:
        line = display.add_task("starting", total=None)
        yield lambda message: display.update(line, description=message)
