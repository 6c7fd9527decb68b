"""The tracial hierarchy: the moment matrices that the algebra of words allows.

The effects act on a space of any size, so by Naimark's theorem its bounds hold for all POVMs.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import sparse

from dimbound.algebra.arrays import Floats, Indices
from dimbound.certificates.quantum.moments import MAX_WORDS, Moments, find_moments
from dimbound.certificates.quantum.sum_of_squares import (
    FACTOR_BITS,
    MAX_FACTOR_ENTRIES,
    bound_from,
    check_size,
)
from dimbound.certificates.quantum.words import Alphabet, Word
from dimbound.models.task import Task
from dimbound.results.quantum_proof import SumOfSquares
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError
from dimbound.sdp.conic.block_diagonalisation import Frame, find_frames, orbit_sizes, word_orbits
from dimbound.sdp.conic.costs import Allowance, Cost, Size, decomposition_cost
from dimbound.sdp.conic.elimination import Elimination, Row, eliminate, to_matrix
from dimbound.sdp.conic.program import Matrix, Program, Solution, unit_gains
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.levels import Letters, Level
from dimbound.sdp.upper.reduction import as_rows
from dimbound.sdp.upper.steps import BoundsSoFar, Hierarchy, Outcome, Plan, threads_for

Identity = tuple[int, int, int]
"""Row, column, and the position in the column's word of the effect that is summed over."""

SignedWords = list[tuple[int, int]]

_CHUNK = 2**22


@dataclass(frozen=True, eq=False)
class Tracial:
    """A relaxation up to its blocks, which are built only once their size is known to fit.

    The moments are `to_unknowns`·u, for unknowns u that start with the constant 1 and satisfy the
    identities. Each frame comes with the combinations of its columns that are not zero. Without
    symmetry there are no frames, and the one block is Γ on the words `kept`.
    """

    task: Task
    dim: int
    generators: Sequence[Indices]
    moments: Moments
    to_unknowns: Matrix
    identities: list[Identity]
    elimination: Elimination
    frames: list[tuple[Frame, Floats]]
    kept: Indices

    @property
    def basis(self) -> Matrix:
        """The moments are basis·(1, z)."""
        return self.to_unknowns @ self.elimination.basis

    @property
    def size(self) -> Size:
        sides = tuple(mix.shape[1] for _, mix in self.frames) or (len(self.kept),)
        return Size(self.elimination.basis.shape[1] - 1, sides, sparse=not self.frames)


def build_tracial(problem: Problem, level: Level, allowance: Allowance) -> Tracial:
    task, dim, generators, budget = problem.task, problem.dim, problem.generators, allowance.budget
    alphabet, rng = Alphabet.of(task.scenario), np.random.default_rng(problem.seed)
    size, cost = _forecast(problem, level)
    allowance.check(cost, f"{size:,} words")
    words = level.spanned().words(_letters(alphabet))
    if not generators:  # A last effect is 1 less the others. Only a relabelling needs its words.
        words = [word for word in words if len(word) == 1 or not _last_outcomes(alphabet, word)]
    moments = find_moments(alphabet, words, generators, budget)
    if generators:
        cost = decomposition_cost([len(orbit) for orbit in word_orbits(moments.pairs)])
        allowance.check(cost, f"{size:,} words")
    relations = {
        (column, position): moments.completeness(word, position)
        for column, word in enumerate(words)
        for position, letter in enumerate(word)
        if letter in alphabet.effects and (generators or len(word) == 1)
    }
    unknown_of = _unknowns(moments, dim)
    to_unknowns = to_matrix(unknown_of, 1 + len(unknown_of) - len(moments.known(dim)))
    equations = _equations(moments, relations, unknown_of, budget)
    elimination = eliminate(to_matrix([*equations.values()], to_unknowns.shape[1]), budget)
    identities = list(equations)
    with threads_for(cost, allowance):
        frames = find_frames(moments.pairs, rng, budget) if generators else []
    return Tracial(
        task,
        dim,
        generators,
        moments,
        to_unknowns,
        [identities[k] for k in elimination.independent],
        elimination,
        _without_kernel(frames, list(relations.values())),
        np.flatnonzero([_last_outcomes(alphabet, word) == 0 for word in words]),
    )


def tracial_program(tracial: Tracial, budget: Budget) -> Program:
    moments, basis = tracial.moments, tracial.basis
    if tracial.frames:
        of_orbits = sparse.diags_array(orbit_sizes(moments.pairs)) @ basis[moments.moment_of_orbit]
        blocks = [_block(*frame, moments, of_orbits, budget) for frame in tracial.frames]
    else:
        blocks = [basis[moments.at(tracial.kept[:, None], tracial.kept).ravel()]]
    return Program(_score(tracial) @ basis, blocks)


def certify(tracial: Tracial, solution: Solution) -> tuple[Fraction, SumOfSquares]:
    """Round the dual solution to a sum of squares, and return the bound that the checker proves."""
    moments, task = tracial.moments, tracial.task
    factor = _dual_factor(tracial, solution)
    scale = 2.0 ** (FACTOR_BITS - 1 - np.frexp(abs(factor).max(initial=1e-3))[1])
    factor = np.rint(factor * scale)
    form = _score(tracial) * scale**2
    for start in range(0, len(factor), step := _CHUNK // len(factor)):
        rows = slice(start, start + step)
        where = moments.at(rows, slice(None)).ravel()
        form += np.bincount(where, (factor[rows] @ factor.T).ravel(), len(form))
    multipliers = tracial.elimination.multipliers(form @ tracial.to_unknowns)
    proof = SumOfSquares(
        words=tuple(moments.index),
        generators=as_rows(tracial.generators),
        factor=as_rows(factor.astype(np.int64)),
        identities=tuple(
            (*identity, round(multiplier))
            for identity, multiplier in zip(tracial.identities, multipliers.tolist(), strict=True)
        ),
        unit=(task.ceiling - task.floor) / Fraction(scale) ** 2,
    )
    check_size(proof, task.scenario.shape[2])
    return bound_from(moments, task, tracial.dim, proof), proof


def _step(problem: Problem, level: Level, so_far: BoundsSoFar, allowance: Allowance) -> Outcome:
    tracial = build_tracial(problem, level, allowance)
    size, words = tracial.size, len(tracial.moments.index)
    proving = Cost((600 + 10 * max(size.sides)) * words**2, 0)
    last_resort = problem.options.level is not None or so_far.proof is None
    plan = Plan.of(problem, size, proving, allowance, last_resort)
    allowance.check(plan.cost, str(size))
    solution = plan.solve(lambda: tracial_program(tracial, allowance.budget), allowance)
    return Outcome(*certify(tracial, solution), words, size, plan)


def _forecast(problem: Problem, level: Level, *_: BoundsSoFar) -> tuple[int, Cost]:
    """Sorting the pairs of words into orbits, and naming a trace for each orbit."""
    words = level.spanned().size(_letters(Alphabet.of(problem.task.scenario)))
    if words > MAX_WORDS:
        raise LimitError(f"{words:,} words, and the limit is {MAX_WORDS:,}")
    count = len(problem.generators)
    naming = Cost.of_python(3000 + 3 * words**2 / 6 ** min(count, 4))
    return words, Cost((300 + 150 * count) * words**2, 0.75 * words**2) + naming


def _refusal(problem: Problem, level: Level) -> str | None:
    return "the tracial hierarchy has no products of traces." if level.has_traces else None


def _letters(alphabet: Alphabet) -> Letters:
    questions = dict.fromkeys(alphabet.siblings[effect] for effect in alphabet.effects)
    return {"R": [[state] for state in alphabet.states], "M": [*questions]}


def _score(tracial: Tracial) -> Floats:
    """The score, between 0 and 1, as a form in the moments."""
    where = tracial.moments.of_probabilities().ravel()
    gains = unit_gains(tracial.task).ravel()
    return np.bincount(where, gains, len(tracial.moments.traces)).astype(np.float64)


def _last_outcomes(alphabet: Alphabet, word: Word) -> int:
    return sum(
        letter in alphabet.effects and letter == alphabet.siblings[letter][-1] for letter in word
    )


def _unknowns(moments: Moments, dim: int) -> list[Row]:
    """Each moment in terms of the unknowns.

    Long traces and last outcomes are numbered last, to be eliminated: that keeps the SDP sparse.
    """
    known = moments.known(dim)
    rows: list[Row] = [{0: known[k]} if known.get(k) else {} for k in range(len(moments.traces))]
    order = sorted(
        (len(trace), _last_outcomes(moments.alphabet, trace), k)
        for k, trace in enumerate(moments.traces)
        if trace is not None and k not in known
    )
    for unknown, (*_, k) in enumerate(order, start=1):
        rows[k] = {unknown: 1.0}
    return rows


def _equations(
    moments: Moments,
    relations: dict[tuple[int, int], SignedWords],
    unknown_of: list[Row],
    budget: Budget,
) -> dict[Identity, Row]:
    """The distinct identities among the moments, from one entry of each orbit."""
    rows_of = defaultdict(list)
    for row, column in zip(*(side.tolist() for side in moments.representatives), strict=True):
        rows_of[column].append(row)
    seen = set()
    equations = {}
    for (column, position), terms in relations.items():
        if column not in rows_of:
            continue
        budget.check()
        rows = rows_of[column]
        table = moments.at(np.array(rows)[:, None], np.array([word for word, _ in terms]))
        signs = [sign for _, sign in terms]
        for row, found in zip(rows, table.tolist(), strict=True):
            if (key := tuple(sorted(zip(found, signs, strict=True)))) in seen:
                continue
            seen.add(key)
            equation: Row = defaultdict(float)
            for moment, sign in key:
                for unknown, value in unknown_of[moment].items():
                    equation[unknown] += sign * value
            equations[row, column, position] = {k: v for k, v in equation.items() if v}
    return equations


def _without_kernel(
    frames: list[Frame], relations: list[SignedWords]
) -> list[tuple[Frame, Floats]]:
    """Drop the combinations of words that are zero: they would leave the SDP no interior."""
    if not frames:
        return []
    kernel, found = to_matrix([dict(terms) for terms in relations], frames[0].size), []
    for frame in frames:
        overlap = kernel @ frame.first
        values, vectors = np.linalg.eigh(overlap.T @ overlap)
        found.append((frame, vectors[:, values < 1e-6]))
    return [(frame, mix) for frame, mix in found if mix.size]


def _block(
    frame: Frame, mix: Floats, moments: Moments, of_orbits: Matrix, budget: Budget
) -> Floats:
    """One block of Γ for each variable. Summed over the copies, an orbit's entries are alike."""
    rows, columns = moments.representatives
    whole, side = mix.shape
    block = np.zeros((of_orbits.shape[1], side * side))
    for start in range(0, len(rows), step := max(1, _CHUNK // (whole * max(whole, frame.copies)))):
        budget.check()
        part = slice(start, start + step)
        products = mix.T @ (frame.at(rows[part]) @ frame.at(columns[part]).mT) @ mix
        block += of_orbits[part].T @ products.reshape(-1, side * side)
    square = block.reshape(-1, side, side)
    return np.reshape((square + square.mT) / (2 * frame.copies), (len(block), -1)).T


def _dual_factor(tracial: Tracial, solution: Solution) -> Floats:
    """L on all the words.

    The checker merges orbits, which averages L·Lᵀ over the group. So one copy of each block will
    do, and different blocks can share columns: their cross terms average to zero. If the
    checker would refuse so many columns, the smallest, which come first, are left out.
    """
    most = MAX_FACTOR_ENTRIES // len(tracial.moments.index)
    pieces = [piece[0][:, -most:] for piece in solution.factors[0]]
    width = max(piece.shape[1] for piece in pieces)
    factor = np.zeros((len(tracial.moments.index), width))
    if not tracial.frames:
        factor[tracial.kept] = pieces[0]
    for (frame, mix), piece in zip(tracial.frames, pieces, strict=False):
        factor[:, : piece.shape[1]] += frame.first @ (mix @ piece)
    return factor


_LEVELS = [
    "R M",
    "RM",
    "RM MM MR",
    "RM MM MR RR",
    "RM MM MR RR RMM",
    "RM MM MR RR RMM RRM",
]

TRACIAL = Hierarchy("tracial", "RM", lambda _: _LEVELS, _refusal, _forecast, _step)
