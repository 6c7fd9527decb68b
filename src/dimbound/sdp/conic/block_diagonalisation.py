"""Numerical block-diagonalisation of the matrices that a permutation group leaves unchanged.

An invariant matrix is a sum of small blocks, each repeated. A *frame* U[word, k, copy] holds every
copy of one block, aligned, so that the block of any matrix Γ, averaged over the group, is the mean
over the copies c of U[:, :, c]ᵀ·Γ·U[:, :, c]. Blocks of complex or quaternionic type come out as
real blocks of twice or four times the side, with no special case.

That map keeps Γ positive whatever U is. So a fault here can weaken a bound, but cannot falsify one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dimbound.algebra.arrays import Floats, Indices
from dimbound.algebra.permutations import Orbits
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError

Invariant = Callable[[Indices, Indices], Floats]
"""A random invariant matrix, which is built only on the rows and columns asked for."""

_ATTEMPTS = 3
_PROBES = 4  # The quaternions have four dimensions.


@dataclass(frozen=True, eq=False)
class _Space:
    """An irreducible subspace: orthonormal columns on the coordinates of one part."""

    part: int
    vectors: Floats


def find_frames(pairs: Orbits, rng: np.random.Generator, budget: Budget) -> list[Floats]:
    """One frame for each block."""
    # With these weights every block of a random invariant matrix has entries of about one size.
    weights = orbit_sizes(pairs) ** -0.5
    parts = word_orbits(pairs)

    def invariant() -> Invariant:
        budget.check()
        values = rng.standard_normal(len(weights)) * weights
        return lambda rows, columns: values[pairs[np.ix_(rows, columns)]]

    for _ in range(_ATTEMPTS):
        spaces = _irreducible_spaces(invariant(), parts, budget)
        frames = _align(spaces, parts, [invariant() for _ in range(_PROBES)], budget)
        if _reproduces(frames, invariant(), rng):
            return frames
    raise SolverError("the block-diagonalisation did not verify; try --no-symmetry")


def word_orbits(pairs: Orbits) -> list[Indices]:
    """The words of each orbit, smallest first. Each spans a subspace that splits on its own."""
    labels = np.diagonal(pairs)
    return sorted((np.flatnonzero(labels == label) for label in np.unique(labels)), key=len)


def orbit_sizes(pairs: Orbits) -> Floats:
    """How many pairs each orbit holds, counted on one row for each orbit of words."""
    parts = word_orbits(pairs)
    rows = pairs[[part[0] for part in parts]]
    repeats = np.repeat([len(part) for part in parts], len(pairs))
    return np.bincount(rows.ravel(), repeats).astype(np.float64)


def _irreducible_spaces(element: Invariant, parts: list[Indices], budget: Budget) -> list[_Space]:
    """The eigenspaces of a random symmetric element, on each part."""
    spaces = []
    for number, part in enumerate(parts):
        budget.check()
        square = element(part, part)
        values, vectors = np.linalg.eigh(square + square.T)
        breaks = np.flatnonzero(np.diff(values) > 1e-10 * abs(values).max()) + 1
        spaces += [_Space(number, each) for each in np.split(vectors, breaks, axis=1)]
    return spaces


def _align(
    waiting: list[_Space], parts: list[Indices], probes: list[Invariant], budget: Budget
) -> list[Floats]:
    """Gather equivalent spaces into frames. The probes link two spaces only if they are so."""
    size = sum(map(len, parts))

    @lru_cache(maxsize=1)
    def probed(number: int) -> tuple[Indices, list[Floats]]:
        rows = np.concatenate(parts[number:])  # No space of an earlier part still waits.
        return rows, [probe(rows, parts[number]) for probe in probes]

    frames = []
    while waiting:
        budget.check()
        first = waiting[0]
        rows, matrices = probed(first.part)
        images = np.zeros((_PROBES, size, first.vectors.shape[1]))
        images[:, rows] = [matrix @ first.vectors for matrix in matrices]
        found = [(space, _copies(space, images, parts[space.part])) for space in waiting]
        frame = np.zeros((size, sum(len(copies) for _, copies in found), images.shape[2]))
        placed = ((parts[space.part], copy) for space, copies in found for copy in copies)
        for k, (part, copy) in enumerate(placed):
            frame[part, k] = copy
        frames.append(frame)
        waiting = [space for space, copies in found[1:] if not copies]
    return frames


def _copies(space: _Space, images: Floats, part: Indices) -> list[Floats]:
    """Bases of `space` that match the space behind `images`: none, or 1, 2 or 4 by its type."""
    side = space.vectors.shape[1]
    if side != images.shape[2]:
        return []
    links = (space.vectors.T @ images[:, part]).reshape(_PROBES, -1)
    _, strengths, maps = np.linalg.svd(links, full_matrices=False)
    return list(space.vectors @ maps[strengths > 1e-6].reshape(-1, side, side) * np.sqrt(side))


def _reproduces(frames: list[Floats], element: Invariant, rng: np.random.Generator) -> bool:
    """Whether a fresh invariant matrix acts on a random mixture of the copies as on the first."""
    pairs = [(frame[:, :, 0], frame @ rng.standard_normal(frame.shape[2])) for frame in frames]
    columns = np.hstack([each for pair in pairs for each in pair])
    images = np.empty_like(columns)
    everything = np.arange(len(columns))
    for rows in np.array_split(everything, 1 + len(columns) // 500):
        images[rows] = element(rows, everything) @ columns
    pieces = np.split(images, np.cumsum([each.shape[1] for pair in pairs for each in pair]), axis=1)
    return all(
        np.linalg.norm(moved - mixed @ (first.T @ image)) < 1e-7 * np.linalg.norm(mixed)
        for (first, mixed), image, moved in zip(pairs, pieces[0::2], pieces[1::2], strict=False)
    )
