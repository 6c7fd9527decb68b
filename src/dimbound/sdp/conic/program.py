"""The one form of SDP that the hierarchies build and the solvers take.

    maximise  c·(1, z)  subject to  F_b·(1, z) ⪰ 0  for every block b,

where the rows of F_b are the entries of a symmetric matrix, row by row. Its dual is a matrix
Z_b ⪰ 0 for each block, such that c + Σ F_bᵀ·Z_b is (bound, 0, …, 0).

A star also has *leaves*. Each has variables w of its own, which only its own blocks read.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from dimbound.algebra.arrays import Floats
from dimbound.models.task import Task
from dimbound.sdp.conic.costs import Size

Matrix = Any
"""A NumPy array or a SciPy sparse array."""


@dataclass(frozen=True, eq=False)
class Family:
    """Leaves that share their blocks F_b·(1, z, w) ⪰ 0. Leaf l adds objectives[l]·w."""

    objectives: Floats
    blocks: list[Matrix]


@dataclass(frozen=True, eq=False)
class Program:
    """A solver may stop as soon as it has a bound as low as `enough`."""

    objective: Floats
    blocks: list[Matrix]
    families: Sequence[Family] = ()
    enough: float = -math.inf

    @property
    def variables(self) -> int:
        return len(self.objective) - 1 + sum(family.objectives.size for family in self.families)

    @property
    def sides(self) -> tuple[int, ...]:
        return tuple(map(side_of, self.blocks))

    @property
    def sparse(self) -> bool:
        return not all(isinstance(block, np.ndarray) for block in self.blocks)

    @property
    def size(self) -> Size:
        leaves = tuple(
            (len(family.objectives), family.objectives.shape[1], tuple(map(side_of, family.blocks)))
            for family in self.families
        )
        return Size(len(self.objective) - 1, self.sides, self.sparse, leaves)

    @property
    def every_family(self) -> list[Family]:
        """The hub's own blocks come first, as one leaf with no variables."""
        return [Family(np.zeros((1, 0)), self.blocks), *self.families]

    def flattened(self) -> "Program":
        """The same SDP with no leaves, for a solver that knows none.

        Variables run leaf by leaf. Blocks run family by family, then block by block.
        """
        if not self.families:
            return self
        hub, blocks = len(self.objective), []
        start, width = hub, 1 + self.variables
        for family in self.every_family:
            leaves, own = family.objectives.shape
            for block in map(sparse.csr_array, family.blocks):
                for leaf in range(leaves):
                    columns = block.indices + (block.indices >= hub) * (start - hub + leaf * own)
                    shape = (block.shape[0], width)
                    blocks.append(sparse.csr_array((block.data, columns, block.indptr), shape))
            start += leaves * own
        objective = np.hstack([self.objective, *(f.objectives.ravel() for f in self.families)])
        return Program(objective, blocks)


@dataclass(frozen=True, eq=False)
class Solution:
    """The dual as factors L = factors[family][block][leaf], with Z = L·Lᵀ. The hub is family 0.

    `error` adds the duality gap to what the dual's residual is worth at the solver's point.
    """

    factors: list[list[Floats]]
    bound: float
    error: float


def measure(program: Program, point: Floats, duals: Sequence[Floats]) -> Solution:
    """Judge an answer to the flattened program by its own numbers, with its dual made positive."""
    hub, waiting = program.objective.copy(), iter(duals)
    factors: list[list[Floats]] = []
    residuals = []
    for family in program.every_family:
        own, leaves = family.objectives.copy(), len(family.objectives)
        factors.append([_factor(np.array([next(waiting) for _ in own])) for _ in family.blocks])
        for block, factor in zip(family.blocks, factors[-1], strict=True):
            pulled = (factor @ factor.mT).reshape(leaves, -1) @ block
            hub += pulled[:, : len(hub)].sum(axis=0)
            own += pulled[:, len(hub) :]
        residuals.append(own.ravel())
    slopes = np.hstack([program.objective[1:], *(f.objectives.ravel() for f in program.families)])
    gap = abs(hub[0] - program.objective[0] - slopes @ point)
    error = gap + abs(np.hstack([hub[1:], *residuals])) @ abs(point)
    return Solution(factors, float(hub[0]), float(error))


def side_of(block: Matrix) -> int:
    return math.isqrt(block.shape[0])


def unit_gains(task: Task) -> Floats:
    """The task as a matrix [input, effect], shifted and scaled to score between 0 and 1."""
    spread = int((task.ceiling - task.floor) * task.denominator) or 1
    return np.asarray(task.gains / float(spread), dtype=np.float64)


def _factor(matrices: Floats) -> Floats:
    values, vectors = np.linalg.eigh((matrices + matrices.mT) / 2)
    keep = (values > 1e-16 * values[:, -1:]).any(axis=0)
    return np.asarray((vectors * np.sqrt(values.clip(0))[:, None])[:, :, keep])
