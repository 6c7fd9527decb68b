"""Guessing a simple fraction or quadratic surd from a narrow bracket."""

import math
from functools import cache

_MOST_COMPLEX = 400
_CHANCE = 1 / 200

# Behaviours are rounded to 12 decimals, which can move a bracket just off the ideal value.
_MARGIN = 1e-11


def closed_form(low: float, high: float) -> str | None:
    """The simplest (a + b·√r)/c in the bracket, unless one as simple could be there by chance.

    For given b, r and c, some a fits with probability c times the width. The search ends when those
    probabilities add up to 1 in 200.
    """
    if max(abs(low), abs(high)) < 1e-3:
        return None
    margin = _MARGIN * max(1, abs(high))
    low, high, chance = low - margin, high + margin, 0.0
    for b, r, c in _forms():
        chance += c * (high - low)
        if chance > _CHANCE:
            break
        surd = b * math.sqrt(r)
        if (a := math.ceil(c * low - surd)) <= c * high - surd:
            return _written(a, b, r, c)
    return None


@cache
def _forms() -> list[tuple[int, int, int]]:
    """(b, r, c) from the simplest up, with b = 0 for a fraction."""
    radicands = [r for r in range(2, 100) if all(r % (k * k) for k in range(2, 10))]
    fractions = [(0, 1, c) for c in range(1, _MOST_COMPLEX + 1)]
    surds = [
        (sign * b, r, c)
        for r in radicands
        for b in range(1, _MOST_COMPLEX // r + 1)
        for c in range(1, _MOST_COMPLEX // (r * b) + 1)
        for sign in (1, -1)
    ]
    return sorted(fractions + surds, key=lambda form: max(abs(form[0]), 1) * form[1] * form[2])


def _written(a: int, b: int, r: int, c: int) -> str:
    surd = f"{'+' if b > 0 else '-'}{abs(b) if abs(b) > 1 else ''}√{r}" if b else ""
    top = f"{a if a or not b else ''}{surd}".removeprefix("+")
    return top if c == 1 else f"({top})/{c}" if a and b else f"{top}/{c}"
