"""Guessing a simple fraction or quadratic surd from a narrow bracket."""

import math
from fractions import Fraction
from functools import cache

_MOST_COMPLEX = 400
_CHANCE = 1 / 200
_NARROWEST = 2e-11
_BITS = 200


def closed_form(low: Fraction, high: Fraction) -> str | None:
    """The simplest (a + b·√r)/c in the bracket, unless one as simple could be there by chance.

    For given b, r and c, some a fits with probability c times the width. The search ends when those
    probabilities add up to 1 in 200.
    """
    if max(abs(low), abs(high)) < 1e-3:
        return None
    # Floats would blur a narrow bracket that lies far from 0, so these are multiples of 2^-200.
    bottom, top = math.ceil(low * 2**_BITS), math.floor(high * 2**_BITS)
    chance, width = 0.0, max(float(high - low), _NARROWEST)
    for b, r, c in _forms():
        chance += c * width
        if chance > _CHANCE:
            break
        surd = b * _root(r)
        if (a := -((surd - c * bottom) >> _BITS)) << _BITS <= c * top - surd:
            return _written(a, b, r, c)
    return None


@cache
def _root(radicand: int) -> int:
    return math.isqrt(radicand << 2 * _BITS)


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
