"""A file of oblivious rows gives exactly its rows, or an error."""

import io
import json
from fractions import Fraction

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

import dimbound as db
from dimbound.files.message_limits import message_limit

ROWS = [[1, -1, -1, 1], [Fraction(1, 2), Fraction(1, 2), 0, -1]]


def written(save):
    save(file := io.BytesIO())
    return file.getvalue()


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return written(book.save)


FORMATS = {
    "csv": lambda rows: "\n".join(",".join(map(str, row)) for row in rows).encode(),
    "txt": lambda rows: written(lambda file: np.savetxt(file, rows)),
    "npy": lambda rows: written(lambda file: np.save(file, rows)),
    "mat": lambda rows: written(lambda file: savemat(file, {"A": rows})),
    "json": lambda rows: json.dumps(rows).encode(),
    "xlsx": workbook,
}


@pytest.fixture
def read(tmp_path):
    def limit(data, inputs=("00", "01", "10", "11")):
        (path := tmp_path / "rows").write_bytes(data)
        task = db.Task([[[0, 1]]] * len(inputs), inputs=inputs)
        return message_limit(task, None, f"oblivious:{path}")

    return limit


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("count", [1, 2])
def test_every_format_gives_the_rows(read, form, count):
    limit = read(FORMATS[form](np.array(ROWS[:count], dtype=float).tolist()))
    assert limit == db.messages.oblivious(ROWS[:count])


@pytest.mark.parametrize("form", ["npy", "mat", "json"])
def test_a_list_is_one_row(read, form):
    assert read(FORMATS[form](ROWS[0])) == db.messages.oblivious(ROWS[:1])


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("header", [[-1, 0, 1], [1, 0, -1], [0, 1, 2]])
def test_labels_are_not_taken_for_a_row(read, form, header):
    with pytest.raises(db.InputError, match="looks like the labels"):
        read(FORMATS[form]([header, [1, 1, -2]]), ["-1", "0", "1"])


@pytest.mark.parametrize(
    ("text", "inputs", "cause"),
    [
        ("00,01,10,11\n1,-1,-1,1", ["00", "01", "10", "11"], "looks like the labels"),
        ("x,V,H,D\nr,1,1,-2", ["V", "H", "D"], "no header or labels"),
        ("V,H,D\n1,1,-2", ["V", "H", "D"], "no header or labels"),
        ("# D,V,H\n1,1,-2", ["V", "H", "D"], "in another order"),
        ("x0,x1,x2\n1,1,-2", ["x2", "x0", "x1"], "no header or labels"),
        ("1\n1\n-2", ["V", "H", "D"], "looks transposed"),
        ("1,1,-1", ["V", "H", "D"], "must sum to 0"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, inputs, cause):
    with pytest.raises(db.InputError, match=cause):
        read(text.encode(), inputs)


def test_a_notice_reaches_the_result(read):
    with pytest.warns(db.Notice, match="was skipped"):
        limit = read(b"Hidden mixtures\n1,-1,-1,1\n")
    [notice] = db.bounds(db.tasks.rac(2, 2), message=limit, only="classical").notices
    assert notice.startswith("rows, line 1")
