import os
import signal
import subprocess
import threading
import time
from functools import partial

import pytest

import dimbound as db
from dimbound.runtime.budget import Budget, interruptible
from dimbound.runtime.child import in_child
from dimbound.runtime.errors import OutOfTimeError


def test_what_a_child_prints_goes_nowhere(capfd):
    assert in_child("it", partial(os.write, 1, b"noise"), Budget()) == 5
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("call", "cause"), [(partial(int, "x"), "ValueError"), (partial(os._exit, 1), "without")]
)
def test_a_child_s_failure_is_a_solver_error(call, cause):
    with pytest.raises(db.SolverError, match=cause):
        in_child("it", call, Budget())


@pytest.mark.parametrize("ended_by", ["the clock", "Ctrl-C"])
def test_a_child_is_killed_when_its_budget_ends(ended_by, monkeypatch):
    children, start = [], subprocess.Popen.__init__
    monkeypatch.setattr(
        subprocess.Popen, "__init__", lambda *a, **k: children.append(a[0]) or start(*a, **k)
    )
    with interruptible():
        if ended_by == "Ctrl-C":
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(OutOfTimeError):
            in_child("it", partial(time.sleep, 20), Budget.start(0.2 * (ended_by == "the clock")))
    assert [child.returncode for child in children] == [-signal.SIGKILL]
