"""The classical value under any limit: from the search for a dit, or else from an LP."""

import numpy as np

from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value.checkpoint import Store
from dimbound.lp.value.search import classical_value
from dimbound.models.messages.limit import Dit, Limit
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.results.bracket import Bound
from dimbound.results.classical_value import ClassicalValue
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import InputError


def classical_value_under(
    task: Task, limit: Limit, budget: Budget, seed: int = 0, checkpoint: Store | None = None
) -> ClassicalValue:
    if limit.dit is None:
        if checkpoint is not None:
            raise InputError(f"a checkpoint keeps the search for a dit, and {limit} has none.")
        from dimbound.lp.limited.row_program import value_by_rows  # This loads the LP solver.

        return value_by_rows(task, limit.statement(task.scenario), budget, seed)
    value = classical_value(task, limit.dit.levels, budget, seed, checkpoint=checkpoint)
    return value if limit.dit.share == 1 else _with_leak(task, limit.dit, value)


def _with_leak(task: Task, dit: Dit, value: ClassicalValue) -> ClassicalValue:
    """Whenever she may, Alice sends the best answers for her input in place of the dit."""
    ideal, which = np.unique(loss_table(task)[0].argmin(axis=2), axis=0, return_inverse=True)
    levels, own = min(dit.levels, len(which)), value.strategy
    decoding = (*(own.decoding * levels)[:levels], *map(tuple, ideal.tolist()))
    chances = tuple(
        ((message, dit.share), (levels + leaked, 1 - dit.share))
        for message, leaked in zip(own.encoding, which.ravel().tolist(), strict=True)
    )

    def mixed(bound: Bound) -> Bound:
        return Bound.of(task.ceiling - dit.share * (task.ceiling - bound.number), bound.evidence)

    lower, upper = mixed(value.lower), mixed(value.upper)
    strategy = ClassicalStrategy((), decoding, chances)
    return ClassicalValue(lower, upper, lower.number == upper.number, strategy, value.proof)
