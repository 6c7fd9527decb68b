"""The classical LP of a limit. A message may as well be a *row*: Bob's answer to every question.

    maximise Σ gains[r]·u[r]  over u[r, part] ≥ 0,

where each u[r] obeys the limit's zero and positive sums, and Σ u[r] its traces. Rows are added
until the multipliers of those in the LP rule out all the others.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from dimbound.algebra.arrays import Floats, Indices, Integers, sparse_product
from dimbound.certificates.limits.classical import MAX_ROW_ENTRIES, dual_bound, row_gains
from dimbound.lp.limited.exact_vertex import exact_vertex
from dimbound.models.messages.limit import Statement
from dimbound.models.scenario import by_question
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, is_closed
from dimbound.results.classical_value import ClassicalProof, ClassicalValue, LimitProof
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError, ProofError
from dimbound.runtime.limits import check_entries

_FIRST_ENTRIES = 600
_SAMPLED_ROWS = 4096
_TIGHT = 1e-9
_LEAST_WEIGHT, _LEAST_SLACK = _TIGHT**1.5, _TIGHT**1.2


@dataclass(frozen=True, eq=False)
class _Constraints:
    """Exact matrices with a column for each part. The first `zeros` of the `sums` are equations."""

    sums: Integers
    zeros: int
    traces: Integers
    values: Integers


@dataclass(frozen=True, eq=False)
class _Solution:
    """For the `rows` in the LP. Gains are in units of the largest."""

    rows: Indices
    weights: Floats
    prices: Floats
    multipliers: Floats


def value_by_rows(task: Task, statement: Statement, budget: Budget, seed: int) -> ClassicalValue:
    traces, values = zip(*statement.every_trace, strict=True)
    check_entries(
        "the classical LP", len(traces + statement.zero + statement.positive), statement.parts
    )
    constraints = _Constraints(
        statement.weights((*statement.zero, *statement.positive)), len(statement.zero),
        statement.weights(traces), np.array(values, dtype=object),
    )  # fmt: skip
    answers, gains, complete = _rows(task, statement.parts, np.random.default_rng(seed))
    unit = max(int(gains.max()), 1)
    found = _generate(constraints, (gains / unit).astype(np.float64), budget)

    exact = _exact_weights(constraints, found) if found else None
    idle = np.array([[sum(traces) for traces in statement.idle]])
    rows, weights = exact or (gains.sum(axis=1).argmax(keepdims=True), idle)
    chances = tuple(tuple((m, Fraction(q)) for m, q in enumerate(each) if q) for each in weights.T)
    decoding = tuple(map(tuple, answers[rows].tolist()))
    strategy = ClassicalStrategy((), decoding, chances[: statement.inputs])
    lower = strategy.score(task)
    proof, bound = LimitProof(chances[statement.inputs :]), task.ceiling
    if found and complete and lower < bound:
        for dual in _duals(constraints, found, gains, unit, task.denominator, proof, budget):
            try:
                if (proved := dual_bound(task, statement, dual)) < bound:
                    proof, bound = dual, proved
                    break
            except (LimitError, ProofError):
                continue
    ends = Bound.of(lower, "strategy"), Bound.of(bound, "certificate")
    return ClassicalValue(
        *ends, is_closed(*ends, Fraction(0)), strategy, ClassicalProof(limit=proof)
    )


def _rows(task: Task, parts: int, rng: np.random.Generator) -> tuple[Indices, Integers, bool]:
    """Every row and its gains, or if they are too many, the best for random sets of inputs."""
    counts, inputs = task.scenario.outcome_counts, len(task.gains)
    if math.prod(counts) * parts <= MAX_ROW_ENTRIES and len(counts) <= 32:
        return (
            np.indices(counts).reshape(len(counts), -1).T,
            row_gains(task, parts),
            True,
        )
    sets = np.vstack(
        [np.ones(inputs), rng.random((_SAMPLED_ROWS, inputs)) < rng.random((_SAMPLED_ROWS, 1))]
    )
    questions = by_question(task.gains, task.scenario)
    answers = np.unique(
        np.transpose([(sets @ each.astype(float)).argmax(axis=1) for each in questions]), axis=0
    )
    gains = np.zeros((len(answers), parts), dtype=object)
    gains[:, :inputs] = sum(
        each.T[b].astype(object) for each, b in zip(questions, answers.T, strict=True)
    )
    return answers, gains, False


def _generate(constraints: _Constraints, gains: Floats, budget: Budget) -> _Solution | None:
    """The last solution that there was time for."""
    sums, traces = constraints.sums.astype(float), constraints.traces.astype(float)
    order = np.argsort(-gains.sum(axis=1), kind="stable")
    rows, found = order[: 1 + _FIRST_ENTRIES // gains.shape[1]], None
    while (better := _solve(constraints, gains, rows, budget)) is not None:
        found, waiting = better, np.setdiff1d(order, rows)
        excess = np.full(len(waiting), np.inf)
        for allowed in found.prices @ traces - found.multipliers @ sums:
            excess = np.minimum(excess, (gains[waiting] - allowed).clip(0).sum(axis=1))
            waiting, excess = waiting[excess > _TIGHT], excess[excess > _TIGHT]
            if budget.expired:
                return found
        if not len(waiting):
            break
        rows = np.hstack([rows, waiting[np.argsort(-excess, kind="stable")[: 8 + len(rows) // 2]]])
    return found


def _solve(
    constraints: _Constraints, gains: Floats, rows: Indices, budget: Budget
) -> _Solution | None:
    if budget.expired:
        return None
    count, each = len(rows), sparse.eye_array(len(rows))
    zero, positive = np.split(constraints.sums.astype(float), [constraints.zeros])
    traces = sparse.kron(np.ones((1, count)), constraints.traces.astype(float), "csr")
    tolerances = dict.fromkeys(
        ["primal_feasibility_tolerance", "dual_feasibility_tolerance"], 1e-10
    )
    found: Any = linprog(
        -gains[rows].ravel(),
        -sparse.kron(each, sparse.csr_array(positive), "csr"),
        np.zeros(count * len(positive)),
        sparse.vstack([traces, sparse.kron(each, sparse.csr_array(zero), "csr")]),
        np.hstack([constraints.values.astype(float), np.zeros(count * len(zero))]),
        method="highs-ds",
        options=tolerances | {"time_limit": min(budget.remaining, 1e9)},
    )
    if found.status:
        return None
    prices, of_zeros = np.split(found.eqlin.marginals, [len(constraints.traces)])
    multipliers = np.hstack(
        [of_zeros.reshape(count, -1), -found.ineqlin.marginals.reshape(count, -1)]
    )
    return _Solution(rows, found.x.reshape(count, -1), -prices, multipliers)


def _exact_weights(constraints: _Constraints, found: _Solution) -> tuple[Indices, Integers] | None:
    """The rows in use, and their weights."""
    used = np.flatnonzero(found.weights.max(axis=1) > _LEAST_WEIGHT)
    weights, parts = found.weights[used], found.weights.shape[1]
    tight = abs(weights @ constraints.sums.astype(float).T) < _LEAST_SLACK
    tight[:, : constraints.zeros] = True
    equations = [
        (_placed(row, range(len(used)), parts), value)
        for row, value in zip(constraints.traces, constraints.values, strict=True)
    ]
    equations += [(_placed(constraints.sums[k], [r], parts), 0) for r, k in np.argwhere(tight)]
    exact = exact_vertex(equations, weights.ravel())
    if exact is None:
        return None
    exact = exact.reshape(weights.shape)
    positive = exact.min() >= 0 and (sparse_product(exact, constraints.sums.T) >= 0).all()
    return (found.rows[used], exact) if positive else None


def _duals(
    constraints: _Constraints,
    found: _Solution,
    gains: Integers,
    unit: int,
    denominator: int,
    primal: LimitProof,
    budget: Budget,
) -> Iterator[LimitProof]:
    """The exact vertex, and in case that fails or time is up, the floats with a little slack."""
    sums, traces, prices = constraints.sums, constraints.traces, len(found.prices)
    allowed = found.prices @ traces.astype(float) - found.multipliers @ sums.astype(float)
    equations = [
        (
            _placed(traces[:, part], [0], 0)
            | {prices + k: a for k, a in _placed(-sums[:, part], [r], len(sums)).items()},
            Fraction(int(gains[found.rows[r], part]), unit),
        )
        for r, part in np.argwhere(abs(allowed - (gains[found.rows] / unit).astype(float)) < _TIGHT)
    ]
    floats = np.hstack([found.prices, found.multipliers.ravel()])
    rounded = np.array([Fraction(round(each * 2**48), 2**48) for each in floats])
    vertex = None if budget.expired else exact_vertex(equations, floats)
    for point, slack in ((vertex, 0), (rounded, Fraction(1, 2**28))):
        if point is not None:
            point = point * Fraction(unit, denominator)
            each = point[prices:].reshape(found.multipliers.shape)
            each[:, constraints.zeros :] = abs(each[:, constraints.zeros :])
            multipliers = tuple(dict.fromkeys(map(tuple, each)))
            yield LimitProof(
                primal.parts,
                tuple(point[:prices]),
                multipliers,
                slack * Fraction(unit, denominator),
            )


def _placed(row: Integers, blocks: Iterable[int], width: int) -> dict[int, Fraction]:
    return {int(block * width + k): row[k] for block in blocks for k in np.flatnonzero(row)}
