"""Orbits of a permutation group, from its generators. The group is never listed.

A permutation is an array: it sends i to permutation[i].
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from dimbound.algebra.arrays import Indices
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError

Orbits = NDArray[np.int32 | np.uint16]
"""The number of each point's orbit, counting from 0 without gaps."""

Signed = tuple[Indices, Indices]
"""An image and a sign for each point."""


def orbits(generators: Sequence[Indices], size: int) -> Orbits:
    points = np.arange(size)
    if not generators:
        return points.astype(np.int32)
    return _components(np.tile(points, len(generators) + 1), np.hstack([points, *generators]), size)


def orbit_leaders(generators: Sequence[Indices], size: int) -> list[int]:
    """The first point of each orbit."""
    return list(np.unique(orbits(generators, size), return_index=True)[1].tolist())


def signed_orbits(moves: Sequence[Signed], size: int) -> Signed:
    """The orbit of each point, and its sign against the first point of that orbit.

    The sign is 0 if the group takes the point to its own negative.
    """
    plus, minus = orbits([doubled(move) for move in moves], 2 * size).reshape(2, size)
    _, first, orbit = np.unique(np.minimum(plus, minus), return_index=True, return_inverse=True)
    signs = np.sign(minus - plus).astype(np.intp)
    return np.argsort(np.argsort(first))[orbit], signs * signs[first][orbit]


def doubled(move: Signed) -> Indices:
    """A signed permutation as a plain one, of the points and then their negatives."""
    images, signs = move
    return np.hstack([images + len(images) * (signs < 0), images + len(images) * (signs > 0)])


def stabilisers(
    generators: Sequence[Indices], points: Iterable[int], count: int, rng: np.random.Generator
) -> Iterator[list[Indices]]:
    """For each point, so many random elements that fix it. A few are likely to generate all."""
    inverses = [np.argsort(each) for each in generators]
    elements: list[Indices] = []
    for _ in range(count if generators else 0):
        element = elements[-1] if elements else np.arange(len(generators[0]))
        for k in rng.integers(len(generators), size=3 * len(generators) + rng.integers(8, 16)):
            element = generators[k][element]
        elements.append(element)
    for point in points:
        way_back, reached = dict[int, Indices](), [point]
        for start in reached:
            for generator, inverse in zip(generators, inverses, strict=True):
                if (image := int(generator[start])) not in way_back and image != point:
                    way_back[image] = inverse
                    reached.append(image)
        found = []
        for fixing in elements:
            while fixing[point] != point:
                fixing = way_back[int(fixing[point])][fixing]
            found.append(fixing)
        yield found


def pair_orbits(
    generators: Sequence[Indices], size: int, budget: Budget, most: float = math.inf
) -> Orbits:
    """The orbits of ordered pairs, as a matrix. More than `most` of them is a LimitError.

    The row of one point is carried along the generators to the rest of its orbit. Where two routes
    reach the same row, the labels that they bring belong to one orbit.
    """
    # This table is most of the memory of a large level, so it is as narrow as its labels allow.
    labels: Orbits = np.empty((size, size), dtype=np.uint16 if size < 2**16 else np.int32)
    seen = np.zeros(size, dtype=bool)
    images = np.array(generators, dtype=np.intp).reshape(-1, size)
    inverses, used = np.argsort(images, axis=1), 0
    for root in range(size):
        if seen[root]:
            continue
        merged: Orbits = np.arange(size, dtype=np.int32)
        labels[root] = merged
        reached, seen[root] = [root], True
        for point in reached:
            budget.check()
            carried = labels[point].take(inverses)
            for image, row in zip(images[:, point].tolist(), carried, strict=True):
                if not seen[image]:
                    labels[image], seen[image] = row, True
                    reached.append(image)
            ours, theirs = merged.take(carried), merged.take(labels[images[:, point]])
            if (apart := ours != theirs).any():
                merged = _components(ours[apart], theirs[apart], merged.max() + 1)[merged]
        if used + merged.max() > np.iinfo(labels.dtype).max:
            labels = labels.astype(np.int32)
        for point in reached:
            labels[point] = used + merged.take(labels[point])
        if (used := used + int(merged.max()) + 1) > most:
            raise LimitError(f"more than {most:,} orbits of pairs of words, which is the limit")
    return labels


def _components(starts: NDArray[np.integer], ends: NDArray[np.integer], size: int) -> Orbits:
    """The connected components of a graph: each root hangs itself on the least that it meets."""
    roots = np.arange(size, dtype=np.int32)
    while (apart := roots[starts] != roots[ends]).any():
        starts, ends = roots[starts[apart]], roots[ends[apart]]
        np.minimum.at(roots, np.maximum(starts, ends), np.minimum(starts, ends))
        while not np.array_equal(roots[roots], roots):
            roots = roots[roots]
    labels: Orbits = (np.cumsum(roots == np.arange(size), dtype=np.int32) - 1)[roots]
    return labels
