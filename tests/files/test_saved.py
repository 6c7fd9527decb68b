"""Saved results: old ones still open, and edited ones prove nothing false."""

import copy
import json
import os
import random
from fractions import Fraction
from pathlib import Path

import pytest

import dimbound as db
from dimbound.certificates.saved_format import KINDS, VERSION, fingerprint, to_document

SAVED = Path(__file__).parents[1] / "saved"
RELEASED = sorted(SAVED.glob("*/*.json"))


def document(name):
    return json.loads((SAVED / "1" / f"{name}.json").read_text())


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(item, (*path, key))


def at(value, path):
    for key in path:
        value = value[key]
    return value


@pytest.fixture
def verify(run):
    def command(edited):
        Path("edited.json").write_text(json.dumps(edited))
        return run("verify", "edited.json")

    return command


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_file_opens_whole(path, tmp_path):
    result = db.load(path)
    db.save(result, tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert set(leaves(json.loads(path.read_text()) | {"version": VERSION})) <= set(leaves(again))
    assert db.load(tmp_path / "again.json") == result
    assert isinstance(result, db.SweepResult) or db.verify(path)


def test_every_kind_has_a_released_file():
    kinds = {json.loads(path.read_text())["kind"] for path in RELEASED}
    assert kinds == set(KINDS)
    assert len(db.load(SAVED / "1" / "sweep.jsonl").points) == 4


def test_a_fresh_result_survives_saving(tmp_path):
    result = db.bounds(db.Task([[["1/3", 0], [1e-9, 2, 10**30]]] * 2, inputs=["é", "<b>"]), 2)
    db.save(result, tmp_path / "saved.json")
    assert db.load(tmp_path / "saved.json") == result


def test_a_numerical_bound_is_reported_as_not_proved():
    verification = db.verify(SAVED / "1" / "bounds-sampled.json")
    assert (verification.valid, verification.complete) == (True, False)
    assert [finding.proved for finding in verification.findings] == [True] * 4 + [False]


@pytest.mark.parametrize("name", ["bounds", "bounds-sampled", "ncf"])
@pytest.mark.parametrize("fields", [["value"], ["exact"], ["value", "exact"]])
def test_a_bound_moved_inward_in_any_field_exits_1(verify, name, fields):
    original = document(name)
    bounds = [path[:-1] for path, _ in leaves(original) if path[-1] == "evidence"]
    assert len(bounds) >= 4
    for path in bounds:
        edited = copy.deepcopy(original)
        bound = at(edited, path)
        moved = Fraction(bound["exact"] or bound["value"])
        moved += Fraction(1 if path[-1] == "lower" else -1, 10**11)
        bound.update({key: {"value": float(moved), "exact": str(moved)}[key] for key in fields})
        assert verify(edited).status == 1, path


@pytest.mark.parametrize("rehash", [False, True])
@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("dim",), 3),
        (("dim",), 1),
        (("dim",), 0),
        (("task", "values", 0, 0, 1), 2),
        (("task", "denominator"), 11),
        (("task", "name"), "rac:2,2"),
        (("quantum", "closed"), False),
        (("quantum", "steps", 0, "bound"), 0.78),
        (("quantum", "proof", "sum_of_squares", "generators", 0), [1, 0, *range(2, 10)]),
        (("quantum", "proof", "sum_of_squares", "identities", 0, 1), 1),
        (("quantum", "proof", "sum_of_squares", "identities", 0, 3), 10**24),
        (("quantum", "proof", "sum_of_squares"), None),
        (
            ("quantum", "proof", "strategy", "effects", 0),
            [[[[2, 0], [0, 0]], [[0, 0], [0, 0]]], [[[-1, 0], [0, 0]], [[0, 0], [1, 0]]]],
        ),
    ],
)
def test_a_false_part_exits_1_even_with_a_fresh_fingerprint(verify, path, value, rehash):
    edited = document("bounds")
    at(edited, path[:-1])[path[-1]] = value
    if rehash:
        edited["fingerprint"] = fingerprint(edited)
    outcome = verify(edited)
    assert (outcome.status, outcome.out[:9]) == (1, "NOT VALID")


def mutate(edited, rng):
    path, value = rng.choice(list(leaves(edited)))
    path = path[: -rng.choice([1, 2])] if rng.random() < 0.2 and len(path) > 2 else path
    parent, value = at(edited, path[:-1]), at(edited, path)
    if type(value) is int:
        choices = [value + 1, value - 1, -value, 0, value // 2, 2 * value, 10**30]
    elif isinstance(value, list):
        choices = [[], value[1:], value[::-1], value + value[:1]]
    else:
        choices = [None, not value, "0", "1/2", "-1", "search", "projective", 0.5, {}]
    parent[path[-1]] = rng.choice(choices)


@pytest.mark.parametrize(
    ("name", "path", "truth"),
    [
        ("bounds", ("quantum",), (3 + 3**0.5) / 6),
        ("bounds", ("classical",), 0.75),
        ("ncf", ("ncf",), 2 - 2**0.5),
    ],
)
@pytest.mark.parametrize("side", ["lower", "upper"])
def test_no_random_change_gets_a_false_bound_accepted(tmp_path, name, path, truth, side):
    rng, original = random.Random(0), document(name)
    false = Fraction(truth) + Fraction(1 if side == "lower" else -1, 10**9)
    for _ in range(100):
        edited = copy.deepcopy(original)
        bracket = at(edited, path)
        # The claim is false, but it agrees with itself: only the proofs can give it away.
        for key in {"lower", "upper", "proven_upper"} & set(bracket):
            bracket[key] |= {"value": float(false), "exact": str(false)}
        bracket |= {"closed": True} | ({"steps": []} if "steps" in bracket else {})
        parts = {key: bracket[key] for key in {"proof", "strategy"} & set(bracket)}
        for _ in range(rng.randint(1, 3)):
            mutate(parts, rng)
        bracket |= parts
        (tmp_path / "edited.json").write_text(json.dumps(edited))
        try:
            assert not db.verify(tmp_path / "edited.json").complete
        except db.InputError:
            continue


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_no_random_change_crashes_the_checker(tmp_path, path):
    rng, original, refused = random.Random(1), json.loads(path.read_text()), 0
    for _ in range(100):
        mutate(edited := copy.deepcopy(original), rng)
        edited["fingerprint"] = fingerprint(edited)
        (tmp_path / "edited.json").write_text(json.dumps(edited))
        try:
            refused += not db.verify(tmp_path / "edited.json")
        except db.InputError:
            refused += 1
    assert refused > 30


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("version",), VERSION + 1, "Upgrade dimbound"),
        (("format",), "other", "not a result saved by dimbound"),
        (("kind",), "poem", "unknown kind"),
        (("classical", "lower", "exact"), "1e999999999", "not a fraction"),
        (("quantum", "proof", "sum_of_squares", "words"), [[0]] * 50_000, "50,000 words"),
        (("quantum", "proof", "sum_of_squares", "words", 0), [0, 1] * 500, "letters in a word"),
    ],
)
def test_a_file_that_cannot_be_checked_exits_2(verify, path, value, cause):
    edited = document("bounds")
    at(edited, path[:-1])[path[-1]] = value
    outcome = verify(edited)
    assert outcome.status == 2
    assert cause in outcome.err


@pytest.mark.parametrize("keep", [0, 1, 500, -3])
def test_a_truncated_file_exits_2(run, keep):
    Path("cut.json").write_bytes((SAVED / "1" / "bounds.json").read_bytes()[:keep])
    outcome = run("verify", "cut.json")
    assert outcome.status == 2
    assert "cut.json" in outcome.err


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    target = tmp_path / "saved.json"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(db.InputError, match="No space left"):
        db.save(db.load(SAVED / "1" / "bounds.json"), target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_only_a_result_can_be_saved():
    with pytest.raises(db.InputError, match="only a result"):
        to_document(db.tasks.rac(2, 2))


def test_a_saved_result_will_do_as_a_task():
    task = db.read_task(SAVED / "1" / "bounds-sampled.json")
    assert (task, task.dim) == (db.tasks.rac(2, 2), 3)
    with pytest.raises(db.InputError, match="holds no task"):
        db.read_task(SAVED / "1" / "sweep.json")
