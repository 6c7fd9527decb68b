"""The checker of proofs by rank profile, against proofs that are wrong in one way each."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from samples import TRINE, random_task, suite_task

import dimbound as db
from dimbound.certificates.quantum import profile_proof, random_points
from dimbound.certificates.quantum.rank_profiles import Profiles, cover_bound
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget

CODE = db.tasks.rac(2, 2)
CASES = {
    "effects": (CODE, 3, "star", "MM"),
    "states": (TRINE, 2, "star", "RR"),
    "dense": (CODE, 3, "sampled", "RM"),
    "no symmetry": (suite_task(1, (6, 3, 2)), 3, "star", "MM [MM]M"),
}


@pytest.fixture(scope="module", params=CASES)
def result(request):
    task, dim, hierarchy, level = CASES[request.param]
    found = db.bounds(task, dim, only="quantum", hierarchy=hierarchy, level=level)
    assert found.quantum.closed
    return found


@pytest.fixture(scope="module")
def code():
    return db.bounds(CODE, 3, only="quantum", hierarchy="star", level="MM")


def with_proofs(result, proofs, **changes):
    quantum = result.quantum
    cover = replace(quantum.proof.profiles, proofs=tuple(proofs), **changes)
    return replace(result, quantum=replace(quantum, proof=replace(quantum.proof, profiles=cover)))


def changed(result, change):
    return with_proofs(result, map(change, result.quantum.proof.profiles.proofs))


def with_leaves(proof, change):
    return replace(proof, leaves=tuple(map(change, proof.leaves)))


def test_a_saved_proof_verifies(result, tmp_path):
    db.save(result, tmp_path / "saved.json")
    assert db.load(tmp_path / "saved.json") == result
    assert db.verify(tmp_path / "saved.json").complete


def test_there_is_one_profile_for_each_orbit():
    every = {(a, 3 - a, b, 3 - b) for a, b in product(range(1, 4), repeat=2)}
    assert set(Profiles.of(CODE, 3, [], Budget()).ceilings) == every
    generators = find_symmetries(CODE.scenario, CODE.numerators)
    reduced = Profiles.of(CODE, 3, generators, Budget()).ceilings
    assert sorted(sorted([min(p[:2]), min(p[2:])]) for p in reduced) == [[0, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize("seed", range(5))
def test_the_best_constant_answer_stands_for_the_others(seed):
    task = random_task(seed, 3, (3, 2))
    ceilings = Profiles.of(task, 2, [], Budget()).ceilings
    (constant,) = (bound for ranks, bound in ceilings.items() if 1 not in ranks)
    assert constant == db.bounds(task, 1).classical.upper.exact


def test_a_missing_profile_fails():
    result = db.bounds(suite_task(0, (6, 2, 2)), 3, hierarchy="star", level="MM")
    proofs = result.quantum.proof.profiles.proofs
    assert len(proofs) >= 4
    for k in range(len(proofs)):
        assert not db.verify(with_proofs(result, proofs[:k] + proofs[k + 1 :]))


def test_profiles_are_merged_only_by_symmetries_of_the_task(code):
    proofs = code.quantum.proof.profiles.proofs
    assert not db.verify(with_proofs(code, proofs, generators=()))
    flip = (0, 1, 2, 3, 5, 4, 6, 7)
    assert "not a symmetry" in db.verify(with_proofs(code, proofs, generators=(flip,))).failure


def test_a_symmetry_that_changes_the_profile_fails(code):
    everything = code.quantum.proof.profiles.generators
    dense = db.bounds(CODE, 3, only="quantum", hierarchy="sampled", level="RM")
    forged = changed(dense, lambda proof: replace(proof, generators=everything))
    assert "changes the rank profile" in db.verify(forged).failure
    forged = changed(code, lambda p: with_leaves(p, lambda e: replace(e, generators=everything)))
    assert not db.verify(forged)


def test_a_false_identity_fails(result):
    def forged(proof):
        """tr 1 = 0 would take any amount off the bound."""
        proof = replace(proof, entries=(*proof.entries, (0, 0)), identity=(*proof.identity, 1))
        return with_leaves(
            proof, lambda e: replace(e, identity=tuple(r and (*r, 0) for r in e.identity))
        )

    assert "an identity is false" in db.verify(changed(result, forged)).failure


def test_a_false_identity_of_a_leaf_fails(code):
    def forged(leaf):
        first, second = leaf.identity
        return replace(leaf, identity=((*first[:-1], first[-1] + 1), second))

    assert "identity is false" in db.verify(changed(code, lambda p: with_leaves(p, forged))).failure


def test_a_changed_dimension_fails(result):
    larger = result.dim + 1
    failure = db.verify(replace(result, dim=larger, message=f"qudit:{larger}")).failure
    assert any(cause in failure for cause in ("rank profile", "identity", "proof shows"))


def test_a_missing_or_repeated_leaf_fails():
    result = db.bounds(TRINE, hierarchy="star", level="R", symmetry=False)
    for pick in (lambda leaves: leaves[1:], lambda leaves: leaves[:1] + leaves[:-1]):
        forged = changed(result, lambda proof, pick=pick: replace(proof, leaves=pick(proof.leaves)))
        assert "one leaf from each orbit" in db.verify(forged).failure


@pytest.mark.parametrize("size", [10**9, 10**12, 10**15])
def test_a_changed_factor_fails_and_proves_nothing_false(result, size):
    rng = np.random.default_rng(size)

    def shaken(factor):
        noise = rng.integers(-size, size, np.shape(factor))
        return tuple(map(tuple, (np.array(factor, dtype=int) + noise).tolist()))

    def forged(proof):
        proof = replace(proof, factor=shaken(proof.factor))
        return with_leaves(proof, lambda e: replace(e, factors=tuple(map(shaken, e.factors))))

    altered = changed(result, forged)
    assert not db.verify(altered)
    cover = altered.quantum.proof.profiles
    assert cover_bound(result.task, result.dim, cover) >= result.quantum.lower.exact


def test_a_negative_unit_fails(code):
    forged = changed(code, lambda proof: replace(proof, unit=Fraction(-1)))
    assert "negative" in db.verify(forged).failure


def test_a_projective_proof_is_no_bound_on_povms():
    result = db.bounds(TRINE, projective=True, only="quantum")
    assert db.verify(result).findings[1].claim.startswith("projective quantum ≤ 5.3851648")
    forged = replace(result, quantum=replace(result.quantum, measurements="povm"))
    assert "do not cover POVMs" in db.verify(forged).failure


@pytest.mark.parametrize(
    ("changes", "what"),
    [
        ({"words": tuple(((k,),) for k in range(1201))}, "words"),
        ({"words": (((0, 1) * 5,),)}, "letters in a word"),
        ({"identity": (2**70,)}, "bits in a number"),
        ({"unit": Fraction(1, 2**5000)}, "bits in a unit"),
        ({"generators": ((),) * 201}, "generators"),
        ({"factor": ((1,) * 2001,) * 2000}, "numbers"),
    ],
)
def test_an_oversized_proof_is_refused_before_any_work(code, changes, what, monkeypatch):
    monkeypatch.delattr(profile_proof, "expand")
    with pytest.raises(db.LimitError, match=what):
        db.verify(changed(code, lambda proof: replace(proof, **changes)))


def test_two_checks_of_one_file_draw_different_points(code, monkeypatch):
    drawn = []

    def watched(dim):
        drawn.append(random_points.secret_point(dim).matrices())
        return random_points.secret_point(dim)

    monkeypatch.setattr(profile_proof, "secret_point", watched)
    assert db.verify(code).complete
    assert db.verify(code).complete
    assert (drawn[0] != drawn[len(drawn) // 2]).all()
    assert drawn[0].max() > 2**100
