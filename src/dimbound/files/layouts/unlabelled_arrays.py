"""Unlabelled arrays and bare matrices, and their fit to a task."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.files.contents import Block, Kind, Origin
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.limits import check_entries


def array_block(values: NDArray[Any], origin: Origin, kind: Kind | None, wanted: Kind) -> Block:
    if values.ndim not in (2, 3) or values.size == 0:
        raise origin.error(
            f"the array has the shape {values.shape}, but must be (inputs, questions, outcomes) or "
            "a matrix (inputs, questions)"
        )
    if values.ndim == 2:
        return matrix_block(values, origin, kind, wanted)
    inputs, questions, outcomes = values.shape
    return Block(origin, kind, Scenario.labelled(inputs, [outcomes] * questions), values)


def matrix_block(
    matrix: NDArray[Any],
    origin: Origin,
    kind: Kind | None,
    wanted: Kind,
    places: Indices | None = None,
) -> Block:
    """A task's matrix holds the coefficients of p(0|x,y) − p(1|x,y), and any other p(0|x,y)."""
    check_entries(origin.name, *matrix.shape, 2)
    if kind == "counts":
        raise origin.error("a matrix cannot hold counts: give one for each outcome, as [x][y][b]")
    kind = kind or ("coefficients" if wanted == "coefficients" else "probabilities")
    other = -matrix if kind == "coefficients" else 1 - matrix
    scenario = Scenario.labelled(len(matrix), [2] * matrix.shape[1])
    block = Block(origin, kind, scenario, np.stack([matrix, other], axis=2), places)
    if kind == "probabilities" and wanted != "coefficients":
        for x, y in np.argwhere(abs(2 * matrix.astype(np.float64) - 1) > 1 + 1e-12)[:1]:
            raise block.error(
                x,
                y,
                f"{float(matrix[x, y]):.9g} is not a probability. A table with no header x, y is "
                "read as a matrix of p(0|x,y)",
            )
    return block


def fitted(block: Block, task: Task | None) -> Block:
    """The block with the task's labels, matched by position. Padding must be zero."""
    if task is None:
        return block
    have, want = block.scenario, task.scenario
    padded = have.shape == want.shape and have.valid.all()
    if not have.same_shape(want) and not (padded and not block.values[:, ~want.valid].any()):
        transposed = have.shape != want.shape and sorted(have.shape) == sorted(want.shape)
        advice = ". It looks transposed: the order is [x][y][b], with one row for each input"
        raise block.origin.error(
            f"the file has {have}, but {task_name(task)} has {want}{advice * transposed}"
        )
    return replace(block, scenario=want)


def task_name(task: Task) -> str:
    return task.name or "the task"
