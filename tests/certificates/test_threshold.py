"""An altered proof of a threshold fails."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from fraction_cases import all_vertices, from_counts, threshold_over_all_vertices

import dimbound as db
from dimbound.certificates.saved_format import fingerprint
from dimbound.certificates.threshold import dilution
from dimbound.results.bracket import Bound, is_closed
from dimbound.results.threshold import ThresholdProof

HAIR = Fraction(1, 10**30)
SAVED = Path(__file__).parents[1] / "saved" / "2" / "threshold.json"


@pytest.fixture(scope="module", params=["white", "loss"])
def torpedo(request):
    return db.threshold(db.tasks.torpedo(3), noise=request.param)


def with_proof(result, **changes):
    proof = replace(result.critical.proof, **changes)
    return replace(result, critical=replace(result.critical, proof=proof))


def claiming(result, lower, upper):
    """A bracket that agrees with itself, so that only its proof can fail."""
    evidence = result.critical.upper.evidence if result.critical.witness else "certificate"
    low, high = Bound.of(Fraction(lower), "strategy"), Bound.of(Fraction(upper), evidence)
    critical = replace(result.critical, lower=low, upper=high, closed=is_closed(low, high))
    return replace(result, critical=critical)


def refused(result, cause):
    verification = db.verify(result)
    assert not verification.valid
    assert cause in verification.failure


def test_neither_end_can_move_by_a_hair(torpedo):
    true = Fraction(3, 4)
    assert db.verify(claiming(torpedo, true, true)).complete
    refused(claiming(torpedo, true + HAIR, 1), "the model gives")
    refused(claiming(torpedo, 0, true - HAIR), "the witness gives")
    refused(claiming(torpedo, 0, 2), "between 0 and 1")


def test_a_false_model(torpedo):
    first, *others = torpedo.critical.model
    refused(with_proof(torpedo, level=Fraction(3, 4) + HAIR), "exceeds")
    refused(with_proof(torpedo, level=Fraction(5, 4)), "between 0 and 1")
    refused(with_proof(torpedo, level=Fraction(1, 10**91)), "denominator")
    refused(with_proof(torpedo, symmetries=()), "exceeds")
    refused(with_proof(torpedo, model=(first, first, *others)), "exceeds")
    lighter = replace(first, weight=first.weight - HAIR)
    refused(with_proof(torpedo, model=(lighter, *others)), "the model gives")
    swap = (1, 0, *range(2, len(torpedo.critical.proof.symmetries[0])))
    refused(with_proof(torpedo, symmetries=(swap,)), "not a symmetry")


def test_a_false_witness(torpedo):
    value = torpedo.critical.witness_value
    refused(with_proof(torpedo, witness=None, witness_value=None), "has no witness")
    refused(with_proof(torpedo, witness_value=None), "comes with its classical value")
    refused(with_proof(torpedo, witness=db.tasks.torpedo(2)), "wrong shape")
    low = Fraction(9, 10)
    false = replace(value, lower=Bound.of(low, "strategy"), upper=Bound.of(low, "search"))
    refused(with_proof(torpedo, witness_value=false), "is false")


def test_another_problem(torpedo):
    refused(replace(torpedo, dim=2), "levels")
    refused(replace(torpedo, dim=4), "for the witness")
    refused(replace(torpedo, dim=0), "at least one level")
    refused(replace(torpedo, task=db.tasks.torpedo(2)), "different shapes")
    assert not db.verify(replace(torpedo, noise="loss" if torpedo.noise == "white" else "white"))


@pytest.mark.parametrize(("dim", "level"), [(1, 0), (2, Fraction(1, 4)), (3, Fraction(1, 2))])
def test_with_no_model_only_the_dilution_counts(dim, level):
    result = db.threshold(from_counts(np.eye(4, dtype=int)[:, None], [4]), dim)
    bare = with_proof(result, **vars(ThresholdProof()))
    assert db.verify(claiming(bare, level, 1)).complete
    refused(claiming(bare, level + HAIR, 1), "the model gives")


@pytest.mark.parametrize("noise", ["white", "loss"])
@pytest.mark.parametrize(("inputs", "counts", "dim"), [(4, (2, 2), 2), (5, (3,), 2), (5, (4,), 3)])
def test_the_dilution_hides_the_most_telling_behaviours(inputs, counts, dim, noise):
    tables = all_vertices(inputs, counts, inputs).reshape(-1, inputs, len(counts), max(counts))
    table = max(tables, key=lambda each: len(np.unique(each, axis=0)))
    behaviour = from_counts(table.astype(int), counts)
    scenario = db.threshold(behaviour, inputs, noise).behaviour_at(1).scenario
    truth = threshold_over_all_vertices(behaviour, dim, noise)
    assert 1 / (1 + dilution(scenario, dim)) <= truth + 1e-9 < 1


@pytest.mark.parametrize(("key", "value"), [("noise", "white"), ("dim", 4)])
@pytest.mark.parametrize("rehash", [False, True])
def test_an_edited_file_exits_1(run, key, value, rehash):
    edited = json.loads(SAVED.read_text()) | {key: value}
    assert fingerprint(edited) != edited["fingerprint"]
    if rehash:
        edited["fingerprint"] = fingerprint(edited)
    Path("edited.json").write_text(json.dumps(edited))
    assert run("verify", "edited.json").status == 1
