"""QICS, called directly."""

import atexit
import math
import shutil
import sys
import tempfile
from functools import cache
from importlib import import_module
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError
from dimbound.runtime.global_state import SharedSetting, Undo
from dimbound.sdp.conic.costs import schur_cost
from dimbound.sdp.conic.program import Program
from dimbound.sdp.conic.solvers import ONE_AT_A_TIME, Adapter, Answer

_WITH_PARALLEL_KERNELS = ("qics._utils.linalg", "qics.cones.symmetric.possemidefinite")
_NO_SOLUTION = ("pinfeas", "dinfeas", "near_pinfeas", "near_dinfeas")

Kernels = dict[tuple[ModuleType, str], Any]


def _qics(program: Program, tolerance: float, budget: Budget) -> Answer:
    """QICS crashes on a sparse block that no variable touches, which constrains nothing anyway."""
    live = [k for k, block in enumerate(program.blocks) if abs(block[:, 1:]).max() > 0]
    given = Program(program.objective, [program.blocks[k] for k in live])
    point, found = _solve(given, tolerance, budget)
    duals = dict(zip(live, found, strict=True))
    return point, [duals.get(k, np.zeros((n, n))) for k, n in enumerate(program.sides)]


def _solve(program: Program, tolerance: float, budget: Budget) -> Answer:
    from scipy import sparse

    with ONE_AT_A_TIME:
        kernels = _load()
    import qics

    class Solver(qics.Solver):  # type: ignore[misc]
        def step_and_check(self) -> Any:
            budget.check()
            return super().step_and_check()

    if program.sparse:
        stacked = sparse.csr_matrix(sparse.vstack(program.blocks))
        constant = stacked[:, [0]].toarray()
    else:
        stacked = np.vstack(program.blocks)
        constant = stacked[:, [0]]
    cones = [qics.cones.PosSemidefinite(side) for side in program.sides]
    model = qics.Model(-program.objective[1:, None], G=-stacked[:, 1:], h=constant, cones=cones)
    with _KERNELS.held(kernels), np.errstate(all="ignore"):
        found = Solver(
            model, max_time=math.inf, tol_gap=tolerance, tol_feas=tolerance, verbose=0,
            tol_near=1e4,
        ).solve()  # fmt: skip
    point, duals = found["x_opt"].ravel(), [found["z_opt"][k][0] for k in range(len(cones))]
    finite = all(np.isfinite(each).all() for each in (point, *duals))
    if found["sol_status"] in _NO_SOLUTION or not finite:
        raise SolverError(f"qics ended with {found['exit_status']}, status {found['sol_status']}")
    return point, duals


@cache
def _load() -> Kernels:
    """Import QICS, which Numba refuses unless it has a folder to cache in, and copy its kernels."""
    try:
        return _serial_kernels()
    except RuntimeError:
        for name in [name for name in sys.modules if name.partition(".")[0] == "qics"]:
            del sys.modules[name]
    config: Any = import_module("numba").config
    before, config.CACHE_DIR = config.CACHE_DIR, tempfile.mkdtemp(prefix="dimbound-")
    atexit.register(shutil.rmtree, config.CACHE_DIR, ignore_errors=True)
    try:
        return _serial_kernels()
    finally:
        config.CACHE_DIR = before


def _serial_kernels() -> Kernels:
    """QICS's parallel kernels start GNU OpenMP, after which a forked process aborts."""
    return {
        (module, name): _serial(kernel)
        for module in map(import_module, _WITH_PARALLEL_KERNELS)
        for name, kernel in vars(module).items()
        if getattr(kernel, "targetoptions", {}).get("parallel")
    }


def _serial(kernel: Any) -> Any:
    from numba import njit

    copy = FunctionType(kernel.py_func.__code__, kernel.py_func.__globals__)
    copy.__qualname__ += "_serial"  # Numba's cache goes by name, and ignores the options.
    return njit(cache=True, nogil=True, fastmath=kernel.targetoptions.get("fastmath", False))(copy)


def _swap_in(kernels: Kernels) -> Undo:
    before = {place: getattr(*place) for place in kernels}
    for place, kernel in kernels.items():
        setattr(*place, kernel)
    return lambda: _swap_in(before)


_KERNELS = SharedSetting(_swap_in)

QICS = Adapter(_qics, schur_cost)
