"""Whether a symmetry of the task keeps the limit too, and what it does to the message."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from dimbound.algebra.arrays import Indices
from dimbound.models.messages.limit import SUBSPACE, Statement, Sum


@dataclass(frozen=True, eq=False)
class Action:
    """Permutations of the parts, of the effects of all branches, and of the positive sums."""

    parts: Indices
    effects: Indices
    positive: Indices


def action_of(statement: Statement, generator: Indices) -> Action | None:
    """None unless it keeps the positive sums, the given traces, and the span of the zero sums."""
    inputs, branches = statement.inputs, np.arange(statement.branches)
    signals = (generator[:inputs, None] * len(branches) + branches).ravel()
    parts = [*signals.tolist(), *range(statement.signals, statement.parts), SUBSPACE]

    def image(terms: Sum) -> Sum:
        return tuple(sorted(term._replace(part=parts[term.part]) for term in terms))

    positive = {tuple(sorted(terms)): k for k, terms in enumerate(statement.every_positive)}
    traces = {(tuple(sorted(terms)), value) for terms, value in statement.traces}
    moved = [positive.get(image(terms), -1) for terms in statement.every_positive]
    zero = [*statement.zero, *map(image, statement.zero)]
    if (
        sorted(moved) != list(range(len(moved)))
        or any((image(terms), value) not in traces for terms, value in traces)
        or _rank(zero) > _rank(statement.zero)
    ):
        return None
    effects = generator[inputs:] - inputs
    every_effect = (branches[:, None] * len(effects) + effects).ravel()
    return Action(np.array(parts[:-1]), every_effect, np.array(moved))


def _rank(sums: Sequence[Sum]) -> int:
    columns = {key: k for k, key in enumerate({term[1:] for terms in sums for term in terms})}
    matrix = fmpq_mat(len(sums), len(columns))
    for row, terms in enumerate(sums):
        for term in terms:
            matrix[row, columns[term[1:]]] += fmpq(*Fraction(term.weight).as_integer_ratio())
    return matrix.rref()[1] if columns else 0
