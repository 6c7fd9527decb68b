"""The one form of SDP that the hierarchies build and the solvers take.

    maximise  c·(1, z)  subject to  F_b·(1, z) ⪰ 0  for every block b,

where the rows of F_b are the entries of a symmetric matrix, row by row. Its dual is a matrix
Z_b ⪰ 0 for each block, such that c + Σ F_bᵀ·Z_b is (bound, 0, …, 0).
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dimbound.algebra.arrays import Floats
from dimbound.models.task import Task

Matrix = Any
"""A NumPy array or a SciPy sparse array."""


@dataclass(frozen=True, eq=False)
class Program:
    objective: Floats
    blocks: list[Matrix]

    @property
    def variables(self) -> int:
        return len(self.objective) - 1

    @property
    def sides(self) -> tuple[int, ...]:
        return tuple(math.isqrt(block.shape[0]) for block in self.blocks)

    @property
    def sparse(self) -> bool:
        return not all(isinstance(block, np.ndarray) for block in self.blocks)


@dataclass(frozen=True, eq=False)
class Solution:
    """The point z, and the dual as factors: Z_b = factors[b]·factors[b]ᵀ.

    `error` adds the duality gap to what the dual's residual is worth at z.
    """

    point: Floats
    factors: list[Floats]
    bound: float
    error: float


def measure(program: Program, point: Floats, duals: list[Floats]) -> Solution:
    """Judge a solver's answer by its own numbers, after making its dual positive."""
    factors = [_factor(dual) for dual in duals]
    total = program.objective.copy()
    for block, factor in zip(program.blocks, factors, strict=True):
        total += block.T @ (factor @ factor.T).ravel()
    gap = abs(total[0] - program.objective[0] - program.objective[1:] @ point)
    return Solution(point, factors, float(total[0]), float(gap + abs(total[1:]) @ abs(point)))


def unit_gains(task: Task) -> Floats:
    """The task as a matrix [input, effect], shifted and scaled to score between 0 and 1."""
    spread = int((task.ceiling - task.floor) * task.denominator) or 1
    return np.asarray(task.gains / float(spread), dtype=np.float64)


def _factor(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
    keep = values > 1e-15 * max(1, values[-1])
    return np.asarray(vectors[:, keep] * np.sqrt(values[keep]))
