from itertools import permutations

import numpy as np
import pytest
from samples import TRINE, cyclic_task, random_task

import dimbound as db
from dimbound.algebra.permutations import pair_orbits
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
