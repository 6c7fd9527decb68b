"""How a result holds its limit on the message: as text, with any rows beside it."""

from typing import Any, Protocol

from dimbound.models.messages.limit import Limit, Weights
from dimbound.models.messages.subspace import qudit
from dimbound.models.messages.table import parse_limit
from dimbound.runtime.errors import InputError


class Limited(Protocol):
    @property
    def dim(self) -> int | None: ...
    @property
    def message(self) -> str | None: ...
    @property
    def message_rows(self) -> Weights | None: ...


def limit_fields(limit: Limit) -> dict[str, Any]:
    return {"dim": limit.dim, "message": str(limit), "message_rows": limit.rows}


def stated_limit(result: Limited) -> Limit:
    """The limit that `message` names, whatever `dim` is. An experiment may leave that out."""
    return parse_limit(result.message or f"qudit:{result.dim}", result.message_rows)


def limit_of(result: Limited) -> Limit:
    """Raises InputError if the fields disagree. A result of format version 1 has only `dim`."""
    if result.message is None and result.message_rows is None and result.dim is not None:
        return qudit(result.dim)
    limit = parse_limit(result.message or "", result.message_rows)
    if limit_fields(limit) != {key: getattr(result, key) for key in limit_fields(limit)}:
        raise InputError(f"the dimension or the rows are not those of the limit {limit}.")
    return limit


def limit_title(result: Limited) -> str:
    message = result.message
    return f"d = {result.dim}" if message in (None, f"qudit:{result.dim}") else str(message)


def limit_assumptions(limit: Limit) -> tuple[str, ...]:
    """A saved experiment is checked against these, so a limit's wording is part of the format."""
    return (
        limit.meaning,
        limit.classical_meaning,
        "the limit holds for each value of the shared randomness, and not only on average",
    )
