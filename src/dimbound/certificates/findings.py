"""What a check returns. A check that fails raises ProofError instead."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from dimbound.runtime.errors import InputError, LimitError, ProofError


@dataclass(frozen=True)
class Finding:
    """A claim such as "classical ≤ 11/12", and how it was proved or why it could not be."""

    claim: str
    proved: bool
    reason: str


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ProofError(otherwise)


@contextmanager
def failing_on_bad_input(prefix: str = "") -> Iterator[None]:
    """What would be bad input from a user is a false proof here. A size limit stays what it is."""
    try:
        yield
    except LimitError:
        raise
    except InputError as error:
        raise ProofError(f"{prefix}{error}".rstrip(".")) from None
