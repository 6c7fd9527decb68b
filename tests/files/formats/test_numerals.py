from fractions import Fraction

import pytest
from files.samples import NO_STRAY_NOTICES, holds_the_counts, table

import dimbound as db

pytestmark = NO_STRAY_NOTICES


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("0.1", "1/10"),
        ("0,1", "1/10"),
        ("−1/3", "-1/3"),
        ("½", "1/2"),
        ("12,5 %", "1/8"),
        ("1.5D-01", "3/20"),
        ("1.234,5", "2469/2"),
        ("1,234.5", "2469/2"),
        ("1\u202f234", "1234"),
        ("1'234'567", "1234567"),
    ],
)
def test_numbers_as_people_write_them(saved_as, cell, value):
    task = db.read_task(saved_as(f"x;y;0;1\n0;0;{cell};0"))
    assert Fraction(int(task.numerators[0, 0, 0]), task.denominator) == Fraction(value)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1.234", "line 2: .* is ambiguous"),
        ("0.5,0.5,0.5", '"0.5,0.5,0.5" is not one number'),
        ("1 2", '"1 2" is not one number'),
        ("1/0", "divides by zero"),
        ("(3)", "not a finite number"),
    ],
)
def test_doubtful_numbers_are_refused(saved_as, cell, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_task(saved_as(f"x;y;0;1\n0;0;{cell};0"))


def test_other_cells_settle_what_a_mark_means(saved_as):
    assert db.read_task(saved_as("x;y;0;1\n0;0;1.234;0.5")).ceiling == Fraction("1.234")
    with pytest.warns(db.Notice, match="separator of thousands"):
        assert db.read_task(saved_as("x;y;0;1\n0;0;1.234;0,5")).ceiling == 1234


def test_counts_with_grouped_thousands(saved_as):
    text = table("x;y;0;1", lambda x, y, n: f"{x};{y};{n[0]:,};{n[1]:,}".replace(",", "."))
    with pytest.warns(db.Notice, match="separator of thousands"):
        assert holds_the_counts(saved_as(text))
