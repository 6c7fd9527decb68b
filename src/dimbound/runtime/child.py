"""A call in a child process, for native code that heeds neither a deadline nor our Ctrl-C."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar, cast

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.05

# If the parent is killed, the end of its pipe ends the child. Code that holds the GIL keeps that
# thread from running, so faulthandler's timer stands behind it.
_CHILD = """
import faulthandler, os, pickle, sys, threading
reply = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:], seconds = pickle.load(sys.stdin.buffer)
faulthandler.dump_traceback_later(seconds, exit=True)
try:
    call = pickle.load(sys.stdin.buffer)
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
    outcome = call(), None
except Exception as error:
    outcome = None, repr(error)
pickle.dump(outcome, reply)
reply.close()
os._exit(0)
"""


def in_child(name: str, call: Callable[[], Answer], budget: Budget) -> Answer:
    """`call()`, which must pickle. It is killed, with OutOfTimeError, once the budget ends."""
    budget.check()
    request = pickle.dumps((sys.path, min(budget.remaining + 1, 1e6))) + pickle.dumps(call)
    with _start(name) as child, ThreadPoolExecutor(1) as thread:
        try:
            reply = thread.submit(_exchange, child, request)
            while not wait([reply], _POLL_SECONDS).done:
                budget.check()
        finally:
            child.kill()
    try:
        answer, error = pickle.loads(reply.result())
    except (EOFError, pickle.UnpicklingError):
        budget.check()
        raise SolverError(f"{name} ended without an answer, perhaps for lack of memory") from None
    if error is not None:
        raise SolverError(f"{name} failed: {error}")
    return cast(Answer, answer)


def _start(name: str) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [sys.executable or "", "-P", "-c", _CHILD],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C goes to the parent alone.
        )
    except OSError as error:
        raise SolverError(f"cannot start a Python process for {name}: {error}") from None


def _exchange(child: subprocess.Popen[bytes], request: bytes) -> bytes:
    assert child.stdin is not None
    assert child.stdout is not None
    with suppress(OSError), child.stdin:
        child.stdin.write(request)
        child.stdin.flush()
        return child.stdout.read()
    return b""
