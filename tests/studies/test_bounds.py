"""`bounds`, against published values, closed forms and its own invariances."""

from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from math import sqrt
from multiprocessing import get_context

import numpy as np
import pytest
from samples import (
    TRINE,
    classical_by_brute_force,
    exact_coefficients,
    random_task,
    relabelled,
    rescaled,
    suite_task,
)

import dimbound as db
from dimbound.certificates.saved_format import from_document, to_document
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.costs import Allowance
from dimbound.sdp.lower.seesaw import Batch, run_batch
from dimbound.sdp.options import Options, Problem
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.steps import BoundsSoFar
from dimbound.sdp.upper.table import HIERARCHIES


def quantum_of(name, dim=None, **options):
    return db.bounds(db.tasks.named(name), dim, only="quantum", time_limit=0, **options).quantum


def contains_surd(bracket, a, r, c):
    """Whether the proven bracket holds (a + √r)/c, in exact arithmetic."""
    return (c * bracket.lower.exact - a) ** 2 <= r <= (c * bracket.proven_upper.exact - a) ** 2


def test_the_qubit_torpedo_game():
    result = db.bounds(db.tasks.torpedo(2))
    assert result.classical.upper.exact == Fraction(3, 4)
    assert contains_surd(result.quantum, 3, 3, 6)
    assert result.quantum.proven_upper.exact - result.quantum.lower.exact < 1e-7
    assert "matches (3+√3)/6" in repr(result)


def test_the_qutrit_torpedo_game():
    result = db.bounds(db.tasks.torpedo(3))
    assert result.classical.lower.exact == result.classical.upper.exact == Fraction(11, 12)
    assert result.quantum.closed
    assert result.quantum.upper.exact == 1


@pytest.mark.parametrize("k", range(2, 8))
def test_two_digit_codes_close_on_their_closed_form(k):
    quantum = quantum_of(f"rac:2,{k}")
    assert contains_surd(quantum, k, k, 2 * k)
    assert quantum.proven_upper.exact - quantum.lower.exact < 1e-6
    assert max(quantum.steps[-1].blocks) <= 10


@pytest.mark.parametrize(
    ("name", "dim", "value"),
    [
        ("rac:3,2", 2, 0.7886751),
        ("rac:3,2", 4, 0.9082483),
        ("gallego:3", 2, 1 + 2 * sqrt(2)),
        ("rac:2,2", 3, 0.9045085),
        ("rac:3,2", 3, 0.8322727),
        ("rac:4,2", 2, 0.7414815),
        ("gallego:4", 2, 6),
        ("gallego:4", 3, 7.9688707),
    ],
)
def test_known_values_close_with_no_options(name, dim, value):
    result = db.bounds(db.tasks.named(name), dim, only="quantum", time_limit=0)
    quantum = result.quantum
    assert db.verify(result).complete
    assert (quantum.closed, quantum.upper.evidence) == (True, "certificate")
    assert quantum.lower.value == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "dim", "level", "lower", "upper"),
    [
        ("torpedo:3", 2, "1 R M", 0.8670477, 0.902369),
        ("rac:2,2", 3, "1 R M RM MM MR RR", 0.9045084, 0.926777),
        ("rac:4,2", 2, "1 R M", 0.7414814, 0.750001),
        ("rac:6,2", 2, "1 R M", 0.6940463, 0.704125),
        ("rac:3,3", 3, "1 R M RM", 0.6971462, 0.698883),
        ("rac:3,3", 3, "1 R M RM RR RMM", 0.6971462, 0.69857),
        ("rac:4,3", 3, "1 R M RM", 0.6402222, 0.646565),
    ],
)
def test_known_open_brackets_are_reached(name, dim, level, lower, upper):
    quantum = quantum_of(name, dim, hierarchy="tracial", level=level)
    assert lower <= quantum.lower.value < upper - 2e-5 < quantum.proven_upper.value <= upper


def test_povms_beat_projective_measurements_on_the_trine_task():
    povm, projective = db.bounds(TRINE), db.bounds(TRINE, projective=True)
    assert povm.quantum.closed
    assert contains_surd(povm.quantum, 1, 20, 1)
    assert (projective.quantum.closed, projective.quantum.measurements) == (True, "projective")
    assert projective.quantum.upper.value == pytest.approx(5.385165, abs=1e-6)
    assert "projective measurements only" in repr(projective)
    effects = projective.quantum.strategy.effects
    assert effects @ effects == pytest.approx(effects)


def test_the_projective_see_saw_finds_even_ranks():
    quantum = quantum_of("rac:3,3", projective=True, hierarchy="tracial", level="1 R M")
    assert quantum.lower.value >= 0.6971462


def test_the_winning_step_can_be_repeated():
    quantum = quantum_of("rac:3,2", 3)
    last = quantum.steps[-1]
    again = quantum_of("rac:3,2", 3, hierarchy=last.hierarchy, level=last.level)
    assert again.upper.value == pytest.approx(last.bound, abs=1e-8)


def test_most_random_qubit_tasks_close():
    closed = [db.bounds(random_task(seed), 2, only="quantum").quantum.closed for seed in range(50)]
    assert all(closed)


@pytest.mark.parametrize("seed", range(8))
def test_classical_is_below_quantum_and_the_strategy_scores_the_bound(seed):
    task, dim = (
        random_task(seed, 4, [(2, 2, 2), (3, 3), (2, 3, 1), (4, 2)][seed % 4]),
        2 + seed // 4,
    )
    result = db.bounds(task, dim, level="1 R M RM", seed=seed)
    classical, quantum = result.classical, result.quantum
    assert classical.upper.exact == classical_by_brute_force(task, dim)
    assert classical.upper.exact <= quantum.lower.exact <= quantum.upper.number <= task.ceiling
    assert float(task.score(quantum.strategy.behaviour())) == pytest.approx(quantum.lower.value)
    assert db.verify(result)


@pytest.mark.parametrize("block", range(8))
def test_no_see_saw_beats_a_bound(block):
    """The solver is never told of the strategy, so it cannot stop at its score."""
    shapes = [((3, 2, 2), 2), ((4, 2, 2), 3), ((3, 2, 3), 2), ((4, 2, 2), 2), ((3, 1, 3), 2)]
    for seed in range(25 * block, 25 * block + 25):
        shape, dim = shapes[seed % 5]
        task = suite_task(seed, shape)
        hierarchy = HIERARCHIES[seed // 5 % 4]
        projective = (
            hierarchy.refusal(Problem(task, db.messages.qudit(dim), Options()), Level(()))
            is not None
        )
        reached = run_batch(Batch(task, dim, projective, (seed, 0), restarts=3), Budget())
        problem = Problem(
            task, db.messages.qudit(dim), Options(projective=projective, tolerance=1e-8), seed
        )
        level = Level.parse("1").starting_with(hierarchy.kinds)
        so_far = BoundsSoFar(task.floor, task.floor)
        bound = hierarchy.run(problem, level, so_far, Allowance(1, Budget())).bound
        assert reached.score <= (bound - task.floor) / (task.ceiling - task.floor) + 1e-13


@pytest.mark.parametrize(
    ("shape", "dim"), [((60, 3, 2), 2), ((4, 6, 3), 2), ((12, 3, 2), 3), ((8, 2, 2), 4)]
)
def test_ordinary_tasks_close_with_a_proof(shape, dim):
    result = db.bounds(suite_task(7, shape), dim, only="quantum", time_limit=0)
    assert result.quantum.upper.value == pytest.approx(result.quantum.lower.value, rel=2e-7)
    assert db.verify(result).complete


def test_the_paper_s_figure_is_proved_by_the_paper_s_method():
    result = db.bounds(db.tasks.torpedo(2), hierarchy="sampled")
    assert result.quantum.closed
    assert contains_surd(result.quantum, 3, 3, 6)
    assert result.quantum.proof.profiles
    assert "a chance below 2^-100" in repr(db.verify(result))


def test_a_hub_of_states_bounds_all_povms_on_the_qutrit_game():
    quantum = quantum_of("torpedo:3", 2, hierarchy="star", level="1 R RR")
    assert 0.8670477 < quantum.lower.value < 0.8736 < quantum.upper.value < 0.873622


def test_a_tiny_task_is_closed_only_relative_to_its_range():
    tiny = rescaled(db.tasks.torpedo(3), Fraction(1, 10**6))
    result = db.bounds(tiny, 2, only="quantum", hierarchy="tracial", level="1 R M")
    assert not result.quantum.closed
    assert db.verify(result).complete
    document = to_document(result)
    document["quantum"]["closed"] = True
    assert not db.verify(from_document(document, "new"))
    old = from_document(document | {"version": 1}, "old")
    assert old.quantum == result.quantum


def test_a_large_open_task_gives_its_relative_width():
    large = rescaled(db.tasks.torpedo(3), 1000)
    result = db.bounds(large, 2, only="quantum", hierarchy="tracial", level="1 R M")
    assert "width is 0.036 of the task's range, 1000." in repr(result)


def test_a_closed_form_never_lies_outside_the_bracket():
    c = np.array(exact_coefficients(db.tasks.rac(2, 2))) / 10**5
    c[0, 0] += 10**6
    quantum = db.bounds(c, 2).quantum
    assert quantum.closed
    assert quantum.guess is None


def test_a_solver_s_last_error_ends_the_climb():
    quantum = db.bounds(rescaled(db.tasks.torpedo(2), 10**12), 2).quantum
    assert not quantum.closed
    assert len(quantum.steps) == 1


@pytest.mark.parametrize("task", [TRINE, db.tasks.gallego(3), random_task(3)])
def test_relabelling_changes_nothing(task):
    before, after = db.bounds(task, 2), db.bounds(relabelled(task, 0), 2)
    assert after.classical.upper.exact == before.classical.upper.exact
    assert after.quantum.lower.value == pytest.approx(before.quantum.lower.value, abs=1e-6)
    assert after.quantum.upper.value == pytest.approx(before.quantum.upper.value, abs=1e-6)


@pytest.mark.parametrize(
    ("factor", "shift"), [(Fraction(1, 10**9), 0), (10**12, 0), (Fraction(3, 7), -5), (1, 10**6)]
)
def test_rescaling_rescales_the_bounds(factor, shift):
    result = db.bounds(rescaled(db.tasks.torpedo(2), factor, shift), 2)
    lower, upper = (
        (bound.exact - 12 * shift) / factor
        for bound in (result.quantum.lower, result.quantum.proven_upper)
    )
    assert result.classical.upper.exact == factor * Fraction(3, 4) + 12 * shift
    assert (6 * lower - 3) ** 2 <= 3 <= (6 * upper - 3) ** 2
    assert upper - lower < 1e-6
    assert db.verify(result).complete


@pytest.mark.parametrize(
    ("task", "dim"),
    [
        (random_task(0), 1),
        (random_task(1), 4),
        (random_task(2), 10**9),
        (random_task(3, 5, (4,)), 2),
        (random_task(4, 3, (1, 1)), 2),
        (random_task(5, 4, (1, 3, 1)), 2),
        (random_task(6, 1, (2, 2)), 2),
        (db.Task(np.zeros((3, 2, 2))), 2),
    ],
    ids=["d=1", "d=inputs", "huge d", "one question", "one outcome", "mostly", "one input", "zero"],
)
def test_degenerate_tasks_have_no_quantum_advantage(task, dim):
    result = db.bounds(task, dim)
    value = classical_by_brute_force(task, min(dim, 4))
    ends = [end for each in (result.classical, result.quantum) for end in (each.lower, each.upper)]
    assert [end.exact for end in ends] == [value] * 4
    assert db.verify(result).complete


def test_with_no_time_the_bracket_is_wide_and_valid():
    result = db.bounds(db.tasks.rac(3, 3), time_limit=1e-9)
    assert result.classical.lower.exact <= Fraction(17, 27) <= result.classical.upper.exact
    assert result.quantum.lower.value <= 0.6971463 <= result.quantum.upper.value
    assert db.verify(result)


def test_workers_and_executors_change_no_value():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        choices = [{"workers": 1}, {"workers": 2}, {"workers": 2, "executor": pool}]
        found = [quantum_of("rac:3,2", 3, **choice) for choice in choices]
    assert len({(each.lower, each.upper) for each in found}) == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dim": 0}, "dim must be a whole number of at least 1"),
        ({"dim": 2.5}, "dim must be a whole number"),
        ({"level": "1 R X"}, 'as in "1 R M RM"'),
        ({"level": ""}, 'as in "1 R M RM"'),
        ({"level": "RMRMRM"}, r'[\d,]+ words.*Try --level "1 R M RM'),
        ({"level": "1 R M", "hierarchy": "star"}, "wrong letters"),
        ({"level": "[RR]", "hierarchy": "tracial"}, "no products of traces"),
        ({"solver": "sedumi"}, "unknown solver"),
        ({"hierarchy": "npa"}, "unknown hierarchy"),
        ({"only": "both"}, "classical.*quantum"),
        ({"tolerance": 0}, "tolerance"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_explained(options, cause):
    with pytest.raises(db.InputError, match=cause):
        db.bounds(db.tasks.rac(3, 3), **options)


def test_an_array_needs_a_dimension():
    with pytest.raises(db.InputError, match="--dim"):
        db.bounds(np.ones((2, 2, 2)))


def test_no_see_saw_starts_whose_exact_projectors_would_overrun_the_limit(monkeypatch):
    monkeypatch.delattr("dimbound.sdp.lower.search.best_candidate")
    result = db.bounds(db.tasks.rac(6, 2), 32, only="quantum", projective=True, time_limit=3)
    assert result.quantum.lower.exact <= Fraction(11, 12)


def test_twins_are_one_leaf():
    task = suite_task(0, (6, 3, 2))
    twins = db.Task(np.repeat(task.coefficients, 50, axis=0))
    once, often = (
        db.bounds(each, 2, only="quantum", hierarchy="star", level="M") for each in (task, twins)
    )
    assert often.quantum.upper.value == pytest.approx(50 * once.quantum.upper.value)
    assert max(len(proof.leaves) for proof in often.quantum.proof.profiles.proofs) <= 6
