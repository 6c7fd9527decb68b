"""Changes to the whole process that are undone even when calls in several threads overlap.

A context manager that saves a value and restores it is not enough: the call that starts second
saves what the first one set, and if it ends last, that is what stays.
"""

import os
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")
Undo = Callable[[], object]


class SharedSetting(Generic[Value]):
    """The newest holder's value applies, and the last to leave restores what the first one found.

    `change(value)` applies a value, and returns what undoes that.
    """

    def __init__(self, change: Callable[[Value], Undo]) -> None:
        self._change = change
        self._holders: dict[object, Value] = {}
        self._undo: Undo = lambda: None
        self._new_lock()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._new_lock)

    def _new_lock(self) -> None:
        self._lock = threading.RLock()

    @contextmanager
    def held(self, value: Value) -> Iterator[None]:
        with self._lock:
            undo = self._change(value)
            if not self._holders:
                self._undo = undo
            self._holders[holder := object()] = value
        try:
            yield
        finally:
            with self._lock:
                del self._holders[holder]
                if self._holders:
                    self._change(next(reversed(self._holders.values())))
                else:
                    self._undo()


@contextmanager
def ignoring_warnings(message: str = "", module: str = "") -> Iterator[None]:
    """Ignore warnings whose text and module start with these patterns, and only those.

    Use it instead of `warnings.catch_warnings`, which leaks its filters when threads overlap.
    """
    filters: Any = warnings.filters
    filters.insert(0, entry := ("ignore", re.compile(message), Warning, re.compile(module), 0))
    try:
        yield
    finally:
        with suppress(ValueError):  # Someone reset the filters meanwhile.
            filters.remove(entry)
