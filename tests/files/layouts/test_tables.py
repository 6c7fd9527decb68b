import numpy as np
import pytest
from files.samples import COUNTS, LONG, NO_STRAY_NOTICES, TASK, WIDE, holds_the_counts, table

import dimbound as db
from dimbound.files.formats import delimited_text as grids

pytestmark = NO_STRAY_NOTICES

HEADER, BODY = WIDE.split("\n", 1)
FIRST = str(COUNTS[0, 0, 0])

SAME = {
    "semicolons": WIDE.replace(",", ";"),
    "separator line": "sep=;\n" + WIDE.replace(",", ";"),
    "markdown": "| x | y | n0 | n1 |\n|---|---|---|---|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in BODY.split()),
    "code fence": f"```csv\n{WIDE}```\n",
    "quoted": "".join('"' + row.replace(",", '","') + '"\n' for row in WIDE.split()),
    "case and spaces": " X , Y ,Count B0, COUNT_B1 \n" + BODY.replace(",", " , "),
    "other names": "Preparation,Measurement,0,1\n" + BODY,
    "a lab's names": "State,Basis,D0,D1\n" + BODY,
    "columns in any order": table("n1,y,n0,x", lambda x, y, n: f"{n[1]},{y},{n[0]},{x}"),
    "rows in any order": "\n".join([HEADER, *sorted(BODY.split(), key=lambda row: row[::-1])]),
    "titles": 'Run 7, "Tuesday\n\n' + WIDE,
    "comments and blank rows": "# a\n" + WIDE.replace("\n", " # b\n\n,,,\n% c\n"),
    "header in a comment": "# " + WIDE.replace(",", " "),
    "trailing separators": WIDE.replace("\n", ",,\n"),
    "repeated header": WIDE.replace("\n10,∞", f"\n{HEADER}\n10,∞"),
    "counts as floats": table(HEADER, lambda x, y, n: f"{x},{y},{n[0]}.0,{n[1]:.6e}"),
    "text cells": table(HEADER, lambda x, y, n: f'="{x}",\'{y},{n[0]},{n[1]}'),
}


@pytest.mark.parametrize("name", SAME)
def test_tables_as_people_save_them(saved_as, name):
    assert holds_the_counts(saved_as(SAME[name]))


def test_unused_columns_are_named(saved_as):
    text = table("x,y,0,1,shots,kelvin", lambda x, y, n: f"{x},{y},{n[0]},{n[1]},{sum(n)},4")
    with pytest.warns(db.Notice, match='not used: "kelvin"'):
        assert holds_the_counts(saved_as(text))


def test_repeated_counts_add_up(saved_as):
    with pytest.warns(db.Notice, match="line 14: this repeats the labels of line 2.* 12 repeated"):
        counts = db.read_counts(saved_as(WIDE + BODY), TASK)
    assert (counts.counts == 2 * COUNTS).all()


def test_an_outcome_that_is_not_listed_counts_zero(saved_as):
    with pytest.warns(db.Notice, match="taken as 0"):
        counts = db.read_counts(saved_as(LONG.replace(f"00,∞,0,{FIRST}\n", "")), TASK)
    assert counts.counts[0, 0].tolist() == [0, COUNTS[0, 0, 1]]


REFUSED = {
    "line 2: the count -5 is negative": WIDE.replace(FIRST, "-5"),
    "line 14: the count -1 is negative": WIDE + "00,0,-1,0",
    "line 2: the count 2.5 is not a whole number": WIDE.replace(FIRST, "2.5"),
    'line 2: "NaN" is not a finite number': WIDE.replace(FIRST, "NaN"),
    'line 2: "#DIV/0!" is not a finite number': WIDE.replace(FIRST, "#DIV/0!"),
    'line 2: the number for outcome "0" is missing': WIDE.replace(FIRST, ""),
    "line 2: this row has 5 cells": WIDE.replace(FIRST, "4,364"),
    "line 2: a quotation mark is never closed": WIDE.replace(FIRST, '"1'),
    "line 14: y is blank.*totals": WIDE + "Total,,1,2",
    'line 14: input "012" is not one of torpedo:2': WIDE + "012,0,1,2",
    'no data for input "00", question "∞"': HEADER + "\n" + BODY.split("\n", 1)[1],
    'input "00", question "∞" has no shots': WIDE.replace(BODY.split()[0], "00,∞,0,0"),
    "line 1: this looks like data, but the header comes later": "00,0,1,2\n" + WIDE,
    "line 1: there are no data below the header": HEADER,
    "mean the same": "x,y,count_b0,count_0\n" + BODY,
    "looks transposed": "y,x,0,1\n" + BODY,
    "the limit is 1e[+]15": WIDE.replace(FIRST, "1e16"),
    "more than 100 digits": WIDE.replace(FIRST, "1e999999999"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_bad_tables_are_refused_with_the_cause(saved_as, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_counts(saved_as(REFUSED[cause]), TASK)


def test_data_of_another_task(saved_as):
    with pytest.raises(db.InputError, match="is not one of rac:2,2"):
        db.read_counts(saved_as(WIDE), db.tasks.rac(2, 2))
    with pytest.raises(db.InputError, match="there are no data for"):
        db.read_counts(saved_as(WIDE), db.tasks.torpedo(3))


def test_only_counts_may_repeat(saved_as):
    with pytest.raises(db.InputError, match="line 4: this repeats the labels of line 2"):
        db.read_task(saved_as("x,y,b,weight\n0,0,0,1\n0,0,1,2\n0,0,0,1"))


def test_a_task_may_list_only_what_scores(saved_as):
    rows = [f"{x},{y},{x[y]},1/8" for x in ("00", "01", "10", "11") for y in (0, 1)]
    with pytest.warns(db.Notice, match="taken as 0"):
        assert db.read_task(saved_as("\n".join(["x,y,b,weight", *rows]))) == db.tasks.rac(2, 2)


def test_a_task_cannot_lose_outcomes_in_silence(saved_as):
    with pytest.raises(db.InputError, match="only one outcome"):
        db.read_task(saved_as("x,y,b,weight\n0,0,0,1\n1,0,0,-1"))
    with pytest.warns(db.Notice, match='question "1" has only the 2 outcomes'):
        task = db.read_task(saved_as("x,y,0,1,2\n0,0,1,2,3\n0,1,-1,-2,"))
    assert task.ceiling == 2


def test_the_limits_on_cells_and_entries(saved_as, monkeypatch):
    diagonal = "x,y,b,count\n" + "".join(f"{i},{i},0,1\n" for i in range(4000))
    with pytest.raises(db.LimitError, match="4,000 × 4,000"):
        db.read_counts(saved_as(diagonal))
    monkeypatch.setattr(grids, "MAX_CELLS", 40)
    for text in (WIDE, WIDE.replace(",", " ")):
        with pytest.raises(db.LimitError, match="more than 40 cells"):
            db.read_counts(saved_as(text))


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("x,angle,n0,n1", "line 1: the header .* has no column y"),
        ("qubit,angle,D0,D1", "line 1: .* Name one column x"),
        ("x,y,H,V", 'line 1: outcome "H" .* like count_0'),
    ],
)
def test_an_unknown_header_says_what_to_rename(saved_as, header, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_counts(saved_as(f"{header}\n{BODY}"), TASK)


@pytest.mark.parametrize("name", ["count_corrected", "raw counts"])
def test_two_versions_of_the_numbers(saved_as, name):
    text = table(f"x,y,b,count,{name}", lambda x, y, n: f"{x},{y},0,9,{n[0]}\n{x},{y},1,4,{n[1]}")
    with pytest.raises(db.InputError, match=f"--columns count={name} or count=count"):
        db.read_counts(path := saved_as(text), TASK)
    with pytest.warns(db.Notice, match="not used"):
        counts = db.read_counts(path, TASK, columns=f"count={name}")
    assert np.array_equal(counts.counts, COUNTS)


def test_the_tallies_of_r(saved_as):
    assert holds_the_counts(saved_as(LONG.replace("count", "Freq")))
    with pytest.raises(db.InputError, match="frequencies, not counts"):
        db.read_counts(saved_as("x,y,b,Freq\n0,0,0,85\n0,0,1,15"))


def test_one_number_for_each_context(saved_as):
    task = db.read_task(saved_as("x,y,w\n1,0,-3\n0,0,2"))
    assert task.coefficients.tolist() == [[[2, -2]], [[-3, 3]]]
    with pytest.raises(db.InputError, match="--layout correlators"):
        db.read_task(path := saved_as("x,y,w\n1,0,3\n0,0,2"))
    assert db.read_task(path, layout="p1").coefficients.tolist() == [[[0, 2]], [[0, 3]]]
    behaviour = db.read_behaviour(saved_as("x,y,E\n0,0,0.5\n1,0,-1"), layout="correlators")
    assert behaviour.probabilities.tolist() == [[[0.75, 0.25]], [[0, 1]]]
