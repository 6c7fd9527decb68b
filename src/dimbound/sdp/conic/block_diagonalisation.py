"""Numerical block-diagonalisation of the matrices that a permutation group leaves unchanged.

An invariant matrix is a sum of small blocks, each repeated. A *frame* U[word, k, copy] holds every
copy of one block, aligned, so that the block of any matrix Γ, averaged over the group, is the mean
over the copies c of U[:, :, c]ᵀ·Γ·U[:, :, c]. Blocks of complex or quaternionic type come out as
real blocks of twice or four times the side, with no special case.

That map keeps Γ positive whatever U is. So a fault here can weaken a bound, but cannot falsify one.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from dimbound.algebra.arrays import Floats, Indices
from dimbound.algebra.permutations import Orbits
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import SolverError

_ATTEMPTS = 3
_CHUNK = 2**20
_PROBES = 4  # The quaternions have four dimensions.


@dataclass(frozen=True, eq=False)
class _Space:
    """An irreducible subspace: orthonormal columns on the coordinates of one part."""

    part: int
    vectors: Floats


@dataclass(frozen=True, eq=False)
class Frame:
    """U[word, k, copy]. Each k lives on one orbit of words, and is held only there."""

    size: int
    pieces: list[tuple[Indices, Floats]]

    @property
    def copies(self) -> int:
        return int(self.pieces[0][1].shape[1])

    def mixed(self, weights: Floats) -> Floats:
        """U[word, k] for a combination of the copies."""
        matrix = np.zeros((self.size, len(self.pieces)))
        for k, (words, vectors) in enumerate(self.pieces):
            matrix[words, k] = vectors @ weights
        return matrix

    @property
    def first(self) -> Floats:
        return self.mixed(np.eye(self.copies)[0])

    def at(self, chosen: Indices) -> Floats:
        rows = np.zeros((len(chosen), len(self.pieces), self.copies))
        for k, (words, vectors) in enumerate(self.pieces):
            places = np.searchsorted(words, chosen).clip(max=len(words) - 1)
            here = words[places] == chosen
            rows[here, k] = vectors[places[here]]
        return rows


@dataclass(frozen=True, eq=False)
class _Invariants:
    """Random invariant matrices, with the value values[matrix, orbit] on each orbit of pairs."""

    pairs: Orbits
    values: Floats
    budget: Budget

    def times(self, rows: Indices, columns: Indices, vectors: Floats) -> Floats:
        """The product of a part of each matrix, which is never held whole, with `vectors`."""
        images = np.empty((len(self.values), len(rows), vectors.shape[1]))
        for start in range(0, len(rows), step := 1 + _CHUNK // len(columns)):
            self.budget.check()
            labels = self.pairs[rows[start : start + step]].take(columns, axis=1).astype(np.intp)
            for image, values in zip(images, self.values, strict=True):
                image[start : start + step] = values.take(labels) @ vectors
        return images


def find_frames(pairs: Orbits, rng: np.random.Generator, budget: Budget) -> list[Frame]:
    """One frame for each block."""
    # With these weights every block of a random invariant matrix has entries of about one size.
    weights = orbit_sizes(pairs) ** -0.5
    parts = word_orbits(pairs)

    def invariants(count: int) -> _Invariants:
        return _Invariants(pairs, rng.standard_normal((count, len(weights))) * weights, budget)

    for _ in range(_ATTEMPTS):
        frames = _align(_irreducible_spaces(invariants(1), parts), parts, invariants(_PROBES))
        if _reproduces(frames, invariants(1), rng):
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


def _irreducible_spaces(element: _Invariants, parts: list[Indices]) -> list[_Space]:
    """The eigenspaces of a random symmetric element, on each part."""
    spaces: list[_Space] = []
    for number, part in reversed([*enumerate(parts)]):  # The largest, while memory is free.
        element.budget.check()
        square = element.values[0][element.pairs[np.ix_(part, part)]]
        square += square.T
        values, vectors = eigh(square.T, overwrite_a=True, check_finite=False, driver="evd")
        breaks = np.flatnonzero(np.diff(values) > 1e-10 * abs(values).max()) + 1
        spaces[:0] = [_Space(number, each.copy()) for each in np.split(vectors, breaks, axis=1)]
    return spaces


def _align(waiting: list[_Space], parts: list[Indices], probes: _Invariants) -> list[Frame]:
    """Gather equivalent spaces into frames. The probes link two spaces only if they are so."""
    size, frames = sum(map(len, parts)), []
    while waiting:
        first = waiting[0]
        rows = np.concatenate(parts[first.part :])  # No space of an earlier part still waits.
        images = np.zeros((_PROBES, size, first.vectors.shape[1]))
        images[:, rows] = probes.times(rows, parts[first.part], first.vectors)
        found = [(space, _copies(space, images, parts[space.part])) for space in waiting]
        pieces = [(parts[space.part], copy) for space, copies in found for copy in copies]
        frames.append(Frame(size, pieces))
        waiting[:] = [space for space, copies in found[1:] if not copies]
    return frames


def _copies(space: _Space, images: Floats, part: Indices) -> list[Floats]:
    """Bases of `space` that match the space behind `images`: none, or 1, 2 or 4 by its type."""
    side = space.vectors.shape[1]
    if side != images.shape[2]:
        return []
    links = (space.vectors.T @ images[:, part]).reshape(_PROBES, -1)
    _, strengths, maps = np.linalg.svd(links, full_matrices=False)
    return list(space.vectors @ maps[strengths > 1e-6].reshape(-1, side, side) * np.sqrt(side))


def _reproduces(frames: list[Frame], element: _Invariants, rng: np.random.Generator) -> bool:
    """Whether a fresh invariant matrix acts on a random mixture of the copies as on the first."""
    mixes = [rng.standard_normal(len(frame.pieces)) for frame in frames]
    weights = [rng.standard_normal(frame.copies) for frame in frames]
    columns = [
        copy @ mix
        for frame, mix, each in zip(frames, mixes, weights, strict=True)
        for copy in (frame.first, frame.mixed(each))
    ]
    everything = np.arange(len(element.pairs))
    images = element.times(everything, everything, np.transpose(columns))[0].T
    return all(
        np.linalg.norm(moved - frame.mixed(each) @ (frame.first.T @ image))
        < 1e-7 * np.linalg.norm(mixed)
        for frame, each, mixed, image, moved in zip(
            frames, weights, columns[1::2], images[0::2], images[1::2], strict=True
        )
    )
