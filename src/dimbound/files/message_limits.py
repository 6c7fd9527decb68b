"""The limit that a user asks for, whose oblivious rows may be in a file."""

import re
from typing import Any

from numpy.typing import NDArray

from dimbound.algebra.arrays import as_fraction
from dimbound.files.contents import Block, Listing, Origin
from dimbound.files.hints import Hints
from dimbound.files.layouts.captions import lists_reordered
from dimbound.files.source import read_bytes
from dimbound.models.messages.limit import Limit
from dimbound.models.messages.oblivious import Oblivious, oblivious
from dimbound.models.messages.subspace import qudit
from dimbound.models.messages.table import parse_limit
from dimbound.models.scenario import counted
from dimbound.models.task import Task, message_dim
from dimbound.runtime.errors import InputError

_COLUMNS = "with one column for each input in the task's order"
_BARE = f"this must be a bare matrix of numbers, {_COLUMNS}, and no header or labels"


def message_limit(task: Task, dim: int | None, message: str | Limit | None) -> Limit:
    """A limit that some message for this task obeys: the one asked for, or else a dimension."""
    if message is None:
        return qudit(message_dim(dim, task))
    if dim is not None:
        raise InputError("--message replaces the dimension, so give --dim or --message, not both.")
    if not isinstance(message, str | Limit):
        raise InputError(
            f'message must be text such as "almost:2,0.01", or come from dimbound.messages, not '
            f"{message!r:.40}."
        )
    limit = _read(message, task.scenario.inputs) if isinstance(message, str) else message
    if not limit.qudit:
        limit.statement(task.scenario)
    return limit


def _read(text: str, inputs: tuple[str, ...]) -> Limit:
    from dimbound.files.detection import contents_of  # No other limit needs a file's formats.

    name, _, path = text.strip().partition(":")
    if name.lower() != "oblivious" or path in ("", "parity"):
        return parse_limit(text)
    origin = Origin(path, hints=Hints("matrix", holds="correlators", may_be_row=True))
    _check_comments(raw := read_bytes(path), inputs, origin)
    try:
        data = contents_of(raw, origin, "coefficients").data
    except InputError as error:
        if "--layout" not in str(error) and "--columns" not in str(error):
            raise
        raise origin.error(_BARE) from None  # Those options are not about this file.
    block = _bare_matrix(data, inputs)
    matrix = block.values[:, :, 0]
    _check_columns(matrix, inputs, block.origin)
    try:
        rows = oblivious(matrix).rows
    except InputError as error:
        raise origin.placed(error) from None
    return Oblivious(rows, *origin.reading(f"oblivious rows, {_COLUMNS}"))


def _check_comments(raw: bytes, inputs: tuple[str, ...], origin: Origin) -> None:
    """NumPy writes a header as a comment."""
    for comment in re.findall(r"^[#%](.*)", raw.decode("utf-8-sig", "replace"), re.MULTILINE):
        if lists_reordered(comment, inputs):
            raise origin.error(f"a comment lists the inputs in another order, but {_BARE}")


def _bare_matrix(data: Listing | Block, inputs: tuple[str, ...]) -> Block:
    """Labels are refused, since positions would ignore them."""
    if isinstance(data, Block):
        values, header = data.values, data.numbering
        # A matrix is read as correlators T, whose outcomes have the coefficients T and −T.
        is_matrix = values.shape[2] == 2 and (values[:, :, 0] == -values[:, :, 1]).all()
        if is_matrix and (header == inputs or not set(header) & set(inputs)):
            return data
    raise data.origin.error(_BARE)


def _check_columns(matrix: NDArray[Any], inputs: tuple[str, ...], origin: Origin) -> None:
    rows, columns = matrix.shape
    if columns != len(inputs):
        raise origin.error(
            f"the oblivious rows have {counted(columns, 'column')}, and need one for each of the "
            f"task's {counted(len(inputs), 'input')}"
            + ". The matrix looks transposed"
            * (rows == len(inputs))
        )
    try:
        labels = sorted(map(as_fraction, inputs))
    except InputError:
        return
    # Labels such as −1, 0, 1 sum to 0, and would pass for a row.
    if rows > 1 and sorted(matrix[0]) in (labels, [*range(columns)], [*range(1, columns + 1)]):
        raise origin.error(
            "the first row looks like the labels of the inputs. Remove it, and keep the columns in "
            "the task's order. If it is meant as a row, double it"
        )
