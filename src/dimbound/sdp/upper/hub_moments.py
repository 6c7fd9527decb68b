"""The relaxation of one hub: its moments, their identities, and the blocks that they fill.

Nothing here depends on the rewards. So leaves and rank profiles with the same pattern of ranks and
the same symmetries share all of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from dimbound.algebra.arrays import Floats
from dimbound.algebra.permutations import Signed, orbit_leaders
from dimbound.certificates.quantum.hubs import Star
from dimbound.certificates.quantum.profile_proof import leaf_moment_move
from dimbound.certificates.quantum.reflections import MomentTable, TraceWord
from dimbound.sdp.conic.costs import Allowance, Cost
from dimbound.sdp.operators import gaussian, polar
from dimbound.sdp.upper.identities import Against, IdentityFinder, Pattern
from dimbound.sdp.upper.reduction import Span, merged, whitened_frames

_CHUNK = 2**22


@dataclass(frozen=True)
class Relabelling:
    """What a symmetry does to the words, with their signs, and to the operators of one leaf."""

    words: tuple[int, ...]
    signs: tuple[int, ...]
    outcomes: tuple[int, ...] = ()

    @property
    def move(self) -> Signed:
        return np.array(self.words), np.array(self.signs)


class HubMoments:
    def __init__(
        self,
        tables: tuple[MomentTable, MomentTable],
        star: Star,
        rng: np.random.Generator,
        allowance: Allowance,
    ) -> None:
        self.table, self.closed = tables
        _, self.pattern, states = hub_letters(star)
        self.dim, self.rng, self.allowance = star.dim, rng, allowance

        def finder(table: MomentTable, against: Against) -> IdentityFinder:
            monomials = table.monomials
            return IdentityFinder(
                monomials, self.pattern, states, star.dim, against, rng, allowance
            )

        self._of_hub = finder(self.closed, "identity")
        self._of_leaf = finder(self.table, "traceless" if star.hub == "effects" else "any")
        self._spans: dict[tuple[int, tuple[Relabelling, ...]], Span] = {}
        self._frames: dict[tuple[Relabelling, ...], list[Floats]] = {}

    def hub_span(self, group: tuple[Relabelling, ...]) -> Span:
        """The first free moment is tr 1."""
        if (0, group) not in self._spans:
            moves = [self.closed.moved(each.move) for each in group]
            merge, leaders = merged(moves, len(self.closed.rows))
            self._spans[0, group] = Span.of(
                merge, self._of_hub.identities(leaders), self.allowance.budget
            )
        return self._spans[0, group]

    def leaf_span(self, outcomes: int, group: tuple[Relabelling, ...]) -> Span:
        """The moments of the free parts of a leaf's operators, outcome by outcome."""
        if (outcomes, group) not in self._spans:
            size = len(self.table.rows)
            moves = [
                leaf_moment_move(np.array(g.outcomes), self.table.moved(g.move)) for g in group
            ]
            merge, leaders = merged(moves, outcomes * size)
            each = self._of_leaf.identities(leaders % size)
            summed = sparse.kron(np.ones((1, outcomes), int), sparse.eye_array(size, dtype=int))
            own = sparse.kron(sparse.eye_array(outcomes - 1, outcomes, dtype=int), each)
            identities = sparse.vstack([summed, own], format="csr", dtype=np.int64)
            self._spans[outcomes, group] = Span.of(merge, identities, self.allowance.budget)
        return self._spans[outcomes, group]

    def frames(self, group: tuple[Relabelling, ...]) -> list[Floats]:
        if group not in self._frames:
            moves = [each.move for each in group]
            self._frames[group] = whitened_frames(moves, self._mean, self.rng, self.allowance)
        return self._frames[group]

    @cached_property
    def _mean(self) -> Floats:
        """Γ for G = 1/d, averaged over random complex strategies."""
        words, dim = self.table.words, self.dim
        count, mean = 16 + len(words), np.zeros((len(words), len(words)))
        self.allowance.check(Cost(4 * count**3 * dim**2, 3 * mean.size), f"{len(words):,} words")
        for start in range(0, count, step := max(1, _CHUNK // (len(words) * dim**2))):
            self.allowance.budget.check()
            letters = random_reflections(self.pattern, dim, min(step, count - start), self.rng)
            values = word_values(words, letters).reshape(len(words), -1).view(np.float64)
            mean += values @ values.T
        return mean / (count * dim)


def hub_letters(star: Star) -> tuple[tuple[int, ...], Pattern, int]:
    """The letters that words need, their pattern, and how many of them are states.

    They are sorted by rank, so that profiles with the same ranks in any order share a relaxation.
    """
    groups = []
    for group in star.groups:
        ranked = sorted((rank, letter) for letter, rank in group.items() if 0 < rank < star.dim)
        if ranked:  # Of two projectors that sum to 1, the smaller stands for both.
            groups.append(tuple(zip(*ranked[: 1 if len(ranked) == 2 else None], strict=True)))
    groups.sort(key=lambda group: (group[1][0] >= star.inputs, group))
    letters = tuple(letter for _, each in groups for letter in each)
    return letters, tuple(ranks for ranks, _ in groups), sum(a < star.inputs for a in letters)


def outcome_leaders(outcomes: int, group: Sequence[Relabelling]) -> list[int]:
    """The operators of a leaf whose blocks imply those of the others."""
    return orbit_leaders([np.array(each.outcomes) for each in group], outcomes)


def random_reflections(pattern: Pattern, dim: int, count: int, rng: np.random.Generator) -> Floats:
    """letters[letter, sample], and last the identity."""
    letters = []
    for ranks in pattern:
        bases = polar(gaussian(rng, count, dim, dim))
        owner = np.repeat(np.arange(len(ranks) + 1), [*ranks, dim - sum(ranks)])
        letters += [
            bases * np.where(owner == k, 1, -1) @ bases.conj().mT for k in range(len(ranks))
        ]
    return np.array([*letters, np.tile(np.eye(dim, dtype=complex), (count, 1, 1))])


def word_values(words: Sequence[TraceWord], letters: Floats) -> Floats:
    known: dict[tuple[int, ...], Floats] = {(): letters[-1]}

    def product(word: tuple[int, ...]) -> Floats:
        if word not in known:
            known[word] = product(word[:-1]) @ letters[word[-1]]
        return known[word]

    values = np.array([product(word[0]) for word in words])
    for value, word in zip(values, words, strict=True):
        for trace in word[1:]:
            value *= np.trace(product(trace), axis1=1, axis2=2).real[:, None, None]
    return values
