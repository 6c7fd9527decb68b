from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import dimbound as db
from dimbound.certificates.experiment import check as experiment
from dimbound.certificates.experiment.conclusions import conclude
from dimbound.lp.fraction.search import fraction_bracket
from dimbound.lp.value.search import classical_value
from dimbound.models.messages.subspace import qudit
from dimbound.results.bracket import Bound
from dimbound.results.experiment import DimensionBounds, ExperimentProof
from dimbound.results.limited import stated_limit
from dimbound.runtime.budget import Budget

TASK = db.tasks.rac(3, 2)


@pytest.fixture(scope="module")
def result():
    shots = 4000 + 100 * np.arange(24).reshape(8, 3)
    counts = db.simulate_counts(TASK.numerators, shots, visibility=0.62)
    return db.experiment(counts, TASK, workers=1)


def concluded(result, **changes):
    """A forgery whose claims all follow from its changed parts."""
    names = ("task", "counts", "confidence", "interval", "proof", "method")
    parts = {name: getattr(result, name) for name in names} | {"limit": stated_limit(result)}
    return conclude(**parts | changes)


def test_a_saved_experiment_comes_back_whole_and_proved(result, tmp_path):
    db.save(result, path := tmp_path / "result.json")
    assert db.load(path) == result
    assert db.verify(path).complete


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("score", 0.9),
        ("shots", 10**6),
        ("p_value", 0.0),
        ("min_classical_dim", 5),
        ("min_quantum_dim", 4),
        ("contextual_fraction_at_least", 0.3),
        ("contextual_fraction_estimate", (0.0, 0.0)),
        ("classical_bound", Bound.of(Fraction(2, 3), "search")),
        ("assumptions", ()),
    ],
)
def test_an_edited_claim_is_named(result, field, value):
    assert db.verify(replace(result, **{field: value})).failure.startswith(f"{field} should be")


@pytest.mark.parametrize("shift", [(1e-7, 0), (0, -1e-7)])
def test_an_interval_may_be_wider_but_not_narrower(result, shift):
    interval = np.array(result.interval)
    assert db.verify(concluded(result, interval=tuple((interval - shift).tolist()))).complete
    assert (
        "too narrow"
        in db.verify(concluded(result, interval=tuple((interval + shift).tolist()))).failure
    )


def test_the_confidence_cannot_be_raised(result):
    assert "too narrow" in db.verify(replace(result, confidence=0.999)).failure
    assert not db.verify(replace(result, confidence=1.5))


def test_a_bound_cannot_be_passed_off_for_a_larger_dimension(result):
    qutrit = result.proof.classical()[3]
    bounds = tuple(
        replace(each, classical=qutrit) if each.dim == 4 else each for each in result.proof.bounds
    )
    forged = concluded(result, proof=replace(result.proof, bounds=bounds))
    assert forged.min_classical_dim == 5
    assert not db.verify(forged)


def test_missing_and_repeated_bounds(result):
    for bounds in ((), result.proof.bounds * 2):
        assert not db.verify(replace(result, proof=replace(result.proof, bounds=bounds)))


def test_a_claim_is_no_better_proved_than_its_bound(result, monkeypatch):
    check = experiment.check_classical

    def too_large_at_three(task, dim, value):
        lower, upper = check(task, dim, value)
        return [lower, replace(upper, proved=dim != 3)]

    monkeypatch.setattr(experiment, "check_classical", too_large_at_three)
    unproved = [each.claim for each in db.verify(result).findings if not each.proved]
    assert unproved == ["d = 3: classical ≤ 19/24", "classical levels ≥ 4"]


def test_a_p_value_may_be_larger_than_need_be(result):
    assert db.verify(replace(result, p_value=0.01)).complete
    assert not db.verify(replace(result, p_value=1.5))


def test_rounding_moves_a_score_by_no_more_than_its_range(tmp_path):
    """The allowance would otherwise be too large for a float."""
    code = db.tasks.rac(2, 2)
    task = db.Task._from_integers(code.scenario, code.numerators.astype(object) * 10**299)
    counts = db.Counts._from_table(code.scenario, 1 + code.numerators, rounding=10**15)
    classical = classical_value(task, 2, Budget())
    ncf = fraction_bracket(counts.frequencies(), 2, Budget())
    proof = ExperimentProof((DimensionBounds(2, classical),), ncf)
    result = conclude(task, counts, qudit(2), 0.99, (0.0, 1e300), proof)
    assert result.rounding == float(task.ceiling - task.floor)
    db.save(result, path := tmp_path / "result.json")
    assert db.verify(path).complete
