"""Which entries of the moment matrix Γ[u, v] = Re tr((V·u)† · V·v) are one number.

Two entries are equal if their words have the same trace, or, once a strategy has been averaged over
the task's symmetries, if a symmetry maps one to the other. A missed equality only weakens a bound.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.algebra.permutations import Orbits, pair_orbits
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.words import Alphabet, V, Word, turns
from dimbound.runtime.budget import Budget

MAX_WORDS = 20_000
MAX_WORD_LENGTH = 8
MAX_PAIR_ORBITS = 500_000


@dataclass(frozen=True, eq=False)
class Moments:
    """Entry (i, j) lies in the orbit pairs[i, j], and every orbit belongs to one moment."""

    alphabet: Alphabet
    index: dict[Word, int]
    pairs: Orbits
    representatives: tuple[Indices, Indices]
    moment_of_orbit: Indices
    traces: list[Word | None]

    def at(self, rows: int | Indices | slice, columns: int | Indices | slice) -> Indices:
        """The moments at these entries of Γ."""
        return self.moment_of_orbit[self.pairs[rows, columns]]

    def of_probabilities(self) -> Indices:
        """The moments tr(R·M) that are the probabilities, as a matrix [input, effect]."""
        letters = [self.index[letter,] for letter in range(len(self.alphabet.siblings))]
        states, effects = np.split(np.array(letters), [len(self.alphabet.states)])
        return self.at(states[:, None], effects)

    def known(self, dim: int) -> dict[int, int]:
        """The moments that every strategy shares: 0, tr V = d and tr R = 1."""
        values = {None: 0, (V,): dim} | {(state,): 1 for state in self.alphabet.states}
        return {k: values[trace] for k, trace in enumerate(self.traces) if trace in values}

    def completeness(self, word: Word, position: int) -> list[tuple[int, int]]:
        """Signed words that sum to zero, since the effects at `position` sum to the identity."""
        before, after = word[:position], word[position + 1 :]
        siblings = self.alphabet.siblings[word[position]]
        require(siblings, "an identity is about a letter that is not an effect")
        signed = [((*before, effect, *after), 1) for effect in siblings] + [(before + after, -1)]
        reduced = [(self.alphabet.reduce(each), sign) for each, sign in signed]
        terms = [(each, sign) for each, sign in reduced if each is not None]
        require(all(each in self.index for each, _ in terms), "an identity needs a missing word")
        return [(self.index[each], sign) for each, sign in terms]


def find_moments(
    alphabet: Alphabet, words: Sequence[Word], generators: Sequence[Indices], budget: Budget
) -> Moments:
    index = {word: i for i, word in enumerate(words)}
    pairs = pair_orbits(word_permutations(index, generators), len(words), budget, MAX_PAIR_ORBITS)
    # The row of one word meets every orbit that the rows of its images meet.
    rows, columns = np.empty((2, int(pairs.max()) + 1), dtype=np.intp)
    for row in np.unique(np.diagonal(pairs), return_index=True)[1]:
        rows[pairs[row]], columns[pairs[row]] = row, np.arange(len(words))

    # A trace is named by the least orbit that holds it, which no symmetry changes.
    names: dict[Word | None, int] = {}
    of_orbit: list[Word | None] = []
    transposes = pairs[columns, rows].tolist()
    for orbit, (row, column) in enumerate(zip(rows.tolist(), columns.tolist(), strict=True)):
        if transposes[orbit] < orbit:
            of_orbit.append(of_orbit[transposes[orbit]])
            continue
        of_orbit.append(trace := alphabet.trace(words[row], words[column]))
        if trace not in names:
            budget.check()
            others = _entries_with(trace, alphabet, index) if trace and generators else []
            names[trace] = min([orbit, *(int(pairs[entry]) for entry in others)])
    named, moment_of_orbit = np.unique([names[trace] for trace in of_orbit], return_inverse=True)
    traces = [of_orbit[orbit] for orbit in named]
    return Moments(alphabet, index, pairs, (rows, columns), moment_of_orbit, traces)


def word_permutations(index: dict[Word, int], generators: Sequence[Indices]) -> list[Indices]:
    """How relabellings of the letters permute the words."""
    permutations = []
    for generator in generators:
        relabel = generator.tolist().__getitem__
        images = [index.get(tuple(map(relabel, word)), -1) for word in index]
        require(-1 not in images, "a generator maps a word out of the list of words")
        permutations.append(np.array(images))
    return permutations


def _entries_with(
    trace: Word, alphabet: Alphabet, index: dict[Word, int]
) -> Iterator[tuple[int, int]]:
    """The entries of Γ with this trace: cut it in two, perhaps repeating the letter at a cut."""
    for turn in turns(trace):
        for body in [turn[1:]] if turn[0] == V else [turn, turn + turn[:1]]:
            for cut in range(len(body) + 1):
                if (right := body[:cut]) not in index:
                    continue
                for left in (body[cut:][::-1], body[max(cut - 1, 0) :][::-1]):
                    if left in index and alphabet.trace(left, right) == trace:
                        yield index[left], index[right]
