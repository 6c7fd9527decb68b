"""A level of a hierarchy: word shapes, such as "1 R M RM" or "1 R RR [RR]R", and their words."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import Self

from dimbound.certificates.quantum.moments import MAX_WORD_LENGTH
from dimbound.certificates.quantum.reflections import TraceWord, named
from dimbound.certificates.quantum.words import Word
from dimbound.runtime.errors import InputError

Letters = Mapping[str, Sequence[Sequence[int]]]
"""The letters of each kind, in groups. Two of one group never stand side by side in a word."""

_TRACE = re.compile(r"\[([RM]*)\]")


@dataclass(frozen=True)
class Level:
    """Shapes of words.

    The letters are R (a state), M (an effect) and V (a limit's subspace). Traces are in brackets,
    and the empty shape is written "1".
    """

    shapes: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        written = re.split(r"[\s,+]+", str(text).strip().upper())
        if not all(
            re.fullmatch(r"1|([RMV]|\[[RM]+\])+", shape) and _length(shape) <= MAX_WORD_LENGTH
            for shape in written
        ):
            raise InputError(
                f'"{text}" is not a level. List word shapes of up to {MAX_WORD_LENGTH} letters, '
                'with R for a state and M for an effect, as in "1 R M RM". A trace is in '
                "brackets, as in [RR]R."
            )
        return cls(tuple(dict.fromkeys(shape.strip("1") for shape in written)))

    def __str__(self) -> str:
        return " ".join(shape or "1" for shape in self.shapes)

    @property
    def kinds(self) -> set[str]:
        return set("".join(self.shapes)) - set("[]")

    @property
    def has_traces(self) -> bool:
        return "[" in "".join(self.shapes)

    def starting_with(self, kinds: str) -> Self:
        """The score needs the empty word and each letter alone."""
        return type(self)(tuple(dict.fromkeys(["", *kinds, *self.shapes])))

    def includes(self, other: Self) -> bool:
        return set(other.subwords().shapes) <= set(self.subwords().shapes)

    def spanned(self) -> Self:
        """With the shorter shapes that words in projectors span: Σ M = 1, and R·R = R."""
        return self._closed(lambda shape, k: shape[k] == "M" or shape[k + 1 : k + 2] == "R")

    def subwords(self) -> Self:
        """With every shorter shape, which words in reflections S = 2·P − 1 need."""
        return self._closed(lambda shape, k: shape[k] not in "[]")

    def _closed(self, deletable: Callable[[str, int], bool]) -> Self:
        shapes = list(dict.fromkeys(map(_tidied, self.shapes)))
        for shape in shapes:
            for k in range(len(shape)):
                shorter = _tidied(shape[:k] + shape[k + 1 :])
                if deletable(shape, k) and shorter not in shapes:
                    shapes.append(shorter)
        return type(self)(
            tuple(sorted(shapes, key=lambda s: (_length(s), len(s), s.count("M"), s)))
        )

    def words(self, letters: Letters) -> list[Word]:
        """For a level with no traces."""
        return [word for shape in self.shapes for word in _words(shape, letters)]

    def trace_words(self, letters: Letters) -> tuple[TraceWord, ...]:
        group = {
            a: (kind, k) for kind in letters for k, each in enumerate(letters[kind]) for a in each
        }
        found: list[TraceWord] = []
        for shape in self.shapes:
            traces = (
                {named(((), w))[1] for w in _words(part, letters) if group[w[0]] != group[w[-1]]}
                for part in _TRACE.findall(shape)
            )
            words = product(_words(_TRACE.sub("", shape), letters), *traces)
            found += sorted(map(named, words))
        return tuple(dict.fromkeys(found))

    def size(self, letters: Letters) -> int:
        """The number of words, without listing them. With traces it is an estimate."""
        return sum(
            _count(_TRACE.sub("", shape), letters)
            * math.prod(-(-_count(part, letters) // len(part)) for part in _TRACE.findall(shape))
            for shape in self.shapes
        )


def _length(shape: str) -> int:
    return len(shape) - 2 * shape.count("[")


def _tidied(shape: str) -> str:
    """Traces first. That of a single letter is a constant."""
    traces = sorted(part for part in _TRACE.findall(shape) if len(part) > 1)
    return "".join(f"[{part}]" for part in traces) + _TRACE.sub("", shape)


def _words(shape: str, letters: Letters) -> list[Word]:
    words: list[Word] = [()]
    for kind in shape:
        words = [
            (*word, letter)
            for word in words
            for group in letters[kind]
            if not word or word[-1] not in group
            for letter in group
        ]
    return words


def _count(shape: str, letters: Letters) -> int:
    return math.prod(_runs([*map(len, letters[kind])], run) for kind, run in groupby(shape))


def _runs(group_sizes: list[int], run: Iterable[str]) -> int:
    """The number of sequences, as long as `run`, in which neighbours come from different groups."""
    ending_in = group_sizes
    for _ in list(run)[1:]:
        total = sum(ending_in)
        ending_in = [size * (total - own) for size, own in zip(group_sizes, ending_in, strict=True)]
    return sum(ending_in)
