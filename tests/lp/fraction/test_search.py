from dataclasses import replace
from fractions import Fraction

import highspy
import numpy as np
import pytest
from fraction_cases import (
    fraction_over_all_vertices,
    from_counts,
    qubit_behaviour,
    random_behaviour,
)

from dimbound.certificates.fraction import check_fraction_value
from dimbound.lp.fraction import methods
from dimbound.lp.fraction import search as fraction
from dimbound.lp.fraction.constraints import Entries
from dimbound.lp.fraction.master_lp import PackingProgram
from dimbound.lp.fraction.pricing import Pricer
from dimbound.models.behaviour import Behaviour
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError
from dimbound.torpedo.known_strategies import torpedo_perfect

SHAPES = [(4, (2, 2), 2), (4, (3, 2), 2), (5, (3, 3), 3), (4, (2, 1, 3), 2), (4, (3, 4), 3)]


def proved(behaviour, dim, budget=None, seed=0):
    ncf = fraction.fraction_bracket(behaviour, dim, budget or Budget(), seed)
    assert all(finding.proved for finding in check_fraction_value(behaviour, dim, ncf))
    return ncf


def assert_equals(ncf, expected):
    assert (ncf.lower.value, ncf.upper.value) == pytest.approx((expected, expected), abs=1e-8)
    assert ncf.closed


def assert_holds(ncf, expected):
    assert ncf.lower.value - 1e-9 <= expected <= ncf.upper.value + 1e-9


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("inputs", "outcome_counts", "dim"), SHAPES)
def test_it_equals_the_lp_over_all_vertices(inputs, outcome_counts, dim, seed):
    behaviour = random_behaviour(seed, inputs, outcome_counts)
    assert_equals(proved(behaviour, dim, seed=seed), fraction_over_all_vertices(behaviour, dim))


@pytest.mark.parametrize("seed", range(4))
def test_exact_pricing_finds_what_the_heuristic_misses(monkeypatch, seed):
    monkeypatch.setattr(Pricer, "search", lambda pricer, *_: pricer.blank(1))
    behaviour = random_behaviour(seed, 4, (3, 2))
    assert_equals(proved(behaviour, 2), fraction_over_all_vertices(behaviour, 2))


def shifted_behaviour(seed):
    """Invariant under a cyclic shift of the inputs and the outcomes together."""
    first = random_behaviour(seed, 2, (3, 3)).weights
    return from_counts(np.concatenate([np.roll(first, k, axis=2) for k in range(3)]), (3, 3))


@pytest.mark.parametrize(
    ("behaviour", "dim"),
    [(shifted_behaviour(seed), dim) for seed in range(3) for dim in (2, 3)]
    + [(torpedo_perfect(3).behaviour().with_visibility(0.6), 2)],
)
def test_reduced_equals_unreduced(monkeypatch, behaviour, dim):
    reduced = proved(behaviour, dim)
    assert len(Entries.of(behaviour, Budget()).sizes) <= behaviour.weights.size / 3
    monkeypatch.setattr(Entries, "of", lambda behaviour, _: Entries.apart(behaviour))
    assert_equals(proved(behaviour, dim), reduced.lower.value)
    assert reduced.closed


def test_the_symmetry_search_keeps_to_the_budget():
    behaviour, ended = torpedo_perfect(3).behaviour(), Budget(deadline=0)
    assert len(Entries.of(behaviour, Budget()).sizes) == 2
    assert len(Entries.of(behaviour, ended).sizes) == behaviour.weights.size


def test_relabelling_changes_nothing():
    behaviour = qubit_behaviour(0, 7, 4)
    relabelled = from_counts(behaviour.weights[::-1, [2, 0, 3, 1], ::-1], [2] * 4)
    assert_equals(proved(relabelled, 2), proved(behaviour, 2).lower.value)


@pytest.mark.parametrize("seed", range(5))
def test_one_level_keeps_what_all_inputs_share(seed):
    behaviour = random_behaviour(seed, 3, (3, 2, 4)).with_visibility(1 - seed / 10)
    ncf = proved(behaviour, 1)
    assert_equals(ncf, behaviour.probabilities.min(axis=0).sum(axis=1).min())


@pytest.mark.parametrize(
    ("inputs", "outcome_counts", "dim"),
    [
        (3, (3, 4), 3),
        (3, (3, 4), 10**9),
        (9, (2, 3), 6),
        (1, (2,), 1),
        (5, (1,), 1),
        (5, (1, 1), 2),
    ],
)
def test_with_enough_levels_all_is_classical(inputs, outcome_counts, dim):
    ncf = proved(random_behaviour(0, inputs, outcome_counts), dim)
    assert (ncf.lower.exact, ncf.upper.exact) == (1, 1)


def test_floats_with_no_small_common_denominator():
    behaviour = Behaviour(np.random.default_rng(0).dirichlet([1, 1, 1], size=(6, 5)))
    assert_equals(proved(behaviour, 6), 1)
    assert_equals(proved(behaviour, 1), behaviour.probabilities.min(axis=0).sum(axis=1).min())


@pytest.mark.parametrize("seed", range(3))
def test_one_question(seed):
    behaviour = random_behaviour(seed, 4, (4,))
    assert_equals(proved(behaviour, 2), fraction_over_all_vertices(behaviour, 2))


def test_probabilities_below_the_solvers_tolerance():
    behaviour = torpedo_perfect(3).behaviour()
    noise = np.random.default_rng(0).integers(1, 9, size=behaviour.weights.shape)
    assert_equals(proved(from_counts(behaviour.weights * 10**12 + noise, [3] * 4), 3), 0)


@pytest.mark.parametrize("limit", [1, 3, 6, 12, 25, 50, 100, 200])
def test_the_bracket_is_valid_whenever_time_runs_out(polls, limit):
    behaviour = qubit_behaviour(0, 4, 3)
    assert_holds(proved(behaviour, 2, polls(limit, 1)), fraction_over_all_vertices(behaviour, 2))


@pytest.mark.parametrize("lie", ["weights", "prices", "basis"])
@pytest.mark.parametrize("seed", range(3))
def test_a_solver_that_lies_only_widens_the_bracket(monkeypatch, polls, lie, seed):
    solve, random = PackingProgram.solve, np.random.default_rng(seed)

    def lying(program, budget):
        if (true := solve(program, budget)) is None:
            return None
        changes = {
            "weights": {"weights": true.weights * 1.2 + 0.01},
            "prices": {"prices": true.prices * random.random(len(true.prices))},
            "basis": {"tight": random.permutation(len(true.prices))[: len(true.basic)]},
        }
        return replace(true, **changes[lie])

    monkeypatch.setattr(PackingProgram, "solve", lying)
    behaviour = random_behaviour(seed, 4, (2, 1, 3))
    assert_holds(proved(behaviour, 2, polls(2000, 1)), fraction_over_all_vertices(behaviour, 2))


@pytest.mark.parametrize("status", ["kSolveError", "kIterationLimit", "kUnknown"])
def test_a_solver_that_fails_gives_no_bound(monkeypatch, status):
    failure = getattr(highspy.HighsModelStatus, status)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: failure)
    with pytest.raises(SolverError, match="HiGHS failed"):
        proved(qubit_behaviour(0, 4, 3), 2)


@pytest.fixture
def everything_is_large(monkeypatch):
    monkeypatch.setattr(methods, "_FEW_ROWS", 40)
    monkeypatch.setattr(methods, "_CROWD", 400)
    monkeypatch.setattr(methods, "_SUBTABLES", 1)


@pytest.mark.parametrize(
    "behaviour", [qubit_behaviour(2, 10, 5), random_behaviour(1, 6, (2, 3, 2, 4))]
)
def test_a_mixture_and_a_subtable_bracket_what_the_lp_finds(request, monkeypatch, behaviour):
    exact = proved(behaviour, 2).lower.value
    request.getfixturevalue("everything_is_large")
    assert_equals(proved(behaviour, 2), exact)
    monkeypatch.setattr(methods, "_MANY_ROWS", 40)
    rough = proved(behaviour, 2)
    assert_holds(rough, exact)
    assert exact - 0.15 < rough.lower.value < rough.upper.value < 1


@pytest.mark.usefixtures("everything_is_large")
def test_the_witness_of_a_subtable_is_checked_however_large_the_table(monkeypatch):
    monkeypatch.setattr(methods, "_FEW_ROWS", 150)
    behaviour = qubit_behaviour(0, 60, 60)
    ncf = proved(behaviour, 2)
    assert Fraction(1, 3) < ncf.lower.exact < ncf.upper.exact < Fraction(3, 4)
    assert ncf.witness.score(behaviour) > ncf.witness_value.upper.exact


@pytest.mark.parametrize("limit", [1, 30, 600])
def test_a_large_behaviour_with_little_time(polls, limit):
    rough = proved(qubit_behaviour(0, 40, 40, visibility=0.3), 2, polls(limit, 1))
    assert rough.upper.exact == 1  # A qubit this noisy is classical.
