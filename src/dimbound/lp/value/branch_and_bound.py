"""Exhaustive search of a tree, in pieces that can be paused, split and sent to other workers.

A search is a generator of `Steps`. Each step yields the work that it did, in units of roughly a
nanosecond. Searches take turns by work and not by the clock, so a run can be repeated.
"""

import hashlib
import heapq
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol, Self, TypeAlias, TypeVar

import numpy as np

from dimbound.algebra.arrays import Indices, Integers
from dimbound.runtime.budget import Budget
from dimbound.runtime.jobs import run_jobs

Outcome = TypeVar("Outcome")
Steps: TypeAlias = Generator[int, None, Outcome]

SHORT_STEP = 2 * 10**6
"""Work that is not worth sharing among workers."""

LONGEST_JOB = 10**8

_PIECES_FOR_EACH_WORKER = 6
_MAX_BYTES_SENT = 2**23


class Tree(Protocol):
    """A leaf is one option for each level, and has a cost."""

    @property
    def blocks(self) -> Integers:
        """The tree's numbers, which travel with each job."""

    @property
    def widths(self) -> Indices:
        """The number of options at each level."""

    def walk(
        self, path: Indices, ends: Indices, limit: int, work: int, leaves: Indices, costs: Integers
    ) -> tuple[bool, int, int]:
        """List the leaves from `path` on that cost at most `limit`, with options below `ends`.

        Stops after so much `work`, or when `leaves` is full, with `path` where it would go on.
        Returns whether it reached the end, the work done and the number of leaves.
        """


@dataclass(frozen=True, eq=False)
class Piece:
    """The leaves from `path` on, in lexicographic order, whose options lie below `ends`."""

    path: Indices
    ends: Indices


@dataclass(frozen=True, eq=False)
class _Walked:
    rest: Piece | None
    work: int
    leaves: Indices
    costs: Integers


@dataclass
class Frontier:
    """How far the search of a tree has come: every leaf outside `pieces` has been dealt with.

    `least` is the cost of the cheapest leaf that was handed over.
    """

    pieces: list[Piece]
    work: int = 0
    least: int = 2**62

    @classmethod
    def of(cls, tree: Tree) -> Self:
        return cls([Piece(np.zeros_like(tree.widths), tree.widths)])

    def covered(self, widths: Indices) -> float:
        """The share of all paths that lie outside the pieces."""
        below = np.cumprod(1 / widths)
        return 1 - sum(float((piece.ends - piece.path - 1) @ below) for piece in self.pieces)


@dataclass
class Ledger:
    """The frontiers of the trees met so far, by name. A search that is run again goes on from them.

    A name must fix its tree, as a `digest` of the numbers does, and its limit must never rise.
    """

    frontiers: dict[str, Frontier] = field(default_factory=dict)
    shown: dict[str, tuple[Frontier, Indices]] = field(default_factory=dict)

    def frontier(self, name: str, tree: Tree, title: str = "") -> Frontier:
        frontier = self.frontiers.setdefault(name, Frontier.of(tree))
        if title:
            self.shown[title] = frontier, tree.widths
        return frontier

    def progress(self) -> list[str]:
        """A few words on each long search that has a title and is under way."""
        return [
            f"{title} {max(frontier.covered(widths), 0):.1%}"
            for title, (frontier, widths) in self.shown.items()
            if frontier.pieces and frontier.work > LONGEST_JOB
        ]


def digest(*arrays: Integers) -> str:
    """A name for these whole numbers."""
    name = hashlib.sha256()
    for array in arrays:
        name.update(f"{array.dtype.str}{array.shape}".encode())
        name.update(str(array.tolist()).encode() if array.dtype == object else array.tobytes())
    return name.hexdigest()


def exhaust(
    tree: Tree,
    limit: Callable[[], int],
    take: Callable[[Indices, Integers], None],
    budget: Budget,
    batch: int = 32,
    frontier: Frontier | None = None,
) -> Steps[None]:
    """Hand every leaf that costs at most `limit()` to `take`, with its cost. The limit may fall.

    The steps end only once the whole tree is covered. After the budget ends they go on without
    progress, so that no caller can mistake a search cut short for a finished one. Between
    steps, `frontier` is up to date.
    """
    frontier = frontier or Frontier.of(tree)
    while frontier.pieces:
        shared = frontier.work >= SHORT_STEP and can_share(tree.blocks, budget)
        count = _PIECES_FOR_EACH_WORKER * budget.workers if shared else 1
        pieces = frontier.pieces = _split(frontier.pieces, count)
        work = min(max(SHORT_STEP, 2 * frontier.work // count), LONGEST_JOB)
        walk, jobs = partial(_walk, tree, work, batch), ((p, limit()) for p in pieces[:count])
        done = 0
        for (piece, _), walked in (
            run_jobs(walk, jobs, budget) if shared else ((job, walk(job, budget)) for job in jobs)
        ):
            at = pieces.index(piece)
            pieces[at : at + 1] = [] if walked.rest is None else [walked.rest]
            done += walked.work
            if len(walked.leaves):
                frontier.least = min(frontier.least, int(walked.costs.min()))
                take(walked.leaves, walked.costs)
        frontier.work += done
        yield done


def can_share(numbers: Integers, budget: Budget) -> bool:
    """Whether to hand out jobs on these numbers, of which each remote job needs a copy."""
    return budget.workers > 1 if budget.executor is None else numbers.nbytes <= _MAX_BYTES_SENT


def _walk(tree: Tree, work: int, batch: int, job: tuple[Piece, int], _: Budget) -> _Walked:
    piece, limit = job
    path = piece.path.copy()
    leaves, costs = np.empty((batch, len(path)), dtype=np.intp), np.empty(batch, dtype=np.int64)
    finished, done, count = tree.walk(path, piece.ends, limit, work, leaves, costs)
    rest = None if finished else Piece(path, piece.ends)
    return _Walked(rest, done, leaves[:count], costs[:count])


def _split(pieces: list[Piece], count: int) -> list[Piece]:
    """The same leaves in `count` pieces if possible, by halving those that fork highest."""
    if len(pieces) >= count:
        return pieces
    heap = sorted((_fork(piece), piece.path.tolist(), piece) for piece in pieces)
    while len(heap) < count and heap[0][0][1] < 0:
        (level, _), _, piece = heapq.heappop(heap)
        for half in _halves(piece, level):
            heapq.heappush(heap, (_fork(half), half.path.tolist(), half))
    return [piece for *_, piece in sorted(heap)]


def _fork(piece: Piece) -> tuple[int, int]:
    """The first level with a choice left, and minus its number of options. (levels, 0) if none."""
    options = piece.ends - piece.path
    level = int((options > 1).argmax())
    return (level, -int(options[level])) if options[level] > 1 else (len(options), 0)


def _halves(piece: Piece, level: int) -> tuple[Piece, Piece]:
    ends, path = piece.ends.copy(), piece.path.copy()
    ends[level] = path[level] = (piece.path[level] + piece.ends[level]) // 2
    path[level + 1 :] = 0
    return Piece(piece.path, ends), Piece(path, piece.ends)
