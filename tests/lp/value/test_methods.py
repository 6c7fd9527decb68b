"""Each search on its own, down each of its paths, against brute force."""

from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from classical_cases import KINDS, brute_force, cyclic_cells, random_cells
from scipy.linalg import block_diag
from scipy.optimize import linprog

from dimbound.certificates.classical.enumeration import priced_loss
from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value import branch_and_bound, candidate_rows, row_sets, suffix_bounds, sum_tree
from dimbound.lp.value.incumbent import Incumbent, row_losses
from dimbound.lp.value.input_prices import best_prices, priced, row_tree, worst_rows
from dimbound.lp.value.local_search import anneal
from dimbound.lp.value.partitions import search_groups, search_partitions
from dimbound.lp.value.row_sets import search_rows
from dimbound.models.task import Task
from dimbound.runtime.budget import Budget

SEEDS = range(25)


@cache
def case(seed, kind):
    cells, dim = cyclic_cells(seed) if kind == "cyclic" else random_cells(seed, kind)
    task = Task(cells)
    return task, dim, (task.ceiling - brute_force(cells, dim)) / loss_table(task)[1]


def fresh(task, dim):
    """A incumbent whose only strategy always gives the first answer."""
    losses, _ = loss_table(task)
    return Incumbent(losses, task.scenario, dim, np.zeros((dim, losses.shape[1]), dtype=np.intp))


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def follow(search, task, dim, least, budget=None):
    """Run a search to its end. Its bracket must hold the truth after every step."""
    incumbent = fresh(task, dim)
    if incumbent.loss:
        for _ in search(incumbent, budget or Budget()):
            assert incumbent.floor <= least <= incumbent.loss
    assert incumbent.floor <= least <= incumbent.loss
    assert row_losses(incumbent.losses, incumbent.rows).min(axis=0).sum() == incumbent.loss
    return incumbent


@pytest.fixture(params=["whole", "in pieces"])
def budget(request, monkeypatch):
    """In pieces, a search is paused after every few nodes and split as if for three workers."""
    if request.param == "whole":
        return Budget()

    def backwards(function, jobs, budget):
        return [(job, function(job, budget)) for job in list(jobs)[::-1]]

    monkeypatch.setattr(branch_and_bound, "SHORT_STEP", 0)
    monkeypatch.setattr(branch_and_bound, "LONGEST_JOB", 1)
    monkeypatch.setattr(branch_and_bound, "run_jobs", backwards)
    monkeypatch.setattr(sum_tree, "_BATCH", 3)
    return Budget(workers=3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("bounds", ["none", "plain", "centred"])
def test_partitions_equal_brute_force(kind, bounds, budget, monkeypatch):
    if bounds != "none":
        sign = 1 if bounds == "centred" else -1
        monkeypatch.setattr(suffix_bounds, "_FEW_PARTITIONS", 1)
        monkeypatch.setattr(
            suffix_bounds, "_typical_bound", lambda t, _: sign * t.blocks[t.start].any()
        )
    for seed in SEEDS:
        task, dim, least = case(seed, kind)
        incumbent = follow(search_partitions, task, dim, least, budget)
        assert incumbent.floor == incumbent.loss == least


@pytest.mark.parametrize("kind", [*KINDS, "cyclic"])
@pytest.mark.parametrize("priced", [False, True])
def test_sets_of_rows_equal_brute_force(kind, priced, budget, monkeypatch):
    monkeypatch.setattr(row_sets, "_FEW_SETS", 1e-9 if priced else 1e99)
    monkeypatch.setattr(row_sets, "_MANY_SETS", 0 if kind in ("cyclic", "wins") else 1e99)
    for seed in SEEDS:
        task, dim, least = case(seed, kind)
        if np.prod(task.scenario.outcome_counts) <= (81 if kind == "cyclic" else 24):
            incumbent = follow(search_rows, task, dim, least, budget)
            assert incumbent.floor == incumbent.loss == least


def test_too_many_rows_leave_the_bracket_open(monkeypatch):
    monkeypatch.setattr(candidate_rows, "_MAX_ENTRIES", 40)
    standings = [follow(search_rows, *case(seed, "small")) for seed in SEEDS]
    assert not all(incumbent.closed for incumbent in standings)


@pytest.mark.parametrize("limit_rank", [0.1, 0.5, 0.99])
def test_a_tree_lists_each_leaf_within_the_limit_once(limit_rank, budget):
    task = Task(np.random.default_rng(1).integers(9, size=(7, 6, 3)))
    incumbent, prices = fresh(task, 2), np.full(7, 18)
    rows = np.array(list(product(range(3), repeat=6)))
    costs = np.minimum(row_losses(incumbent.table, rows), prices).sum(axis=1)
    limit, found = int(np.quantile(costs, limit_rank)), []

    def take(leaves, their_costs):
        found.extend(zip(leaves.tolist(), their_costs.tolist(), strict=True))

    finish(
        branch_and_bound.exhaust(
            row_tree(incumbent, prices, 1), lambda: limit, take, budget, batch=5
        )
    )
    within = costs <= limit
    assert sorted(found) == list(zip(rows[within].tolist(), costs[within].tolist(), strict=True))


@pytest.mark.parametrize("price", [8, 14, 99])
def test_the_tree_of_sets_lists_each_set_within_the_limit_once(price, budget):
    incumbent = fresh(Task(np.random.default_rng(2).integers(9, size=(12, 3, 3))), 3)
    prices = finish(priced(incumbent, np.full(12, price), 1, incumbent.rows, Budget()))
    rows = finish(candidate_rows.candidates(10**6, incumbent, prices, Budget()))
    costs = {s: rows.lost[list(s)].min(axis=0).sum() for s in combinations(range(27), 3)}
    limit, found = sorted(costs.values())[300], []
    sets = row_sets._SetTree.of(rows, prices, worst_rows(incumbent.table), 3)

    def take(leaves, their_costs):
        found.extend(zip(map(tuple, np.sort(leaves).tolist()), their_costs.tolist(), strict=True))

    finish(branch_and_bound.exhaust(sets, lambda: int(limit), take, budget, batch=5))
    assert sorted(found) == [(chosen, cost) for chosen, cost in costs.items() if cost <= limit]


@pytest.mark.parametrize("kind", KINDS)
def test_the_checker_gets_at_least_the_floor_of_the_prices(kind):
    standings = [follow(best_prices, *case(seed, kind)) for seed in SEEDS]
    with_prices = [incumbent for incumbent in standings if incumbent.prices]
    assert with_prices
    for each in with_prices:
        assert priced_loss(each.losses, each.counts, each.dim, each.prices) >= each.priced_floor


@pytest.mark.parametrize("seed", range(4))
def test_prices_come_close_to_the_median_lp(seed):
    incumbent = fresh(Task(np.random.default_rng(seed).integers(50, size=(14, 3, 3))), 3)
    finish(search_partitions(incumbent, Budget()))
    lost = row_losses(incumbent.table, np.array(list(product(range(3), repeat=3))))
    rows, inputs = lost.shape
    # The variables are how much of input x goes to row r, and then how much of row r is used.
    relaxed = linprog(
        np.append(lost, np.zeros(rows)),
        A_ub=np.hstack([np.eye(lost.size), -np.repeat(np.eye(rows), inputs, axis=0)]),
        b_ub=np.zeros(lost.size),
        A_eq=block_diag(np.tile(np.eye(inputs), rows), np.ones(rows)),
        b_eq=[1] * inputs + [3],
    ).fun
    floor = finish(best_prices(incumbent, Budget())).floor(3)
    assert 0.99 * relaxed <= floor <= relaxed + 1e-6


@pytest.mark.parametrize("scale", [1, 10**30 + 1])
def test_groups_add_up_their_own_least_losses(scale):
    random = np.random.default_rng(0)
    cells = (random.integers(9, size=(16, 4, 2)).astype(object) * scale + [0, 1]).tolist()
    task = Task(cells)
    step = loss_table(task)[1]
    halves = brute_force(cells[::2], 2) + brute_force(cells[1::2], 2)
    whole = fresh(task, 2)
    finish(search_rows(whole, Budget()))
    incumbent = follow(search_groups, task, 2, whole.loss)
    assert incumbent.floor >= (task.ceiling - halves) / step * Fraction(999, 1000) > 0


@pytest.mark.parametrize("kind", ["wins", "small", "wide"])
def test_annealing_finds_the_optimum_of_small_tasks(kind):
    for seed in SEEDS:
        task, dim, least = case(seed, kind)
        incumbent = fresh(task, dim)
        for _ in zip(range(8), anneal(incumbent, Budget(), seed), strict=False):
            pass
        assert incumbent.loss == least
