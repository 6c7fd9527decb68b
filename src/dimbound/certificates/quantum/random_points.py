"""Strategies over a prime field, at which an identity of d × d matrices is tested exactly.

A projector of rank r becomes g·diag(1, …, 1, 0, …, 0)·g⁻¹, and a dagger the reversed word.
"""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import fmpz, fmpz_mod_ctx, fmpz_mod_mat

from dimbound.algebra.arrays import Indices, Integers, from_flint
from dimbound.certificates.quantum.reflections import TraceWord
from dimbound.certificates.quantum.words import Word

PRIME_BITS = 128


@dataclass(frozen=True, eq=False)
class Points:
    """`count` random points. `draw(n)` gives n residues: Python ints, unless d²·p² fits 63 bits."""

    dim: int
    count: int
    prime: int
    draw: Callable[[int], Integers]

    def matrices(self) -> Integers:
        return self.draw(self.count * self.dim**2).reshape(self.count, self.dim, self.dim)

    def traceless(self) -> Integers:
        matrices = self.matrices()
        matrices[:, 0, 0] -= _trace(matrices)
        return matrices % self.prime

    def identity(self) -> Integers:
        return np.tile(np.eye(self.dim, dtype=int).astype(self.draw(0).dtype), (self.count, 1, 1))

    def reflections(self, ranks: Sequence[int]) -> list[Integers]:
        """2·P − 1 for orthogonal projectors P of these ranks, which share their g."""
        g, inverse = np.array([self._invertible() for _ in range(self.count)]).swapaxes(0, 1)
        owner = np.repeat(np.arange(len(ranks) + 1), [*ranks, self.dim - sum(ranks)])
        return [(g * np.where(owner == k, 1, -1)) @ inverse % self.prime for k in range(len(ranks))]

    def moments(
        self,
        letters: Sequence[Integers],
        words: Sequence[TraceWord],
        entries: tuple[Indices, Indices],
        operators: Sequence[Integers],
    ) -> list[Integers]:
        """For each operator G, the values [entry, point] of Γ[u, v] = Re tr(G·v·u†)."""
        prime, half = self.prime, (self.prime + 1) // 2
        known: dict[Word, Integers] = {(): self.identity()}

        def product(word: Word) -> Integers:
            if word not in known:
                known[word] = product(word[:-1]) @ letters[word[-1]] % prime
            return known[word]

        def scaled(word: TraceWord, direction: int) -> Integers:
            matrices = product(word[0][::direction])
            for trace in word[1:]:
                real = _trace(product(trace) + product(trace[::-1])) % prime * half % prime
                matrices = matrices * real[:, None, None] % prime
            return matrices

        forward, backward = (np.array([scaled(word, way) for word in words]) for way in (1, -1))
        rows, columns = entries
        values = []
        for operator in operators:
            left = operator @ forward % prime
            one, other = (
                (left[v] * backward[u].mT).sum(axis=(2, 3)) % prime
                for u, v in ((rows, columns), (columns, rows))
            )
            values.append((one + other) * half % prime)
        return values

    def _invertible(self) -> Integers:
        while True:
            g = self.draw(self.dim**2).reshape(self.dim, self.dim)
            try:
                inverse = fmpz_mod_mat(g.tolist(), _field(self.prime)).inv()
            except ZeroDivisionError:
                continue
            return np.array([g, from_flint(inverse)], dtype=g.dtype)


def secret_point(dim: int) -> Points:
    """A point that no file and no seed can foresee."""
    prime = _secret_prime()
    return Points(
        dim, 1, prime, lambda n: np.array([secrets.randbelow(prime) for _ in range(n)], object)
    )


@cache
def _secret_prime() -> int:
    while not fmpz(number := secrets.randbits(PRIME_BITS) | 1 << PRIME_BITS - 1 | 1).is_prime():
        pass
    return number


_field = cache(fmpz_mod_ctx)


def _trace(matrices: Integers) -> Integers:
    return np.asarray(np.trace(matrices, axis1=1, axis2=2))
