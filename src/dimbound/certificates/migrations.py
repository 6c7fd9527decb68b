"""Documents of earlier format versions, brought up to the present one."""

from collections.abc import Callable
from typing import Any

from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN, Bracket
from dimbound.results.quantum_value import closed_width

Decode = Callable[[object, type], Any]


def from_version_1(part: Any, decode: Decode, task: object = None) -> Any:
    """Version 1 called a quantum bracket closed at a width of 10⁻⁶, however small its task."""
    if isinstance(part, list) and part and isinstance(part[0], dict):
        return [from_version_1(each, decode, task) for each in part]
    if not isinstance(part, dict):
        return part
    task = part.get("task", task)
    if "measurements" in part and isinstance(task, dict):
        bracket = decode(part, Bracket)
        width = bracket.upper.number - bracket.lower.number
        too_wide = closed_width(decode(task, Task)) < width <= CLOSED_WITHIN
        return part | {"closed": False} if too_wide else part
    return {key: from_version_1(value, decode, task) for key, value in part.items()}
