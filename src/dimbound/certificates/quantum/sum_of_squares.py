"""The quantum upper bound that a sum of squares proves. docs/certificates.md has the argument."""

from collections import defaultdict
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.hubs import checked_symmetry
from dimbound.certificates.quantum.moments import MAX_WORD_LENGTH, MAX_WORDS, Moments, find_moments
from dimbound.certificates.quantum.proof_sizes import MAX_GENERATORS, check_limits
from dimbound.certificates.quantum.words import Alphabet
from dimbound.models.task import Task
from dimbound.results.quantum_proof import SumOfSquares
from dimbound.runtime.budget import Budget

FACTOR_BITS = 40
MAX_FACTOR_ENTRIES = 2**22
MAX_IDENTITY_TERMS = 5 * 10**6


def sum_of_squares_bound(task: Task, dim: int, proof: SumOfSquares) -> Fraction:
    """A number that no quantum strategy of dimension `dim` exceeds, whatever `proof` holds."""
    alphabet = Alphabet.of(task.scenario)
    check_size(proof, task.scenario.shape[2])
    letters = range(len(alphabet.siblings))
    words = set(proof.words)
    require(len(words) == len(proof.words), "a word is listed twice")
    require(all(letter in letters for word in words for letter in word), "a letter is unknown")
    require(all((letter,) in words for letter in letters), "every letter must be a word")
    generators = [checked_symmetry(task, generator) for generator in proof.generators]
    return bound_from(find_moments(alphabet, proof.words, generators, Budget()), task, dim, proof)


def bound_from(moments: Moments, task: Task, dim: int, proof: SumOfSquares) -> Fraction:
    """Add to the score a sum of squares (≥ 0) and identities (= 0), and bound what is left."""
    require(proof.unit >= 0, "the unit of the sum of squares is negative")
    added = _squares(moments, proof) + _identities(moments, proof)
    scale = proof.unit * task.denominator
    total = added * scale.numerator
    np.add.at(total, moments.of_probabilities(), task.gains.astype(object) * scale.denominator)
    known = moments.known(dim)
    most = sum(
        coefficient * known[moment] if moment in known else abs(coefficient) * dim
        for moment, coefficient in enumerate(total)
    )
    return task.floor + Fraction(most, scale.denominator * task.denominator)


def _squares(moments: Moments, proof: SumOfSquares) -> Integers:
    """The coefficient of each moment in Σ (L·Lᵀ)[u, v] · Γ[u, v]."""
    size, width = len(proof.words), max(map(len, proof.factor), default=0)
    require(
        len(proof.factor) == size and all(len(row) == width for row in proof.factor),
        "the factor must have one row for each word, all of one length",
    )
    require(
        all(max(map(abs, row), default=0) < 2**FACTOR_BITS for row in proof.factor),
        f"an entry of the factor has more than {FACTOR_BITS} bits",
    )
    # Halves are at most 2^20. So 2^12 products add up exactly in a float, and 2^22 in 64 bits.
    halves = np.array(np.divmod(np.array(proof.factor, dtype=np.int64), 2**20), dtype=np.float64)
    total = np.zeros(len(moments.traces), dtype=object)
    for first in range(0, width, 2**12):
        high, low = halves[:, :, first : first + 2**12]
        step = MAX_FACTOR_ENTRIES // high.size
        for start in range(0, size, step):
            rows = slice(start, start + step)
            where = moments.at(rows, slice(None)).ravel()
            # Γ is symmetric, so high·lowᵀ stands for low·highᵀ as well.
            for left, right, weight in ((high, high, 2**40), (high, low, 2**21), (low, low, 1)):
                sums = np.zeros(len(total), dtype=np.int64)
                np.add.at(sums, where, (left[rows] @ right.T).ravel().astype(np.int64))
                total += sums.astype(object) * weight
    return total


def _identities(moments: Moments, proof: SumOfSquares) -> Integers:
    """The coefficient of each moment in the identities, times their multipliers."""
    total = np.zeros(len(moments.traces), dtype=object)
    size = len(proof.words)
    by_word = defaultdict(list)
    for row, column, position, multiplier in proof.identities:
        require(
            0 <= row < size and 0 <= column < size and 0 <= position < len(proof.words[column]),
            "an identity is about a word or a letter that does not exist",
        )
        by_word[proof.words[column], position].append((row, multiplier))
    for (word, position), uses in by_word.items():
        for column, sign in moments.completeness(word, position):
            for row, multiplier in uses:
                total[moments.at(row, column)] += sign * multiplier
    return total


def check_size(proof: SumOfSquares, outcomes: int) -> None:
    width = max(map(len, proof.factor), default=0)
    check_limits(
        "the sum of squares",
        [
            ("words", len(proof.words), MAX_WORDS),
            ("letters in a word", max(map(len, proof.words), default=0), MAX_WORD_LENGTH),
            ("generators", len(proof.generators), MAX_GENERATORS),
            ("entries in its factor", len(proof.words) * width, MAX_FACTOR_ENTRIES),
            ("terms in its identities", len(proof.identities) * outcomes, MAX_IDENTITY_TERMS),
        ],
    )
