"""Limits on proofs by rank profile, so that checking one is quick and its test is sure."""

from collections.abc import Iterable
from fractions import Fraction

from dimbound.certificates.quantum.reflections import length
from dimbound.models.scenario import Scenario
from dimbound.results.quantum_proof import ProfileCover, ProfileProof, Rows
from dimbound.runtime.errors import LimitError

MAX_DIM = 64
MAX_HUB_WORDS = 1200
MAX_LETTERS_IN_WORD = 8
MAX_GENERATORS = 200
MAX_BITS = 64
MAX_NUMBERS = 4_000_000
MAX_UNIT_BITS = 4096
MAX_WORK = 4 * 10**8


def check_limits(what: str, sizes: Iterable[tuple[str, int, int]]) -> None:
    for name, size, limit in sizes:
        if size > limit:
            raise LimitError(f"{what} has {min(size, 10**30):,} {name}; the limit is {limit:,}.")


def check_cover_size(scenario: Scenario, dim: int, cover: ProfileCover) -> None:
    proofs = cover.proofs
    words = {proof.words for proof in proofs}
    lists = [cover.generators, *(p.generators for p in proofs)]
    lists += [leaf.generators for proof in proofs for leaf in proof.leaves]
    matrices = [matrix for proof in proofs for matrix in _matrices(proof)]
    units = [unit for proof in proofs for unit in (proof.unit, proof.identity_unit)]
    work = 20 * sum(len(each) ** 2 for each in words) + sum(_work(scenario, dim, p) for p in proofs)
    check_limits(
        "the proof",
        [
            ("dimensions", dim, MAX_DIM),
            ("words", max(map(len, words), default=0), MAX_HUB_WORDS),
            ("letters in a word", _longest(words), MAX_LETTERS_IN_WORD),
            ("generators", max(map(len, lists)), MAX_GENERATORS),
            ("numbers", number_count(matrices), MAX_NUMBERS),
            ("bits in a number", most_bits(matrices), MAX_BITS),
            ("bits in a unit", max(map(fraction_bits, units), default=0), MAX_UNIT_BITS),
            ("steps to check", work, MAX_WORK),
        ],
    )


def number_count(matrices: Iterable[Rows]) -> int:
    return sum(len(row) for matrix in matrices for row in matrix)


def most_bits(matrices: Iterable[Rows]) -> int:
    ends = (max(max(row), -min(row)) for matrix in matrices for row in matrix if row)
    return max(ends, default=0).bit_length()


def fraction_bits(number: Fraction) -> int:
    return max(abs(number.numerator), number.denominator).bit_length()


def _longest(lists: Iterable[tuple[Rows, ...]]) -> int:
    """An empty trace counts as a letter."""
    return max((max(length(word), len(word)) for words in lists for word in words), default=0)


def _matrices(proof: ProfileProof) -> list[Rows]:
    own = [matrix for leaf in proof.leaves for matrix in (*leaf.factors, leaf.identity)]
    return [proof.factor, (proof.identity,), proof.entries, *own]


def _work(scenario: Scenario, dim: int, proof: ProfileProof) -> int:
    """About the number of operations on Python integers."""
    inputs, questions, outcomes = scenario.shape
    words, cells = len(proof.words), inputs * questions * outcomes
    blocks = 1 + sum(len(leaf.factors) for leaf in proof.leaves)
    generators = len(proof.generators) + sum(len(leaf.generators) for leaf in proof.leaves)
    operators = max((len(leaf.factors) for leaf in proof.leaves), default=1)
    point = operators * (words * dim + len(proof.entries)) * dim**2
    point += (inputs * (proof.hub != "effects") + questions * outcomes) * dim**3
    merging = generators * (operators * words**2 + cells) // 8
    return blocks * words**2 + point + merging + cells * (1 + len(proof.letters))
