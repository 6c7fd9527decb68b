"""An altered proof of randomness fails."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import arb, ctx, fmpq

import dimbound as db
from dimbound.certificates.randomness import bits, tilted
from dimbound.results.bracket import Bound, Bracket

HAIR = Fraction(1, 10**12)
SAVED = Path(__file__).parents[1] / "saved" / "2" / "randomness.json"


@pytest.fixture(scope="module")
def code():
    return db.randomness(db.tasks.rac(2, 2), 0.85, "00,0", curve=False, time_limit=0)


@pytest.fixture(scope="module")
def pulses():
    """From counts, under an energy limit."""
    return db.load(SAVED)


@pytest.fixture(params=["code", "pulses"])
def result(request):
    return request.getfixturevalue(request.param)


def with_proof(result, **changes):
    return replace(result, proof=replace(result.proof, **changes))


def with_tilt(result, **changes):
    return with_proof(result, tilts=(replace(result.proof.tilts[0], **changes),))


def moved(result, name, side, shift):
    bracket = getattr(result, name)
    bound = getattr(bracket, side)
    bracket = replace(bracket, **{side: Bound.of(bound.exact + shift, bound.evidence)})
    return replace(result, **{name: bracket})


def refused(result, cause=""):
    verification = db.verify(result)
    assert not verification.valid
    assert cause in verification.failure


def test_the_proofs_hold_as_they_are(result):
    assert db.verify(result).complete


def test_no_end_can_move_inward(result):
    refused(moved(result, "guessing", "upper", -HAIR), "the tilts show")
    refused(moved(result, "guessing", "lower", HAIR), "the attack shows")
    refused(moved(result, "min_entropy", "lower", HAIR), "does not follow")
    refused(moved(result, "min_entropy", "upper", -HAIR), "does not follow")


def test_another_score(code):
    refused(replace(code, score=code.score - HAIR), "the tilts show")
    refused(replace(code, score=code.score + HAIR), "less than the score")


def test_another_context(code):
    refused(replace(code, context=("01", "0")))
    refused(replace(code, context=("00", "1")))
    refused(replace(code, context=("00", "2")), "not an input and a question")


def test_another_slope(result):
    slope = result.proof.tilts[0].slope
    refused(with_tilt(result, slope=slope * Fraction(1001, 1000)), "more than the upper bound")
    refused(with_tilt(result, slope=-slope), "negative")


def test_another_limit(code, pulses):
    refused(replace(code, dim=3, message="qudit:3"))
    refused(replace(code, message="almost:2,1/100"), "about a qudit")
    refused(replace(pulses, message="almost:1,1/5"))


def test_every_answer_needs_its_own_bound(result):
    first, second = result.proof.tilts[0].values
    refused(with_tilt(result, values=(first,)), "each answer")
    refused(with_tilt(result, values=(second, second)))
    refused(with_proof(result, tilts=()), "the tilts show")


def test_a_bound_for_projective_measurements_is_not_enough(code):
    tilt = code.proof.tilts[0]
    task = tilted(code.task, code.context, tilt.slope, "0")
    narrow = db.bounds(task, 2, only="quantum", projective=True)
    assert db.verify(narrow).complete
    refused(with_tilt(code, values=(narrow.quantum, tilt.values[1])), "projectively")


def test_an_altered_attack(result):
    first, second = result.proof.attack

    def attack(**changes):
        return with_proof(result, attack=(replace(first, **changes), second))

    refused(attack(weight=first.weight + HAIR), "no distribution")
    refused(attack(guess=str(1 - int(first.guess))), "the attack shows")
    refused(attack(guess="2"), "no answer")
    refused(attack(strategy=None, mixed_strategy=None), "no strategy")
    beyond = replace(first, weight=Fraction(-1)), replace(second, weight=Fraction(2))
    refused(with_proof(result, attack=beyond), "no distribution")
    refused(with_proof(result, attack=(replace(first, weight=1),)), "less than the score")
    refused(with_proof(result, attack=()), "the attack shows")


def test_the_counts_must_show_the_score(pulses):
    refused(replace(pulses, confidence=0.991), "the counts do not show")
    refused(replace(pulses, counts=db.Counts(pulses.counts.counts // 2)), "the counts do not show")
    refused(replace(pulses, counts=db.Counts([[[1, 1]]])), "do not fit")
    refused(replace(pulses, confidence=None), "come together")
    refused(replace(pulses, confidence=0.0), "between 0 and 1")


@pytest.mark.parametrize(
    ("key", "value"), [("score", "3/4"), ("context", ["1", "0"]), ("confidence", 0.9)]
)
def test_the_fingerprint_covers_the_question_asked(key, value, tmp_path):
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(json.loads(SAVED.read_text("utf-8")) | {key: value}))
    refused(path, "changed after")


def test_the_logarithm_is_rounded_outward(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 400)
    draws = np.random.default_rng(0).integers(1, 10**15, 50).tolist()
    for chance in [1 - Fraction(1, 10**50), *(Fraction(each, 10**15) for each in draws)]:
        ends = bits(chance, "lower"), bits(chance, "upper")
        low, high, exact = (arb(fmpq(*each.as_integer_ratio())) for each in (*ends, chance))
        assert 0 <= low < -exact.log() / arb(2).log() < high < low + 1e-30
    assert [bits(Fraction(1, 8), side) for side in ("lower", "upper")] == [3, 3]


def test_an_impossible_score_certifies_no_more_bits_than_the_answer_has(code):
    def claiming(guessing):
        chance = Bound.of(guessing, "certificate")
        entropy = Bound.of(bits(guessing, "lower"), "certificate")
        return replace(
            with_proof(code, attack=()),
            score=Fraction(1),
            guessing=Bracket(chance, chance, True),
            min_entropy=Bracket(entropy, entropy, True),
        )

    assert db.verify(claiming(Fraction(1, 2))).valid
    refused(claiming(Fraction(1, 2**100)), "no devices reach the score")


@pytest.mark.parametrize("point", [(0.5, 0.0), (0.5, 1.5), (1e308, 0.5), (-1.0, 0.5)])
def test_a_figure_that_no_report_could_draw(pulses, point):
    refused(with_proof(pulses, figures=(point,)), "a point of the figure")
