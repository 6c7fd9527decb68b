"""Rank profiles: the rank of every effect of a projective strategy, zero ranks included."""

import math
from collections.abc import Sequence
from itertools import chain, combinations, pairwise, product

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.algebra.permutations import orbits
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import LimitError
from dimbound.sdp.conic.program import unit_gains

Profile = tuple[int, ...]

MAX_PROFILES = 100_000


def rank_profiles(scenario: Scenario, dim: int, generators: Sequence[Indices]) -> list[Profile]:
    """One profile from each orbit of the task's symmetries."""
    counts = scenario.outcome_counts
    if math.prod(math.comb(dim + count - 1, dim) for count in counts) > MAX_PROFILES:
        raise LimitError(f"more than {MAX_PROFILES:,} rank profiles, which is the limit")
    profiles = [tuple(chain(*ranks)) for ranks in product(*(_splits(dim, n) for n in counts))]
    index = {profile: k for k, profile in enumerate(profiles)}
    table, inputs = np.array(profiles), len(scenario.inputs)
    moves = [
        np.array([index[tuple(image)] for image in table[:, generator[inputs:] - inputs].tolist()])
        for generator in generators
    ]
    return [profiles[k] for k in np.unique(orbits(moves, len(profiles)), return_index=True)[1]]


def profile_ceiling(task: Task, profile: Profile) -> float:
    """A free bound on the score between 0 and 1: an effect of rank zero is never the answer."""
    gains = unit_gains(task) * (np.array(profile) > 0)
    starts = np.cumsum([0, *task.scenario.outcome_counts[:-1]])
    return float(np.maximum.reduceat(gains, starts, axis=1).sum()) + 1e-12


def _splits(total: int, parts: int) -> list[tuple[int, ...]]:
    """Every way to write `total` as a sum of so many numbers from 0 up, in order."""
    slots = total + parts - 1
    return [
        tuple(right - left - 1 for left, right in pairwise((-1, *bars, slots)))
        for bars in combinations(range(slots), parts - 1)
    ]
