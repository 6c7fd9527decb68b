"""The tracial relaxation holds every strategy, and its reduction changes nothing."""

import numpy as np
import pytest
from samples import (
    TRINE,
    cyclic_task,
    letters_of,
    moment_matrix,
    random_dilated_letters,
    random_task,
)

import dimbound as db
from dimbound.algebra.permutations import pair_orbits
from dimbound.certificates.quantum import sum_of_squares
from dimbound.certificates.quantum.words import Alphabet
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.block_diagonalisation import find_frames
from dimbound.sdp.conic.costs import Allowance
from dimbound.sdp.conic.program import unit_gains
from dimbound.sdp.options import Options, Problem
from dimbound.sdp.upper import tracial as module
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.tracial import build_tracial, tracial_program


def bound(task, level, dim=2, **options):
    result = db.bounds(task, dim, hierarchy="tracial", level=level, only="quantum", **options)
    return result.quantum.steps[0]


@pytest.mark.parametrize("symmetry", [False, True])
@pytest.mark.parametrize(
    ("task", "dim", "level"),
    [
        (TRINE, 2, "1 R M RM MM MR RR"),
        (random_task(1, 3, (2, 3)), 3, "1 R M RM RMR"),
        (db.tasks.rac(2, 2), 2, "1 R M RM MRM"),
        (cyclic_task(2, 3), 2, "1 R M RM MM"),
    ],
)
def test_random_complex_povm_strategies_are_feasible(task, dim, level, symmetry):
    rng = np.random.default_rng(0)
    generators = find_symmetries(task.scenario, task.numerators) if symmetry else []
    tracial = build_tracial(
        Problem(task, db.messages.qudit(dim), Options(), 0, generators),
        Level.parse(level),
        Allowance(3, Budget()),
    )
    program, moments = tracial_program(tracial, Budget()), tracial.moments
    basis, pairs = tracial.basis.toarray(), moments.pairs.ravel()
    for _ in range(3):
        start, letters = random_dilated_letters(rng, task.scenario, dim)
        gamma = moment_matrix(start, letters, moments.index)
        averaged = np.bincount(pairs, gamma.ravel()) / np.bincount(pairs)
        entries = basis[moments.moment_of_orbit]
        point = np.r_[1, np.linalg.lstsq(entries[:, 1:], averaged - entries[:, 0])[0]]
        assert entries @ point == pytest.approx(averaged, abs=1e-9)
        for block, side in zip(program.blocks, program.sides, strict=True):
            assert np.linalg.eigvalsh((block @ point).reshape(side, side))[0] > -1e-8
        states, effects = np.split(np.array(letters), [len(task.scenario.inputs)])
        born = np.einsum("xij,eji->xe", states, effects).real
        assert program.objective @ point == pytest.approx((born * unit_gains(task)).sum())


@pytest.mark.parametrize(
    "task", [db.tasks.torpedo(2), TRINE, *(cyclic_task(seed, 3 + seed) for seed in range(3))]
)
def test_reduced_equals_unreduced(task):
    reduced, whole = (bound(task, "1 R M RM", symmetry=choice) for choice in (True, False))
    assert reduced.variables < whole.variables
    assert reduced.bound == pytest.approx(whole.bound, abs=1e-6)


QUATERNIONS = [[2, 3, 1, 0, 6, 7, 5, 4], [4, 5, 7, 6, 1, 0, 2, 3]]


@pytest.mark.parametrize(
    ("generators", "sides"),
    [
        ([[1, 0, 2], [1, 2, 0]], [1, 1]),
        ([[1, 2, 0, 4, 5, 3, 6]], [3, 4]),
        (QUATERNIONS, [1, 1, 1, 1, 4]),
    ],
    ids=["real", "complex", "quaternionic"],
)
def test_the_blocks_have_the_spectrum_of_an_invariant_matrix(generators, sides):
    rng = np.random.default_rng(0)
    pairs = pair_orbits(np.array(generators), len(generators[0]), Budget())
    frames = find_frames(pairs, rng, Budget())
    assert sorted(len(frame.pieces) for frame in frames) == sides
    matrix = rng.standard_normal(pairs.max() + 1)[pairs]
    matrix += matrix.T
    found = [np.linalg.eigvalsh(each.first.T @ matrix @ each.first) for each in frames]
    assert set(np.hstack(found).round(8)) == set(np.linalg.eigvalsh(matrix).round(8))


def test_a_fault_in_the_blocks_cannot_falsify_a_bound(monkeypatch):
    def faulty(*arguments):
        rng = np.random.default_rng(0)
        frames = find_frames(*arguments)
        for _, vectors in (piece for frame in frames for piece in frame.pieces):
            vectors += 1e-5 * rng.standard_normal(vectors.shape)
        return frames

    monkeypatch.setattr(module, "find_frames", faulty)
    assert bound(db.tasks.torpedo(2), "1 R M").bound > (3 + 3**0.5) / 6


@pytest.mark.parametrize("level", ["1", "RM MM", "RRR MRM", "RMMR"])
def test_words_are_counted_without_being_listed(level):
    alphabet, parsed = Alphabet.of(TRINE.scenario), Level.parse(level).spanned()
    words = parsed.words(letters_of(TRINE.scenario))
    assert parsed.size(letters_of(TRINE.scenario)) == len(set(words)) == len(words)
    assert all(alphabet.reduce(word) == word for word in words)


def test_an_inexact_solution_still_proves_a_bound():
    step = bound(TRINE, "1 R M RM MM MR RR", solver="qics")
    assert step.bound == pytest.approx(bound(TRINE, "1 R M RM MM MR RR").bound, abs=1e-4)


def test_a_factor_too_wide_for_the_checker_is_cut_to_fit(monkeypatch):
    def solved():
        options = {"hierarchy": "tracial", "level": "1 R M RM", "symmetry": False}
        return db.bounds(db.tasks.rac(2, 2), 2, only="quantum", **options)

    factor = solved().quantum.proof.sum_of_squares.factor
    most = len(factor) * (len(factor[0]) - 1)
    monkeypatch.setattr(sum_of_squares, "MAX_FACTOR_ENTRIES", most)
    monkeypatch.setattr(module, "MAX_FACTOR_ENTRIES", most)
    result = solved()
    assert db.verify(result).complete
    assert result.quantum.upper.value == pytest.approx((2 + 2**0.5) / 4, abs=1e-6)


def test_no_proof_is_kept_that_the_checker_would_refuse(monkeypatch):
    monkeypatch.setattr(sum_of_squares, "MAX_IDENTITY_TERMS", 1)
    with pytest.raises(db.LimitError, match="terms in its identities"):
        bound(db.tasks.rac(2, 2), "1 R M RM")
