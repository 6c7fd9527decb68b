"""The sampled hierarchy and the star hold every strategy that they claim to bound."""

import numpy as np
import pytest
from samples import (
    TRINE,
    cyclic_task,
    random_mixed_state,
    random_povm,
    random_projectors,
    random_task,
    random_vectors,
    suite_task,
)

import dimbound as db
from dimbound.certificates.quantum.hubs import Star
from dimbound.certificates.quantum.profile_proof import Tables
from dimbound.certificates.quantum.rank_profiles import Profiles
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.costs import Allowance
from dimbound.sdp.conic.program import unit_gains
from dimbound.sdp.upper import profile_steps
from dimbound.sdp.upper.hub_moments import HubMoments, hub_letters
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.sampled import build_sampled, sampled_program


def relaxation(star, level, rng):
    letters, pattern, states = hub_letters(star)
    words = Level.parse(level).subwords().trace_words(profile_steps._places(pattern, states))
    tables, allowance = Tables(Budget()).of(words), Allowance(1, Budget())
    return build_sampled(star, letters, [], HubMoments(tables, star, rng, allowance))


def random_strategy(star, rng):
    """Whatever is outside the hub is as general as can be: mixed states, or true POVMs."""
    counts, dim = star.task.scenario.outcome_counts, star.dim
    states = [np.outer(v, v.conj()) for v in random_vectors(rng, star.inputs, dim)]
    if star.hub == "states":
        return states + [effect for count in counts for effect in random_povm(rng, count, dim)]
    if star.hub == "effects":
        states = [random_mixed_state(rng, dim) for _ in states]
    splits = np.split(star.ranks, np.cumsum(counts)[:-1])
    return states + [effect for ranks in splits for effect in random_projectors(rng, ranks)]


def moments_of(operator, monomials, letters):
    def product(word):
        return np.linalg.multi_dot([np.eye(len(operator))] * 2 + [letters[a] for a in word])

    return [
        np.trace(operator @ product(word)).real * np.prod([product(t).trace().real for t in traces])
        for word, *traces in monomials
    ]


def coordinates(span, moments):
    basis = span.basis.toarray()
    found = np.linalg.lstsq(basis, moments)[0]
    assert basis @ found == pytest.approx(moments, abs=1e-9)
    return found


@pytest.mark.parametrize(
    ("task", "dim", "hub", "level"),
    [
        (TRINE, 2, "states", "R RRR"),
        (random_task(0, 4, (3, 2)), 3, "states", "RR [RR]R"),
        (random_task(1, 3, (2, 2, 2)), 2, "effects", "MMM"),
        (random_task(2, 4, (2, 3)), 3, "effects", "MM [MM]M"),
        (random_task(3, 5, (2, 2)), 4, "effects", "MMM [MM]"),
        (TRINE, 2, "both", "RM MM"),
        (db.tasks.rac(2, 2), 3, "both", "RM [RM]"),
    ],
)
def test_random_complex_strategies_of_every_rank_profile_are_feasible(task, dim, hub, level):
    rng, one = np.random.default_rng(0), np.eye(dim)
    profiles = [()] if hub == "states" else Profiles.of(task, dim, [], Budget()).ceilings
    for profile in list(profiles)[::-2]:
        star = Star(task, dim, hub, profile)
        sampled, operators = relaxation(star, level, rng), random_strategy(star, rng)
        letters, moments = [2 * operators[a] - one for a in sampled.letters], sampled.moments
        point = [coordinates(sampled.span, moments_of(one, moments.closed.monomials, letters))]
        point[0][0] = 1
        for each in sampled.classes:
            for leaf, *_ in each.leaves:
                own = [operators[letter] for letter in star.leaves[leaf]]
                own += [one - own[0]] * (hub == "effects")
                free = own - np.multiply.outer(each.shares, one) / sum(each.shares)
                values = [moments_of(part, moments.table.monomials, letters) for part in free]
                point.append(coordinates(each.span, np.ravel(values)))
        program, point = sampled_program(sampled).flattened(), np.hstack(point)
        for block, side in zip(program.blocks, program.sides, strict=True):
            assert np.linalg.eigvalsh((block @ point).reshape(side, side))[0] > -1e-8
        born = np.einsum("xij,eji->xe", *np.split(np.array(operators), [star.inputs])).real
        assert program.objective @ point == pytest.approx((born * unit_gains(task)).sum())


@pytest.mark.parametrize(("dim", "level"), [(2, "RRR"), (3, "RR [RR]")])
def test_the_identities_leave_exactly_the_span_of_floating_point_samples(dim, level):
    rng, star = np.random.default_rng(0), Star(random_task(0, 4), dim, "states", ())
    sampled, one = relaxation(star, level, rng), np.eye(dim)
    free = sampled.span.basis.shape[1]
    samples = [
        moments_of(one, sampled.moments.closed.monomials, [2 * each - one for each in strategy])
        for strategy in (random_strategy(star, rng) for _ in range(free + 10))
    ]
    assert np.linalg.matrix_rank(samples, 1e-8) == free < len(samples[0])


@pytest.mark.parametrize(
    ("hierarchy", "level"), [("sampled", "RM"), ("star", "RR"), ("star", "MM")]
)
@pytest.mark.parametrize("task", [db.tasks.rac(2, 2), cyclic_task(0, 3), cyclic_task(1, 4)])
def test_reduced_equals_unreduced(task, hierarchy, level):
    reduced, whole = (
        db.bounds(task, 2, hierarchy=hierarchy, level=level, symmetry=choice).quantum
        for choice in (True, False)
    )
    assert reduced.steps[0].variables < whole.steps[0].variables
    assert reduced.upper.value == pytest.approx(whole.upper.value, abs=1e-6)


def test_products_of_traces_tighten_a_hub_of_states():
    plain, traced = (
        db.bounds(db.tasks.rac(2, 2), 3, hierarchy="star", level=level).quantum
        for level in ("1 R RR", "1 R RR [RR]R")
    )
    assert traced.closed
    assert plain.upper.value > traced.upper.value + 1e-4


def test_only_profiles_above_the_see_saw_climb():
    steps = db.bounds(suite_task(0, (12, 3, 2)), 3, hierarchy="star").quantum.steps
    first, second, *_ = (step.programs for step in steps if "M" in step.level)
    assert first > second > 0


@pytest.mark.parametrize("workers", [1, 2])
def test_one_failed_profile_leaves_no_sampled_bound(workers, monkeypatch):
    def failing(star, *arguments):
        if min(star.ranks) > 0:  # The profile that holds the optimum.
            raise db.SolverError("no convergence")
        return build_sampled(star, *arguments)

    monkeypatch.setattr(profile_steps, "build_sampled", failing)
    task = db.tasks.rac(2, 2)
    quantum = db.bounds(task, 3, level="1 R M RM", workers=workers).quantum
    assert quantum.upper.value > 0.92
    assert [(step.bound, step.status) for step in quantum.steps if step.hierarchy == "sampled"] == [
        (None, "failed: no convergence")
    ]
    with pytest.raises(db.SolverError, match="no convergence"):
        db.bounds(task, 3, hierarchy="sampled", workers=workers)


def test_a_profile_that_was_never_reached_keeps_its_ceiling(monkeypatch):
    solutions = profile_steps._solutions
    monkeypatch.setattr(profile_steps, "_solutions", lambda *job: list(solutions(*job))[1:])
    quantum = db.bounds(db.tasks.rac(2, 2), 3, hierarchy="sampled", level="1 R M RM").quantum
    assert quantum.upper.exact == 1


def test_it_is_no_bound_on_povms_with_three_outcomes():
    with pytest.raises(db.InputError, match=r"POVM can score more.*--projective"):
        db.bounds(TRINE, hierarchy="sampled")
    assert {step.hierarchy for step in db.bounds(TRINE, level="1 R M").quantum.steps} == {"tracial"}
