"""The classical value from Alice's side: a strategy is a partition of the inputs."""

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.lp.value.branch_and_bound import Steps, exhaust
from dimbound.lp.value.incumbent import Incumbent
from dimbound.lp.value.plain_methods import best_replies
from dimbound.lp.value.suffix_bounds import least_cost, partition_tree
from dimbound.runtime.budget import Budget

_MAX_ENTRIES = 2**24
_MAX_INPUTS = 1000


def search_partitions(incumbent: Incumbent, budget: Budget) -> Steps[None]:
    """Close the bracket, by trying every partition that could beat the best strategy."""
    dim = incumbent.dim
    if not _fits(incumbent.table, dim):
        return
    tree = yield from partition_tree(incumbent.table, dim, budget)
    losses = incumbent.losses[tree.first // dim]

    def take(leaves: Indices, costs: Integers) -> None:
        chosen = leaves if incumbent.unit > 1 else leaves[[costs.argmin()]]
        incumbent.offer(np.stack([best_replies(losses, each, dim) for each in chosen]))

    yield from exhaust(tree, lambda: dim * incumbent.limit(), take, budget)
    incumbent.close()


def search_groups(incumbent: Incumbent, budget: Budget) -> Steps[None]:
    """Raise the floor to the sum of what groups of inputs lose alone, for ever larger groups."""
    table, dim = incumbent.table, incumbent.dim
    count = len(table) // (dim + 3)
    while count > 1 and _fits(table[::count], dim):
        total = 0
        for group in range(count):
            tree = yield from partition_tree(table[group::count], dim, budget)
            total += (yield from least_cost(tree, budget)) // dim
            incumbent.raise_floor(total)
        count = count * 4 // 5


def _fits(table: Integers, dim: int) -> bool:
    inputs, questions, outcomes = table.shape
    entries = inputs * dim * max(dim * questions, 32) * outcomes
    return bool(inputs <= _MAX_INPUTS and entries <= _MAX_ENTRIES)
