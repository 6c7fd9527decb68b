"""From moments to the blocks of an SDP, under a group that permutes words up to their signs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from dimbound.algebra.arrays import Floats, Indices
from dimbound.algebra.permutations import Signed, doubled, pair_orbits, signed_orbits
from dimbound.results.quantum_proof import Rows
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.block_diagonalisation import find_frames, word_orbits
from dimbound.sdp.conic.costs import Allowance, decomposition_cost
from dimbound.sdp.conic.elimination import Elimination, eliminate
from dimbound.sdp.conic.program import Matrix

STABILISER_SAMPLES = 6
FACTOR_BITS = 52

_CHUNK = 2**22


@dataclass(frozen=True, eq=False)
class Span:
    """Moments that a group keeps and that obey the `identities`: they are `basis`·z.

    `merge` takes a form in the moments to one in their orbits.
    """

    merge: Matrix
    identities: Matrix
    elimination: Elimination

    @classmethod
    def of(cls, merge: Matrix, identities: Matrix, budget: Budget) -> Self:
        elimination = eliminate(identities @ merge, budget)
        return cls(merge, identities[elimination.independent], elimination)

    @cached_property
    def basis(self) -> Matrix:
        return self.merge @ self.elimination.basis

    def multipliers(self, forms: Floats) -> Floats:
        """Multiples of the identities that leave only free moments in each form."""
        return -self.elimination.multipliers(forms @ self.merge)


def merged(moves: Sequence[Signed], size: int) -> tuple[Matrix, Indices]:
    """The matrix from orbits to moments, and the first moment of each orbit."""
    orbit, signs = signed_orbits(moves, size)
    merge = sparse.csr_array((signs, (np.arange(size), orbit)))
    leaders = np.unique(orbit, return_index=True)[1]
    return merge[:, np.flatnonzero(signs[leaders])], leaders


def whitened_frames(
    moves: Sequence[Signed], mean: Floats, rng: np.random.Generator, allowance: Allowance
) -> list[Floats]:
    """One copy U of each block, scaled so that Uᵀ·Γ·U is 1 for the `mean` strategy's Γ.

    That drops the words that depend on others, which would leave the SDP no interior.
    """
    size, copies, whitened = len(mean), [np.eye(len(mean))], []
    if moves:
        pairs = pair_orbits([*map(doubled, moves)], 2 * size, allowance.budget)
        allowance.check(decomposition_cost([*map(len, word_orbits(pairs))]), f"{size:,} words")
        frames = find_frames(pairs, rng, allowance.budget)
        copies = [np.subtract(*np.split(frame.first, 2)) for frame in frames]
    for frame in copies:
        allowance.budget.check()
        values, vectors = np.linalg.eigh(frame.T @ mean @ frame)
        if (keep := values > 1e-11 * mean.trace()).any():
            whitened.append(frame @ (vectors[:, keep] / np.sqrt(values[keep])))
    return whitened


def blocks_of(
    moments: Matrix, at: Indices, frames: Sequence[Floats], budget: Budget
) -> list[Floats]:
    """The blocks of the matrix with the entries moments[at], for each column of `moments`."""
    size, count = len(at), moments.shape[1]
    blocks = [np.zeros((frame.shape[1] ** 2, count)) for frame in frames]
    columns = sparse.csr_array(moments.T)
    used = np.flatnonzero(np.diff(columns.indptr))
    for start in range(0, len(used), step := max(1, _CHUNK // size**2)):
        budget.check()
        part = used[start : start + step]
        matrices = columns[part].toarray().take(at, axis=1)
        for block, frame in zip(blocks, frames, strict=True):
            half = (matrices.reshape(-1, size) @ frame).reshape(len(matrices), size, -1)
            block[:, part] = (frame.T @ half).reshape(len(half), -1).T
    return blocks


def on_words(size: int, leaves: int, frames: Sequence[Floats], pieces: Sequence[Floats]) -> Floats:
    """L[leaf] on all the words. Blocks share columns: their cross terms average to zero."""
    factor = np.zeros((leaves, size, max((piece.shape[2] for piece in pieces), default=0)))
    for frame, piece in zip(frames, pieces, strict=True):
        factor[:, :, : piece.shape[2]] += frame @ piece
    return factor


def factor_scale(factors: Sequence[Floats]) -> float:
    """A power of 2 that makes the most of a float's bits when the factors are rounded."""
    largest = max((abs(factor).max(initial=1e-3) for factor in factors), default=1)
    return 2.0 ** (FACTOR_BITS - int(np.frexp(largest)[1]))


def whole(matrix: Floats) -> Rows:
    return as_rows(np.rint(matrix).astype(np.int64)) if matrix.size else ()


def as_rows(matrix: Sequence[Indices] | Indices) -> Rows:
    return tuple(map(tuple, np.asarray(matrix).tolist()))
