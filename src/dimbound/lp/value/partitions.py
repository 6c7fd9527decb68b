"""The classical value from Alice's side: a strategy is a partition of the inputs."""

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.lp.value.branch_and_bound import Steps, exhaust
from dimbound.lp.value.incumbent import CHECKABLE_WORK, Incumbent
from dimbound.lp.value.plain_methods import best_replies
from dimbound.lp.value.suffix_bounds import least_cost, partition_tree
from dimbound.results.classical_value import ClassicalProof
from dimbound.runtime.budget import Budget

_MAX_ENTRIES = 2**24
_MAX_INPUTS = 1000


def search_partitions(incumbent: Incumbent, budget: Budget) -> Steps[None]:
    """Close the bracket, by trying every partition that could beat the best strategy."""
    dim, ledger = incumbent.dim, incumbent.ledger
    if not _fits(incumbent.table, dim):
        return
    found = yield from partition_tree(incumbent.table, dim, ledger, budget, shown=True)
    losses = incumbent.losses[list(found.hints.order)]

    def take(leaves: Indices, costs: Integers) -> None:
        chosen = leaves if incumbent.unit > 1 else leaves[[costs.argmin()]]
        incumbent.offer(np.stack([best_replies(losses, each, dim) for each in chosen]))

    frontier = ledger.frontier(f"{found.name} within", found.tree, "partitions")
    yield from exhaust(found.tree, lambda: dim * incumbent.limit(), take, budget, frontier=frontier)
    hints = found.hints if frontier.work <= CHECKABLE_WORK else None
    incumbent.close(ClassicalProof(partitions=hints))


def search_groups(incumbent: Incumbent, budget: Budget) -> Steps[None]:
    """Raise the floor to the sum of what groups of inputs lose alone, for ever larger groups."""
    table, dim, ledger = incumbent.table, incumbent.dim, incumbent.ledger
    count = len(table) // (dim + 3)
    while count > 1 and _fits(table[::count], dim):
        total = 0
        for group in range(count):
            found = yield from partition_tree(table[group::count], dim, ledger, budget)
            frontier = ledger.frontier(f"{found.name} least", found.tree)
            total += (yield from least_cost(found.tree, frontier, budget)) // dim
            incumbent.raise_floor(total)
        count = count * 4 // 5


def _fits(table: Integers, dim: int) -> bool:
    inputs, questions, outcomes = table.shape
    entries = inputs * dim * max(dim * questions, 32) * outcomes
    return bool(inputs <= _MAX_INPUTS and entries <= _MAX_ENTRIES)
