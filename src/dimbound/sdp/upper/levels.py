"""A level of a hierarchy: word shapes, such as "1 R M RM", and the words of each shape."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from dimbound.certificates.quantum.moments import MAX_WORD_LENGTH
from dimbound.certificates.quantum.words import Alphabet, Word
from dimbound.runtime.errors import InputError

_BASE = ("", "R", "M")


@dataclass(frozen=True)
class Level:
    """Shapes in the letters R (a state) and M (an effect). The empty shape is written "1"."""

    shapes: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        """The level written in `text`. "1 R M" is always part of it, since the score needs it."""
        written = re.split(r"[\s,+]+", str(text).strip().upper())
        if not all(re.fullmatch(rf"1|[RM]{{1,{MAX_WORD_LENGTH}}}", shape) for shape in written):
            raise InputError(
                f'"{text}" is not a level. List word shapes of up to {MAX_WORD_LENGTH} letters, '
                'with R for a state and M for an effect, as in "1 R M RM".'
            )
        return cls(tuple(dict.fromkeys([*_BASE, *(shape.strip("1") for shape in written)])))

    def __str__(self) -> str:
        return " ".join(shape or "1" for shape in self.shapes)

    def includes(self, other: Self) -> bool:
        return set(other.spanned()) <= set(self.spanned())

    def spanned(self) -> list[str]:
        """These shapes and the shorter ones that their words span: Σ M = 1, and R·R = R."""
        shapes = list(self.shapes)
        for shape in shapes:
            for k, letter in enumerate(shape):
                shorter = shape[:k] + shape[k + 1 :]
                if (letter == "M" or shape[k + 1 : k + 2] == "R") and shorter not in shapes:
                    shapes.append(shorter)
        return sorted(shapes, key=lambda shape: (len(shape), shape.count("M"), shape))

    def words(self, alphabet: Alphabet, effects: Sequence[int]) -> list[Word]:
        """The reduced words of these shapes, in all the states and the given effects."""
        letters = {"R": alphabet.states, "M": effects}
        found: list[Word] = []
        for shape in self.spanned():
            words: list[Word] = [()]
            for kind in shape:
                words = [
                    (*word, letter)
                    for word in words
                    for letter in letters[kind]
                    if not word
                    or (letter != word[-1] and word[-1] not in alphabet.siblings[letter])
                ]
            found += words
        return found

    def size(self, alphabet: Alphabet, effects: Sequence[int]) -> int:
        """The number of words, without listing them."""
        # Neighbours in a reduced word come from different groups: two states, or two questions.
        groups = {
            "R": [1] * len(alphabet.states),
            "M": list(Counter(alphabet.siblings[effect] for effect in effects).values()),
        }
        total = 0
        for shape in self.spanned():
            count = 1
            for kind, run in groupby(shape):
                count *= _runs(groups[kind], len(list(run)))
            total += count
        return total


def _runs(group_sizes: list[int], length: int) -> int:
    """The number of sequences in which neighbours come from different groups."""
    ending_in = group_sizes
    for _ in range(length - 1):
        total = sum(ending_in)
        ending_in = [size * (total - own) for size, own in zip(group_sizes, ending_in, strict=True)]
    return sum(ending_in)
