"""Text around the numbers is read, or it stops the reading; it is never lost."""

import json
import re

import numpy as np
import pytest
from files.samples import COUNTS, TASK

import dimbound as db

pytestmark = pytest.mark.filterwarnings("ignore::dimbound.Notice")

RAC = db.tasks.rac(2, 2)
P0 = np.array([[0.81, 0.74], [0.92, 0.13], [0.24, 0.67], [0.15, 0.38]])
WINS = np.array([[0.81, 0.74], [0.92, 0.87], [0.76, 0.67], [0.85, 0.62]])
HOLDING = {"p0": P0, "p1": 1 - P0, "wins": WINS, "losses": 1 - WINS, "correlators": 2 * P0 - 1}
W = np.array([[7, -2], [-5, 3], [6, 8]])


def text(matrix, separator=","):
    return "".join(separator.join(f"{each:.6g}" for each in row) + "\n" for row in matrix)


def is_p0(path, **options):
    return np.allclose(db.read_behaviour(path, RAC, **options).probabilities[:, :, 0], P0)


def refusal(read, *arguments, **options):
    with pytest.raises(db.InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("caption", "meaning"),
    [
        ("# Pr[b = 1 | x, y]", "p1"),
        ("P(b=1|x,y)", "p1"),
        ("% probability of outcome 1", "p1"),
        ("# p(-1|xy)", "p1"),
        ("# p(1|x,0) p(1|x,1)", "p1"),
        ("prob_1 =\n", "p1"),
        ("Winning probabilities", "wins"),
        ("# P_succ", "wins"),
        ("# QBER", "losses"),
        ("# p(0|x,y) − p(1|x,y)", "correlators"),
    ],
)
def test_a_caption_with_another_meaning(saved_as, caption, meaning):
    path = saved_as(f"{caption}\n{text(HOLDING[meaning])}")
    assert f"give --layout {meaning}," in refusal(is_p0, path)
    assert f"give --layout {meaning}," in refusal(is_p0, path, layout="matrix")
    assert is_p0(path, layout=meaning)
    assert is_p0(saved_as(f"{caption}\n{text(P0)}"), layout="p0")


@pytest.mark.parametrize(
    "caption",
    [
        "# run 1",
        "# p(0|x,y) = 1 - p(1|x,y)",
        "# p(0|x,0) p(0|x,1)",
        "# states P1 to P4, detectors P1 and P2, window 1 ns",
        "# rows: x, columns: y",
        "# x in rows and y in columns",
        "# x by y",
        "# 0.5,0.5",
        "# pump 1 mW, p = 1, b = 1.5",
    ],
)
def test_a_harmless_caption(saved_as, caption):
    assert is_p0(saved_as(f"{caption}\n{text(P0)}"))


def test_names_are_captions(saved_as, tmp_path):
    from openpyxl import Workbook

    np.savez(tmp_path / "a.npz", p1=1 - P0)
    book = Workbook()
    book.active.title = "p(1)"
    for row in (1 - P0).round(2).tolist():
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    rows = (1 - P0).round(2).tolist()
    for path in (
        tmp_path / "a.npz",
        tmp_path / "a.xlsx",
        saved_as(f"P1 = np.array({rows})", "a.txt"),
        saved_as(json.dumps({"what": "p(1|x,y)", "probabilities": rows}), "a.json"),
    ):
        assert "--layout p1" in refusal(is_p0, path)
        assert is_p0(path, layout="p1")


def test_a_corner_is_a_caption(saved_as):
    rows = zip(RAC.scenario.inputs, text(WINS).split(), strict=True)
    path = saved_as("success,y=0,y=1\n" + "".join(f"{x},{row}\n" for x, row in rows))
    assert "--layout wins" in refusal(is_p0, path, layout="matrix+header+index")
    assert is_p0(path, layout="matrix+header+index+wins")
    assert "needs --task" in refusal(db.read_behaviour, path, layout="header+index+wins")


def test_a_witness_on_one_outcome(saved_as):
    path = saved_as("# sum of w(x,y) p(0|x,y)\n" + text(W))
    assert "--layout p0" in refusal(db.read_task, path)
    assert np.array_equal(db.read_task(path, layout="p0").coefficients, np.stack([W, 0 * W], 2))
    for caption in ("# E = p(0|x,y) - p(1|x,y)", "# success of P1", "# E = 2 p(0|x,y) - 1"):
        task = db.read_task(saved_as(f"{caption}\n{text(W)}"))
        assert np.array_equal(task.coefficients, np.stack([W, -W], 2))


@pytest.mark.parametrize(
    ("contents", "separator"),
    [
        ("# y x1 x2 x3\n" + text(np.c_[[1, 2], W.T]), " "),
        ("# y\\x,1,2,3\n" + text(np.c_[[1, 2], W.T]), ","),
        ('Run 3,,\n"# y\\x","1","2","3",\n' + text(np.c_[[1, 2], W.T]), ";"),
        ("# ,0,1\n" + text(np.c_[[0, 1, 2], W]), ","),
        ('# "","V1","V2"\n' + text(np.c_[[1, 2, 3], W]), ","),
        ("# V1 V2\n" + text(np.c_[[1, 2, 3], W]), " "),
        ("# y1 y0\n" + text(W[:, ::-1]), " "),
        ("% columns: y1, y0\n% 3 March\n" + text(W[:, ::-1]), ","),
        ('"X1","X2"\n' + text(W), ","),
    ],
)
def test_a_header_behind_a_comment_sign_or_from_r(saved_as, contents, separator):
    task = db.read_task(saved_as(contents.replace(",", separator)))
    assert np.array_equal(task.coefficients[:, :, 0], W)


@pytest.mark.parametrize("caption", ["# W[y][x]", "# rows are measurements", "# inputs in columns"])
def test_a_caption_that_transposes(saved_as, caption):
    path = saved_as(f"{caption}\n{text(W.T)}")
    assert "give --layout transposed" in refusal(db.read_task, path)
    assert np.array_equal(db.read_task(path, layout="transposed").coefficients[:, :, 0], W)


@pytest.mark.parametrize("order", ["xby", "yxb", "ybx", "bxy", "byx"])
def test_a_caption_with_another_order(saved_as, order):
    counts = COUNTS.transpose(["xyb".index(axis) for axis in order]).tolist()
    for contents in (
        json.dumps({"dims": list(order), "counts": counts}),
        json.dumps({"order": order, "counts": counts}),
        f"# N[{']['.join(order)}]\n{counts}",
        f"Counts by {', '.join(order)}\n\nOut[2]= {counts}",
    ):
        message = refusal(db.read_counts, path := saved_as(contents), TASK)
        columns = re.search(r"give --columns (\S+),", message)[1]
        assert np.array_equal(db.read_counts(path, TASK, columns=columns).counts, COUNTS)
    message = refusal(db.read_counts, path := saved_as(str(counts)), TASK)
    columns = re.search(r"--columns (\S+)", message)[1]
    assert np.array_equal(db.read_counts(path, TASK, columns=columns).counts, COUNTS)


def test_spare_keys(saved_as):
    spare = {"dims": ["x", "y", "b"], "note": "for p(b|x,y)", "settings": [90, 0, 45]}
    path = saved_as(json.dumps(spare | {"counts": COUNTS.tolist()}))
    assert np.array_equal(db.read_counts(path, TASK).counts, COUNTS)
    assert "is for a matrix" in refusal(db.read_counts, path, TASK, layout="wins")
    path = saved_as(json.dumps({"x": ["11", "10", "01", "00"], "counts": COUNTS[::-1].tolist()}))
    assert 'under the key "inputs"' in refusal(db.read_counts, path, TASK)
