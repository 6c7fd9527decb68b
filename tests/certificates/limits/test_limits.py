"""The checker under a limit on the message, against proofs that are wrong in one way each."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from samples import guess, random_task

import dimbound as db
from dimbound.certificates.limits.squares import limit_bound
from dimbound.models.messages.table import parse_limit
from dimbound.models.symmetry import find_symmetries
from dimbound.results.limited import limit_fields, limit_of

CODE = db.tasks.rac(2, 2)
CASES = {
    "almost:2,1/10": (guess(3), "almost:2,1/5"),
    "energy:1/10": (guess(3), "energy:1/5"),
    "information:2/5": (CODE, "information:1/2"),
    "oblivious:parity": (CODE, db.messages.oblivious([[1, -1, 0, 0]])),
    "assisted:2": (CODE, "assisted:3"),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    task, looser = CASES[request.param]
    result = db.bounds(task, message=request.param)
    assert result.quantum.closed
    assert db.verify(result).complete
    return result, parse_limit(looser) if isinstance(looser, str) else looser


def with_proof(result, **changes):
    return replace(
        result, quantum=replace(result.quantum, proof=replace(result.quantum.proof, **changes))
    )


def test_no_bound_survives_a_looser_limit(case):
    result, looser = case
    for other in ("classical", "quantum"):
        assert not db.verify(replace(result, **limit_fields(looser), **{other: None}))


def test_the_dimension_must_be_the_limit_s(case):
    assert "not those of the limit" in db.verify(replace(case[0], dim=7)).failure


@pytest.mark.parametrize("seed", range(12))
def test_no_change_to_a_sum_of_squares_proves_a_false_bound(case, seed):
    result, rng = case[0], np.random.default_rng(seed)
    proof, size = result.quantum.proof.limit_squares, 10 ** (8 + seed // 2)

    def shaken(factor):
        noise = rng.integers(-size, size, np.shape(factor))
        return tuple(map(tuple, (np.array(factor, dtype=int) + noise).tolist()))

    changes = [
        {"factors": tuple(map(shaken, proof.factors))},
        {"traces": tuple(each + size**2 for each in proof.traces)},
        {"zeros": tuple((*each[:2], each[2] - size**2) for each in proof.zeros)},
        {"completeness": tuple((*each[:3], each[3] + size**2) for each in proof.completeness)},
        {"generators": proof.generators[: seed % 2]},
        {"unit": proof.unit * (1 - Fraction(1, 10**seed))},
    ]
    statement = limit_of(result).statement(result.task.scenario)
    bound = limit_bound(result.task, statement, replace(proof, **changes[seed % 6]))
    assert bound >= result.quantum.lower.exact


def test_a_strategy_must_obey_its_limit_exactly(case):
    result = case[0]
    strategy = result.quantum.proof.mixed_strategy
    parts = np.array(strategy.parts, dtype=object)
    parts[0, 0, 0, 0] += 1
    forged = with_proof(result, mixed_strategy=replace(strategy, parts=parts.tolist()))
    assert "does not obey the limit" in db.verify(forged).failure


def test_a_part_must_be_positive():
    result = db.bounds(CODE, message="oblivious:parity")
    strategy = result.quantum.proof.mixed_strategy
    parts = np.array(strategy.parts, dtype=object)
    parts[:, 0, 1, 0] += strategy.scale
    parts[:, 1, 0, 0] += strategy.scale
    forged = with_proof(result, mixed_strategy=replace(strategy, parts=parts.tolist()))
    assert "not positive" in db.verify(forged).failure


def test_what_holds_for_a_qudit_is_refused_under_another_limit():
    result, plain = db.bounds(guess(3), message="energy:0.1"), db.bounds(guess(3), 1)
    shortcut = replace(
        result.quantum,
        upper=result.classical.upper,
        proven_upper=result.classical.upper,
        lower=result.classical.lower,
        steps=(),
    )
    forged = with_proof(replace(result, quantum=shortcut), classical=result.classical)
    assert not db.verify(forged)
    assert (
        "about a qudit" in db.verify(replace(result, quantum=plain.quantum, classical=None)).failure
    )
    almost, qubit = db.bounds(CODE, message="almost:2,0.1"), db.bounds(CODE, 2, hierarchy="star")
    for proof in (qubit.quantum.proof, db.bounds(CODE, 2).quantum.proof):
        borrowed = with_proof(almost, profiles=proof.profiles, sum_of_squares=proof.sum_of_squares)
        assert "about a qudit" in db.verify(borrowed).failure


def test_a_classical_value_is_no_quantum_bound_with_one_question():
    result = db.bounds(guess(3), message="assisted:2")
    forged = with_proof(result, classical=result.classical)
    assert "does not limit" in db.verify(forged).failure


def test_a_symmetry_must_keep_the_limit():
    result = db.bounds(CODE, message=db.messages.oblivious([[1, -1, 0, 0]]))
    every = tuple(tuple(g.tolist()) for g in find_symmetries(CODE.scenario, CODE.numerators))
    forged = with_proof(
        result, limit_squares=replace(result.quantum.proof.limit_squares, generators=every)
    )
    assert "does not keep the limit" in db.verify(forged).failure


def test_an_oversized_sum_of_squares_is_refused(case):
    result = case[0]
    proof = replace(result.quantum.proof.limit_squares, words=tuple((k,) for k in range(1201)))
    with pytest.raises(db.LimitError, match="words"):
        db.verify(with_proof(result, limit_squares=proof))


@pytest.mark.parametrize("message", ["information:0.4", db.messages.oblivious([[1, -2, 0, 1]])])
def test_an_altered_classical_proof_fails(message):
    result = db.bounds(random_task(2), message=message, only="classical")
    value, proof = result.classical, result.classical.proof.limit
    tiny = Fraction(1, 10**30)
    for changes in (
        {"prices": (proof.prices[0] - tiny, *proof.prices[1:])},
        {"multipliers": ()},
        {"multipliers": tuple(tuple(-q for q in each) for each in proof.multipliers)},
        {"slack": -tiny},
    ):
        forged = replace(value, proof=replace(value.proof, limit=replace(proof, **changes)))
        assert not db.verify(replace(result, classical=forged))


@pytest.mark.parametrize("message", ["information:0.4", "oblivious:parity", "almost:2,0.1"])
def test_a_classical_strategy_must_obey_its_limit(message):
    result = db.bounds(CODE, message=message, only="classical")
    perfect = db.bounds(CODE, 4, only="classical").classical
    chances = tuple(((m, Fraction(1)),) for m in perfect.strategy.encoding)
    strategy = db.ClassicalStrategy((), perfect.strategy.decoding, chances)
    forged = replace(perfect, strategy=strategy, proof=result.classical.proof)
    assert "does not obey the limit" in db.verify(replace(result, classical=forged)).failure


def test_the_reader_is_shown_the_rows():
    result = db.bounds(CODE, message=db.messages.oblivious([[1, -2, 0, 1]]), only="classical")
    assert "for a = (1, -2, 0, 1)" in db.verify(result).scope


@pytest.mark.parametrize(
    ("task", "message"),
    [
        (db.Task(np.ones((5000, 1, 2))), "information:0.5"),
        (db.Task(np.ones((5000, 1, 2))), "energy:0.5"),
        (db.Task(np.ones((2, 1, 2)), inputs=["0" * 21, "1" * 21]), "oblivious:parity"),
    ],
)
def test_an_oversized_limit_is_refused(task, message):
    forged = replace(db.bounds(task, 2, only="classical"), **limit_fields(parse_limit(message)))
    with pytest.raises(db.LimitError):
        db.verify(forged)
