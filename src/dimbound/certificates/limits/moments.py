"""The moments Re tr(X·word) of the parts X of a message, for words in Bob's projectors and V.

The letters of branch m are m·E + e, for the E effects e. That of a question with two outcomes is
the reflection M₀ − M₁, and has the number of M₀. Every other letter is a projector.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Self

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.algebra.permutations import Signed
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.words import V, Word, turns
from dimbound.models.messages.limit import SUBSPACE, Statement, Term
from dimbound.models.scenario import Scenario
from dimbound.runtime.budget import Budget

ZERO, ONE = 0, 1
"""The first two moments are those numbers."""


@dataclass(frozen=True, eq=False)
class Effects:
    """questions[m·Y + y] holds the effects of question y in branch m."""

    questions: list[range]
    has_subspace: bool

    @classmethod
    def of(cls, scenario: Scenario, statement: Statement) -> Self:
        ends = np.cumsum([0, *scenario.outcome_counts * statement.branches]).tolist()
        return cls([*map(range, ends, ends[1:])], statement.rank > 0)

    @cached_property
    def siblings(self) -> dict[int, range]:
        """For each letter, the effects of its question."""
        own = {V: range(V, 0)} if self.has_subspace else {}
        return own | {a: each for each in self.questions for a in each[: _letters(len(each))]}

    def reduce(self, word: Word) -> Word | None:
        """The shortest word for the same operator, or None if the operator is zero."""
        kept: list[int] = []
        for letter in word:
            siblings = self.siblings[letter]
            if not kept or kept[-1] not in siblings:
                kept.append(letter)
            elif len(siblings) == 2:
                kept.pop()
            elif kept[-1] != letter:
                return None
        return tuple(kept)

    def name(self, word: Word | None) -> Word | None:
        """One name for Re tr(X·word), which is also that of the reversed word."""
        word = None if word is None else self.reduce(word)
        return None if word is None else min(word, word[::-1])

    def trace(self, word: Word | None) -> Word | None:
        """One name for Re tr(V·word), which also survives rotation."""
        word = None if word is None else self.reduce((V, *word))
        while word and len(word) > 1 and word[-1] in self.siblings[word[0]]:
            word = self.reduce((word[-1], *word[:-1]))
        return word and min(turns(word))


def _letters(outcomes: int) -> int:
    return outcomes if outcomes > 2 else outcomes - 1


@dataclass(frozen=True, eq=False)
class LimitMoments:
    """Entry (u, v) of a part's matrix Re tr(u·X·v†) has the word names[at[u, v]].

    `inside` takes each name w to V·w·V, and `traced` to its place in `traces`. Both lists start
    with None, for zero. Moments are numbered ZERO, ONE, the traces, and then part by part from the
    limit's own.
    """

    statement: Statement
    effects: Effects
    words: Sequence[Word]
    names: dict[Word | None, int]
    traces: dict[Word | None, int]
    at: Indices
    inside: Indices
    traced: Indices

    @classmethod
    def of(
        cls, statement: Statement, effects: Effects, words: Sequence[Word], budget: Budget
    ) -> Self:
        found: dict[Word | None, int] = {None: 0}
        at = np.empty((len(words), len(words)), dtype=np.intp)
        for row, u in enumerate(words):
            budget.check()
            entries = (effects.name(v[::-1] + u) for v in words[: row + 1])
            at[row, : row + 1] = at[: row + 1, row] = [
                found.setdefault(entry, len(found)) for entry in entries
            ]

        def confined(word: Word | None) -> Word | None:
            budget.check()
            return effects.name((V, *word, V)) if word is not None and statement.rank else None

        names = _numbered({*found, *map(confined, found)}, effects)
        traced = [effects.trace(confined(word)) for word in names]
        traces = _numbered({*traced}, effects)
        return cls(
            statement, effects, words, names, traces,
            np.array([names[word] for word in found])[at],
            np.array([names[confined(word)] for word in names]),
            np.array([traces[word] for word in traced]),
        )  # fmt: skip

    @property
    def count(self) -> int:
        return 2 + len(self.traces) + self.statement.parts * len(self.names)

    def of_term(self, term: Term) -> Indices:
        """The moment of each name against this term's operator."""
        if term.part == SUBSPACE:
            return np.where(self.traced, 2 + self.traced, ZERO)
        place = (term.part - self.statement.signals) % self.statement.parts
        own = self.inside if term.inside else np.arange(len(self.names))
        return np.where(own, 2 + len(self.traces) + place * len(self.names) + own, ZERO)

    def completeness(self, word: Word, position: int) -> list[tuple[int, int]]:
        """Signed names that sum to zero, since the effects at `position` sum to the identity."""
        before, after = word[:position], word[position + 1 :]
        siblings = self.effects.siblings[word[position]]
        require(len(siblings) > 2, "completeness needs a question with three or more outcomes")
        signed = [((*before, effect, *after), 1) for effect in siblings] + [(before + after, -1)]
        return [(self.place(each), sign) for each, sign in signed]

    def place(self, word: Word) -> int:
        require(all(letter in self.effects.siblings for letter in word), "a letter is unknown")
        require((name := self.effects.name(word)) in self.names, "a word is not in the matrix")
        return self.names[name]

    def word_move(self, effects: Indices) -> Signed:
        """How a permutation of all the effects, branch by branch, permutes the words."""
        index = {word: k for k, word in enumerate(self.words)}
        images, signs = zip(*(self._image(word, effects) for word in self.words), strict=True)
        require(set(images) == index.keys(), "a generator does not permute the list of words")
        return np.array([index[image] for image in images]), np.array(signs)

    def moved(self, parts: Indices, effects: Indices) -> Signed:
        """How a relabelling of the parts and the effects permutes the moments."""
        words, word_signs = self.word_move(effects)
        # Each name is an entry of the matrix, or such an entry inside V.
        own, signs = np.arange(len(self.names)), np.ones(len(self.names), dtype=np.intp)
        entries, entry_signs = self.at[np.ix_(words, words)], np.outer(word_signs, word_signs)
        own[self.inside[self.at]], signs[self.inside[self.at]] = self.inside[entries], entry_signs
        own[self.at], signs[self.at] = entries, entry_signs
        images, every_sign = np.arange(self.count), np.ones(self.count, dtype=np.intp)
        for part, image in [*enumerate(parts.tolist()), (SUBSPACE, SUBSPACE)]:
            moments = self.of_term(Term(1, part))
            images[moments], every_sign[moments] = self.of_term(Term(1, image))[own], signs
        return images, every_sign

    def _image(self, word: Word, effects: Indices) -> tuple[Word, int]:
        """Swapping the two outcomes of a question changes the sign of its reflection."""
        moved = [letter if letter == V else int(effects[letter]) for letter in word]
        signs = [1 if letter in self.effects.siblings else -1 for letter in moved]
        letters = tuple(a if sign > 0 else a - 1 for a, sign in zip(moved, signs, strict=True))
        return letters, prod(signs)


def _numbered(words: set[Word | None], effects: Effects) -> dict[Word | None, int]:
    """Short words first, and those with a question's last effect late: solvers eliminate those."""
    lasts = {each[-1] for each in effects.questions}
    ranked = sorted(
        (len(word), sum(a in lasts for a in word), word) for word in words if word is not None
    )
    return {word: k for k, word in enumerate([None, *(word for *_, word in ranked)])}
