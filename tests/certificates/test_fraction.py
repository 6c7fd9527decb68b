from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from fraction_cases import fraction_over_all_vertices, qubit_behaviour

import dimbound as db
from dimbound.certificates import fraction
from dimbound.certificates.fraction import check_fraction, witnessed_bound
from dimbound.models.strategies import ClassicalStrategy
from dimbound.results.bracket import Bound, is_closed
from dimbound.results.classical_value import ClassicalProof
from dimbound.results.fraction import WeightedStrategy
from dimbound.results.theorem import Theorem

HAIR = Fraction(1, 10**30)


@pytest.fixture(scope="module")
def torpedo():
    """NCF = 2/5, proved with symmetries, and with the theorem."""
    return db.noncontextual_fraction(db.tasks.torpedo(3), visibility=0.9)


@pytest.fixture(scope="module")
def plain():
    """A fraction strictly between 0 and 1, with no symmetry and no task."""
    return db.noncontextual_fraction(qubit_behaviour(0, 4, 3), 2)


def with_ncf(result, **changes):
    return replace(result, ncf=replace(result.ncf, **changes), task=None, theorem=None)


def with_proof(result, **changes):
    return with_ncf(result, proof=replace(result.ncf.proof, **changes))


def claiming(result, lower, upper):
    """A bracket that agrees with itself, so that only its proof can fail."""
    ends = Bound.of(lower, "strategy"), Bound.of(upper, result.ncf.upper.evidence)
    return with_ncf(result, lower=ends[0], upper=ends[1], closed=is_closed(*ends))


def refused(result, cause):
    with pytest.raises(db.ProofError, match=cause):
        check_fraction(result)


def test_true_results_are_proved(torpedo, plain):
    assert [finding.proved for finding in check_fraction(torpedo)] == [True] * 5
    assert [finding.proved for finding in check_fraction(plain)] == [True] * 2
    assert torpedo.ncf.proof.symmetries
    assert not plain.ncf.proof.symmetries


def test_weights_that_exceed_the_behaviour(torpedo, plain):
    for result in (torpedo, plain):
        first, *rest = result.ncf.decomposition
        heavier = replace(first, weight=first.weight + HAIR)
        refused(with_proof(result, decomposition=(heavier, *rest)), "exceeds the behaviour")


def test_a_negative_weight_cannot_make_room(plain):
    first = plain.ncf.decomposition[0]
    pair = replace(first, weight=Fraction(1)), replace(first, weight=Fraction(-1))
    refused(with_proof(plain, decomposition=plain.ncf.decomposition + pair), "between 0 and 1")


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [
        (ClassicalStrategy((0, 1, 2, 0), ((0, 0, 0),) * 3), "has 3 levels"),
        (ClassicalStrategy((0, 0, 0), ((0, 0, 0),)), "malformed"),
        (ClassicalStrategy((0, 0, 0, -1), ((0, 0, 0),)), "malformed"),
        (ClassicalStrategy((0, 0, 0, 0), ((0, 0, 2),)), "malformed"),
        (ClassicalStrategy((0, 0, 0, 0), ((0, 0, -1),)), "malformed"),
        (ClassicalStrategy((), ()), "malformed"),
    ],
)
def test_a_term_that_is_no_strategy(plain, strategy, cause):
    refused(with_proof(plain, decomposition=(WeightedStrategy(HAIR, strategy),)), cause)


def test_a_relabelling_that_is_no_symmetry(torpedo):
    letters = list(range(21))
    for images in ([1, 0, *letters[2:]], letters[:-1], [0] * 21, [*letters[:-1], 10**30]):
        refused(with_proof(torpedo, symmetries=(tuple(images),)), "not a symmetry")


def test_the_decomposition_needs_its_symmetries(torpedo):
    refused(with_proof(torpedo, symmetries=()), "exceeds the behaviour")


def test_a_bound_moved_inward(torpedo):
    true = Fraction(2, 5)
    refused(claiming(torpedo, true + HAIR, Fraction(1)), "less than the lower bound")
    refused(claiming(torpedo, Fraction(0), true - HAIR), "does not follow")
    assert check_fraction(claiming(torpedo, true - HAIR, true + HAIR))


@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize(
    "change",
    [{"value": 0.41}, {"exact": Fraction(39, 100)}, {"exact": None}, {"evidence": "numerical"}],
)
def test_a_bound_changed_in_one_field(torpedo, side, change):
    refused(with_ncf(torpedo, **{side: replace(getattr(torpedo.ncf, side), **change)}), "NCF")


def test_an_open_bracket_marked_closed(torpedo):
    refused(with_ncf(claiming(torpedo, Fraction(0), Fraction(1)), closed=True), "marked closed")


def test_another_dimension_or_behaviour(torpedo):
    bare = with_ncf(torpedo)
    refused(replace(bare, dim=2), "levels")
    refused(replace(bare, dim=4), "witness")
    refused(replace(bare, dim=0), "at least one level")
    refused(replace(bare, behaviour=bare.behaviour.with_visibility(0.99)), "does not follow")


def test_a_false_witness(torpedo):
    refused(with_proof(torpedo, witness=None, witness_value=None), "has no witness")
    refused(with_proof(torpedo, witness_value=None), "comes with its classical value")
    refused(with_proof(torpedo, witness=db.tasks.torpedo(2)), "wrong shape")
    refused(with_proof(torpedo, witness=db.Task(np.zeros((9, 4, 3), int))), "NCF")


def understated(value, upper):
    bounds = Bound.of(upper, "strategy"), Bound.of(upper, value.upper.evidence)
    return replace(value, lower=bounds[0], upper=bounds[1], closed=True)


def test_a_witness_with_a_false_classical_value(torpedo):
    value = torpedo.ncf.witness_value
    false = understated(value, value.upper.exact - HAIR)
    refused(with_proof(torpedo, witness_value=false), "for the witness")


def test_a_witness_with_malformed_evidence(torpedo):
    value = torpedo.ncf.witness_value
    short = replace(value, strategy=ClassicalStrategy((0,), ((0,),)))
    refused(with_proof(torpedo, witness_value=short), "malformed")
    priced = replace(value, proof=ClassicalProof((Fraction(1),)))
    refused(with_proof(torpedo, witness_value=priced), "one price")


def test_a_false_classical_value_on_a_subtable():
    """The first witness is 0 outside four inputs. The second is too large to check at all."""
    behaviour = qubit_behaviour(0, 70, 70)
    result = db.noncontextual_fraction(behaviour, 2, time_limit=1e-9)
    value = db.noncontextual_fraction(db.tasks.rac(2, 2)).theorem.classical
    strategy = ClassicalStrategy((0,) * 70, ((0,) * 70,))
    upper = Bound.of(Fraction(5), "search")

    def check(coefficients):
        lower = Bound.of(Fraction(0), "strategy")
        claim = replace(value, lower=lower, upper=upper, closed=False, strategy=strategy)
        claim = replace(claim, proof=ClassicalProof())
        forged = with_proof(result, witness=db.Task(coefficients), witness_value=claim)
        return check_fraction(with_ncf(forged, upper=Bound.of(Fraction(1), "search")))

    sparse = np.zeros((70, 70, 2), dtype=int)
    sparse[:4, :2] = db.tasks.rac(2, 2).numerators
    with pytest.raises(db.ProofError, match="finds 6"):
        check(sparse)
    dense = np.random.default_rng(0).integers(2, size=sparse.shape) * [0, 1]
    assert not check(dense)[1].proved


@pytest.mark.parametrize("seed", range(5))
def test_no_witness_bounds_below_the_truth(plain, seed):
    noise = np.random.default_rng(seed).normal(size=(4, 3, 2))
    witness = db.Task(np.round(plain.ncf.witness.coefficients + noise * seed / 500, 4))
    classical = db.bounds(witness, dim=2, only="classical").classical.upper.exact
    truth = fraction_over_all_vertices(plain.behaviour, 2)
    assert truth - 1e-9 <= witnessed_bound(plain.behaviour, witness, classical) < 1


@pytest.mark.parametrize(
    "change",
    [
        {"failure": 0.04},
        {"hardness": 0.08},
        {"slack": 1e-9},
        {"least_slack": 1e-9},
        {"holds": False},
        {"tight": False},
    ],
)
def test_a_false_theorem(torpedo, change):
    refused(replace(torpedo, theorem=replace(torpedo.theorem, **change)), "the theorem's")


def test_a_theorem_with_a_false_hardness(torpedo):
    classical = understated(torpedo.theorem.classical, Fraction(9, 10))
    theorem = Theorem.of(torpedo.task, torpedo.behaviour, torpedo.ncf, classical)
    refused(replace(torpedo, theorem=theorem), "classical ≤ 9/10")


def test_a_theorem_goes_with_its_task(torpedo):
    refused(replace(torpedo, task=None), "its task is missing")
    refused(replace(torpedo, theorem=None), "the theorem on it is missing")
    refused(replace(torpedo, task=db.tasks.torpedo(2)), "but torpedo:2 has")


@pytest.mark.parametrize("limit", ["MAX_ANSWERS", "MAX_IMAGES"])
def test_proofs_past_a_limit(monkeypatch, torpedo, limit):
    monkeypatch.setattr(fraction, limit, 10)
    with pytest.raises(db.LimitError, match="limit"):
        check_fraction(torpedo)


def test_weights_with_an_absurd_denominator(plain):
    tiny = replace(plain.ncf.decomposition[0], weight=Fraction(1, 10**91))
    refused(with_proof(plain, decomposition=(tiny,)), "common denominator")
