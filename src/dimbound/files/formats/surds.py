"""Numbers with square roots, such as (1+sqrt(5))/2. They are parsed, and never run as code."""

import re
from collections import deque
from decimal import Context, Decimal, DecimalException
from functools import lru_cache

_TOKEN = re.compile(r"(?:np\.|numpy\.|math\.)?sqrt|√|\d+\.?\d*|\.\d+|\S", re.ASCII)
_LONGEST = 100
_CONTEXT = Context(prec=50)

_Tokens = deque[str]


def surd(text: str) -> float | None:
    """The float nearest to a sum, product or quotient with a square root in it, or else None."""
    if len(text) > _LONGEST or not ("√" in text or "sqrt" in text.casefold()):
        return None
    return _value(text.casefold().replace("[", "(").replace("]", ")"))


@lru_cache(maxsize=1024)
def _value(text: str) -> float | None:
    tokens = deque(["√" if each.endswith("sqrt") else each for each in _TOKEN.findall(text)] + [""])
    try:
        value = _sum(tokens)
    except (ValueError, DecimalException):
        return None
    return None if tokens[0] else float(value)


def _sum(tokens: _Tokens) -> Decimal:
    value = _product(tokens)
    while tokens[0] in ("+", "-"):
        value = _CONTEXT.add(value, _product(tokens))
    return value


def _product(tokens: _Tokens) -> Decimal:
    """2√3 is a product. 1/2√3 could mean two things, and is left unread."""
    value, divided = _factor(tokens), False
    while tokens[0] in ("*", "/") or (tokens[0] == "√" and not divided):
        divided = tokens[0] != "√" and tokens.popleft() == "/"
        value = (_CONTEXT.divide if divided else _CONTEXT.multiply)(value, _factor(tokens))
    return value


def _factor(tokens: _Tokens) -> Decimal:
    token = tokens.popleft()
    if token in ("+", "-", "√"):
        return {"+": _CONTEXT.plus, "-": _CONTEXT.minus, "√": _CONTEXT.sqrt}[token](_factor(tokens))
    if token != "(":
        return _CONTEXT.create_decimal(token)
    value = _sum(tokens)
    if tokens.popleft() != ")":
        raise ValueError("a bracket is never closed")
    return value
