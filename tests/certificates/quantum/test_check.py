"""The checker of quantum bounds, against proofs that are wrong in one way each."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from samples import TRINE, letters_of, moment_matrix, random_dilated_letters, random_task

import dimbound as db
from dimbound.certificates.quantum.rational_strategy import strategy_score
from dimbound.certificates.quantum.sum_of_squares import sum_of_squares_bound
from dimbound.certificates.quantum.words import Alphabet, V
from dimbound.results.quantum_proof import RationalStrategy
from dimbound.sdp.upper.levels import Level

TORPEDO = db.tasks.torpedo(2)


@pytest.fixture(scope="module")
def proof():
    return db.bounds(TORPEDO, level="1 R M RM").quantum.proof.sum_of_squares


def test_words_with_one_name_have_one_trace():
    alphabet = Alphabet.of(TRINE.scenario)
    words = Level.parse("RM MR MM RR RMR").spanned().words(letters_of(TRINE.scenario))
    start, letters = random_dilated_letters(np.random.default_rng(0), TRINE.scenario, 2)
    gamma, seen = moment_matrix(start, letters, words), {None: 0, (V,): 2, (0,): 1}
    for (i, j), entry in np.ndenumerate(gamma):
        assert abs(seen.setdefault(alphabet.trace(words[i], words[j]), entry) - entry) < 1e-12
    assert len(seen) < gamma.size / 4
    assert abs(gamma).max() < 2 + 1e-12


@pytest.mark.parametrize("seed", range(30))
def test_no_change_to_a_sum_of_squares_proves_a_false_bound(proof, seed):
    rng, size = np.random.default_rng(seed), 10 ** (seed % 10 + 1)
    factor = np.array(proof.factor) + rng.integers(-size, size, np.shape(proof.factor))
    changes = [
        {"factor": tuple(map(tuple, factor.tolist()))},
        {"unit": proof.unit * (1 - Fraction(1, size))},
        {"generators": proof.generators[: seed % 3]},
        {"identities": tuple((*each[:3], each[3] - size**2) for each in proof.identities)},
    ]
    bound = sum_of_squares_bound(TORPEDO, 2, replace(proof, **changes[seed % 4]))
    assert bound > 0.5
    assert (6 * bound - 3) ** 2 >= 3


def test_a_proof_for_one_problem_proves_nothing_false_about_another(proof):
    assert sum_of_squares_bound(TORPEDO, 4, proof) >= 1
    other = random_task(0)
    bound = sum_of_squares_bound(other, 2, replace(proof, generators=()))
    assert bound >= db.bounds(other, 2).quantum.lower.exact


def test_the_largest_entries_do_not_overflow(proof):
    # With every entry t, the squares are t² times a form that does not depend on t.
    def bound(t):
        factor = ((t,) * 50,) * len(proof.words)
        flat = replace(proof, factor=factor, identities=(), unit=Fraction(1, t * t))
        return sum_of_squares_bound(TORPEDO, 2, flat)

    assert bound(2**40 - 1) == bound(1 - 2**40) == bound(1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: {"unit": -p.unit}, "negative"),
        (lambda p: {"generators": ((1, 0, *range(2, 10)),)}, "not a symmetry"),
        (lambda p: {"generators": ((0,) * 10,)}, "not a symmetry"),
        (lambda p: {"identities": ((0, 1, 0, 5),)}, "not an effect"),
        (lambda p: {"identities": ((0, -1, 0, 5),)}, "does not exist"),
        (lambda p: {"words": (*p.words[:-1], (-1,))}, "letter is unknown"),
        (lambda p: {"words": (*p.words[:-1], p.words[0])}, "listed twice"),
        (lambda p: {"words": (*p.words[:-1], (0, 1, 2))}, "out of the list"),
        (lambda p: {"factor": p.factor[1:]}, "one row for each word"),
        (lambda p: {"factor": ((2**40,),) * len(p.words)}, "more than 40 bits"),
    ],
)
def test_a_malformed_sum_of_squares_is_refused(proof, change, cause):
    with pytest.raises(db.ProofError, match=cause):
        sum_of_squares_bound(TORPEDO, 2, replace(proof, **change(proof)))


def whole(*matrices):
    return tuple(
        tuple(tuple((int(z.real), int(z.imag)) for z in row) for row in np.array(each, complex))
        for each in matrices
    )


ONE_QUESTION = db.Task([[[1, 0]]])
STATE = whole([[2, 1j]])[0]


def test_a_strategy_is_scored_exactly():
    strategy = RationalStrategy(STATE, (whole([[1, -1j], [1j, 1]], [[1, 1j], [-1j, 1]]),))
    assert strategy_score(ONE_QUESTION, 2, strategy, projective=True) == Fraction(9, 10)


@pytest.mark.parametrize(
    ("povm", "cause"),
    [
        ((np.diag([10**15 + 1, 0]), np.diag([-1, 10**15])), "not positive"),
        (([[2, 3j], [-3j, 2]], [[2, -3j], [3j, 2]]), "not positive"),
        (([[1, 1], [0, 1]], [[1, -1], [0, 1]]), "not Hermitian"),
        ((np.diag([2, 1]), np.eye(2)), "multiple of the identity"),
        ((-np.eye(2), -np.eye(2)), "positive multiple"),
        ((np.eye(3), np.eye(3)), "one dimension"),
        ((np.eye(2),), "one effect for each outcome"),
    ],
)
def test_what_is_not_a_povm_is_refused(povm, cause):
    with pytest.raises(db.ProofError, match=cause):
        strategy_score(ONE_QUESTION, 2, RationalStrategy(STATE, (whole(*povm),)), False)


def test_a_povm_is_no_projective_strategy_and_a_qubit_is_no_single_level():
    strategy = RationalStrategy(STATE, (whole(np.eye(2), np.eye(2)),))
    with pytest.raises(db.ProofError, match="not a projector"):
        strategy_score(ONE_QUESTION, 2, strategy, projective=True)
    with pytest.raises(db.ProofError, match="at most 1"):
        strategy_score(ONE_QUESTION, 1, strategy, projective=False)


def test_a_classical_bound_is_no_quantum_bound():
    result = db.bounds(TORPEDO, time_limit=1e-9)
    classical = db.bounds(TORPEDO, only="classical").classical
    quantum = replace(
        result.quantum,
        upper=classical.upper,
        proven_upper=classical.upper,
        closed=result.quantum.lower.exact == classical.upper.exact,
        proof=replace(result.quantum.proof, classical=classical),
    )
    assert "does not limit" in db.verify(replace(result, quantum=quantum)).failure


def test_checking_imports_no_solver(tmp_path):
    db.save(db.bounds(TORPEDO), tmp_path / "saved.json")
    program = "import sys, dimbound; assert dimbound.verify('saved.json'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert not set(loaded.split()) & {"cvxpy", "qics", "highspy", "numba", "dimbound.sdp"}
