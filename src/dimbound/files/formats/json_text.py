"""JSON that is safe to load: bounded in size and depth, with no repeated key."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_NESTING

_NOT_STRUCTURE = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++')
_PLAIN_LISTS = re.compile(r"(?:[\[\],\s\d.eE+-]++|true|false|null|NaN|Infinity)++")
_NO_COMMA = re.compile(r"[\d.\]]\s++[\d.\[+-]|\.[,\]\s]|(?<!\d)\.")


def finite_float(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise InputError(f"{text:.40} is not a finite number")
    return value


def parse_json(text: str, name: str, parse_float: Callable[[str], Any], max_values: int) -> Any:
    """The document in a JSON text. `parse_float` also gets NaN and Infinity, to refuse them."""
    _check_structure(text, name, max_values)
    try:
        return json.loads(
            text, parse_float=parse_float, parse_constant=parse_float, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})."
        ) from None
    except InputError as error:
        raise type(error)(f"{name}: {error}.") from None
    except ValueError:  # Python refuses to convert a whole number of thousands of digits.
        raise LimitError(f"{name}: a number has more digits than the limit.") from None


def _check_structure(text: str, name: str, max_values: int) -> None:
    if sum(map(text.count, ",[{")) > max_values:
        raise LimitError(f"{name} holds more than {max_values:,} values, which is the limit.")
    steps = (1 if bracket in "[{" else -1 for bracket in _NOT_STRUCTURE.sub("", text))
    for depth in accumulate(steps):
        if depth > MAX_NESTING:
            raise LimitError(f"{name} is nested more than {MAX_NESTING} deep, which is the limit.")
        if depth < 0:
            return  # The parser stops here too, and names the place.


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f'the key "{key:.40}" appears twice in one object')
    return members


def is_json(text: str) -> bool:
    """Whether text that starts with a bracket is meant as JSON, and not as a pasted array."""
    return '"' in text or bool(_PLAIN_LISTS.fullmatch(text) and not _NO_COMMA.search(text))
