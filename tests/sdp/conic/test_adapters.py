"""What the solvers' libraries would do to the process around them, and must not."""

import os
import signal
import subprocess
import sys
import threading
import warnings

import numpy as np
import pytest

import dimbound as db
from dimbound.runtime.budget import Budget, interruptible
from dimbound.runtime.errors import OutOfTimeError
from dimbound.sdp.conic.program import Program, measure
from dimbound.sdp.conic.solvers import with_cvxpy, with_qics


def random_program(side, variables):
    """Bounded, since the matrices have no trace, and feasible at 0."""
    rng = np.random.default_rng(0)
    parts = [m + m.T for m in rng.standard_normal((variables, side, side))]
    parts = [np.eye(side), *(m - np.trace(m) / side * np.eye(side) for m in parts)]
    return Program(rng.standard_normal(variables + 1), [np.array(parts).reshape(-1, side**2).T])


@pytest.mark.parametrize(("name", "limit"), [("SCS", "max_iters"), ("CLARABEL", "max_iter")])
def test_a_solver_out_of_iterations_gives_its_last_iterate_and_no_warning(name, limit, monkeypatch):
    settings, program = with_cvxpy._settings, random_program(6, 8)
    monkeypatch.setattr(with_cvxpy, "_settings", lambda *given: settings(*given) | {limit: 4})
    with warnings.catch_warnings(record=True) as caught:
        monkeypatch.setattr(warnings, "catch_warnings", None)  # It is not safe in a thread.
        answer = getattr(with_cvxpy, name).run(program, 1e-12, Budget())
        monkeypatch.undo()
    assert 1e-9 < measure(program, *answer).error < np.inf
    assert not caught


def test_qics_gives_its_last_iterate_when_it_cannot_reach_the_tolerance():
    program = random_program(6, 8)
    assert measure(program, *with_qics.QICS.run(program, 1e-30, Budget())).error < 1e-6


def test_ctrl_c_inside_scs_ends_the_budget_and_prints_nothing(monkeypatch, capfd):
    def endless(*_):
        threading.Timer(0.6, os.kill, [os.getpid(), signal.SIGINT]).start()
        return {"eps_abs": 0, "eps_rel": 0, "max_iters": 10**9}

    monkeypatch.setattr(with_cvxpy, "_settings", endless)
    with interruptible() as interrupted:
        with pytest.raises(OutOfTimeError):
            with_cvxpy.SCS.run(random_program(20, 30), 1e-9, Budget.start(30))
        assert interrupted.is_set()
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("tolerance", [1e-14, 1e-10, 1e-2, 0.1])
def test_mosek_takes_every_tolerance_and_gets_as_far_as_its_licence(tolerance, monkeypatch):
    mosek = pytest.importorskip("mosek")

    def unlicensed(_):
        raise mosek.Error(mosek.rescode.err_missing_license_file, "no licence")

    monkeypatch.setattr(mosek.Task, "optimize", unlicensed)
    with pytest.raises(db.SolverError, match="no licence"):
        with_cvxpy.MOSEK.run(random_program(3, 2), tolerance, Budget())


SPARSE_SOLVE = """
import numpy as np
from scipy import sparse
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.program import Program
from dimbound.sdp.conic.solvers.with_qics import QICS

def solve(side):
    rows = [*range(0, side**2, side + 1), *range(1, side), *range(side, side**2, side)]
    columns = [0] * side + [*range(1, side)] * 2
    block = sparse.csr_array((np.ones(len(rows)), (rows, columns)))
    program = Program(np.r_[0, np.ones(side - 1)], [block])
    return round(QICS.run(program, 1e-8, Budget())[0].sum(), 4)
"""


def python(program):
    return subprocess.check_output([sys.executable, "-c", SPARSE_SOLVE + program], text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="it is GNU OpenMP that cannot fork")
def test_a_process_pool_works_after_a_solve():
    program = """
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
print(solve(101), ProcessPoolExecutor(1, get_context("fork")).submit(solve, 101).result())
from qics._utils.linalg import dense_dot_sparse
print(dense_dot_sparse.targetoptions["parallel"])
"""
    assert python(program).split() == ["10.0", "10.0", "True"]


def test_qics_loads_where_only_the_temporary_folder_can_be_written():
    program = """
import numba, os
from numba.core import caching
def refuse(self):
    if "dimbound-" not in self.get_cache_path():
        raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
print(QICS.run(Program(np.array([0, 1.0]), [np.array([[2.0, -1]])]), 1e-8, Budget())[0].round(4))
print(numba.config.CACHE_DIR == os.environ.get("NUMBA_CACHE_DIR", ""))
"""
    assert python(program).split() == ["[2.]", "True"]
