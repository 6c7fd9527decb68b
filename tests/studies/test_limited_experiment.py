"""Experiments under a limit on the message that is not a dimension."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import dimbound as db
from dimbound.certificates.experiment.conclusions import conclude
from dimbound.certificates.saved_format import fingerprint, to_document
from dimbound.results.bracket import Bound
from dimbound.results.limited import stated_limit
from dimbound.runtime.errors import LimitError
from dimbound.studies import dimensions

CODE = db.tasks.rac(2, 2)
ALMOST = "almost:2,0.01"  # The classical value is 0.7525, and the quantum one 0.860486.


def counts_of(wins, shots):
    wins, shots = (np.broadcast_to(each, (4, 2))[:, :, None] for each in (wins, shots))
    return np.where(CODE.numerators > 0, wins, shots - wins)


def analysed(wins, shots=100_000, message=ALMOST, **options):
    return db.experiment(counts_of(wins, shots), CODE, message=message, workers=1, **options)


@pytest.fixture(scope="module")
def result():
    return analysed(85_800)


@pytest.mark.parametrize(
    ("message", "wins", "bound", "beats"),
    [
        ("energy:0.1", 54_900, "11/20", (False, False)),
        ("oblivious:parity", 85_800, "3/4", (True, True)),
        ("information:1/2", 76_000, "3/4", (True, False)),
        ("assisted:2", 85_000, "3/4", (True, False)),
    ],
)
def test_the_data_are_set_against_both_values(message, wins, bound, beats):
    found = analysed(wins, message=message)
    assert (found.beats_classical, found.beats_quantum) == beats
    assert found.classical_bound.exact == Fraction(bound)
    tail = binom.sf(8 * wins - 1, 800_000, float(Fraction(bound)))
    assert found.p_value == (1 if tail > 0.5 else pytest.approx(tail, rel=1e-4, abs=1e-200))
    assert (found.dim, found.min_classical_dim, found.min_quantum_dim) == (None, None, None)
    assert found.contextual_fraction_at_least is None
    assert db.verify(found).complete


def test_data_that_rule_out_a_qubit_may_suit_almost_one(result):
    assert (result.beats_classical, result.beats_quantum) == (True, False)
    assert result.classical_bound.exact == Fraction(301, 400)


def test_the_assumptions_state_the_limit(result):
    text = "; ".join(result.assumptions)
    assert "subspace of 2 dimensions with weight at least 99/100" in text
    assert "a classical message is one of 2 fixed symbols" in text
    assert "for each value of the shared randomness" in text


def test_a_qudit_is_the_same_as_a_dimension():
    named = analysed(85_800, message="qudit:2")
    assert (named.beats_classical, named.beats_quantum, named.min_quantum_dim) == (True, True, 3)
    assert repr(named) == repr(analysed(85_800, message=None, dim=2))
    with pytest.raises(db.InputError, match="not both"):
        analysed(85_800, dim=2)


def test_pooling_allows_for_a_device_that_loses_where_shots_are_few():
    shots = np.array([[404, 404], [404, 400], [400, 404], [404, 404]])
    found = analysed(np.where(shots > 400, 404, 30), shots, "oblivious:parity")
    assert found.method == "pooled"
    pooled_mean = 6 * 404 / shots.sum()  # A true score of 3/4, all won in the larger contexts.
    assert found.p_value == pytest.approx(binom.sf(6 * 404 + 59, shots.sum(), pooled_mean), 1e-4)
    assert db.verify(found).complete


def test_devices_that_remember_must_obey_the_limit_in_each_round():
    shots = np.array([[28, 35], [31, 24], [33, 37], [27, 30]])
    found = analysed(shots - 5, shots, "oblivious:parity", adaptive=True)
    assert found.p_value == pytest.approx(binom.sf(204, 245, 0.75), 1e-4)
    assert "the limit holds in each round, given all that happened before it" in found.assumptions
    assert db.verify(found).complete


def test_the_command_allows_for_rounding_and_saves_its_rows(run):
    Path("rows.csv").write_text("1,-1,-1,1\n")
    Path("p.csv").write_text("0.76,0.76\n0.76,0.24\n0.24,0.76\n0.24,0.24\n")
    given = "p.csv", "--task", "rac:2,2", "--shots", 10**6, "--message", "oblivious:rows.csv"
    saved = run("experiment", *given, "--json", "--save", "a.json").json
    assert db.load("a.json").message_rows == ((1, -1, -1, 1),)
    assert (saved["beats_classical"], saved["min_classical_dim"]) == (True, None)
    assert 0.754 < saved["interval"][0] < 0.755
    assert "Read p.csv" in saved["read_as"]
    assert "Read rows.csv" in saved["read_as"]
    assert run("verify", "a.json", "--complete").status == 0
    assert run("report", "a.json", "--out", "a.html").status == 0
    assert "data:image/svg+xml" in Path("a.html").read_text()


def test_with_no_quantum_bound_no_claim_is_made_on_it(monkeypatch):
    def too_large(*_):
        raise LimitError("too large")

    monkeypatch.setattr(dimensions, "quantum_value", too_large)
    found = analysed(99_000)
    assert (found.beats_classical, found.beats_quantum) == (True, False)
    assert "tighter bounds may show" in repr(found)
    assert db.verify(found).complete


@pytest.mark.parametrize(
    "change",
    [
        {"beats_quantum": True},
        {"beats_classical": False},
        {"min_classical_dim": 3},
        {"dim": 2},
        {"assumptions": []},
        {"message": "almost:2,1/10"},
        {"message": "almost:2,1/1000"},
        {"message": "assisted:2"},
        {"message": "poem"},
        {"message": None},
        {"message": None, "dim": 2},
        {"message": "qudit:2", "dim": 2},
        {"message_rows": [["1", "-1", "0", "0"]]},
        {"proof": {"bounds": [], "ncf": None}},
    ],
    ids=str,
)
def test_an_altered_file_fails_even_with_a_fresh_fingerprint(run, result, change):
    edited = json.loads(json.dumps(to_document(result))) | change
    Path("a.json").write_text(json.dumps(edited | {"fingerprint": fingerprint(edited)}))
    assert run("verify", "a.json").status == 1


@pytest.mark.parametrize("kind", ["classical", "quantum"])
def test_a_lowered_bound_fails_even_if_the_claims_follow_from_it(result, kind):
    value = getattr(result.proof.limited, kind)
    low = value.lower.number - Fraction(1, 100)
    ends = {end: Bound.of(low, getattr(value, end).evidence) for end in ("lower", "upper")}
    extras = {"proven_upper": ends["upper"], "steps": ()} if kind == "quantum" else {}
    bounds = replace(result.proof.limited, **{kind: replace(value, closed=True, **ends, **extras)})
    proof = replace(result.proof, limited=bounds)
    forged = conclude(CODE, result.counts, stated_limit(result), 0.99, result.interval, proof)
    assert forged.beats_quantum == (kind == "quantum")
    assert not db.verify(forged)
