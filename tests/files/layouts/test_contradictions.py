"""Labels, comments and spare columns that speak against a reading stop it, and the advice works."""

import json

import numpy as np
import pytest
from files.samples import COUNTS, TASK, table

import dimbound as db

pytestmark = pytest.mark.filterwarnings("ignore::dimbound.Notice")

RAC = db.tasks.rac(2, 2)
P0 = np.array([[0.81, 0.74], [0.92, 0.13], [0.24, 0.67], [0.15, 0.38]])
W = np.array([[7, -2, 4], [-5, 3, 9]])


def matrix(numbers, top="", left=""):
    rows = [",".join(f"{each:.6g}" for each in row) for row in numbers]
    if left:
        rows = [f"{label},{row}" for label, row in zip(left.split(","), rows, strict=True)]
    return "\n".join([top] * bool(top) + rows) + "\n"


def is_p0(path, **options):
    return np.allclose(db.read_behaviour(path, RAC, **options).probabilities[:, :, 0], P0)


@pytest.mark.parametrize(
    ("top", "left"),
    [
        (",rho1,rho2,rho3", "M1,M2"),
        (",1,2,3", "M_Z,M_X"),
        (",a,c,d", "basis Z,basis X"),
        (",|H>,|V>,|+>", "Z,X"),
        (",ψ_a,ψ_b,ψ_c", "1,2"),
        ("rho1,rho2,rho3", ""),
        ("", "M1,M2"),
    ],
)
def test_measurements_on_the_left_or_states_on_top_need_a_layout(saved_as, top, left):
    path = saved_as(matrix(W, top, left))
    layout = "transposed" + "+header" * bool(top) + "+index" * bool(left)
    with pytest.raises(db.InputError, match="inputs may be on top") as caught:
        db.read_task(path)
    assert f"--layout {layout})" in str(caught.value)
    read = db.read_task(path, layout=layout).coefficients[:, :, 0]
    assert read.shape == (3, 2)
    assert sorted(map(sorted, read.tolist())) == sorted(map(sorted, W.T.tolist()))


@pytest.mark.parametrize("top", [",M1,M2,M3", ",psi1,psi2,psi3"])
def test_states_on_the_left_are_inputs(saved_as, top):
    assert (db.read_task(saved_as(matrix(W, top, "rho1,rho2"))).coefficients[:, :, 0] == W).all()


def test_json_nested_by_measurement_first_is_refused(saved_as):
    rows = enumerate(W.tolist())
    nested = {f"M{y}": {f"rho{x}": [w, -w] for x, w in enumerate(row)} for y, row in rows}
    path = saved_as(json.dumps(nested))
    with pytest.raises(db.InputError, match=r"questions \(--columns x=2,y=1,b=3"):
        db.read_task(path)
    assert (db.read_task(path, columns="x=2,y=1,b=3").coefficients[:, :, 0] == W.T).all()


@pytest.mark.parametrize(
    "comment",
    ["rows: 00 10 01 11", "x = [00, 01, 11, 10]", "|11> |10> |01> |00>", "questions are 1, 0"],
)
def test_a_comment_with_the_labels_in_another_order_is_refused(saved_as, comment):
    path = saved_as(f"# {comment}\n{matrix(P0)}")
    with pytest.raises(db.InputError, match=r"another order.*--layout matrix"):
        db.read_behaviour(path, RAC)
    assert "another order" in db.read_behaviour(path, RAC, layout="matrix").notices[-1]


def test_the_order_in_a_comment_matters_only_where_labels_are_lacking(saved_as):
    comment = "# rows: 00 10 01 11\n"
    assert is_p0(saved_as("# rows: 00 01 10 11, columns: 0 1\n" + matrix(P0)))
    assert is_p0(saved_as(comment + matrix(P0[[0, 2, 1, 3]], "x,y0,y1", "00,10,01,11")))
    both = matrix(np.hstack([P0, 1 - P0]), "y0_b0,y1_b0,y0_b1,y1_b1")
    with pytest.raises(db.InputError, match="another order"):
        db.read_behaviour(saved_as(comment + both), RAC)


def long_beside(name, spare):
    def rows(x, y, n):
        return "\n".join(f"{x},{y},{b},{n[b]},{spare(n, b)}" for b in (0, 1))

    return table(f"x,y,b,counts,{name}", rows)


@pytest.mark.parametrize("name", ["coincidences", "clicks", "Koinzidenzen"])
def test_other_whole_numbers_beside_counts_need_a_choice(saved_as, name):
    path = saved_as(long_beside(name, lambda n, b: n[b] // 7))
    with pytest.raises(db.InputError, match=f"count={name} or count=counts"):
        db.read_counts(path, TASK)
    assert (db.read_counts(path, TASK, columns=f"count={name}").counts == COUNTS // 7).all()
    assert (db.read_counts(path, TASK, columns="count=counts").counts == COUNTS).all()


def test_a_second_set_of_outcome_columns_needs_a_choice(saved_as):
    header = "x,y,count_0,count_1,cc_0,cc_1"
    path = saved_as(table(header, lambda x, y, n: f"{x},{y},{n[0]},{n[1]},{n[0] // 7},{n[1] // 7}"))
    for columns in (None, "count_0=cc_0"):
        with pytest.raises(db.InputError, match="could each be the data"):
            db.read_counts(path, TASK, columns=columns)
    counts = db.read_counts(path, TASK, columns="count_0=cc_0,count_1=cc_1").counts
    assert (counts == COUNTS // 7).all()


@pytest.mark.parametrize("spare", [lambda n, b: 4 + b, lambda n, b: n[0], lambda n, b: n[b] / 1e4])
def test_settings_and_readings_beside_counts_are_left_out(saved_as, spare):
    assert (db.read_counts(saved_as(long_beside("knob", spare)), TASK).counts == COUNTS).all()


@pytest.mark.parametrize("label", ["P(b=1|y={})", "p(1|{})", "y{}_b1", "P1(y={})"])
def test_columns_of_outcome_one_are_read_with_the_option_that_is_advised(saved_as, label):
    top = f"x,{label.format(1)},{label.format(0)}"
    path = saved_as(matrix(1 - P0[:, ::-1], top, "00,01,10,11"))
    with pytest.raises(db.InputError, match="--layout p1"):
        db.read_behaviour(path, RAC)
    assert is_p0(path, layout="p1")


@pytest.mark.parametrize(("y", "b"), [("Y", "B"), ("Q", "R")])
def test_rounds_with_a_column_for_each_bit_are_told_to_join_them(saved_as, y, b):
    rounds = np.random.default_rng(0).integers(2, size=(200, 4))
    path = saved_as(matrix(np.column_stack([range(200), rounds]), f"round,X0,X1,{y},{b}"))
    with pytest.raises(db.InputError, match=r"x=A\+B") as caught:
        db.read_counts(path, RAC)
    assert "no header" not in str(caught.value)
    counts = db.read_counts(path, RAC, columns=f"x=X0+X1,y={y},b={b}").counts
    assert (counts.ravel() == np.bincount(rounds @ [8, 4, 2, 1])).all()


@pytest.mark.parametrize("label", ["NaN", "n/a", "NA", "#N/A", "null"])
@pytest.mark.parametrize("row", ["{},0,1,2", "1,{},1,2"])
def test_a_missing_label_is_no_new_input_or_question(saved_as, label, row):
    path = saved_as("x,y,b,weight\n0,0,0,1\n1,0,1,1\n" + row.format(label))
    with pytest.raises(db.InputError, match=r"line 4: .* stands for a missing label"):
        db.read_task(path)
