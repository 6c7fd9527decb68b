"""`bounds` under each limit on the message, against the literature and against brute force."""

from fractions import Fraction
from itertools import pairwise, product
from math import sqrt

import numpy as np
import pytest
from samples import correlators, guess, random_task, suite_task
from scipy.optimize import linprog

import dimbound as db
from dimbound.lp.limited import row_program
from dimbound.sdp.lower import limited_seesaw

CODE = db.tasks.rac(2, 2)


@pytest.fixture
def no_restarts(monkeypatch):
    monkeypatch.setattr(limited_seesaw.LimitedSeesaw, "most_batches", 1)
    monkeypatch.setattr(limited_seesaw, "_MOST_VARIABLES", 0)


@pytest.mark.parametrize(
    ("task", "message", "classical", "quantum"),
    [
        (CODE, "oblivious:parity", "3/4", 0.8535534),
        (db.tasks.rac(3, 2), "oblivious:parity", "2/3", 0.7886751),
        (db.tasks.rac(2, 3), "oblivious:parity", "2/3", 7 / 9),
        (correlators([[-1, -1], [-1, 1], [1, 0]]), "information:0.8", "3.8", 4.348550),
        (guess(3), "almost:2,0.1", "0.7", 0.9161760),
        (guess(3), "energy:0.1", "0.4", 0.6495094),
        (CODE, "almost:2,0.01", "0.7525", 0.860486),
        (db.tasks.rac(3, 2), "assisted:2", "3/4", 0.7886751),
    ],
)
def test_known_values_close_with_a_proof(task, message, classical, quantum, tmp_path):
    result = db.bounds(task, message=message, time_limit=0)
    assert result.classical.lower.exact == result.classical.upper.exact == Fraction(classical)
    assert result.quantum.closed
    assert result.quantum.lower.value == pytest.approx(quantum, abs=1e-6)
    assert float(task.score(result.quantum.strategy.behaviour())) == pytest.approx(
        quantum, abs=1e-6
    )
    assert task.score(result.classical.strategy.behaviour(task.scenario)) == Fraction(classical)
    db.save(result, tmp_path / "saved.json")
    assert db.load(tmp_path / "saved.json") == result
    assert db.verify(tmp_path / "saved.json").complete


def test_entanglement_helps_with_one_question():
    task = db.Task(np.array([[2, 0, 0, 1], [0, 2, 0, 1], [0, 0, 2, 1]])[:, None] / 4)
    result = db.bounds(task, message="assisted:2", level="1 M MM")
    assert result.classical.upper.exact == 1
    assert 1.043477 < result.quantum.lower.value < result.quantum.upper.value < 1.043485


@pytest.mark.parametrize(
    ("n", "d", "leak"), [(4, 1, 0.3), (4, 3, 0.02), (5, 2, 0.25), (2, 1, 1e-4)]
)
def test_guessing_follows_its_closed_form(n, d, leak):
    a, quantum = d / n, db.bounds(guess(n), message=db.messages.almost(d, leak)).quantum
    value = a + (1 - 2 * a) * leak + 2 * sqrt(a * (1 - a) * leak * (1 - leak))
    assert quantum.closed
    assert quantum.lower.value - 1e-14 <= value <= quantum.upper.value + 1e-14


def test_identical_inputs_keep_their_weight():
    task = db.Task([[[1, 0]], [[0, 1]], [[0, 1]], [[0, 1]]])
    result = db.bounds(task, message="information:1/2")
    assert result.classical.lower.exact == result.quantum.lower.exact == 4


@pytest.mark.parametrize(
    ("message", "dim"),
    [
        ("information:1/4", 1),
        ("energy:0", 1),
        ("assisted:1", 1),
        ("information:1", 4),
        ("energy:1", 4),
        ("almost:9,0.1", 4),
        ("assisted:9", 4),
        (db.messages.oblivious([[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1]]), 1),
        (db.messages.oblivious([[0, 0, 0, 0]]), 4),
    ],
)
def test_at_its_edge_a_limit_lets_nothing_through_or_everything(message, dim):
    task = random_task(0, 4, (2, 3))
    value, result = db.bounds(task, dim).classical.lower.exact, db.bounds(task, message=message)
    assert result.classical.upper.exact == result.quantum.lower.exact == value
    assert result.quantum.closed
    assert db.verify(result).complete


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", ["almost:2,{}", "energy:{}", "information:{}"])
def test_each_value_grows_as_the_limit_loosens(form, seed, no_restarts):
    task = suite_task(seed, (4, 2, 2))
    numbers = (0.3, 0.4) if "information" in form else (0.01, 0.1)
    results = [db.bounds(task, message=form.format(each), level="MM") for each in numbers]
    for tight, loose in pairwise(results):
        assert tight.classical.upper.exact <= loose.classical.lower.exact
        assert tight.quantum.lower.value <= loose.quantum.lower.value + 1e-6
        assert tight.quantum.upper.value <= loose.quantum.upper.value + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_the_star_with_no_leak_bounds_a_qudit_for_all_povms(seed):
    task = suite_task(seed, (4, 2, 3))
    plain = db.bounds(task, 2)
    star = db.bounds(task, message="almost:2,0", level="1 M V MM MV VM")
    assert star.quantum.proof.limit_squares
    assert plain.quantum.lower.exact <= star.quantum.upper.exact < task.ceiling
    assert db.verify(star).complete


def test_auto_takes_that_star_for_many_inputs_and_three_outcomes():
    steps = db.bounds(suite_task(0, (60, 2, 3)), 2, memory_limit=0.02).quantum.steps
    assert any("V" in step.level and step.bound for step in steps)


@pytest.mark.parametrize(
    "message", ["oblivious:parity", "information:0.3", "almost:2,0.1", "assisted:2"]
)
def test_reduced_equals_unreduced(message, no_restarts):
    task = db.tasks.rac(2, 3) if "parity" in message else CODE
    reduced, whole = (
        db.bounds(task, message=message, level="MM", symmetry=choice).quantum
        for choice in (True, False)
    )
    assert reduced.steps[0].variables < whole.steps[0].variables
    assert reduced.upper.value == pytest.approx(whole.upper.value, abs=1e-7)


def test_a_symmetry_of_the_task_alone_is_not_used():
    """With two inputs alike, Bob learns the first bit, and the second half of the time."""
    result = db.bounds(CODE, message=db.messages.oblivious([[1, -1, 0, 0]]))
    assert result.classical.upper.exact == Fraction(7, 8)
    assert 7 / 8 <= result.quantum.upper.value < 7 / 8 + 1e-6


def whole_lp(task, guessing=None, hidden=()):
    """Over q[row, x] and a bound t[row] on it, with every row there from the start."""
    c, inputs = task.coefficients, len(task.scenario.inputs)
    rows = list(product(*map(range, task.scenario.outcome_counts)))
    gains = [[*c[:, range(len(row)), row].sum(axis=1), 0] for row in rows]
    each, total = np.eye(len(rows)), np.ones((1, len(rows)))
    equal = [np.kron(total, np.eye(inputs, inputs + 1)), *(np.kron(each, [*a, 0]) for a in hidden)]
    below = [
        np.kron(each, np.c_[np.eye(inputs), -np.ones(inputs)]),
        np.kron(total, np.eye(inputs + 1)[-1]),
    ]
    ones = np.r_[np.ones(inputs), np.zeros(len(hidden) * len(rows))]
    room = np.r_[np.zeros(len(rows) * inputs), inputs * (guessing or 1)]
    return -linprog(-np.ravel(gains), np.vstack(below), room, np.vstack(equal), ones).fun


@pytest.mark.parametrize("seed", range(12))
def test_generated_rows_give_the_value_of_the_whole_lp(seed, monkeypatch):
    monkeypatch.setattr(row_program, "_FIRST_ENTRIES", 1)
    rng, task = np.random.default_rng(seed), random_task(seed, 5, (2, 3, 2, 2, 3))
    hidden = np.diff(np.c_[np.zeros(2), rng.integers(-3, 4, (2, 4)), np.zeros(2)]).astype(int)
    guessing = round(rng.uniform(0.2, 0.7), 5)
    for limit, value in (
        (db.messages.information(guessing), whole_lp(task, guessing)),
        (db.messages.oblivious(hidden), whole_lp(task, hidden=hidden)),
    ):
        result = db.bounds(task, message=limit, only="classical")
        assert result.classical.closed
        assert result.classical.upper.value == pytest.approx(value)
        assert db.verify(result).complete


def test_too_many_rows_leave_the_classical_bracket_open():
    task = suite_task(0, (4, 40, 2))
    result = db.bounds(task, message="information:0.5", only="classical")
    assert (
        result.classical.lower.exact >= db.bounds(task, 2, only="classical").classical.lower.exact
    )
    assert result.classical.upper.exact == task.ceiling
    assert db.verify(result).complete


@pytest.mark.parametrize(
    "message", ["oblivious:parity", "information:0.3", "energy:0.1", "assisted:2"]
)
def test_with_no_time_the_bracket_is_wide_and_valid(message):
    assert db.verify(db.bounds(db.tasks.rac(3, 2), message=message, time_limit=1e-9))


def test_rows_come_from_a_file_and_are_saved(run, tmp_path):
    (tmp_path / "rows.csv").write_text("1/2,-1/2,-1/2,1/2\n")
    document = run(
        "bounds", "rac:2,2", "--message", "oblivious:rows.csv", "--json", "--save", "a.json"
    ).json
    assert (document["message"], document["dim"]) == ("oblivious:rows", None)
    assert document["classical"]["upper"]["exact"] == "3/4"
    assert "one column for each input" in document["read_as"]
    (tmp_path / "rows.csv").unlink()
    assert run("verify", "a.json", "--complete").status == 0
    assert run("report", "a.json", "--out", "a.html").status == 0
    assert "preparation-noncontextual" in (tmp_path / "a.html").read_text()
    (tmp_path / "a.json").write_text((tmp_path / "a.json").read_text().replace('"-1/2"', '"-1/3"'))
    assert "changed after" in run("verify", "a.json").out


def test_a_qudit_is_one_limit_among_the_others():
    by_limit, by_dim = db.bounds(CODE, message="qudit:3"), db.bounds(CODE, 3)
    assert (by_limit.dim, by_limit.message) == (by_dim.dim, by_dim.message) == (3, "qudit:3")
    assert by_limit.quantum.upper == by_dim.quantum.upper


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"message": "information:0.2"}, "guessed with probability 1/4 with no message"),
        ({"message": "information:1.5"}, "G must lie between 0 and 1"),
        ({"message": "almost:2"}, "as almost:D,EPS"),
        ({"message": "almost:0,0.1"}, "at least 1"),
        ({"message": "almost:2.5,0.1"}, "whole number"),
        ({"message": "energy:-1"}, "between 0 and 1"),
        ({"message": "energy:much"}, "much"),
        ({"message": "photon:1"}, "unknown message limit.*assisted:D"),
        ({"message": 3}, "message must be text"),
        ({"message": "oblivious:none.csv"}, "none.csv"),
        ({"message": db.messages.oblivious([[1, -1]])}, "2 columns.*4 inputs"),
        ({"message": "energy:0.1", "dim": 2}, "not both"),
        ({"message": "energy:0.1", "projective": True}, "needs a qudit"),
        ({"message": "energy:0.1", "hierarchy": "tracial"}, "only a qudit"),
        ({"message": "energy:0.1", "level": "1 R M"}, "wrong letters"),
        ({"message": "assisted:2", "level": "1 M V"}, "no subspace"),
        ({"message": "information:0.5", "checkpoint": "state.json"}, "has none"),
    ],
)
def test_a_limit_or_an_option_that_cannot_apply_is_explained(options, cause):
    with pytest.raises(db.InputError, match=cause):
        db.bounds(CODE, **options)


def test_rows_that_nothing_obeys_and_labels_with_no_digits_are_explained():
    with pytest.raises(db.InputError, match=r"row 2.*sums to 1"):
        db.messages.oblivious([[1, -1], [1, 0]])
    with pytest.raises(db.InputError, match="two or more digits"):
        db.bounds(random_task(0), message="oblivious:parity")
