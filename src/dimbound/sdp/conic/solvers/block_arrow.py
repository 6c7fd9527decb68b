"""The Newton equations of a star, solved at a cost that is linear in its leaves.

Leaves meet only through the hub, so the Schur complement is a block arrow: one block for each leaf,
and a border. The leaves are eliminated one by one, and the hub's own system is what remains.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from scipy.linalg import lapack

from dimbound.algebra.arrays import Floats, Indices
from dimbound.runtime.budget import Budget

_CHUNK = 2**21
_THREADED_FROM = 10**5

Map = Callable[..., Iterator[Any]]


@dataclass(frozen=True, eq=False)
class Cone:
    """One block of a family, as the constant and the distinct matrices[:, k] of its variables.

    Variable i, of the hub's and then the leaf's, multiplies signs[i]·matrices[:, columns[i]].
    """

    constant: Floats
    matrices: Floats
    columns: Indices
    signs: Floats

    @classmethod
    def of(cls, block: Floats) -> Self:
        """The last outcome of a question repeats the columns of all the others, so this pays."""
        side = round(len(block) ** 0.5)
        marks = (np.sin(np.arange(1, len(block) + 1) ** 1.5) @ block)[1:]
        _, first, columns = np.unique(abs(marks), return_index=True, return_inverse=True)
        if len(first) > 0.8 * len(marks):  # Too few repeats to pay for spreading the products.
            first = columns = np.arange(len(marks))
        signs = np.where(marks == marks[first][columns], 1.0, -1.0)
        matrices = np.ascontiguousarray(block[:, 1 + first])
        return cls(block[:, 0].reshape(side, side), matrices, columns, signs)

    def linear(self, variables: Floats) -> Floats:
        """The block of each leaf without its constant, for variables[leaf, i]."""
        merged = np.zeros((self.matrices.shape[1], len(variables)))
        np.add.at(merged, self.columns, (variables * self.signs).T)
        return np.reshape(merged.T @ self.matrices.T, (-1, *self.constant.shape))

    def adjoint(self, duals: Floats) -> Floats:
        pulled = duals.reshape(len(duals), -1) @ self.matrices
        return np.asarray(pulled[:, self.columns] * self.signs)

    def schur(self, scalings: Floats) -> Floats:
        """The inner products of the matrices G·A·Gᵀ, for the scaling G of each leaf."""
        leaves, side, _ = scalings.shape
        count = self.matrices.shape[1]
        half = (scalings @ self.matrices.reshape(side, -1)).reshape(leaves, side, side, count)
        packed = np.empty((leaves, side * (side + 1) // 2, count))
        start = 0
        for row in range(side):
            np.matmul(scalings[:, row:], half[:, row], out=packed[:, start : start + side - row])
            packed[:, start] *= 0.5**0.5
            start += side - row
        packed *= 2**0.5
        products: Floats = packed.mT @ packed
        if count < len(self.columns):
            products = products.take(self.columns, 1).take(self.columns, 2)
            products *= np.outer(self.signs, self.signs)
        return products


@dataclass(frozen=True, eq=False)
class Arrow:
    """Inverse Cholesky factors for the hub and for each family's leaves, and the borders."""

    hub: Floats
    leaves: list[Floats]
    borders: list[Floats]

    @classmethod
    def factored(
        cls, hub: int, families: Sequence[Sequence[tuple[Cone, Floats]]], budget: Budget
    ) -> Self:
        """`families` pairs each cone with the scalings of all its leaves."""
        corner, leaves, borders = np.zeros((hub, hub)), [], []
        for family in families:
            count, width = len(family[0][1]), len(family[0][0].columns)
            largest = max(max(cone.matrices.size for cone, _ in family), width**2, 1)
            step = max(1, _CHUNK // 8 // largest)
            chunks = [
                [(cone, scalings[start : start + step]) for cone, scalings in family]
                for start in range(0, count, step)
            ]
            inverses, border = np.empty((count, width - hub, width - hub)), []
            workers = budget.workers if largest > _THREADED_FROM else 1
            with _mapping(workers) as each:
                # The threads share out the leaves, or the cones of a lone leaf.
                outer, inner = (each, map) if len(chunks) > 1 else (map, each)
                eliminated = outer(partial(_eliminate, hub, inner, budget), chunks)
                for start, (own, edge, rest) in zip(range(0, count, step), eliminated, strict=True):
                    inverses[start : start + step] = own
                    border.append(edge)
                    corner += rest
            leaves.append(inverses)
            borders.append(np.vstack(border))
        return cls(_inverse_factor(corner), leaves, borders)

    def solve(self, hub: Floats, own: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
        forward = [
            inverse @ part[..., None] for inverse, part in zip(self.leaves, own, strict=True)
        ]
        for border, part in zip(self.borders, forward, strict=True):
            hub = hub - part.ravel() @ border
        hub = self.hub.T @ (self.hub @ hub)
        return hub, [
            (inverse.mT @ (part - (border @ hub).reshape(part.shape)))[..., 0]
            for inverse, border, part in zip(self.leaves, self.borders, forward, strict=True)
        ]


def _eliminate(
    hub: int, each: Map, budget: Budget, cones: Sequence[tuple[Cone, Floats]]
) -> tuple[Floats, Floats, Floats]:
    """The inverse factors of some leaves, their border, and what they add to the hub's system."""
    width = len(cones[0][0].columns)
    schur = np.zeros((len(cones[0][1]), width, width))

    def products(pair: tuple[Cone, Floats]) -> Floats:
        budget.check()
        return pair[0].schur(pair[1])

    for part in each(products, cones):
        schur += part
    inverses = np.array([_inverse_factor(matrix[hub:, hub:]) for matrix in schur])
    border = (inverses @ schur[:, hub:, :hub]).reshape(len(schur) * (width - hub), hub)
    return inverses, border, schur[:, :hub, :hub].sum(axis=0) - border.T @ border


@contextmanager
def _mapping(workers: int) -> Iterator[Map]:
    """`map` on our own threads. Those of NumPy's BLAS and of SciPy's would fight each other."""
    if workers == 1:
        yield map
        return
    with ThreadPoolExecutor(workers) as pool:
        yield pool.map


def _inverse_factor(matrix: Floats) -> Floats:
    """L⁻¹ for L·Lᵀ = matrix. Near the optimum rounding can make it indefinite; a shift mends it."""
    if not matrix.size:
        return matrix
    for shift in (0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-6):
        shifted = matrix + np.diag(shift * (abs(matrix.diagonal()) + 1e-8)) if shift else matrix
        factor, failed = lapack.dpotrf(shifted, lower=True, clean=True)
        if not failed:
            return np.asarray(lapack.dtrtri(factor, lower=True, overwrite_c=True)[0])
    raise np.linalg.LinAlgError("the Schur complement is not positive")
