"""Words in reflections S = 2·P − 1 and in their traces, and the moments that they make.

Unlike projectors, the two effects of a yes-or-no question are one reflection up to its sign. So a
relabelling still sends words to words, and there are far fewer of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Self

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.algebra.permutations import Signed
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.words import Word, turns
from dimbound.runtime.budget import Budget

TraceWord = tuple[Word, ...]
"""The product of the letters of the first word, times Re tr of each of the others."""

Reflection = tuple[int, Word]
"""A letter as a sign times a word of one letter, or of none if it is a number."""


def reflections(
    letters: Sequence[int], groups: Sequence[dict[int, int]], dim: int
) -> dict[int, Reflection]:
    """Every letter of the `groups`, which give the ranks of orthogonal projectors, by `letters`."""
    places = {letter: place for place, letter in enumerate(letters)}
    known: dict[int, Reflection] = {}
    for group in groups:
        partners = {dim - rank: places[each] for each, rank in group.items() if each in places}
        for letter, rank in group.items():
            if rank in (0, dim):
                known[letter] = 1 if rank else -1, ()
            elif letter in places:
                known[letter] = 1, (places[letter],)
            else:
                require(rank in partners, "a letter of the hub is missing")
                known[letter] = -1, (partners[rank],)
    require(
        all(known.get(letter) == (1, (place,)) for place, letter in enumerate(letters)),
        "a letter is listed twice, or is a number, or is not of the hub",
    )
    return known


def cancelled(word: Word) -> Word:
    """The same operator, by S·S = 1."""
    kept: list[int] = []
    for letter in word:
        if kept and kept[-1] == letter:
            kept.pop()
        else:
            kept.append(letter)
    return tuple(kept)


def cyclic(word: Word) -> Word:
    """One name for Re tr of a cancelled word."""
    while len(word) > 1 and word[0] == word[-1]:
        word = word[1:-1]
    return min(turns(word), default=())


def named(word: TraceWord) -> TraceWord:
    return cancelled(word[0]), *sorted(cyclic(cancelled(trace)) for trace in word[1:])


def length(word: TraceWord) -> int:
    return sum(map(len, word))


@dataclass(frozen=True, eq=False)
class MomentTable:
    """Which entries of Γ[u, v] = Re tr(G·v·u†) are one moment, shortest moments first.

    The first entry to hold moment j is (rows[j], columns[j]). Moment 0 is tr G.
    """

    words: Sequence[TraceWord]
    monomials: list[TraceWord]
    at: Indices
    rows: Indices
    columns: Indices

    @classmethod
    def for_any_operator(cls, words: Sequence[TraceWord], budget: Budget) -> Self:
        """For a Hermitian G, a word and its reverse have one moment."""
        numbers: dict[TraceWord, int] = {}
        at = np.empty((len(words), len(words)), dtype=np.intp)
        for row, (left, *traces) in enumerate(words):
            budget.check()
            found = []
            for right, *others in words[: row + 1]:
                word = cancelled(right + left[::-1])
                name = (min(word, word[::-1]), *sorted(traces + others))
                found.append(numbers.setdefault(name, len(numbers)))
            at[row, : row + 1] = at[: row + 1, row] = found
        return cls._sorted(words, list(numbers), at)

    def for_identity(self, budget: Budget) -> Self:
        """For G = 1, so do its rotations."""
        names: list[TraceWord] = []
        for start in range(0, len(self.monomials), 1000):
            budget.check()
            names += [(cyclic(w), *traces) for w, *traces in self.monomials[start : start + 1000]]
        return self._sorted(self.words, names, self.at)

    @classmethod
    def _sorted(cls, words: Sequence[TraceWord], names: list[TraceWord], at: Indices) -> Self:
        monomials = sorted(set(names), key=lambda name: (length(name), len(name), name))
        place = {name: j for j, name in enumerate(monomials)}
        at = np.array([place[name] for name in names])[at]
        first = np.unique(at, return_index=True)[1]
        return cls(words, monomials, at, *np.divmod(first, len(words)))

    def moved(self, move: Signed) -> Signed:
        """How a signed permutation of the words permutes the moments."""
        images, signs = move
        rows, columns = self.rows, self.columns
        return self.at[images[rows], images[columns]], signs[rows] * signs[columns]


def word_move(words: Sequence[TraceWord], images: Sequence[Reflection]) -> Signed:
    """How the words are permuted when each letter goes to its image, which is a letter."""
    index = {word: k for k, word in enumerate(words)}
    moved = [named(tuple(tuple(images[a][1][0] for a in part) for part in word)) for word in words]
    require(set(moved) == index.keys(), "a generator does not permute the list of words")
    signs = [prod(images[letter][0] for part in word for letter in part) for word in words]
    return np.array([index[word] for word in moved]), np.array(signs)
