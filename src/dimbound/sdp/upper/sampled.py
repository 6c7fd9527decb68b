"""The sampled hierarchy of Navascués and Vértesi, for one rank profile.

The moment matrices of random d-dimensional projective strategies span an affine space, which knows
every polynomial identity of d×d matrices. The relaxation is the positive part of that space.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dimbound.algebra.arrays import Floats, Indices, Operators
from dimbound.algebra.permutations import pair_orbits
from dimbound.certificates.quantum.moments import word_permutations
from dimbound.certificates.quantum.words import Alphabet, Word
from dimbound.models.task import Task
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.block_diagonalisation import find_frames
from dimbound.sdp.conic.costs import Size, check_words, decomposition_cost, span_cost
from dimbound.sdp.conic.program import Program, unit_gains
from dimbound.sdp.conic.solvers.table import SOLVERS
from dimbound.sdp.operators import gaussian, polar, projectors
from dimbound.sdp.options import Options
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.rank_profiles import Profile
from dimbound.sdp.upper.spans import find_span

_CHUNK = 2**21


@dataclass(frozen=True, eq=False)
class Sampler:
    """Random strategies of one rank profile, and their words.

    letters[sample, letter] is a matrix.
    """

    task: Task
    dim: int
    profile: Profile
    words: list[Word]
    rng: np.random.Generator
    budget: Budget

    def letters(self, count: int) -> Operators:
        self.budget.check()
        scenario = self.task.scenario
        vectors = polar(gaussian(self.rng, count, len(scenario.inputs), self.dim, 1))
        bases = polar(gaussian(self.rng, count, len(scenario.questions), self.dim, self.dim))
        outcome_of_column = np.repeat(np.nonzero(scenario.valid)[1], self.profile)
        effects = projectors(bases, outcome_of_column.reshape(-1, self.dim), scenario.shape[2])
        return np.hstack([vectors @ vectors.conj().mT, effects[:, scenario.valid]])

    def evaluate(self, letters: Operators) -> Floats:
        """F[word, sample, :], the word's matrix as real numbers. A sample's Γ is F·Fᵀ."""
        by_letter = letters.swapaxes(0, 1)
        index = {word: k for k, word in enumerate(self.words)}
        values = np.empty((len(self.words), *by_letter.shape[1:]), dtype=np.complex128)
        values[0] = np.eye(self.dim)
        for _, group in groupby(self.words[1:], key=len):
            rows, prefixes, last = zip(
                *((index[w], index[w[:-1]], w[-1]) for w in group), strict=True
            )
            values[list(rows)] = values[list(prefixes)] @ by_letter[list(last)]
        return values.reshape(len(values), len(letters), -1).view(np.float64)

    def columns(self, count: int) -> Floats:
        """At least `count` columns of F, as rows. Together they span the range of every Γ."""
        # Half of a sample's 2·d² columns are mirror images of the others where words are Hermitian.
        values = self.evaluate(self.letters(math.ceil(count / self.dim**2)))
        mixing = self.rng.standard_normal((2 * self.dim**2, self.dim**2))
        return np.asarray((values @ mixing).reshape(len(values), -1).T)

    def points(self, letters: Operators, frames: Sequence[Floats]) -> Floats:
        """For each sample, its score and the upper triangle of each block of its averaged Γ."""
        states, effects = np.split(letters, [len(self.task.scenario.inputs)], axis=1)
        probabilities = np.einsum("sxij,seji->sxe", states, effects).real
        parts = [np.tensordot(probabilities, unit_gains(self.task), 2)[:, None]]
        values = self.evaluate(letters)
        for frame in frames:
            _, side, copies = frame.shape
            seen = np.tensordot(frame, values, (0, 0)).transpose(2, 0, 1, 3)
            seen = seen.reshape(len(letters), side, -1)
            parts.append((seen @ seen.mT / copies)[:, *np.triu_indices(side)])
        return np.hstack(parts)

    def random_points(self, count: int, frames: Sequence[Floats]) -> Floats:
        step = max(1, _CHUNK // (len(self.words) * self.dim**2))
        sizes = [min(step, count - start) for start in range(0, count, step)]
        return np.vstack([self.points(self.letters(size), frames) for size in sizes])


@dataclass(frozen=True, eq=False)
class Sampled:
    """The points of the relaxation are centre + z·directions, in the sampler's coordinates."""

    sampler: Sampler
    frames: list[Floats]
    centre: Floats
    directions: Floats

    def program(self) -> Program:
        coordinates = np.vstack([self.centre, self.directions]).T
        blocks = [coordinates[1 + places.ravel()] for places in _places(self.frames)]
        return Program(coordinates[0], blocks)


def build_sampled(
    task: Task,
    dim: int,
    level: Level,
    profile: Profile,
    stabiliser: Sequence[Indices],
    options: Options,
    rng: np.random.Generator,
    budget: Budget,
) -> Sampled:
    alphabet = Alphabet.of(task.scenario)
    # An effect of rank 0 or d is a number, and adds nothing to a word.
    effects = [e for e, rank in zip(alphabet.effects, profile, strict=True) if 0 < rank < dim]
    check_words(level.size(alphabet, effects), len(stabiliser), options.memory_limit, budget)
    sampler = Sampler(task, dim, profile, level.words(alphabet, effects), rng, budget)
    frames = _whitened(sampler, _frames(sampler, stabiliser, options))
    sides = tuple(frame.shape[1] for frame in frames)
    length = 1 + sum(side * (side + 1) // 2 for side in sides)

    def plan(samples: int, rank: int) -> None:
        _check_solvable(Size(max(rank, _typical_variables(length)), sides), options, budget)
        span_cost(samples, length).check(f"{samples:,} samples", options.memory_limit, budget)

    centre = sampler.random_points(32, frames).mean(axis=0)
    directions = find_span(
        lambda count: sampler.random_points(count, frames) - centre, 24 + length // 4, plan
    )
    return Sampled(sampler, frames, centre, directions)


def _frames(sampler: Sampler, stabiliser: Sequence[Indices], options: Options) -> list[Floats]:
    """The blocks of Γ, without the kernel that every sample shares."""
    budget, size = sampler.budget, len(sampler.words)
    moves = word_permutations({word: k for k, word in enumerate(sampler.words)}, stabiliser)
    pairs = pair_orbits(moves, size, budget) if moves else None
    share = 1 if pairs is None else (int(pairs.max()) + 1) / size**2

    def plan(samples: int, rank: int) -> None:
        span_cost(samples, size).check(f"{size:,} words", options.memory_limit, budget)
        side = round(rank * share**0.5)
        _check_solvable(Size(_typical_variables(side**2 // 2), (side,)), options, budget)

    basis = find_span(sampler.columns, min(size + 16, 256), plan).T
    if pairs is None:
        return [basis[:, :, None]]
    decomposition_cost(size, [basis.shape[1]]).check(
        f"{size:,} words", options.memory_limit, budget
    )
    return find_frames(pairs, basis, sampler.rng, budget)


def _whitened(sampler: Sampler, frames: list[Floats]) -> list[Floats]:
    """Frames in which the mean sample is the identity, so that every direction has one scale."""
    count = 32 + 2 * max(frame.shape[1] for frame in frames)
    mean = sampler.random_points(count, frames).mean(axis=0)
    whitened = []
    for frame, places in zip(frames, _places(frames), strict=True):
        values, vectors = np.linalg.eigh(mean[1 + places])
        keep = values > 1e-12 * values[-1]
        whitened.append((vectors[:, keep] / np.sqrt(values[keep])).T @ frame)
    return whitened


def _places(frames: Sequence[Floats]) -> list[Indices]:
    """For each block, where its entry (i, j) stands among the upper triangles."""
    places, start = [], 0
    for frame in frames:
        rows, columns = np.triu_indices(frame.shape[1])
        place = np.empty((frame.shape[1],) * 2, dtype=np.intp)
        place[rows, columns] = place[columns, rows] = start + np.arange(len(rows))
        places.append(place)
        start += len(rows)
    return places


def _typical_variables(entries: int) -> int:
    """A low guess at the dimension of the span, to refuse a hopeless level before sampling it."""
    return entries // 8


def _check_solvable(size: Size, options: Options, budget: Budget) -> None:
    cost = SOLVERS[options.chosen_solver].cost(size)
    cost.check(f"at least {size}", options.memory_limit, budget)
