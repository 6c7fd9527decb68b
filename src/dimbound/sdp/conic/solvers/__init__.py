"""One module for each SDP solver, each of which provides an `Adapter`. `table.py` lists them."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from dimbound.algebra.arrays import Floats
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.costs import Cost, Size
from dimbound.sdp.conic.program import Program

Answer = tuple[Floats, list[Floats]]
"""The point z, and one dual matrix for each block."""

# QICS's sparse kernels start Numba threads, which two callers must not do at once. cvxpy numbers
# its variables from one global counter.
ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Adapter:
    """`run(program, tolerance, budget)` returns its best answer, or raises SolverError."""

    run: Callable[[Program, float, Budget], Answer]
    cost: Callable[[Size], Cost]
    check_installed: Callable[[], None] = lambda: None
    takes_leaves: bool = False
    has_own_threads: bool = False
