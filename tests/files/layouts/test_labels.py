import numpy as np
import pytest
from files.samples import NO_STRAY_NOTICES, WIDE, holds_the_counts, table

import dimbound as db

pytestmark = NO_STRAY_NOTICES


def relabelled(inputs="00 01 10 11", questions="∞ 0 1", outcomes="0 1"):
    xs = dict(zip(["00", "01", "10", "11"], inputs.split(), strict=True))
    ys = dict(zip("∞01", questions.split(), strict=True))
    bs = outcomes.split()
    return table(
        "x;y;b;count", lambda x, y, n: "\n".join(f"{xs[x]};{ys[y]};{bs[b]};{n[b]}" for b in (0, 1))
    )


@pytest.mark.parametrize(
    "labels",
    [
        {"questions": "inf 0 1"},
        {"questions": "Inf 0.0 1.0"},
        {"outcomes": "0E+00 1E+00"},
        {"outcomes": "0x0 0x1"},
        {"inputs": "(0,0) (0,1) (1,0) (1,1)"},
        {"inputs": "|00> |01> |10> |11>"},
    ],
    ids=str,
)
def test_spellings_of_the_same_labels(saved_as, labels):
    assert holds_the_counts(saved_as(relabelled(**labels)))


@pytest.mark.parametrize(
    ("labels", "notice"),
    [
        ({"inputs": "0 1 10 11"}, "lost their leading zeros"),
        ({"inputs": "0 1 2 3"}, "count from 0"),
        ({"inputs": "1 2 3 4"}, "count from 1"),
        ({"inputs": "11 12 21 22"}, "digits that count from 1"),
        ({"questions": "0 1 2"}, '"0" is the question "∞"'),
        ({"outcomes": "1 2"}, "count from 1"),
        ({"outcomes": "+1 -1"}, "signs"),
    ],
    ids=str,
)
def test_other_numberings_get_a_notice(saved_as, labels, notice):
    with pytest.warns(db.Notice, match=notice):
        assert holds_the_counts(saved_as(relabelled(**labels)))


def test_bit_strings_of_a_register_are_outcomes_in_base_two(saved_as):
    rows = "x,y,b,count\n0,0,00,5\n1,0,01,6\n2,0,10,7"
    with pytest.warns(db.Notice) as notices:
        counts = db.read_counts(saved_as(rows), db.tasks.rac(1, 3))
    assert "base 2" in str(notices[0].message)
    assert np.array_equal(counts.counts[:, 0], np.diag([5, 6, 7]))


def test_outcomes_that_may_count_from_either_end_are_refused(saved_as):
    rows = "x,y,b,count\n1,1,1,5\n2,1,2,6\n3,1,2,7"
    with (
        pytest.raises(db.InputError, match="from 0 or from 1"),
        pytest.warns(db.Notice, match="count from 1"),
    ):
        db.read_counts(saved_as(rows), db.tasks.rac(1, 3))


def test_labels_sort_by_value_without_a_task(saved_as):
    scenario = db.read_counts(
        saved_as("x,y,-1,+1\n10,a10,1,2\n9,a10,1,2\n9,a9,1,2\n10,a9,1,2")
    ).scenario
    assert (scenario.inputs, scenario.questions) == (("9", "10"), ("a9", "a10"))
    assert scenario.outcomes[0] == ("+1", "-1")


def test_control_characters_in_labels_do_not_reach_the_terminal(saved_as):
    with pytest.raises(db.InputError) as error:
        holds_the_counts(saved_as(WIDE + "\x1b[2J,0,1,2"))
    assert "\x1b" not in str(error.value)
