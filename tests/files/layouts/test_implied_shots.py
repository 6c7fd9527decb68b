import numpy as np
import pytest

import dimbound as db

pytestmark = pytest.mark.filterwarnings("ignore::dimbound.Notice")

RAC = db.tasks.rac(2, 2)
COUNTS = np.array([[[19, 2], [17, 5]], [[15, 3], [1, 16]], [[4, 11], [13, 2]], [[4, 18], [3, 15]]])
SCORES = [
    (x, y, COUNTS[at, y, int(x[y])], COUNTS[at, y, 1 - int(x[y])])
    for at, x in enumerate(RAC.scenario.inputs)
    for y in (0, 1)
]
ROWS = "".join(",".join(map(str, row)) + "\n" for row in SCORES)


@pytest.mark.parametrize("names", ["wins,losses", "Correct,Errors", "n_correct,n_wrong"])
def test_wins_beside_losses(saved_as, names):
    assert np.array_equal(db.read_counts(saved_as(f"x,y,{names}\n{ROWS}"), RAC).counts, COUNTS)


@pytest.mark.parametrize(("won", "lost"), [("success", "failure"), ("N_right", "N_wrong")])
def test_names_that_may_be_outcomes(saved_as, won, lost):
    with pytest.raises(db.InputError, match="--columns wins=NAME"):
        db.read_counts(path := saved_as(f"x,y,{won},{lost}\n{ROWS}"), RAC)
    assert np.array_equal(db.read_counts(path, RAC, columns=f"wins={won}").counts, COUNTS)


@pytest.mark.parametrize("marks", [("1", "0"), ("True", "False")])
def test_a_verdict_on_each_round(saved_as, marks):
    rows = "".join(
        f"{x},{y},{marks[0]}\n" * won + f"{x},{y},{marks[1]}\n" * lost for x, y, won, lost in SCORES
    )
    assert np.array_equal(db.read_counts(saved_as("x,y,correct\n" + rows), RAC).counts, COUNTS)
    with pytest.raises(db.InputError, match="--columns wins=success"):
        db.read_counts(path := saved_as("x,y,success\n" + rows), RAC)
    assert np.array_equal(db.read_counts(path, RAC, columns="wins=success").counts, COUNTS)
