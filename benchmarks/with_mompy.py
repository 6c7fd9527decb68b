"""Tracial bounds as MoMPy's tutorials build them: with no symmetry and no proof."""

from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from MoMPy import MomentProblem, OperatorSet

Problem = tuple[np.ndarray, int]


def upper_bound(problem: Problem, dim: int, solver: str, tolerance: float) -> float:
    """At the level 1 R M RM."""
    operators, states, povms, effects = _letters(problem)
    words = [*states, *effects, *_products(states, effects)]
    moments = MomentProblem(words, operators.algebra(), dim=1).build()
    model = moments.to_cvxpy()
    limit = [model.identity == dim]
    return _maximum(problem, moments, model, states, povms, limit, solver, tolerance)


def almost_qudit(problem: Problem, dim: int, leak: float, tolerance: float) -> float:
    """At the level 1 R M V RM RV VM."""
    operators, states, povms, effects = _letters(problem)
    subspace = operators.add(idempotent=True)
    words = [*states, *effects, subspace, *_products([*states, subspace], effects)]
    words += _products(states, [subspace])
    moments = MomentProblem(words, operators.algebra(), dim=1).build()
    model = moments.to_cvxpy()
    limit = [model[[subspace]] == dim, *(model[[state, subspace]] >= 1 - leak for state in states)]
    return _maximum(problem, moments, model, states, povms, limit, "SCS", tolerance)


def _letters(problem: Problem) -> tuple[Any, list[int], list[list[int]], list[int]]:
    inputs, questions, outcomes = problem[0].shape
    operators = OperatorSet()
    states = operators.add_family(inputs, idempotent=True)
    povms = operators.add_povm_family(questions, outcomes)
    return operators, states, povms, [effect for povm in povms for effect in povm]


def _products(lefts: Sequence[int], rights: Sequence[int]) -> list[list[int]]:
    return [[left, right] for left in lefts for right in rights]


def _maximum(
    problem: Problem,
    moments: Any,
    model: Any,
    states: list[int],
    povms: list[list[int]],
    limit: list[Any],
    solver: str,
    tolerance: float,
) -> float:
    constraints = [*model.constraints, *limit, *(model[[state]] == 1 for state in states)]
    for povm in povms:
        constraints += model.apply(moments.normalisation_constraints(povm))
    score = sum(
        value * model[[states[x], povms[y][b]]]
        for (x, y, b), value in np.ndenumerate(problem[0] / problem[1])
        if value
    )
    names = ["eps"] if solver == "SCS" else ["tol_gap_abs", "tol_gap_rel", "tol_feas"]
    program = cp.Problem(cp.Maximize(score), constraints)
    return float(program.solve(solver=solver, **dict.fromkeys(names, tolerance)))
