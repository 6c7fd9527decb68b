from dataclasses import replace

import numpy as np
import pytest
from fraction_cases import (
    from_counts,
    qubit_behaviour,
    random_behaviour,
    threshold_over_all_vertices,
)

import dimbound as db
from dimbound.lp.fraction import methods
from dimbound.lp.fraction.master_lp import PackingProgram
from dimbound.lp.fraction.pricing import Pricer
from dimbound.lp.fraction.threshold import threshold_bracket
from dimbound.runtime.budget import Budget

pytestmark = pytest.mark.parametrize("noise", ["white", "loss"])

SHAPES = [(4, (2, 2), 2), (4, (3, 2), 2), (4, (2, 2), 3), (3, (2, 1, 3), 2), (5, (4,), 2)]


def proved(behaviour, dim, noise, budget=None, seed=0):
    critical = threshold_bracket(behaviour, dim, noise, budget or Budget(), seed)
    assert db.verify(db.ThresholdResult(behaviour, dim, noise, critical)).complete
    return critical


def assert_equals(critical, expected):
    assert (critical.lower.value, critical.upper.value) == pytest.approx([expected] * 2, abs=1e-8)
    assert critical.closed


def assert_holds(critical, expected):
    assert critical.lower.value - 1e-9 <= expected <= critical.upper.value + 1e-9


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("inputs", "outcome_counts", "dim"), SHAPES)
def test_it_equals_the_lp_over_all_vertices(inputs, outcome_counts, dim, noise, seed):
    behaviour = random_behaviour(seed, inputs, outcome_counts)
    expected = threshold_over_all_vertices(behaviour, dim, noise)
    assert_equals(proved(behaviour, dim, noise, seed=seed), expected)


def test_exact_pricing_finds_what_the_heuristic_misses(monkeypatch, noise):
    monkeypatch.setattr(Pricer, "search", lambda pricer, *_: pricer.blank(1))
    behaviour = random_behaviour(0, 4, (2, 2))
    assert_equals(proved(behaviour, 2, noise), threshold_over_all_vertices(behaviour, 2, noise))


def test_an_answer_that_never_occurs_is_not_mistaken_for_a_lost_click(noise):
    behaviour = from_counts(np.eye(4, dtype=int)[:3, None], [4])
    assert_equals(proved(behaviour, 2, noise), threshold_over_all_vertices(behaviour, 2, noise))


def test_floats_with_no_small_common_denominator(noise):
    behaviour = db.Behaviour(np.random.default_rng(0).dirichlet([0.2] * 3, size=(4, 2)))
    assert_equals(proved(behaviour, 2, noise), threshold_over_all_vertices(behaviour, 2, noise))


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_naming_one_of_many_inputs_has_a_closed_form(noise, dim):
    """A guess is right at most dim times in 5. Under loss, one message must stand for no click."""
    critical = proved(from_counts(np.eye(5, dtype=int)[:, None], [5]), dim, noise)
    assert_equals(critical, (dim - 1) / (4 if noise == "white" else 5))


def test_one_level_hides_no_dependence_on_the_input(noise):
    behaviour = random_behaviour(0, 3, (3, 2))
    same = from_counts(behaviour.weights[[0, 0, 0]], (3, 2))
    for each, level in ((behaviour, 0), (same, 1)):
        critical = proved(each, 1, noise)
        assert (critical.lower.exact, critical.upper.exact) == (level, level)
        assert sum(term.weight for term in critical.model) == 1


@pytest.mark.parametrize(
    ("inputs", "counts", "dim"), [(3, (3, 4), 3), (3, (2,), 10**9), (9, (2, 2), 4), (5, (1, 1), 2)]
)
def test_with_enough_levels_no_noise_is_needed(inputs, counts, dim, noise):
    critical = proved(random_behaviour(0, inputs, counts), dim, noise)
    assert (critical.lower.exact, critical.witness) == (1, None)


@pytest.mark.parametrize("limit", [1, 6, 25, 100, 200])
def test_the_bracket_is_valid_whenever_time_runs_out(polls, noise, limit):
    behaviour = random_behaviour(1, 4, (2, 2))
    critical = proved(behaviour, 2, noise, polls(limit, 1))
    assert_holds(critical, threshold_over_all_vertices(behaviour, 2, noise))
    assert critical.lower.value >= 1 / 4


def test_a_sub_table_and_a_crowd_give_a_bracket_around_the_truth(monkeypatch, noise):
    behaviour = qubit_behaviour(0, 6, 4, visibility=1)
    truth = proved(behaviour, 2, noise).upper.value
    for name, value in {"_FEW_ROWS": 40, "_MANY_ROWS": 40, "_CROWD": 50, "_SUBTABLES": 1}.items():
        monkeypatch.setattr(methods, name, value)
    critical = proved(behaviour, 2, noise)
    assert_holds(critical, truth)
    assert critical.upper.value < 1


@pytest.mark.parametrize("lie", ["weights", "prices", "bought"])
def test_a_solver_that_lies_only_widens_the_bracket(monkeypatch, polls, noise, lie):
    solve = PackingProgram.solve

    def lying(program, budget):
        true = solve(program, budget)
        return true and replace(true, **{lie: getattr(true, lie) * 0.7})

    monkeypatch.setattr(PackingProgram, "solve", lying)
    behaviour = random_behaviour(1, 4, (2, 2))
    critical = proved(behaviour, 2, noise, polls(500, 1))
    assert_holds(critical, threshold_over_all_vertices(behaviour, 2, noise))
