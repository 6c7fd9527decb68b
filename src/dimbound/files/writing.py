"""A task as a file that `read_task` reads back exactly."""

import json
from fractions import Fraction

from dimbound.files.atomic import write_atomically
from dimbound.files.source import PathLike
from dimbound.models.task import TaskLike, as_task


def write_task(task: TaskLike, path: PathLike) -> None:
    """Write a task as JSON, with its labels, its `dim` and a line of fractions for each input."""
    task = as_task(task)
    scenario = task.scenario
    rows = (
        json.dumps([[str(Fraction(each, task.denominator)) for each in cell] for cell in row])
        for row in scenario.ragged(task.numerators)
    )
    members = {
        "dim": json.dumps(task.dim),
        "inputs": json.dumps(scenario.inputs),
        "questions": json.dumps(scenario.questions),
        "outcomes": json.dumps(scenario.outcomes),
        "coefficients": "[\n  " + ",\n  ".join(rows) + "\n]",
    }
    lines = (f'"{key}": {value}' for key, value in members.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")
