"""The hierarchy of Navascués and Vértesi for one rank profile: dense, or as a star.

The moments of d-dimensional strategies obey every identity of d × d matrices. The relaxation is the
positive moment matrices that obey them too. The dense one has all the letters in its hub. In a star
the score is linear in each leaf, which gets small blocks of its own.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from dimbound.algebra.arrays import Floats, Indices, Integers
from dimbound.algebra.permutations import doubled, orbits, stabilisers
from dimbound.certificates.quantum.hubs import Star
from dimbound.certificates.quantum.profile_proof import Tables, bound_from, expand
from dimbound.certificates.quantum.reflections import TraceWord, word_move
from dimbound.results.quantum_proof import Leaf, ProfileProof
from dimbound.sdp.conic.costs import Size
from dimbound.sdp.conic.program import Family, Program, Solution
from dimbound.sdp.upper.hub_moments import HubMoments, Relabelling, outcome_leaders
from dimbound.sdp.upper.reduction import (
    FACTOR_BITS,
    STABILISER_SAMPLES,
    Span,
    as_rows,
    blocks_of,
    factor_scale,
    on_words,
    whole,
)

_IDENTITY_BITS = 61


@dataclass(frozen=True, eq=False)
class LeafClass:
    """Leaves whose stabilisers act alike, each with its generators and the size of its orbit."""

    leaves: list[tuple[int, list[Indices], int]]
    shares: list[int]
    span: Span
    frames: dict[int, list[Floats]]


@dataclass(frozen=True, eq=False)
class Sampled:
    """A relaxation up to its blocks, which are built only once their size is known to fit."""

    star: Star
    letters: tuple[int, ...]
    generators: Sequence[Indices]
    moments: HubMoments
    span: Span
    frames: list[Floats]
    classes: list[LeafClass]

    @property
    def size(self) -> Size:
        families = tuple(
            (
                len(each.leaves),
                each.span.basis.shape[1],
                tuple(frame.shape[1] for frames in each.frames.values() for frame in frames),
            )
            for each in self.classes
        )
        sides = tuple(frame.shape[1] for frame in self.frames)
        return Size(self.span.basis.shape[1] - 1, sides, families=families)


def build_sampled(
    star: Star, letters: tuple[int, ...], generators: Sequence[Indices], moments: HubMoments
) -> Sampled:
    known, words = star.in_letters(letters), moments.table.words

    def acting(elements: Sequence[Indices], leaf: int | None) -> dict[Relabelling, Indices]:
        """The elements that do something to the hub or to this leaf, by what they do."""
        found = {}
        for element in elements:
            images = [known[letter] for letter in element[list(letters)].tolist()]
            outcomes = () if leaf is None else tuple(star.outcome_move(element, leaf).tolist())
            moves_letters = any(image != (1, (place,)) for place, image in enumerate(images))
            if moves_letters or list(outcomes) != sorted(outcomes):
                places, signs = word_move(words, images)
                action = Relabelling(tuple(places.tolist()), tuple(signs.tolist()), outcomes)
                found[action] = element
        return dict(sorted(found.items(), key=lambda pair: repr(pair[0])))

    group = tuple(acting(generators, None))
    members = defaultdict(list)
    for leaf, weight, fixing in _leaf_orbits(star, generators, moments.rng):
        moments.allowance.budget.check()
        found = acting(fixing, leaf)
        members[tuple(star.shares(leaf)), tuple(found)].append((leaf, [*found.values()], weight))
    classes = [
        LeafClass(
            leaves,
            list(shares),
            moments.leaf_span(len(shares), own),
            {
                b: moments.frames(_keeping_outcome(own, b, moments.rng))
                for b in outcome_leaders(len(shares), own)
            },
        )
        for (shares, own), leaves in members.items()
    ]
    frames = [] if classes else moments.frames(group)  # A leaf's blocks sum to the hub's.
    return Sampled(star, letters, generators, moments, moments.hub_span(group), frames, classes)


def sampled_program(sampled: Sampled, enough: float = -math.inf) -> Program:
    """Its objective is the score, between 0 and 1."""
    star, moments = sampled.star, sampled.moments
    table, closed, budget = moments.table, moments.closed, moments.allowance.budget
    of_hub = sampled.span.basis @ sparse.diags_array(
        np.r_[star.dim, np.ones(sampled.size.variables)]
    )
    as_leaf = of_hub[closed.at[table.rows, table.columns]]
    first, spread = np.arange(1 + len(sampled.letters)), star.task.ceiling - star.task.floor
    unit = int(2 * spread * star.task.denominator)
    rewards = (star.rewards(sampled.letters) / unit).astype(float)
    objective, families = np.zeros(of_hub.shape[1]), []
    if star.hub == "both":
        score = star.doubled(sampled.letters, range(star.inputs)).astype(float).T @ rewards / 2
        objective += score.ravel() @ of_hub[closed.at[np.ix_(first, first)].ravel()]
    for each in sampled.classes:
        size, shares = len(table.rows), np.array(each.shares) / sum(each.shares)
        earned = np.zeros((len(each.leaves), len(shares), len(first)))
        for row, (leaf, _, weight) in zip(earned, each.leaves, strict=True):
            own = np.array(star.leaves[leaf]) - star.leaves[0].start
            row[: len(own)] = weight * rewards[own]
        objective += (shares @ earned.sum(axis=0)) @ as_leaf[table.at[0, first]]
        rows = (size * np.arange(len(shares))[:, None] + table.at[0, first]).ravel()
        blocks = []
        for b, frames in each.frames.items():
            parts = [shares[b] * as_leaf, each.span.basis[b * size : (b + 1) * size]]
            blocks += blocks_of(sparse.hstack(parts), table.at, frames, budget)
        families.append(Family(earned.reshape(len(earned), -1) @ each.span.basis[rows], blocks))
    blocks = blocks_of(of_hub, closed.at, sampled.frames, budget) if sampled.frames else []
    return Program(objective, blocks, families, enough)


def certify(sampled: Sampled, solution: Solution, tables: Tables) -> tuple[Fraction, ProfileProof]:
    """Round the dual solution to a proof, and return the bound that the checker draws from it."""
    star, task = sampled.star, sampled.star.task
    proof = _squares(sampled, solution)
    form = expand(task, star.dim, proof, tables)
    spread = task.ceiling - task.floor
    to_floats = 1 / (form.scale * spread)

    def multipliers(span: Span, forms: Sequence[Integers]) -> Floats:
        rows = np.array([each.ravel() for each in forms]) * to_floats.numerator
        return span.multipliers((rows / to_floats.denominator).astype(np.float64))

    spans, waiting = [sampled.span, *(each.span for each in sampled.classes)], iter(form.leaves)
    forms = [[form.hub], *([next(waiting) for _ in each.leaves] for each in sampled.classes)]
    found = [*map(multipliers, spans, forms)]
    largest = max(
        (abs(each) @ abs(span.identities)).max(initial=0)
        for each, span in zip(found, spans, strict=True)
    )
    bits = min(_IDENTITY_BITS - int(np.frexp(max(largest, 1e-3))[1]), 2 * FACTOR_BITS)
    identities = [
        np.rint(each * 2.0**bits).astype(np.int64) @ span.identities
        for each, span in zip(found, spans, strict=True)
    ]
    proof = _with_identities(sampled, proof, identities, spread / Fraction(2) ** bits)
    return bound_from(form, proof, tables), proof


def _squares(sampled: Sampled, solution: Solution) -> ProfileProof:
    """The proof without its identities."""
    size = len(sampled.moments.table.words)
    hub = on_words(size, 1, sampled.frames, solution.factors[0])
    classes = []
    for each, pieces in zip(sampled.classes, map(iter, solution.factors[1:]), strict=True):
        frames = [each.frames.get(b, []) for b in range(len(each.shares))]
        classes.append(
            [on_words(size, len(each.leaves), own, [next(pieces) for _ in own]) for own in frames]
        )
    scale = factor_scale([hub, *(factor for each in classes for factor in each)])
    leaves = tuple(
        Leaf(index, as_rows(generators), tuple(whole(f[k] * scale) for f in factors), ())
        for each, factors in zip(sampled.classes, classes, strict=True)
        for k, (index, generators, _) in enumerate(each.leaves)
    )
    star = sampled.star
    unit = (star.task.ceiling - star.task.floor) / Fraction(scale) ** 2
    words: tuple[TraceWord, ...] = tuple(sampled.moments.table.words)
    return ProfileProof(
        star.hub, tuple(star.ranks), sampled.letters, words, as_rows(sampled.generators),
        (), whole(hub[0] * scale), (), leaves, unit, unit,
    )  # fmt: skip


def _with_identities(
    sampled: Sampled, proof: ProfileProof, identities: list[Integers], unit: Fraction
) -> ProfileProof:
    """Each moment that an identity uses is named by its first entry."""
    table, closed = sampled.moments.table, sampled.moments.closed
    hub = np.zeros(len(table.rows), dtype=np.int64)
    hub[table.at[closed.rows, closed.columns]] = identities[0][0]
    leaves = [row.reshape(-1, len(hub)) for each in identities[1:] for row in each]
    used = np.flatnonzero(np.vstack([hub, *leaves]).any(axis=0))
    return replace(
        proof,
        entries=tuple(zip(table.rows[used].tolist(), table.columns[used].tolist(), strict=True)),
        identity=tuple(hub[used].tolist()),
        leaves=tuple(
            replace(
                leaf, identity=tuple(tuple(r.tolist()) if r.any() else () for r in rows[:, used])
            )
            for leaf, rows in zip(proof.leaves, leaves, strict=True)
        ),
        identity_unit=unit,
    )


def _leaf_orbits(
    star: Star, generators: Sequence[Indices], rng: np.random.Generator
) -> Iterator[tuple[int, int, list[Indices]]]:
    """One leaf from each orbit, the size of that orbit, and elements that keep the leaf."""
    count = len(star.leaves)
    if not count:
        return
    moves = [star.leaf_move(generator) for generator in generators]
    # Acting on the leaves and on the letters at once, an element that fixes a leaf is found whole.
    joint = [np.hstack([move, count + each]) for move, each in zip(moves, generators, strict=True)]
    _, leaders, sizes = np.unique(orbits(moves, count), return_index=True, return_counts=True)
    fixing = stabilisers(joint, leaders.tolist(), STABILISER_SAMPLES, rng)
    for leaf, size, elements in zip(leaders.tolist(), sizes.tolist(), fixing, strict=True):
        yield leaf, size, [each[count:] - count for each in elements]


def _keeping_outcome(
    group: Sequence[Relabelling], outcome: int, rng: np.random.Generator
) -> tuple[Relabelling, ...]:
    if all(each.outcomes[outcome] == outcome for each in group):
        return tuple(replace(each, outcomes=()) for each in group)
    count, size = len(group[0].outcomes), len(group[0].words)
    joint = [np.hstack([each.outcomes, count + doubled(each.move)]) for each in group]
    (found,) = stabilisers(joint, [outcome], STABILISER_SAMPLES, rng)
    images = (np.divmod(each[count : count + size] - count, size) for each in found)
    return tuple(
        Relabelling(tuple(words.tolist()), tuple((1 - 2 * flips).tolist()))
        for flips, words in images
    )
