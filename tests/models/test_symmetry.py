import sys
from itertools import permutations, product

import numpy as np
import pytest
from samples import TRINE, cyclic_task, random_task

import dimbound as db
from dimbound.algebra.permutations import orbits, pair_orbits
from dimbound.models.relabelling import is_symmetry
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget


def closure(generators, size):
    group = [tuple(range(size))]
    for element in group:
        group += {tuple(generator[list(element)].tolist()) for generator in generators} - set(group)
    return group


@pytest.mark.parametrize(
    ("task", "order"),
    [
        (db.tasks.rac(2, 2), 8),
        (db.tasks.rac(2, 3), 72),
        (db.tasks.torpedo(2), 24),
        (db.tasks.torpedo(3), 432),
        (cyclic_task(0, 5), 5),
        (TRINE, 2),
        (random_task(0), 1),
    ],
)
def test_the_whole_group_is_found(task, order):
    letters = len(task.scenario.inputs) + sum(task.scenario.outcome_counts)
    assert len(closure(find_symmetries(task.scenario, task.numerators), letters)) == order


def every_relabelling(inputs, questions, outcomes):
    for rows, order in product(permutations(range(inputs)), permutations(range(questions))):
        for answers in product(permutations(range(outcomes)), repeat=questions):
            effects = [y * outcomes + b for y in order for b in answers[y]]
            yield np.r_[rows, inputs + np.array(effects)]


@pytest.mark.parametrize("seed", range(45))
def test_twins_and_colours_give_the_group_that_brute_force_gives(seed):
    rng = np.random.default_rng(seed)
    shape = [(4, 2, 2), (3, 3, 2), (3, 2, 3)][seed % 3]
    values = rng.integers(2, size=shape)
    for axis, size in enumerate(shape[: 2 + seed % 2]):
        values = values.take(rng.integers(size, size=size), axis)
    values = values.astype(object) * 10 ** (30 * (seed % 2))
    values[:, 0] = values[:, 0, ::-1]
    colours = rng.random(shape[0] + shape[1] * shape[2]) < 0.2 * (seed % 5 < 2)
    scenario = db.Task(np.zeros(shape, dtype=int)).scenario
    found = find_symmetries(
        scenario, values, colours[shape[0] :], input_colours=colours[: shape[0]]
    )
    assert set(closure(found, len(colours))) == {
        tuple(each.tolist())
        for each in every_relabelling(*shape)
        if (colours[each] == colours).all() and is_symmetry(scenario, values, each)
    }


def test_many_twins_need_no_graph_and_few_generators(monkeypatch):
    monkeypatch.setattr("dimbound.models.symmetry.automorphisms", None)
    task = db.Task(np.random.default_rng(0).integers(2, size=(2400, 4, 2)))
    found = find_symmetries(task.scenario, task.numerators)
    assert len(found) <= 200
    assert len(set(orbits(found, 2408)[:2400])) == len(np.unique(task.numerators, axis=0))


def test_a_class_of_twins_is_one_cycle_and_one_swap():
    task = db.Task(np.tile([[[0, 1]]], (50, 1, 1)))
    assert len(find_symmetries(task.scenario, task.numerators)) == 2


def test_a_task_with_no_symmetry_does_not_load_the_graph_search(monkeypatch):
    monkeypatch.setitem(sys.modules, "canonaut", None)
    task = random_task(0)
    assert find_symmetries(task.scenario, task.numerators) == []


def test_a_large_graph_is_searched_in_a_child_process():
    task = db.tasks.rac(7, 2)
    assert orbits(find_symmetries(task.scenario, task.numerators), 128 + 14).max() == 1


def test_a_search_that_outlasts_its_budget_is_given_up():
    # nauty needs far longer to find every permutation of the diagonal.
    task = db.Task(np.eye(1900, dtype=int)[:, None, :])
    assert find_symmetries(task.scenario, task.numerators, budget=Budget.start(1)) == []


def test_a_symmetry_must_keep_questions_whole():
    task = db.Task(np.zeros((1, 2, 2), dtype=int))
    maps = [np.array([0, *effects]) for effects in permutations(range(1, 5))]
    assert sum(is_symmetry(task.scenario, task.numerators, each) for each in maps) == 8


@pytest.mark.parametrize("seed", range(20))
def test_pair_orbits_are_those_of_the_listed_group(seed):
    rng = np.random.default_rng(seed)
    generators = [np.r_[rng.permutation(4), 4 + rng.permutation(3)] for _ in range(1 + seed % 2)]
    group, labels = closure(generators, 7), pair_orbits(generators, 7, Budget())
    for i, j in np.ndindex(7, 7):
        alike = {tuple(pair) for pair in np.argwhere(labels == labels[i, j]).tolist()}
        assert alike == {(element[i], element[j]) for element in group}
    assert set(labels.flat) == set(range(labels.max() + 1))
