"""The limits on a message, by the names that --message takes."""

from collections.abc import Callable

from dimbound.models.messages.assisted import assisted
from dimbound.models.messages.information import information
from dimbound.models.messages.limit import Limit, Weights
from dimbound.models.messages.oblivious import oblivious
from dimbound.models.messages.subspace import almost, energy, qudit
from dimbound.runtime.errors import InputError

LIMITS: dict[str, tuple[str, Callable[..., Limit]]] = {
    "qudit": ("D", qudit),
    "almost": ("D,EPS", almost),
    "energy": ("W", energy),
    "information": ("G", information),
    "oblivious": ("parity|FILE", oblivious),
    "assisted": ("D", assisted),
}
"""The arguments of each, and the function that takes them."""


def forms() -> str:
    return ", ".join(f"{name}:{arguments}" for name, (arguments, _) in LIMITS.items())


def parse_limit(text: str, rows: Weights | None = None) -> Limit:
    """The limit written as in "almost:2,0.01". Saved `rows` take the place of its arguments."""
    name, _, rest = text.strip().partition(":")
    if name.lower() not in LIMITS:
        raise InputError(f'unknown message limit "{text:.60}". Choose {forms()}.')
    expected, make = LIMITS[name.lower()]
    if rows is not None and "," not in expected:
        return make(rows)
    given = [each.strip() for each in rest.split(",")]
    if len(given) != len(expected.split(",")) or not all(given):
        raise InputError(f'write the limit "{text:.60}" as {name}:{expected}.')
    return make(*(int(a) if a.isascii() and a.isdigit() and len(a) < 100 else a for a in given))
