"""The time and the workers that a computation may use."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dimbound.runtime.errors import InputError, OutOfTimeError
from dimbound.runtime.limits import whole_number

DEFAULT_TIME_LIMIT = 60.0

Progress = Callable[[str], None]

_interrupted = threading.Event()

Stops = tuple[threading.Event, ...]
"""Each of these ends a budget early. The last is its own, and the others are its callers'."""

_callers_stops: ContextVar[Stops] = ContextVar("stops", default=())


def _new_stops() -> Stops:
    return (*_callers_stops.get(), threading.Event())


@dataclass(frozen=True)
class Budget:
    """A deadline, the workers to meet it with, and where to report progress.

    Long loops poll `expired` and return the bracket that they have. `Budget()` is one worker with
    no time limit.
    """

    deadline: float = math.inf
    workers: int = 1
    executor: Executor | None = None
    progress: Progress | None = None
    _stops: Stops = field(default_factory=_new_stops, repr=False, compare=False)

    @classmethod
    def start(
        cls,
        time_limit: float | None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> Self:
        """Start the clock. A limit of 0 or None is no limit, and `workers=None` is every core."""
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 (none) or more seconds, not {time_limit}.")
        count = _cores() if workers is None else whole_number("workers", workers, 1)
        return cls(time.monotonic() + (time_limit or math.inf), count, executor, progress)

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and 0 after Ctrl-C or `stop`."""
        if _interrupted.is_set() or any(map(threading.Event.is_set, self._stops)):
            return 0.0
        return max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def check(self) -> None:
        """Abandon a step that has nothing to show until it ends."""
        if self.expired:
            raise OutOfTimeError

    def share(self, fraction: float, at_most: float = math.inf) -> Self:
        """A budget for one part of the work: a fraction of the time left, capped in seconds."""
        return replace(self, deadline=time.monotonic() + min(fraction * self.remaining, at_most))

    def stop(self) -> None:
        """End this budget now, with the whole of which it is a share, and all their jobs."""
        self._stops[-1].set()

    def for_jobs(self) -> Self:
        """The same time for one worker. It ends with this budget, and can be stopped alone."""
        return type(self)(self.deadline, _stops=(*self._stops, threading.Event()))

    @contextmanager
    def inherited(self) -> Iterator[None]:
        """Budgets that this thread starts meanwhile have their own time, but stop with this one."""
        token = _callers_stops.set(self._stops)
        try:
            yield
        finally:
            _callers_stops.reset(token)

    def report(self, message: str) -> None:
        if self.progress is not None:
            self.progress(message)

    def __reduce__(self) -> tuple[Any, ...]:
        # Another machine has another clock, so only the time left travels.
        return _lasting, (self.remaining,)


def _lasting(seconds: float) -> Budget:
    return Budget(time.monotonic() + seconds)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def end_every_budget() -> None:
    """Act as Ctrl-C does, until `interruptible` ends."""
    _interrupted.set()


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Make the first Ctrl-C end every budget, and set the event. A second one raises as usual."""

    def stop(*_: object) -> None:
        end_every_budget()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield _interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
        _interrupted.clear()
