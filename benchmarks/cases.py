"""The jobs that are timed, each with the side that the others are measured against first."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

import dimbound as db
from benchmarks import behaviours
from benchmarks.suite import ordinary_task

LEVEL, TOLERANCE, RESTARTS = "1 R M RM", 1e-6, 8
THREADS = os.cpu_count() or 1


@dataclass(frozen=True)
class Side:
    """`function(problem, *arguments)` of a module here. A peer runs in the peers' environment."""

    name: str
    module: str
    function: str
    arguments: tuple[object, ...]
    peer: bool = False


@dataclass(frozen=True)
class Case:
    name: str
    problem: Callable[[], object]
    sides: tuple[Side, ...]
    whole_processes: bool = False


def named(name: str) -> tuple[np.ndarray, int]:
    task = db.tasks.named(name)
    return np.array(task.numerators), task.denominator


def random_task() -> tuple[np.ndarray, int]:
    return np.random.default_rng(0).integers(-10, 11, (6, 4, 2)), 1


def correlators(side: int) -> tuple[np.ndarray, int]:
    return np.random.default_rng(0).integers(-10, 11, (side, side, 1)) * [1, -1], 1


def ours(function: str, *arguments: object, name: str = "dimbound") -> Side:
    return Side(name, "ours", function, arguments)


def upper_bound(name: str, problem: Callable[[], object], dim: int, *solvers: str) -> Case:
    peers = (
        Side(f"MoMPy, {each}", "with_mompy", "upper_bound", (dim, each, TOLERANCE), peer=True)
        for each in solvers
    )
    first = ours("upper_bound", f"qudit:{dim}", "tracial", LEVEL, "auto", TOLERANCE)
    return Case(f"Upper bound, {name}", problem, (first, *peers))


def solvers(name: str, problem: Callable[[], object], dim: int, level: str) -> Case:
    sides = (
        ours("upper_bound", f"qudit:{dim}", "tracial", level, each, 1e-8, name=each)
        for each in ("arrow", "qics", "clarabel", "scs")
    )
    return Case(f"Solvers, {name} at {level}", problem, tuple(sides))


CASES = (
    Case(
        "First answer, torpedo:2",
        lambda: "torpedo:2",
        (
            Side("import NumPy and SciPy", "first_answer", "imports", ()),
            Side("dimbound bounds", "first_answer", "bounds", ("quantum",)),
            Side("--only classical", "first_answer", "bounds", ("classical", "--only=classical")),
        ),
        whole_processes=True,
    ),
    upper_bound("rac:2,5", partial(named, "rac:2,5"), 5, "SCS"),
    upper_bound("rac:3,3", partial(named, "rac:3,3"), 3, "SCS"),
    upper_bound("random 6×4", random_task, 2, "SCS", "CLARABEL"),
    Case(
        "Upper bound, 48 inputs",
        lambda: (ordinary_task((48, 3, 2), 0), 1),
        (
            ours("whole_bracket", 2, 1e-10),
            Side("MoMPy, SCS", "with_mompy", "upper_bound", (2, "SCS", TOLERANCE), peer=True),
        ),
    ),
    Case(
        "Upper bound, Guess 3 under almost:2,0.1",
        lambda: (np.eye(3, dtype=int)[:, None], 3),
        (
            ours("upper_bound", "almost:2,0.1", "star", "MM MV VM", "auto", TOLERANCE),
            Side("MoMPy, SCS", "with_mompy", "almost_qudit", (2, 0.1, TOLERANCE), peer=True),
        ),
    ),
    Case(
        "Classical, torpedo:3",
        partial(named, "torpedo:3"),
        (ours("classical_value", 3), Side("toqito", "with_toqito", "classical_value", (3,), True)),
    ),
    Case(
        "Classical, random 32×32",
        partial(correlators, 32),
        (
            ours("classical_value", 2, THREADS),
            Side("Gray code in C", "with_c", "classical_value", (THREADS,)),
        ),
    ),
    Case(
        "NCF, noisy torpedo:3",
        behaviours.noisy_torpedo_3,
        (ours("fraction", 3), Side("compact LP", "compact_lp", "compact_fraction", (3,))),
    ),
    Case(
        "See-saw, rac:3,3",
        partial(named, "rac:3,3"),
        (ours("seesaw", 3, RESTARTS), Side("cvxpy see-saw", "with_cvxpy", "seesaw", (3, RESTARTS))),
    ),
    solvers("rac:3,3", partial(named, "rac:3,3"), 3, "1 R M RM MM MR"),
    solvers("random 6×4", random_task, 2, LEVEL),
    solvers("gallego:4", partial(named, "gallego:4"), 2, "1 R M RM MM MR"),
    Case(
        "Reach, classical, random 40×40",
        partial(correlators, 40),
        (ours("classical_value", 2), ours("verified_classical_value", 2, name="and then verify")),
    ),
    Case("Reach, quantum, rac:2,10", partial(named, "rac:2,10"), (ours("quantum_value", 10),)),
    Case("Reach, NCF, noisy torpedo:4", behaviours.noisy_torpedo_4, (ours("fraction", 4),)),
    Case("Reach, NCF, torpedo:5 at 0.9", behaviours.noisy_torpedo_5, (ours("fraction", 5),)),
)
