"""Limits on what is accepted, set well above real use. docs/files.md lists them."""

import math
import numbers

from dimbound.runtime.errors import InputError, LimitError

MAX_ENTRIES = 10_000_000
"""Entries in one array [x, y, b]."""

MAX_DIGITS = 100
"""Digits in the numerator or the denominator of one input number."""

MAX_SHOTS = 10**15
"""Shots in one context. Floats hold every whole number up to here."""

MAX_FILE_BYTES = 100 * 2**20
"""Bytes in one file, and in its contents once they are unpacked."""

MAX_CELLS = 10_000_000
"""Cells or values in one file that holds a task, a behaviour or counts."""

MAX_NESTING = 32
"""Depth of the lists and objects in a JSON file."""


def check_entries(what: str, *shape: int) -> None:
    """Refuse an array of this shape before it is allocated."""
    if math.prod(shape) > MAX_ENTRIES:
        sizes = " × ".join(f"{size:,}" if size < 10**15 else "more than 10^15" for size in shape)
        raise LimitError(f"{what} has {sizes} entries; the limit is {MAX_ENTRIES:,}.")


def whole_number(name: str, value: object, least: int) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
