import numpy as np
import pytest
from files.samples import NO_STRAY_NOTICES, TASK

import dimbound as db

pytestmark = NO_STRAY_NOTICES

P = np.array([[0.5, 0.25, 1], [0, 0.75, 0.5], [0.125, 0.5, 0.5], [1, 1, 0.25]])
TEXT = "".join(",".join(f"{p:g}" for p in row) + "\n" for row in P)


def test_a_task_holds_correlators(saved_as):
    task = db.read_task(saved_as("1 1\n1 -1\n-1 0\n"))
    assert task.coefficients.tolist() == db.tasks.gallego(3).coefficients.tolist()


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace(",", ";").replace(".", ","),
        TEXT.replace(",", " ").replace(".", ","),
        TEXT.replace(",", "\t"),
        f"```\n{TEXT}```",
    ],
)
def test_a_behaviour_holds_the_first_outcome(saved_as, text):
    assert np.array_equal(db.read_behaviour(saved_as(text), TASK).probabilities[:, :, 0], P)


def test_a_tab_at_the_end_does_not_join_columns_into_thousands(saved_as):
    task = db.read_task(saved_as("7 200 300\t\n5 100 400\t\n"))
    assert task.coefficients[:, :, 0].tolist() == [[7, 200, 300], [5, 100, 400]]


def test_a_title_is_skipped_with_a_notice(saved_as):
    with pytest.warns(db.Notice, match='"Second run", was skipped'):
        behaviour = db.read_behaviour(saved_as("Second run\n" + TEXT))
    assert np.array_equal(behaviour.probabilities[:, :, 0], P)


def test_labels_around_a_matrix(saved_as):
    rows = [f"{x},{row}" for x, row in zip(TASK.scenario.inputs, TEXT.split(), strict=True)]
    named = db.read_behaviour(saved_as("\n".join(["x,inf,0,1", *rows[::-1]])), TASK)
    with pytest.warns(db.Notice, match="corner is blank"):
        assert db.read_behaviour(saved_as("\n".join([",inf,0,1", *rows])), TASK) == named
    assert np.array_equal(named.probabilities[:, :, 0], P)


@pytest.mark.parametrize("text", [TEXT.removeprefix("0.5"), ",3,-2\n4,1,1\n2,0,5"])
def test_a_missing_first_number_is_no_corner(saved_as, text):
    with pytest.raises(db.InputError, match="line 1: the first cell is blank"):
        db.read_task(saved_as(text))


def test_numbers_that_may_be_labels_get_a_notice(saved_as):
    with pytest.warns(db.Notice, match="counts up like a header"):
        assert db.read_task(saved_as("0,1,2\n5,-1,3")).scenario.shape == (2, 3, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT + "0.5,0.5", "line 5: this row has 2 cells, but line 1 has 3"),
        (TEXT.replace("0.75", "75"), "line 2: .* 75 is not a probability"),
        (TEXT.replace("0.25", "O.25", 1), 'line 1: "O.25" is not a finite number'),
        ("0.5,0.5,0.5,0.5\n" * 3, "3 inputs, 4 questions.*transposed"),
        ("0.5,0.5,0.5\n0.5 0.5 0.5", "this row has 3 cells, but line 1 has 1"),
        ("just words", "neither a header"),
    ],
)
def test_bad_matrices(saved_as, text, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_behaviour(saved_as(text), TASK)
