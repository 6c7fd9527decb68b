"""The linear identities among moments of d × d matrices, found exactly over a prime field.

Each random point raises the rank of the sample matrix until its span is whole, so no threshold is
involved. An identity involves few letters. It is found once for each pattern of ranks, and carried
over by relabelling. One that is missed only weakens a bound, and the checker tests the rest.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import chain, combinations
from typing import Literal

import numpy as np
from flint import fmpz, nmod_mat
from scipy import sparse

from dimbound.algebra.arrays import Integers
from dimbound.certificates.quantum.random_points import Points
from dimbound.certificates.quantum.reflections import TraceWord
from dimbound.sdp.conic.costs import Allowance, Cost
from dimbound.sdp.conic.program import Matrix

Pattern = tuple[tuple[int, ...], ...]
"""For each state or measurement, the ranks of its letters. Letters are numbered in that order."""

Against = Literal["identity", "traceless", "any"]
"""The operators G for which Σ c·Re tr(G·word) is to vanish."""

_SPARE_POINTS = 3
_LARGEST_COEFFICIENT = 2**22
_CHUNK = 2**21


@dataclass(frozen=True, eq=False)
class IdentityFinder:
    """For one list of monomials, sorted shortest first. The first groups are `states`."""

    monomials: Sequence[TraceWord]
    pattern: Pattern
    states: int
    dim: int
    against: Against
    rng: np.random.Generator
    allowance: Allowance
    found: dict[object, tuple[list[TraceWord], Matrix]] = field(default_factory=dict)

    def identities(self, wanted: Iterable[int]) -> Matrix:
        """Rows of whole numbers: the identities in the letters of each wanted monomial."""
        owner = [group for group, ranks in enumerate(self.pattern) for _ in ranks]
        supports = [_support(monomial, owner) for monomial in self.monomials]
        members = defaultdict(list)
        for number, support in enumerate(supports):
            members[support].append(number)
        index = {monomial: number for number, monomial in enumerate(self.monomials)}
        rows = [sparse.csr_array((0, len(index)), dtype=np.int64)]
        for support in sorted({supports[number] for number in wanted}):
            self.allowance.budget.check()
            pattern = tuple(self.pattern[group] for group in support)
            letters = [letter for letter, group in enumerate(owner) if group in support]
            # A level may give a state other words than an effect of the same rank.
            key = pattern, sum(group < self.states for group in support)
            if key not in self.found:
                subsets = (combinations(support, size) for size in range(len(support) + 1))
                numbers = sorted(chain(*(members[subset] for subset in chain(*subsets))))
                places = {letter: place for place, letter in enumerate(letters)}
                local = [_relabelled(self.monomials[number], places) for number in numbers]
                self.found[key] = self._in_every_group(local, pattern)
            used, matrix = self.found[key]
            if used:
                columns = np.array([index[_relabelled(each, letters)] for each in used])
                parts = (matrix.data, columns[matrix.indices], matrix.indptr)
                rows.append(sparse.csr_array(parts, shape=(matrix.shape[0], len(index))))
        return sparse.vstack(rows, format="csr")

    def _in_every_group(
        self, monomials: list[TraceWord], pattern: Pattern
    ) -> tuple[list[TraceWord], Matrix]:
        """The identities that involve the whole pattern, and the monomials in them."""
        owner = [group for group, ranks in enumerate(pattern) for _ in ranks]
        # If S is as likely as −S, the terms that are odd in it vanish apart from the even ones.
        balanced = [a for a, group in enumerate(owner) if pattern[group] == (self.dim / 2,)]
        classes = defaultdict(list)
        for monomial in monomials:
            letters = sum(monomial, ())
            classes[tuple(letters.count(a) % 2 for a in balanced)].append(monomial)
        sampler = _Sampler(pattern, self.dim, self.against, _prime(self.dim, 0), self.rng)
        second = _Sampler(pattern, self.dim, self.against, _prime(self.dim, 1), self.rng)
        matrix = sparse.block_diag(
            [self._relations(each, sampler, second) for each in classes.values()], format="csr"
        )
        monomials = list(chain(*classes.values()))
        supports = [_support(monomial, owner) for monomial in monomials]
        holds = np.array([[group in each for group in range(len(pattern))] for each in supports])
        matrix = matrix[np.flatnonzero((abs(matrix) @ holds).all(axis=1))]
        used = np.unique(matrix.indices)
        return [monomials[k] for k in used], matrix[:, used]

    def _relations(
        self, monomials: list[TraceWord], first: "_Sampler", second: "_Sampler"
    ) -> Matrix:
        """Each monomial that depends on earlier ones, less its expansion in them."""
        width, samples = len(monomials), np.zeros((0, len(monomials)), dtype=np.int64)
        rank = 0
        while rank < width and rank + _SPARE_POINTS > len(samples):
            count = min(max(2 * len(samples), 16 + width // 8), width + _SPARE_POINTS)
            cost = Cost.of_python(count * width * (0.3 + count / 3000), 16 * count * width)
            self.allowance.check(cost, f"identities among {width:,} moments")
            samples = np.vstack([samples, first.values(monomials, len(samples), count)])
            echelon, rank = nmod_mat(*samples.shape, samples.ravel().tolist(), first.prime).rref()
        if rank == width:
            return sparse.csr_array((0, width), dtype=np.int64)
        entries = np.fromiter(map(int, echelon.entries()), np.int64, rank * width)
        residues = entries.reshape(rank, width)
        pivots = (residues != 0).argmax(axis=1)
        free = np.setdiff1d(np.arange(width), pivots)
        expansions, scales = _rational_rows(residues[:, free].T, first.prime)
        both = sparse.hstack([sparse.csr_array(-expansions), sparse.diags_array(scales, dtype=int)])
        matrix = sparse.csr_array(both)[:, np.argsort(np.hstack([pivots, free]))]
        # A fraction too large for the first prime comes out wrong, and then fails at the second.
        holds = (matrix @ second.values(monomials, 0, 1)[0]) % second.prime == 0
        return matrix[np.flatnonzero(holds & (scales > 0))]


@dataclass(frozen=True, eq=False)
class _Sampler:
    """Points for one pattern, drawn as they are needed: its letters, and last the operator G."""

    pattern: Pattern
    dim: int
    against: Against
    prime: int
    rng: np.random.Generator
    drawn: list[Integers] = field(default_factory=list)

    def values(self, monomials: Sequence[TraceWord], start: int, stop: int) -> Integers:
        """[point, monomial], each evaluated as the entry between its two halves."""
        if (missing := stop - sum(each.shape[1] for each in self.drawn)) > 0:
            points = self._points(missing)
            operator = {"identity": points.identity, "traceless": points.traceless}
            letters = chain(*map(points.reflections, self.pattern))
            self.drawn.append(np.array([*letters, operator.get(self.against, points.matrices)()]))
        halves: dict[TraceWord, int] = {}
        entries = [
            [halves.setdefault(half, len(halves)) for half in _halves(monomial)]
            for monomial in monomials
        ]
        rows, columns = np.array(entries).T
        drawn, step = np.hstack(self.drawn), max(1, _CHUNK // (len(rows) * self.dim**2))
        parts = (drawn[:, first : min(first + step, stop)] for first in range(start, stop, step))
        return np.vstack(
            [
                self._points(len(operator))
                .moments(letters, [*halves], (rows, columns), [operator])[0]
                .T
                for *letters, operator in parts
            ]
        )

    def _points(self, count: int) -> Points:
        return Points(self.dim, count, self.prime, lambda n: self.rng.integers(self.prime, size=n))


def _halves(monomial: TraceWord) -> tuple[TraceWord, TraceWord]:
    word, *traces = monomial
    return (word[len(word) // 2 :][::-1], *traces[1:]), (word[: len(word) // 2], *traces[:1])


def _support(monomial: TraceWord, owner: Sequence[int]) -> tuple[int, ...]:
    return tuple(sorted({owner[letter] for part in monomial for letter in part}))


def _relabelled(monomial: TraceWord, images: Sequence[int] | dict[int, int]) -> TraceWord:
    """A map that keeps the order of the letters keeps a monomial in its normal form."""
    return tuple(tuple(images[letter] for letter in part) for part in monomial)


@cache
def _prime(dim: int, skipped: int) -> int:
    """The largest primes at which the trace of a product of two matrices fits 63 bits."""
    number = _prime(dim, skipped - 1) if skipped else math.isqrt(2**63) // max(dim, 2)
    while not fmpz(number := number - 1).is_prime():
        pass
    return number


def _rational_rows(residues: Integers, prime: int) -> tuple[Integers, Integers]:
    """Each row as whole numbers over one scale. The scale is 0 if they would be too large."""
    distinct, places = np.unique(residues, return_inverse=True)
    fractions = [_fraction(residue, prime).as_integer_ratio() for residue in distinct.tolist()]
    numerators, denominators = np.array(fractions, dtype=np.int64).reshape(-1, 2).T[:, places]
    scales = np.lcm.reduce(denominators, axis=1, initial=1)
    scales[(scales < 0) | (scales > _LARGEST_COEFFICIENT)] = 0
    rows = numerators * (scales[:, None] // denominators)
    small = abs(rows).max(axis=1, initial=0) <= _LARGEST_COEFFICIENT
    return rows * small[:, None], scales * small


def _fraction(residue: int, prime: int) -> Fraction:
    """The fraction of small height with this residue, by Euclid's algorithm."""
    (before, now), (earlier, factor) = (prime, residue), (0, 1)
    while 2 * now * now > prime:
        quotient = before // now
        before, now, earlier, factor = (
            now,
            before - quotient * now,
            factor,
            earlier - quotient * factor,
        )
    return Fraction(now, factor)
