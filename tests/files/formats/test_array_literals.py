import math

import numpy as np
import pytest
from files.samples import COUNTS, NO_STRAY_NOTICES, holds_the_counts

import dimbound as db

pytestmark = NO_STRAY_NOTICES

W = [[3, -1], [0.5, 2], [-4, 7]]
PAGES = "".join(
    f"\nA(:,:,{b + 1}) =\n\n" + "".join(" ".join(map(str, row)) + "\n" for row in COUNTS[:, :, b])
    for b in range(2)
)


@pytest.mark.parametrize(
    "text",
    [
        "W = [3 -1; 0.5 2; -4 7];",
        "% the witness\n[3, -1\n 1/2, ...\n 2\n -4, 7]",
        "{{3, -1}, {1/2, 2}, {-4, 7}}",
        repr(np.array(W)),
        str(np.array(W)),
    ],
)
def test_pasted_matrices(saved_as, text):
    assert db.read_task(saved_as(text)).coefficients[:, :, 0].tolist() == W


@pytest.mark.parametrize("text", [str(COUNTS), repr(COUNTS), PAGES])
def test_pasted_arrays(saved_as, text):
    assert holds_the_counts(saved_as(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A = [1 2; 3 -4]\nB = [5 6; 7 -8]", "follows the array"),
        ("W = [1 2; 3 -4", "never closed"),
        ("W = [1 - 2; 3 4 5]", "not a finite number"),
        (PAGES.replace(",2)", ",3)"), "must come in order"),
    ],
)
def test_bad_literals(saved_as, text, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_task(saved_as(text))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("sqrt(2)/2", 0.5**0.5),
        ("-1/√3", -(3**-0.5)),
        ("(1+Sqrt[5])/2", (1 + 5**0.5) / 2),
        ("2*np.sqrt(2)", 8**0.5),
    ],
)
def test_surds(saved_as, cell, value):
    task = db.read_task(saved_as(f"{cell},-1\n5,-7"))
    assert math.isclose(task.coefficients[0, 0, 0], value, rel_tol=1e-15)


@pytest.mark.parametrize(
    "cell", ["sqrt(-1)", "1/2√3", "sqrt(2)/0", "sqrt(len('ab'))", "sqrt(2)**2"]
)
def test_other_expressions_are_not_evaluated(saved_as, cell):
    with pytest.raises(db.InputError):
        db.read_task(saved_as(f"5,-7\n{cell},-1\n2,3"))
