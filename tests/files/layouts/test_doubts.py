"""A matrix with something around it is read without that, or refused with both readings."""

import numpy as np
import pytest

import dimbound as db

pytestmark = pytest.mark.filterwarnings("ignore::dimbound.Notice")

W = np.array([[7, -2, 4, 12], [-5, 3, 9, 1], [6, 8, -1, -11], [2, -7, 5, 3], [-4, 10, -6, 8]])
P = np.array([[0.81, 0.74], [0.92, 0.13], [0.24, 0.67], [0.15, 0.38]])
XS, YS = [f"x{x}" for x in range(5)], [f"y{y}" for y in range(4)]


def text(matrix, top=(), left=(), separator=","):
    rows = [[*left[at : at + 1], *row] for at, row in enumerate(np.asarray(matrix).tolist())]
    return "\n".join(separator.join(map(str, row)) for row in [top, *rows] if row) + "\n"


def correlators(path, **options):
    return db.read_task(path, **options).coefficients[:, :, 0].tolist()


READ = {
    "totals": text([*W, W.sum(axis=0)], ["x", *YS], [*XS, "Total"]),
    "inputs on top": text(W.T, ["", *XS], YS),
    "a remark": text(W).replace("\n", ",reference state\n", 1),
    "Bob's settings": text(W, ["x", "B0", "B1", "B2", "B3"], XS),
    "from R": text(W, ["V1", "V2", "V3", "V4"], ["1", "2", "3", "4", "5"], " "),
    "from MATLAB": text(W, ["Var1", "Var2", "Var3", "Var4"]),
    "MATLAB's display": "W =\n\n" + text(W, separator="   "),
    "header behind #": "# " + text(W, YS, separator=" "),
}


@pytest.mark.parametrize("name", READ)
def test_what_surrounds_a_matrix(saved_as, name):
    assert correlators(saved_as(READ[name])) == W.tolist()


@pytest.mark.parametrize(
    ("contents", "layout"),
    [
        (text(W, range(4)), "matrix+header"),
        (text(W, left=range(5)), "matrix+index"),
        (text(W.T, XS), "transposed+header"),
        ("# " + text(W.T, XS, separator=" "), "transposed+header"),
    ],
)
def test_the_layout_that_a_refusal_offers_works(saved_as, contents, layout):
    with pytest.raises(db.InputError) as refusal:
        db.read_task(path := saved_as(contents))
    assert f"--layout {layout}" in str(refusal.value)
    assert correlators(path, layout=layout) == W.tolist()


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (text([*W, W.sum(axis=0)]), "like a total"),
        (text([*W, W.std(axis=0)], ["x", *YS], [*XS, "spread"]), 'row "spread"'),
        (text(np.c_[W, W.max(axis=1)], ["x", *YS, "best"], XS), 'column "best"'),
        (text(np.c_[range(5), W], ["i", "x", *YS], XS), 'column "x"'),
        ("W =\n\n 1.0e+03 *\n\n" + text(W / 1000, separator=" "), "scales the numbers"),
        (text(W[:2]) + "\n" + text(W[2:4]), "2 blocks"),
        (text(np.c_[W, range(5)], ["H", "V", "D", "A", ""]), "is not a header"),
    ],
)
def test_what_is_not_data_is_never_taken_for_it(saved_as, contents, cause):
    with pytest.raises(db.InputError, match=cause):
        db.read_task(saved_as(contents))


@pytest.mark.parametrize("width", [2, 3])
def test_the_header_that_pandas_gives_a_few_columns(saved_as, width):
    with pytest.raises(db.InputError, match="like a header"):
        db.read_task(saved_as(text(np.sign(W[:, :width]), range(width))))


def test_an_odd_label_over_ordinary_numbers_gets_a_notice(saved_as):
    task = db.read_task(saved_as(text(W, ["x", 0, 1, 2, "xor"], XS)))
    assert task.coefficients[:, :, 0].tolist() == W.tolist()
    assert '"xor" is not numbered' in task.notices[0]


def test_blocks_and_one_question(saved_as):
    blocks = db.read_task(saved_as(text(W[:2]) + "\n" + text(W[2:4])), layout="blocks")
    assert blocks.coefficients.tolist() == W[:4].reshape(2, 2, 4).tolist()
    path = saved_as(text(abs(W)))
    assert "--layout one-question" in db.read_task(path).notices[0]
    assert db.read_task(path, layout="one-question").coefficients[:, 0].tolist() == abs(W).tolist()


BOTH = np.stack([P, (1 - P).round(2)], axis=2).reshape(4, 4)
ERRORS = np.stack([P, np.full(P.shape, 0.01)], axis=2).reshape(4, 4)


@pytest.mark.parametrize(
    "contents",
    [
        text(ERRORS, ["x", "y0", "y0_err", "y1", "y1_err"], XS),
        "# " + text(ERRORS, ["p_y0", "err_y0", "p_y1", "err_y1"], separator=" "),
        text(BOTH, ["x", "y0_b0", "y0_b1", "y1_b0", "y1_b1"], XS),
        "y,0,0,1,1\nb,0,1,0,1\nx,,,,\n" + text(BOTH, left=XS),
        ",y = 0,,y = 1,\nx,b = 0,b = 1,b = 0,b = 1\n" + text(BOTH, left=XS),
        "Run 2\nState,y=0,,y=1,\n,b=0,b=1,b=0,b=1\n" + text(BOTH, left=XS),
        "y0,,y1,\nb0,b1,b0,b1\n" + text(BOTH),
        text(BOTH, ["x", "p(0|0)", "p(1|0)", "p(0|1)", "p(1|1)"], XS),
        "# " + text(BOTH[:, [0, 2, 1, 3]], ["y0_b0", "y1_b0", "y0_b1", "y1_b1"]),
        "y,0,,1,\nb,0,1,0,1\nx,,,,\n" + text(BOTH, left=XS),
    ],
)
def test_two_named_columns_for_each_question(saved_as, contents):
    assert np.allclose(db.read_behaviour(saved_as(contents)).probabilities, BOTH.reshape(4, 2, 2))


@pytest.mark.parametrize("matrix", [BOTH, ERRORS, BOTH[:, [0, 2, 1, 3]], ERRORS[:, [0, 2, 1, 3]]])
def test_two_unnamed_columns_for_each_question(saved_as, matrix):
    with pytest.raises(db.InputError, match=r"second outcome|like errors"):
        db.read_behaviour(path := saved_as(text(matrix)))
    assert db.read_behaviour(path, layout="matrix").scenario.shape == (4, 4, 2)
