"""Arithmetic tables for the finite fields GF(p^k), and for the integers modulo d."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import fmpz, fq_default_ctx

from dimbound.algebra.arrays import Indices, frozen
from dimbound.runtime.errors import InputError


@dataclass(frozen=True, eq=False)
class Ring:
    """A finite ring on 0, …, order − 1, as tables that arrays of elements can index."""

    order: int
    add: Indices
    multiply: Indices
    negate: Indices


@dataclass(frozen=True, eq=False)
class Field(Ring):
    """GF(p^k). The base-p digits of an element are its coefficients modulo Conway's polynomial.

    `inverse[0]` is 0, and `trace` maps onto the prime field 0, …, p − 1.
    """

    characteristic: int
    inverse: Indices
    trace: Indices


def prime_power(order: int) -> tuple[int, int] | None:
    """(p, k) if order = p^k with k ≥ 1, and None otherwise."""
    factors = fmpz(order).factor() if order > 1 else []
    return (int(factors[0][0]), int(factors[0][1])) if len(factors) == 1 else None


@cache
def integers_modulo(order: int) -> Ring:
    k = np.arange(order)
    tables = (k[:, None] + k, k[:, None] * k, -k)
    return Ring(order, *(frozen(table % order) for table in tables))


@cache
def galois_field(order: int) -> Field:
    factors = prime_power(order)
    if factors is None:
        raise InputError(f"there is no field with {order} elements: {order} is not a prime power.")
    p, degree = factors
    context = fq_default_ctx(p, degree)
    places = p ** np.arange(degree)
    digits = np.arange(order)[:, None] // places % p
    elements = [context(row) for row in digits.tolist()]
    products = [[[int(c) for c in (a * b).to_list()] for b in elements] for a in elements]
    multiply = np.array(products) @ places
    return Field(
        order,
        add=frozen((digits[:, None] + digits) % p @ places),
        multiply=frozen(multiply),
        negate=frozen(-digits % p @ places),
        characteristic=p,
        inverse=frozen((multiply == 1).argmax(axis=1)),
        trace=frozen(np.array([int(element.trace()) for element in elements])),
    )
