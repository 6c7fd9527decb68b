"""Good classical strategies, by annealing their rows. Nothing here proves anything.

A move changes one answer of one row, after which every input takes its best row again.
"""

from collections.abc import Sequence
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Floats, Indices, Integers
from dimbound.lp.value.branch_and_bound import LONGEST_JOB, SHORT_STEP, Steps, can_share
from dimbound.lp.value.incumbent import Incumbent, row_losses
from dimbound.lp.value.jit import inlined, kernel
from dimbound.runtime.budget import Budget
from dimbound.runtime.jobs import run_jobs

_FIRST_WORK = 10**5
_HEATS = (1.0, 0.5, 2.0)
_LARGEST_TOTAL = 2**30
_ENTRIES_BETWEEN_POLLS = 2 * 10**8
_COOLING = 6
_DESCENT_SWEEPS = 30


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


def local_optima(
    losses: Integers | Floats,
    counts: Sequence[int],
    starts: Indices,
    budget: Budget,
    seed: int = 0,
    sweeps: int = 0,
    heat: float = 1.0,
) -> Indices:
    """rows[n, m, y]: for each start, the best strategy met on a walk from it.

    `losses[x, y, b] ≥ 0` is to be minimised, and question y has `counts[y]` outcomes. A walk is
    `sweeps` passes of annealing and then a descent. It stops early if it loses nothing.
    """
    table = _narrow_table(losses)
    walks, dim, _ = starts.shape
    hottest = heat * table.sum(dtype=np.int64) / max(np.count_nonzero(table), 1)
    cooling = hottest * _COOLING ** -np.linspace(0, 1, sweeps * dim)
    heats = np.concatenate([cooling, np.zeros(_DESCENT_SWEEPS * dim)])
    rows, best = starts.copy(), starts.copy()
    least, outcomes = np.full(walks, _LARGEST_TOTAL + 1), np.array(counts)
    steps = max(1, _ENTRIES_BETWEEN_POLLS // (table.size + dim * len(losses)))
    batch = max(1, steps // len(heats))
    seeds = np.random.default_rng(seed)
    for first in range(0, walks, batch):
        some = slice(first, first + batch)
        for step in range(0, len(heats), steps):
            if budget.expired:
                return best
            state = rows[some], best[some], least[some]
            part = heats[step : step + steps]
            if _walk_all(table, outcomes, *state, part, step, int(seeds.integers(2**32))):
                break
    return best


def random_starts(losses: Integers | Floats, dim: int, count: int, seed: int = 0) -> Indices:
    """rows[n, m, y]: `count` strategies, each made of the best rows of `dim` random inputs."""
    inputs = np.random.default_rng(seed).integers(len(losses), size=(count, dim))
    starts: Indices = losses.argmin(axis=2)[inputs]
    return starts


def _narrow_table(losses: Integers | Floats) -> NDArray[np.int32]:
    """table[y, b, x], rescaled so that every total fits in 32 bits."""
    total = float(losses.max(axis=2).sum())
    scaled = losses.transpose(1, 2, 0) * (_LARGEST_TOTAL / total if total else 0.0)
    return np.ascontiguousarray(scaled, dtype=np.int32)


@kernel
def _walk_all(
    table: Integers,
    counts: Indices,
    rows: Indices,
    best: Indices,
    least: Integers,
    heats: Floats,
    first_step: int,
    seed: int,
) -> bool:
    """Update one row of each walk for each heat. Returns whether all of them have come to rest."""
    np.random.seed(seed)  # noqa: NPY002  This is numba's generator, one for each thread.
    walks, dim, questions = rows.shape
    lost = np.empty((dim, table.shape[2]), dtype=np.int32)
    others = np.empty(table.shape[2], dtype=np.int32)
    resting = 0
    for n in range(walks):
        _fill_losses(table, rows[n], lost)
        idle, last = 0, -1
        for step in range(len(heats)):
            m = (first_step + step) % dim
            _fill_others(lost, m, others)
            total = _update_row(table, counts, rows[n, m], lost[m], others, heats[step])
            if total < least[n]:
                least[n] = total
                for i in range(dim * questions):
                    best[n].flat[i] = rows[n].flat[i]
            idle, last = idle + 1 if total == last and heats[step] == 0 else 0, total
            if total == 0 or idle >= dim:
                resting += 1
                break
    return resting == len(rows)


@inlined
def _fill_losses(table: Integers, rows: Indices, lost: Integers) -> None:
    for m in range(len(rows)):
        for x in range(table.shape[2]):
            lost[m, x] = 0
        for y in range(len(table)):
            answer = rows[m, y]
            for x in range(table.shape[2]):
                lost[m, x] += table[y, answer, x]


@inlined
def _fill_others(lost: Integers, without: int, others: Integers) -> None:
    """What each input would lose on the best of the other rows."""
    for x in range(len(others)):
        others[x] = _LARGEST_TOTAL
    for m in range(len(lost)):
        if m != without:
            for x in range(len(others)):
                others[x] = min(others[x], lost[m, x])


@inlined
def _update_row(
    table: Integers, counts: Indices, row: Indices, lost: Integers, others: Integers, heat: float
) -> int:
    """Draw each answer of the row anew, with noise of size `heat`. Returns the strategy's loss."""
    chosen_total = 0
    for y in range(len(row)):
        old, new, lowest = row[y], row[y], np.inf
        for b in range(counts[y]):
            total = np.int32(0)
            for x in range(len(lost)):
                moved = np.int32(lost[x] - table[y, old, x] + table[y, b, x])
                total = np.int32(total + min(others[x], moved))
            noisy = float(total)
            if heat > 0 and noisy < lowest + 10 * heat:
                noisy += heat * np.log(1 - np.random.random())  # noqa: NPY002
            if noisy < lowest:
                new, lowest, chosen_total = b, noisy, int(total)
        if new != old:
            row[y] = new
            for x in range(len(lost)):
                lost[x] += table[y, new, x] - table[y, old, x]
    return chosen_total
