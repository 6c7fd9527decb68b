"""The sampled hierarchy covers every projective strategy of every rank profile."""

from itertools import product

import numpy as np
import pytest
from samples import TRINE, cyclic_task, random_projectors, random_task, random_vectors

import dimbound as db
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget
from dimbound.sdp.options import Options
from dimbound.sdp.upper import search as upper
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.rank_profiles import rank_profiles
from dimbound.sdp.upper.sampled import build_sampled
from dimbound.sdp.upper.spans import find_span


@pytest.mark.parametrize(
    ("task", "dim"), [(db.tasks.rac(2, 2), 3), (random_task(0, 3, (2, 3)), 2), (TRINE, 2)]
)
def test_random_complex_strategies_of_every_rank_profile_are_feasible(task, dim):
    rng, scenario = np.random.default_rng(0), task.scenario
    level = Level.parse("1 R M RM MM")
    for profile in rank_profiles(scenario, dim, []):
        stabiliser = find_symmetries(scenario, task.numerators, profile)
        sampled = build_sampled(task, dim, level, profile, stabiliser, Options(), rng, Budget())
        letters = [np.outer(v, v.conj()) for v in random_vectors(rng, len(scenario.inputs), dim)]
        for ranks in np.split(profile, np.cumsum(scenario.outcome_counts)[:-1]):
            letters += random_projectors(rng, ranks)
        offset = sampled.sampler.points(np.array([letters]), sampled.frames)[0] - sampled.centre
        point = sampled.directions @ offset
        assert point @ sampled.directions == pytest.approx(offset, abs=1e-8)
        program = sampled.program()
        for block, side in zip(program.blocks, program.sides, strict=True):
            assert np.linalg.eigvalsh((block @ np.r_[1, point]).reshape(side, side))[0] > -1e-8


def test_there_is_one_profile_for_each_orbit_zero_ranks_included():
    task = db.tasks.rac(2, 2)
    every = {(a, 3 - a, b, 3 - b) for a, b in product(range(4), repeat=2)}
    assert set(rank_profiles(task.scenario, 3, [])) == every
    reduced = rank_profiles(task.scenario, 3, find_symmetries(task.scenario, task.numerators))
    assert sorted(sorted([min(p[:2]), min(p[2:])]) for p in reduced) == [[0, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize("task", [db.tasks.rac(2, 2), cyclic_task(0, 3), cyclic_task(1, 4)])
def test_reduced_equals_unreduced(task):
    reduced, whole = (
        db.bounds(task, 2, hierarchy="sampled", level="1 R M RM", symmetry=choice).quantum
        for choice in (True, False)
    )
    assert reduced.upper.value == pytest.approx(whole.upper.value, abs=1e-6)


def test_a_span_is_not_cut_short_by_its_first_samples():
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((40, 60))
    found = find_span(lambda count: rng.standard_normal((count, 40)) @ rows, 4, lambda *_: None)
    assert len(found) == 40
    assert rows @ found.T @ found == pytest.approx(rows)


def test_fresh_samples_refute_a_span_that_looked_settled():
    rng, drawn = np.random.default_rng(0), []

    def draw(count):
        drawn.append(count)
        return rng.standard_normal((count, 3)) * [1, 1, len(drawn) > 1]

    assert len(find_span(draw, 50, lambda *_: None)) == 3


@pytest.fixture
def one_profile_fails(monkeypatch):
    solve_profile = upper.bound_profile

    def failing(job, budget):
        if min(job.profile) > 0:  # The profile that holds the optimum.
            raise db.SolverError("no convergence")
        return solve_profile(job, budget)

    monkeypatch.setattr(upper, "bound_profile", failing)


@pytest.mark.usefixtures("one_profile_fails")
@pytest.mark.parametrize("workers", [1, 2])
def test_one_failed_profile_leaves_no_sampled_bound(workers):
    task = db.tasks.rac(2, 2)
    quantum = db.bounds(task, 3, level="1 R M RM", workers=workers).quantum
    assert quantum.upper == quantum.proven_upper
    assert [(step.bound, step.status) for step in quantum.steps if step.hierarchy == "sampled"] == [
        (None, "failed: no convergence")
    ]
    with pytest.raises(db.SolverError, match="no convergence"):
        db.bounds(task, 3, hierarchy="sampled", workers=workers)


def test_a_profile_that_was_never_reached_leaves_no_sampled_bound(monkeypatch):
    run_jobs = upper.run_jobs
    monkeypatch.setattr(upper, "run_jobs", lambda *job: list(run_jobs(*job))[1:])
    quantum = db.bounds(db.tasks.rac(2, 2), 3, hierarchy="sampled", level="1 R M RM").quantum
    assert quantum.upper.exact == 1


def test_it_is_no_bound_on_povms_with_three_outcomes():
    with pytest.raises(db.InputError, match=r"POVM can score more.*--projective"):
        db.bounds(TRINE, hierarchy="sampled")
    assert {step.hierarchy for step in db.bounds(TRINE, level="1 R M").quantum.steps} == {"tracial"}
