"""Words in the states R and the effects M, and the algebra that shortens them.

Every letter is a projector. V projects onto the message space, so V·R = R, and two effects of one
question multiply to zero.
"""

from dataclasses import dataclass
from typing import Self

from dimbound.models.scenario import Scenario

Word = tuple[int, ...]

V = -1


@dataclass(frozen=True)
class Alphabet:
    """Letters count the states first, and then the effects, question by question.

    `siblings[letter]` holds all the effects of an effect's question. For a state it is empty.
    """

    states: range
    siblings: tuple[range, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        siblings = [range(0)] * len(scenario.inputs)
        for count in scenario.outcome_counts:
            siblings += [range(len(siblings), len(siblings) + count)] * count
        return cls(range(len(scenario.inputs)), tuple(siblings))

    @property
    def effects(self) -> range:
        return range(len(self.states), len(self.siblings))

    def reduce(self, word: Word) -> Word | None:
        """The shortest word for the same operator, or None if the operator is zero."""
        kept: list[int] = []
        for letter in word:
            if kept and kept[-1] == V and letter in self.states:
                kept.pop()
            if not kept:
                kept.append(letter)
            elif letter == kept[-1] or (letter == V and kept[-1] in self.states):
                continue
            elif letter != V and kept[-1] in self.siblings[letter]:
                return None
            else:
                kept.append(letter)
        return tuple(kept)

    def trace(self, left: Word, right: Word) -> Word | None:
        """One name for Re tr((V·left)† · V·right), or None if it is zero.

        The real part of a trace does not change when its word is rotated or reversed.
        """
        word = self.reduce((*left[::-1], V, *right))
        while word is not None and len(word) > 1:
            rotated = self.reduce((word[-1], *word[:-1]))
            if rotated is not None and len(rotated) == len(word):
                return min(turns(word))
            word = rotated
        return word


def turns(word: Word) -> list[Word]:
    """Every rotation of a word and of its reverse."""
    return [each[k:] + each[:k] for each in (word, word[::-1]) for k in range(len(word))]
