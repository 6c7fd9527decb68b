"""A Dask cluster as a standard executor, for the command line."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from dimbound import __version__
from dimbound.runtime import errors
from dimbound.runtime.budget import end_every_budget
from dimbound.runtime.errors import InputError
from dimbound.runtime.global_state import ignoring_warnings

_CONNECT_SECONDS = 10
_REPLY_SECONDS = 30
_RESTART_SECONDS = 10
_POLL_SECONDS = 0.5

_SAME_VERSIONS = "Install the same Python, Dask and dimbound on every machine."
_OUR_ERRORS = (InputError, errors.SolverError, errors.ProofError, errors.OutOfTimeError)


class Cluster(Executor):
    """Dask's executor, watched. If it cannot go on, every budget ends and `failure` says why."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._waiting: set[Future[Any]] = set()
        self._closed = threading.Event()
        self.failure: str | None = None
        self.threads = self._count_threads()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        ours: Future[Any] = Future()
        self._waiting.add(ours)
        ours.add_done_callback(self._waiting.discard)
        try:
            theirs = self._executor.submit(fn, *args, **kwargs)
        except Exception:
            self._fail("lost its scheduler.")
            return ours
        ours.add_done_callback(lambda _: theirs.cancel())
        theirs.add_done_callback(partial(self._relay, ours))
        return ours

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _relay(self, ours: Future[Any], theirs: Future[Any]) -> None:
        if ours.cancelled():
            return
        with suppress(InvalidStateError):  # It was cancelled just now.
            if theirs.cancelled():
                self._fail("lost its scheduler.")
            elif (error := theirs.exception()) is None:
                ours.set_result(theirs.result())
            elif isinstance(error, _OUR_ERRORS):
                ours.set_exception(error)
            elif type(error).__name__ == "KilledWorker":
                self._fail("lost every worker that tried one job. They may lack memory.")
            else:
                self._fail(f"could not run a job ({_brief(error)}). {_SAME_VERSIONS}")

    def _watch(self) -> None:
        """With no worker left, Dask would keep the jobs waiting for ever."""
        last_seen = time.monotonic()
        while not self._closed.wait(_POLL_SECONDS):
            try:
                if not self._waiting or self._count_threads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _RESTART_SECONDS:
                    self._fail("lost its last worker.")
            except Exception:
                self._fail("lost its scheduler.")

    def _count_threads(self) -> int:
        ask = self._client.scheduler.ncores
        return int(sum(self._client.sync(ask, callback_timeout=_REPLY_SECONDS).values()))

    def _fail(self, what: str) -> None:
        if not self._closed.is_set():
            self._closed.set()
            self.failure = f"the Dask cluster at {self._address} {what}"
            end_every_budget()


@contextmanager
def dask_cluster(address: str) -> Iterator[Cluster]:
    """The cluster of the scheduler at `address`."""
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask. Install dimbound's dask extra.")
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        client = _connect(address)
        stack.callback(_close, client)
        try:
            _check_versions(client)
            cluster = stack.enter_context(Cluster(client, address))
        except Exception as error:
            cause = f"the Dask cluster at {address} cannot run this dimbound"
            raise InputError(f"{cause} ({_brief(error)}). {_SAME_VERSIONS}") from None
        if not cluster.threads:
            raise InputError(f"the Dask scheduler at {address} has no workers. Start one first.")
        yield cluster


def _connect(address: str) -> Any:
    from distributed import Client

    if address.lower().startswith(("http://", "https://")):
        raise InputError(
            f"{address} is a web address, such as a dashboard has. --scheduler needs the one that "
            "`dask scheduler` prints, such as tcp://127.0.0.1:8786."
        )
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        advice = "" if isinstance(error, OSError | ValueError) else f" {_SAME_VERSIONS}"
        cause = f"cannot reach a Dask scheduler at {address} ({_brief(error)})."
        raise InputError(cause + advice) from None


def _check_versions(client: Any) -> None:
    """The scheduler unpickles each job too, so it needs dimbound as the workers do."""
    found = {"the scheduler": client.run_on_scheduler(_release), **client.run(_release)}
    for machine, release in found.items():
        if release != _release():
            raise InputError(f"{machine} has dimbound {release}, and this is {_release()}")


def _release() -> str:
    """The version and a hash of the code, since two checkouts may share a version."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix)
    code = "".join(file.read_text("utf-8") for file in files)
    return f"{__version__}+{hashlib.sha256(code.encode()).hexdigest()[:8]}"


def _close(client: Any) -> None:
    with suppress(Exception):  # Its scheduler may be gone, and the result is saved already.
        client.close(timeout=2)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each failure that we report in a sentence."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        with ignoring_warnings(module="distributed"):
            yield
    finally:
        logging.disable(before)


def _brief(error: BaseException) -> str:
    return " ".join(str(error).split())[:300] or type(error).__name__
