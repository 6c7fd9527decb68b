"""The lower end of a classical value: annealing walks of growing length, for as long as asked."""

from collections.abc import Sequence
from functools import partial
from itertools import count

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.lp.value.branch_and_bound import LONGEST_JOB, SHORT_STEP, Steps, can_share
from dimbound.lp.value.incumbent import Incumbent
from dimbound.lp.value.local_search import local_optima, random_starts, row_losses
from dimbound.runtime.budget import Budget
from dimbound.runtime.jobs import run_jobs

_FIRST_WORK = 10**5
_HEATS = (1.0, 0.5, 2.0)


def anneal(incumbent: Incumbent, budget: Budget, seed: int) -> Steps[None]:
    """Rounds grow longer, and alternate between one long walk and several short ones."""
    table, levels = incumbent.table, len(incumbent.rows)
    sweep = levels * table[0].size * (len(table) // 8 + 20)
    random, work = np.random.default_rng(seed), _FIRST_WORK
    for turn in count():
        walks = 1 + turn % 2 * 7
        sweeps, heat = work // (walks * sweep) + 1, _HEATS[turn % len(_HEATS)]
        walk = partial(_best_walk, table, incumbent.counts, levels, walks, sweeps, heat)
        shared = work > SHORT_STEP and can_share(table, budget)
        workers = budget if shared else Budget(budget.deadline)
        seeds = random.integers(2**32, size=workers.workers).tolist()
        for _, rows in sorted(run_jobs(walk, seeds, workers), key=lambda answer: answer[0]):
            incumbent.offer(rows[None])
        yield len(seeds) * walks * sweeps * sweep
        work = min(work * 5 // 4, 10 * LONGEST_JOB)


def _best_walk(
    table: Integers,
    counts: Sequence[int],
    levels: int,
    walks: int,
    sweeps: int,
    heat: float,
    seed: int,
    budget: Budget,
) -> Indices:
    starts = random_starts(table, levels, walks, seed)
    found = local_optima(table, counts, starts, budget, seed, sweeps, heat)
    best: Indices = min(found, key=lambda rows: row_losses(table, rows).min(axis=0).sum())
    return best
