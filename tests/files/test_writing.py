import pytest

import dimbound as db


@pytest.mark.parametrize(
    "task",
    [
        db.tasks.torpedo(3),
        db.Task([[["1/3", -2], [1e-9, 0, 10**30]]] * 2, inputs=["é", "b, a"], questions=[10, 9]),
        db.Task([[[1]]]),
    ],
)
def test_a_written_task_reads_back_exactly(task, tmp_path):
    db.write_task(task, tmp_path / "task.json")
    again = db.read_task(tmp_path / "task.json")
    assert (again, again.dim) == (task, task.dim)
