import numpy as np
import pytest

import dimbound as db


def test_frequencies_are_exact_with_unequal_shots():
    counts = db.Counts([[[1, 2], [5, 0, 5]]])
    assert counts.shots.tolist() == [[3, 10]]
    assert counts.frequencies() == db.Behaviour([[["1/3", "2/3"], [0.5, 0, 0.5]]])


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ([-1, 2], "negative"),
        ([0.5, 2], "not a whole number"),
        ([np.nan, 2], "NaN"),
        ([0, 0], "no shots"),
        ([10**15, 1], "limit"),
    ],
)
def test_bad_counts(cell, cause):
    with pytest.raises(db.InputError, match=cause):
        db.Counts([[cell]])


def test_counts_take_the_labels_of_a_task_unless_they_contradict_them():
    task, table = db.tasks.rac(2, 2), np.ones((4, 2, 2), dtype=int)
    assert db.Counts(table).on(task).scenario == task.scenario
    with pytest.raises(db.InputError, match="only some agree"):
        db.Counts(table, inputs=["00", "10", "01", "both"]).on(task)
    with pytest.raises(db.InputError, match="3 inputs"):
        db.Counts(table[:3]).on(task)
