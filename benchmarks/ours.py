"""dimbound's side of each job. Every call starts from a new task, so nothing is cached."""

import numpy as np

import dimbound as db
from dimbound.models.messages.table import parse_limit
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget
from dimbound.runtime.jobs import blas_threads
from dimbound.sdp.lower.seesaw import Batch, best_candidate
from dimbound.sdp.options import Options
from dimbound.sdp.options import Problem as SdpProblem
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.search import UpperSearch
from dimbound.sdp.upper.steps import BoundsSoFar

Problem = tuple[np.ndarray, int]
"""Whole coefficients [x, y, b], and the denominator that they share."""

REACH_SECONDS = 600


def upper_bound(
    problem: Problem, limit: str, hierarchy: str, level: str, solver: str, tolerance: float
) -> float:
    """Find the symmetry, build, solve and certify: `bounds` without its other three numbers."""
    task = db.Task(problem[0])
    options = Options(hierarchy, Level.parse(level), solver=solver, tolerance=tolerance)
    with blas_threads(1):
        generators = find_symmetries(task.scenario, task.numerators)
        search = UpperSearch(
            SdpProblem(task, parse_limit(limit), options, generators=generators),
            db.Bound.of(task.ceiling, "certificate"),
            BoundsSoFar(task.floor, task.floor),
        )
        search.advance(Budget())
    return search.bound.value / problem[1]


def whole_bracket(problem: Problem, dim: int, tolerance: float) -> float:
    """The whole call, with the see-saw and its own choice of steps."""
    found = db.bounds(problem[0], dim, only="quantum", tolerance=tolerance, workers=1)
    return found.quantum.upper.value / problem[1]


def classical_value(problem: Problem, dim: int, workers: int | None = None) -> float:
    result = db.bounds(problem[0], dim, only="classical", time_limit=REACH_SECONDS, workers=workers)
    return _closed(result.classical) / problem[1]


def verified_classical_value(problem: Problem, dim: int) -> float:
    result = db.bounds(problem[0], dim, only="classical", time_limit=REACH_SECONDS)
    if not (verification := db.verify(result)).complete:
        raise RuntimeError(verification.verdict)
    return _closed(result.classical) / problem[1]


def quantum_value(problem: Problem, dim: int) -> float:
    quantum = db.bounds(problem[0], dim, only="quantum", time_limit=REACH_SECONDS).quantum
    return _closed(db.Bracket(quantum.lower, quantum.proven_upper, quantum.closed)) / problem[1]


def fraction(behaviour: db.Behaviour, dim: int) -> float:
    return _closed(db.noncontextual_fraction(behaviour, dim, time_limit=REACH_SECONDS).ncf)


def seesaw(problem: Problem, dim: int, restarts: int) -> float:
    task = db.Task(problem[0])
    with blas_threads(1):
        found = best_candidate([Batch(task, dim, False, (0, 0), restarts=restarts)], Budget())
    return float(task.floor + (task.ceiling - task.floor) * found.score) / problem[1]


def _closed(bracket: db.Bracket) -> float:
    if not bracket.closed or bracket.upper.value - bracket.lower.value > 1e-6:
        raise RuntimeError(f"the bracket is still open: {bracket}")
    return bracket.upper.value
