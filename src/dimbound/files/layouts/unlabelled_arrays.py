"""Unlabelled arrays and bare matrices, and their fit to a task."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimbound.files.contents import Block, Kind, Lone, Origin
from dimbound.files.layouts.captions import (
    MEANINGS,
    check_no_meaning,
    check_order,
    indexed,
    option_for,
    stated_meaning,
)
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
    check_order(origin, order)
    values = values.transpose([order.index(axis) for axis in "xyb"])
    inputs, questions, outcomes = values.shape
    scenario = Scenario.labelled(inputs, [outcomes] * questions)
    return Block(origin, kind, scenario, values, array_description(order))


def array_description(order: str = "xyb") -> str:
    return f"an array of {{kind}}, indexed {indexed(order)}"


def both_outcomes(numbers: Any, meaning: str, *, is_task: bool) -> tuple[Any, Any, str]:
    """Outcomes 0 and 1 from one number for each context, and what those numbers were.

    Wins go to outcome 0, until a task says where they belong.
    """
    if meaning == "correlators":
        if is_task:
            return numbers, -numbers, "correlators, the coefficients of p(0|x,y) − p(1|x,y)"
        first = (1 + numbers) * Fraction(1, 2)
        return first, 1 - first, "correlators, p(0|x,y) − p(1|x,y)"
    rest = 0 * numbers if is_task else 1 - numbers
    first, second = (numbers, rest) if meaning in ("p0", "wins") else (rest, numbers)
    return first, second, "coefficients of " * is_task + MEANINGS[meaning]


def wins_in(meaning: str) -> Lone | None:
    return Lone(f"--layout {meaning}", "wins", True) if meaning in ("wins", "losses") else None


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
    """A task's matrix holds the coefficients of p(0|x,y) − p(1|x,y), and any other p(0|x,y).

    That is, unless the user says otherwise.
    """
    check_entries(origin.name, *matrix.shape, 2)
    if not origin.hints.layout:
        check_matrix(matrix, origin, labelled, is_task=wanted == "coefficients")
    check_order(origin, "yx" if flipped else "xy")
    places = np.broadcast_to(np.array(lines or [0])[:, None], matrix.shape)
    matrix, places = (matrix.T, places.T) if flipped else (matrix, places)
    down, across = ("column", "row") if flipped else ("row", "column")
    axes = f"with a {down} for each input and a {across} for each"
    if origin.hints.layout == "one-question":
        check_no_meaning(origin)
        scenario = Scenario.labelled(len(matrix), [matrix.shape[1]])
        read_as = f"the {{kind}} of one question, {axes} outcome"
        return Block(origin, kind, scenario, matrix[:, None, :], read_as, places[:, :1])
    if kind == "counts":
        raise origin.error("a matrix cannot hold counts: give one for each outcome, as [x][y][b]")
    kind = kind or ("coefficients" if wanted == "coefficients" else "probabilities")
    meaning = stated_meaning(origin, is_task=kind == "coefficients")
    first, second, holds = both_outcomes(matrix, meaning, is_task=kind == "coefficients")
    block = Block(
        origin,
        kind,
        Scenario.labelled(len(matrix), [2] * matrix.shape[1]),
        np.stack([first, second], axis=2),
        f"a matrix of {holds}, {axes} question",
        places,
        lone=wins_in(meaning),
    )
    if kind == "probabilities" and wanted != "coefficients":
        for x, y in np.argwhere(abs(first.astype(np.float64) - 0.5) > 0.5 + SOLVER_NOISE)[:1]:
            if matrix.min() >= 0 and not (matrix % 1).any():
                raise origin.error(
                    "these look like counts, but nothing says which column is which question and "
                    "outcome. Put labels such as y0_b0, y0_b1, y1_b0, y1_b1 on top, or give "
                    "--layout one-question, blocks, long or wide"
                )
            raise block.error(
                x,
                y,
                f"{float(matrix[x, y]):.9g} is not a probability. A table with no header x, y is "
                f"read as a matrix of {holds}, unless --columns or a layout such as --layout "
                "correlators says otherwise",
            )
    return block


def fitted(block: Block, task: Task | None) -> Block:
    """The block with the task's labels, matched by position. Padding must be zero."""
    if task is None:
        return block
    have, want = block.scenario, task.scenario
    padded = have.shape == want.shape and have.valid.all()
    if not have.same_shape(want) and not (padded and not block.values[:, ~want.valid].any()):
        raise block.origin.error(
            f"the file has {have}, but {task_name(task)} has {want}{_other_orders(block, want)}"
        )
    return replace(block, scenario=want)


def _other_orders(block: Block, want: Scenario) -> str:
    """The options under which an array would have the shape that is wanted."""
    sizes, hints = dict(zip("xyb", want.shape, strict=True)), block.origin.hints
    orders = [
        "".join(order)
        for order in permutations("xyb")
        if tuple(map(sizes.get, order)) == block.scenario.shape != want.shape
    ]
    if block.places is not None:  # A matrix has only two axes to swap.
        orders = ["yx"] * ("yxb" in orders)
    if not orders or hints.columns or "transposed" in hints.modifiers:
        return ""
    options = " or ".join(f"{option_for(order)} for {indexed(order)}" for order in orders)
    return f". It looks transposed. Give {options}"


def task_name(task: Task) -> str:
    return task.name or "the task"
