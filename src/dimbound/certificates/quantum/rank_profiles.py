"""Rank profiles, and the bound that proofs for all of them give together.

A profile is the rank of every effect of a projective strategy, zero ranks included. A question that
always gets one answer may as well get the best one, so only that is listed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations, pairwise, product
from typing import Self

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.algebra.permutations import orbits
from dimbound.certificates.findings import require
from dimbound.certificates.quantum.hubs import checked_symmetry
from dimbound.certificates.quantum.profile_proof import Tables, profile_bound
from dimbound.certificates.quantum.proof_sizes import check_cover_size
from dimbound.models.scenario import Scenario, by_question
from dimbound.models.task import Task
from dimbound.results.quantum_proof import ProfileCover
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError

Profile = tuple[int, ...]

MAX_PROFILES = 100_000
MAX_PROFILE_ENTRIES = 2 * 10**7


@dataclass(frozen=True, eq=False)
class Profiles:
    """`leader` names each profile's orbit. `ceilings` bounds each orbit for free, by its leader."""

    leader: dict[Profile, Profile]
    ceilings: dict[Profile, Fraction]

    @classmethod
    def of(cls, task: Task, dim: int, generators: Sequence[Indices], budget: Budget) -> Self:
        counts, inputs = task.scenario.outcome_counts, len(task.scenario.inputs)
        total = profile_count(task.scenario, dim)
        if total * sum(counts) * (inputs // 8 + 1 + len(generators)) > MAX_PROFILE_ENTRIES:
            raise LimitError(f"{total:,} rank profiles, which are too many to list for this task")
        questions = by_question(task.gains, task.scenario)
        splits = [_splits(dim, gains) for gains in questions]
        profiles = [tuple(chain(*ranks)) for ranks in product(*splits)]
        index, table, moves = {each: k for k, each in enumerate(profiles)}, np.array(profiles), []
        for generator in generators:
            budget.check()
            images = by_question(table[:, generator[inputs:] - inputs], task.scenario)
            for ranks, (constant, *_) in zip(images, splits, strict=True):
                ranks[ranks.max(axis=1) == dim] = constant
            moves.append(np.array([index[tuple(each)] for each in np.hstack(images).tolist()]))
        _, first, orbit = np.unique(orbits(moves, total), return_index=True, return_inverse=True)
        # An effect of rank zero is never the answer.
        best = [
            [int(gains[:, np.array(ranks) > 0].max(axis=1).sum()) for ranks in options]
            for gains, options in zip(questions, splits, strict=True)
        ]
        sums = [*map(sum, product(*best))]
        return cls(
            {profile: profiles[k] for profile, k in zip(profiles, first[orbit], strict=True)},
            {profiles[k]: task.floor + Fraction(sums[k], task.denominator) for k in first},
        )


def profile_count(scenario: Scenario, dim: int) -> int:
    total = 1
    for count in scenario.outcome_counts:
        too_many = count > 1 and max(dim, count) > MAX_PROFILES
        total *= 1 if too_many else math.comb(dim + count - 1, count - 1) - count + 1
        if too_many or total > MAX_PROFILES:
            raise LimitError(f"more than {MAX_PROFILES:,} rank profiles, which is the limit")
    return total


def projective_suffices(scenario: Scenario) -> bool:
    """A POVM with two outcomes is a mixture of projective measurements; others need not be."""
    return max(scenario.outcome_counts) <= 2


def holds_for_povms(scenario: Scenario, cover: ProfileCover) -> bool:
    return projective_suffices(scenario) or _is_of_states(cover)


def cover_bound(task: Task, dim: int, cover: ProfileCover) -> Fraction:
    """A number that no strategy exceeds: no projective one, unless `holds_for_povms`."""
    require(dim >= 2, "these proofs need a dimension of at least 2")
    check_cover_size(task.scenario, dim, cover)
    distinct = {proof.ranks for proof in cover.proofs}
    require(len(distinct) == len(cover.proofs), "a rank profile has two proofs")
    tables = Tables(Budget())
    if _is_of_states(cover):
        require(not cover.proofs[0].ranks, "a hub of states has no ranks")
        return profile_bound(task, dim, cover.proofs[0], tables)
    generators = [checked_symmetry(task, generator) for generator in cover.generators]
    profiles = Profiles.of(task, dim, generators, Budget())
    bounds = dict(profiles.ceilings)
    for proof in cover.proofs:
        require(proof.hub != "states", "a proof with a hub of states must stand alone")
        require(proof.ranks in profiles.leader, "a proof's ranks are not a rank profile")
        leader = profiles.leader[proof.ranks]
        bounds[leader] = min(bounds[leader], profile_bound(task, dim, proof, tables))
    return max(bounds.values())


def _is_of_states(cover: ProfileCover) -> bool:
    return [proof.hub for proof in cover.proofs] == ["states"]


def _splits(dim: int, gains: Integers) -> list[tuple[int, ...]]:
    """The ranks of one question: its best constant answer, and then all that are not constant."""
    count, best = gains.shape[1], gains.sum(axis=0).argmax()
    slots = dim + count - 1
    splits = (
        tuple(right - left - 1 for left, right in pairwise((-1, *bars, slots)))
        for bars in combinations(range(slots), count - 1)
    )
    constant = tuple(dim if b == best else 0 for b in range(count))
    return [constant, *(ranks for ranks in splits if dim not in ranks)]
