import json
import math

import pytest
from files.samples import CONTEXTS, COUNTS, NO_STRAY_NOTICES, RECORDS, TASK, holds_the_counts

import dimbound as db

pytestmark = NO_STRAY_NOTICES

TEXT = json.dumps(RECORDS, indent=1)

SAME = {
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "wrapped": json.dumps({"results": RECORDS}),
    "bare array": json.dumps(COUNTS.tolist()),
    "strings": json.dumps({"Counts": COUNTS.astype(str).tolist()}),
    "code fence": f"```json\n{TEXT}\n```",
    "comment above": f"// run 7\n{TEXT}",
    "lists": json.dumps(
        [
            {"X": list(map(int, x)), "y": float(y.replace("∞", "inf")), "counts": n}
            for x, y, n in CONTEXTS
        ]
    ),
    "flat records": json.dumps([{"x": x, "y": y, "n0": n[0], "n1": n[1]} for x, y, n in CONTEXTS]),
    "labelled array": json.dumps(
        {
            "counts": COUNTS[::-1].tolist(),
            "inputs": TASK.scenario.inputs[::-1],
            "questions": [math.inf, 0, 1],
        }
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_json_as_people_save_it(saved_as, name):
    assert holds_the_counts(saved_as(SAME[name]))


def test_a_missing_outcome_counts_zero(saved_as):
    records = [{"x": 0, "y": 0, "counts": {"0": 5}}, {"x": 1, "y": 0, "counts": {"1": 7}}]
    counts = db.read_counts(saved_as(json.dumps(records)), db.tasks.rac(1, 2))
    assert counts.counts.tolist() == [[[5, 0]], [[0, 7]]]


def test_a_mistyped_key_is_named(saved_as):
    with pytest.warns(db.Notice, match='not used: "dimension"'):
        assert db.read_task(saved_as('{"coefficients": [[[1, 0]]], "dimension": 2}')).dim is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"counts": [[[1, NaN]]]}', r'counts\[0\]\[0\]\[1\]: "NaN" is not a finite number'),
        ('{"counts": [[[1, null]]]}', '"null" is not a finite number'),
        ('{"counts": [[[1, true]]]}', "is not a finite number"),
        ('{"counts": [[[1, -2]]]}', "is negative"),
        ('{"counts": [[[1, 2]], [[1]]]}', "has 1 entries"),
        ('{"counts": [[1, 2]]}', "a matrix cannot hold counts"),
        ('# note\n{"counts": [[[1, 2],]]}', "line 2, column .*not valid JSON"),
        ('[{"x": 0, "y": 0, "counts": {"0": 1, "0": 2}}]', "appears twice"),
        ('[{"x": 0, "y": 0, "counts": {"0": 1}}, 3]', "record 2"),
        ('{"rows": 3}', 'under the key "counts"'),
    ],
)
def test_bad_json(saved_as, text, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_counts(saved_as(text))


def test_the_limits_on_nesting_and_digits(saved_as):
    with pytest.raises(db.LimitError, match="nested more than 32 deep"):
        db.read_counts(saved_as("[" * 100_000 + "]" * 100_000))
    with pytest.raises(db.LimitError, match="digits"):
        db.read_counts(saved_as(f"[[[1, {'9' * 100_000}]]]"))
