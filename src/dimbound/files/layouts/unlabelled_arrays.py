"""Unlabelled arrays and bare matrices, and their fit to a task."""

from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.files.contents import NOUNS, Block, Kind, Origin
from dimbound.files.layouts.doubts import check_matrix
from dimbound.files.layouts.frequencies import SOLVER_NOISE
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.limits import check_entries


def check_axes(values: NDArray[Any], origin: Origin) -> None:
    if values.ndim not in (2, 3) or values.size == 0:
        raise origin.error(
            f"the array has the shape {values.shape}, but must be (inputs, questions, outcomes) or "
            "a matrix (inputs, questions)"
        )


def stated_order(origin: Origin) -> str:
    """The order of three axes: "xyb", unless the user gives another."""
    order = "yxb" if "transposed" in origin.hints.modifiers else "xyb"
    if origin.hints.columns:
        order = "".join(role for role, _ in sorted(origin.hints.columns, key=itemgetter(1)))
        if sorted(order) != sorted("xyb") or set(dict(origin.hints.columns).values()) != {*"123"}:
            raise origin.error("for an array, --columns numbers the axes, as in x=2,y=3,b=1")
    elif origin.hints.layout not in (None, "blocks") and order == "xyb":
        raise origin.error(f"an array with three axes has no layout {origin.hints.layout}")
    return order


def array_block(values: NDArray[Any], origin: Origin, kind: Kind | None) -> Block:
    order = stated_order(origin)
    values = values.transpose([order.index(axis) for axis in "xyb"])
    inputs, questions, outcomes = values.shape
    scenario = Scenario.labelled(inputs, [outcomes] * questions)
    return Block(origin, kind, scenario, values, array_description(order))


def array_description(order: str = "xyb") -> str:
    return f"an array of {{kind}}, indexed {''.join(f'[{NOUNS[axis]}]' for axis in order)}"


def matrix_block(
    matrix: NDArray[Any],
    origin: Origin,
    kind: Kind | None,
    wanted: Kind,
    lines: list[int] | None = None,
    *,
    flipped: bool = False,
    labelled: tuple[bool, bool] = (False, False),
) -> Block:
    """A task's matrix holds the coefficients of p(0|x,y) − p(1|x,y), and any other p(0|x,y)."""
    check_entries(origin.name, *matrix.shape, 2)
    if not origin.hints.layout:
        check_matrix(matrix, origin, labelled, is_task=wanted == "coefficients")
    places = np.broadcast_to(np.array(lines or [0])[:, None], matrix.shape)
    matrix, places = (matrix.T, places.T) if flipped else (matrix, places)
    down, across = ("column", "row") if flipped else ("row", "column")
    axes = f"with a {down} for each input and a {across} for each"
    if origin.hints.layout == "one-question":
        scenario = Scenario.labelled(len(matrix), [matrix.shape[1]])
        read_as = f"the {{kind}} of one question, {axes} outcome"
        return Block(origin, kind, scenario, matrix[:, None, :], read_as, places[:, :1])
    if kind == "counts":
        raise origin.error("a matrix cannot hold counts: give one for each outcome, as [x][y][b]")
    kind = kind or ("coefficients" if wanted == "coefficients" else "probabilities")
    other = -matrix if kind == "coefficients" else 1 - matrix
    holds = "correlators, the coefficients of p(0|x,y) − p(1|x,y)" * (kind == "coefficients")
    block = Block(
        origin,
        kind,
        Scenario.labelled(len(matrix), [2] * matrix.shape[1]),
        np.stack([matrix, other], axis=2),
        f"a matrix of {holds or 'p(0|x,y)'}, {axes} question",
        places,
    )
    if kind == "probabilities" and wanted != "coefficients":
        for x, y in np.argwhere(abs(matrix.astype(np.float64) - 0.5) > 0.5 + SOLVER_NOISE)[:1]:
            raise block.error(
                x,
                y,
                f"{float(matrix[x, y]):.9g} is not a probability. A table with no header x, y is "
                "read as a matrix of p(0|x,y), unless --layout or --columns says otherwise",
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
        advice = (
            ". It looks transposed: the order is [x][y][b], with one row for each input. Give "
            "--layout transposed, or number the axes as in --columns x=2,y=3,b=1"
        )
        raise block.origin.error(
            f"the file has {have}, but {task_name(task)} has {want}{advice * transposed}"
        )
    return replace(block, scenario=want)


def task_name(task: Task) -> str:
    return task.name or "the task"
