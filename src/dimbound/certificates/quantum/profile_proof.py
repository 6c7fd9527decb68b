"""The bound that a sum of squares proves on one rank profile, or for a hub of states on all.

The score plus the squares is a linear form in moments. An identity, tested at a random point, is
subtracted, moments in one orbit are merged, and what is left is bounded term by term.
docs/certificates.md has the argument.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.algebra.permutations import Signed, orbits
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.hubs import Star, checked_symmetry
from dimbound.certificates.quantum.leftovers import most_left, squares
from dimbound.certificates.quantum.random_points import Points, secret_point
from dimbound.certificates.quantum.reflections import MomentTable, TraceWord, named, word_move
from dimbound.models.task import Task
from dimbound.results.quantum_proof import Leaf, ProfileProof, Rows
from dimbound.runtime.budget import Budget


@dataclass(frozen=True)
class Tables:
    """The moments of the leaves and of the hub, kept for each list of words that proofs share."""

    budget: Budget
    known: dict[tuple[TraceWord, ...], tuple[MomentTable, MomentTable]] = field(
        default_factory=dict
    )

    def of(self, words: tuple[TraceWord, ...]) -> tuple[MomentTable, MomentTable]:
        if words not in self.known:
            table = MomentTable.for_any_operator(words, self.budget)
            self.known[words] = table, table.for_identity(self.budget)
        return self.known[words]


@dataclass(frozen=True, eq=False)
class Form:
    """The score above its floor plus the squares, in whole numbers over `scale`.

    `hub` weighs the hub's moments, and leaves[k][b] those of the free part of one operator.
    """

    star: Star
    scale: int
    hub: Integers
    leaves: list[Integers]


def profile_bound(task: Task, dim: int, proof: ProfileProof, tables: Tables) -> Fraction:
    """A number that no strategy of this profile exceeds, whatever `proof` holds."""
    return bound_from(expand(task, dim, proof, tables), proof, tables)


def expand(task: Task, dim: int, proof: ProfileProof, tables: Tables) -> Form:
    star = Star(task, dim, proof.hub, proof.ranks)
    _check_words(star, proof)
    table, closed = tables.of(proof.words)
    require(proof.unit >= 0, "the unit of the sum of squares is negative")
    # Shares are fractions with these denominators, and a product of two projectors has quarters.
    parts = math.lcm(dim, *task.scenario.outcome_counts)
    scale = math.lcm(4 * task.denominator, proof.unit.denominator, proof.identity_unit.denominator)
    per_square, per_gain = int(scale * proof.unit), scale // task.denominator
    first, rewards = np.arange(1 + len(proof.letters)), star.rewards(proof.letters)

    hub = squares(proof.factor, closed.at, len(closed.rows)) * per_square * parts
    if proof.hub == "both":
        score = star.doubled(proof.letters, range(star.inputs)).T @ rewards
        np.add.at(hub, closed.at[np.ix_(first, first)], score * (per_gain // 4 * parts))
    leaves, shared = [], np.zeros(len(table.rows), dtype=object)
    for leaf, weight in zip(proof.leaves, _orbit_sizes(star, proof), strict=True):
        tables.budget.check()
        shares, letters = star.shares(leaf.index), star.leaves[leaf.index]
        require(len(leaf.factors) == len(shares), "a leaf needs one factor for each outcome")
        form = (
            np.array([squares(factor, table.at, len(table.rows)) for factor in leaf.factors])
            * per_square
        )
        earned = rewards[np.array(letters) - star.leaves[0].start]
        form[: len(letters), table.at[0, first]] += earned * (weight * per_gain // 2)
        shared += np.array(shares, dtype=object) @ form * (parts // sum(shares))
        leaves.append((form - form[-1]) * parts)  # The free parts sum to zero.
    np.add.at(hub, closed.at[table.rows, table.columns], shared)
    return Form(star, scale * parts, hub, leaves)


def bound_from(form: Form, proof: ProfileProof, tables: Tables) -> Fraction:
    star, (table, closed) = form.star, tables.of(proof.words)
    inside = range(len(proof.words))
    require(all(u in inside and v in inside for u, v in proof.entries), "an entry does not exist")
    entries = np.array(proof.entries, dtype=np.intp).reshape(-1, 2).T
    tester = _Tester(star, proof, (entries[0], entries[1]), secret_point(star.dim))
    per_identity = int(form.scale * proof.identity_unit)

    hub = form.hub.copy()
    np.subtract.at(hub, closed.at[*entries], tester.hub_identity() * per_identity)
    moves = [closed.moved(_word_move(star, proof, each)[1]) for each in proof.generators]
    # Moment 0 is tr 1 = d, and no relabelling moves it.
    most, hub[0] = hub[0] * star.dim, 0
    most += most_left(hub, moves, _largest(closed, star.dim))
    largest, moments = _largest(table, star.dim), table.at[*entries]
    for leaf, coefficients in zip(proof.leaves, form.leaves, strict=True):
        tables.budget.check()
        left = coefficients.copy()
        np.subtract.at(left.T, moments, tester.leaf_identity(leaf).T * per_identity)
        moves = []
        for generator, words in (_word_move(star, proof, each) for each in leaf.generators):
            moves.append(
                leaf_moment_move(star.outcome_move(generator, leaf.index), table.moved(words))
            )
        most += most_left(left.ravel(), moves, np.tile(largest, len(left)))
    return star.task.floor + Fraction(int(most), form.scale)


def leaf_moment_move(outcomes: Indices, moments: Signed) -> Signed:
    """A relabelling of a leaf's moments, which are numbered outcome by outcome."""
    images, signs = moments
    return (outcomes[:, None] * len(images) + images).ravel(), np.tile(signs, len(outcomes))


class _Tester:
    """Hands out the identities of a proof, each once it has vanished at the random point."""

    def __init__(
        self, star: Star, proof: ProfileProof, entries: tuple[Indices, Indices], point: Points
    ) -> None:
        self.star, self.proof, self.prime = star, proof, point.prime
        drawn = {
            letter: matrix
            for group in star.groups
            for letter, matrix in zip(group, point.reflections([*group.values()]), strict=True)
        }
        most = max((len(leaf.factors) for leaf in proof.leaves), default=1)
        free = [
            point.traceless() if star.hub == "effects" else point.matrices()
            for _ in range(most - 1)
        ]
        letters = [drawn[letter] for letter in proof.letters]
        values = point.moments(letters, proof.words, entries, [point.identity(), *free])
        self.values = np.array(values)[:, :, 0]

    def hub_identity(self) -> Integers:
        return np.asarray(self._tested((self.proof.identity,), self.values[:1])[0])

    def leaf_identity(self, leaf: Leaf) -> Integers:
        free = self.values[1 : len(leaf.factors)]
        return self._tested(leaf.identity, np.vstack([free, -free.sum(axis=0)]))

    def _tested(self, identity: Rows, values: Integers) -> Integers:
        require(
            len(identity) == len(values)
            and all(len(row) in (0, len(values.T)) for row in identity),
            "an identity needs a row for each outcome, with a number for each entry or none",
        )
        rows = np.array([row or (0,) * len(values.T) for row in identity], dtype=object)
        require((rows * values).sum() % self.prime == 0, "an identity is false")
        return rows


def _check_words(star: Star, proof: ProfileProof) -> None:
    star.in_letters(proof.letters)
    places, words = range(len(proof.letters)), proof.words
    require(
        all(word and named(word) == word for word in words) and len(set(words)) == len(words),
        "a word is listed twice, or is not in its normal form",
    )
    require(
        all(a in places for word in words for part in word for a in part), "a letter is unknown"
    )
    require(
        words[: 1 + len(places)] == (((),), *(((place,),) for place in places)),
        "the words must start with the empty word and then the letters",
    )


def _word_move(star: Star, proof: ProfileProof, listed: Sequence[int]) -> tuple[Indices, Signed]:
    generator = checked_symmetry(star.task, listed)
    # Else an identity of one profile would be merged with moments of another, and prove anything.
    require(star.keeps_ranks(generator), "a generator changes the rank profile")
    known = star.in_letters(proof.letters)
    return generator, word_move(proof.words, [known[listed[letter]] for letter in proof.letters])


def _orbit_sizes(star: Star, proof: ProfileProof) -> list[int]:
    """Each listed leaf stands for its orbit, whose leaves all earn the same."""
    listed = [leaf.index for leaf in proof.leaves]
    require(all(0 <= index < len(star.leaves) for index in listed), "a leaf does not exist")
    if not star.leaves:
        return []
    moves = [star.leaf_move(checked_symmetry(star.task, each)) for each in proof.generators]
    orbit = orbits(moves, len(star.leaves))
    require(
        sorted(orbit[listed]) == list(range(orbit.max() + 1)),
        "there must be exactly one leaf from each orbit",
    )
    return list(np.bincount(orbit)[orbit[listed]].tolist())


def _largest(table: MomentTable, dim: int) -> Integers:
    """A product of reflections has norm 1, so each trace is at most d."""
    return np.array([dim ** len(monomial) for monomial in table.monomials], dtype=object)
