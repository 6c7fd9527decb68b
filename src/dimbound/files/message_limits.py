"""The limit that a user asks for, whose oblivious rows may be in a file."""

from dimbound.files.reading import read_matrix
from dimbound.models.messages.limit import Limit
from dimbound.models.messages.oblivious import Oblivious, oblivious
from dimbound.models.messages.subspace import qudit
from dimbound.models.messages.table import parse_limit
from dimbound.models.task import Task, message_dim
from dimbound.runtime.errors import InputError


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
    limit = _read(message) if isinstance(message, str) else message
    if not limit.qudit:
        limit.statement(task.scenario)
    return limit


def _read(text: str) -> Limit:
    name, _, path = text.strip().partition(":")
    if name.lower() != "oblivious" or path in ("", "parity"):
        return parse_limit(text)
    matrix = read_matrix(path, "oblivious rows, with one column for each input in the task's order")
    try:
        rows = oblivious(matrix.values).rows
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    return Oblivious(rows, matrix.read_as)
