"""The moments that a limit leaves free, and the matrices that it needs to be positive."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from scipy import sparse

from dimbound.algebra.arrays import Floats, Indices
from dimbound.algebra.permutations import orbit_leaders, stabilisers
from dimbound.certificates.limits.moments import ONE, ZERO, LimitMoments
from dimbound.certificates.limits.symmetry import Action, action_of
from dimbound.certificates.quantum.words import V, Word
from dimbound.models.messages.limit import SUBSPACE, Sum, Term
from dimbound.models.scenario import Scenario
from dimbound.models.symmetry import find_symmetries
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import ProofError
from dimbound.sdp.conic.costs import Allowance
from dimbound.sdp.conic.elimination import Row, to_matrix
from dimbound.sdp.conic.program import Matrix
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.hub_moments import random_reflections, word_values
from dimbound.sdp.upper.reduction import STABILISER_SAMPLES, Span, merged, whitened_frames

_TINY_LEAK = 1e-6


@dataclass(frozen=True, eq=False)
class Equations:
    """The rows of the `span`: the traces, then each zero sum for each name, then `completeness`.

    That lists a word and a position, and is repeated for each of the `parts`.
    """

    span: Span
    completeness: list[tuple[Word, int]]
    parts: list[int]


@dataclass(frozen=True, eq=False)
class Positive:
    """One positive sum from an orbit: the `words` of its matrix, and that matrix's frames."""

    number: int
    words: Indices
    frames: list[Floats]


def symmetries(problem: Problem, budget: Budget) -> list[tuple[Indices, Action]]:
    """Symmetries of the task that keep the limit."""
    statement, scenario, inputs = problem.statement, problem.task.scenario, problem.statement.inputs

    def kept(generators: Iterable[Indices]) -> list[tuple[Indices, Action]]:
        running = takewhile(lambda _: not budget.expired, generators)
        return [(each, action) for each in running if (action := action_of(statement, each))]

    if len(found := kept(problem.generators)) == len(problem.generators) or not statement.zero:
        return found
    # The projector onto the zero sums joins the task as further questions, with one answer each.
    first_branches = slice(0, statement.signals, statement.branches)
    rows = statement.weights(statement.zero).astype(float)[:, first_branches]
    values = np.zeros((inputs, inputs, scenario.shape[2]), dtype=np.int64)
    values[:, :, 0] = np.rint(np.linalg.pinv(rows) @ rows * 999_983)
    wider = Scenario.labelled(inputs, [*scenario.outcome_counts, *[1] * inputs])
    effects = sum(scenario.outcome_counts)
    colours = [0] * effects + [1] * inputs
    both = np.concatenate([problem.task.numerators, values], axis=1)
    joint = find_symmetries(wider, both, colours, budget=budget)
    return kept(each[: inputs + effects] for each in joint)


def rows_of(moments: LimitMoments, terms: Sum) -> Matrix:
    """For each name, its moment against this sum, as a form in all the moments."""
    size = len(moments.names)
    columns = np.hstack([moments.of_term(term) for term in terms])
    weights = np.repeat([float(term.weight) for term in terms], size) * (columns != ZERO)
    rows = np.tile(np.arange(size), len(terms))
    matrix = sparse.csr_array((weights, (rows, columns)), shape=(size, moments.count))
    matrix.eliminate_zeros()
    return matrix


def equations(moments: LimitMoments, actions: Sequence[Action], budget: Budget) -> Equations:
    statement, rows = moments.statement, []
    for terms, value in statement.every_trace:
        constant = to_matrix([{ONE: float(value)}], moments.count)
        rows.append(rows_of(moments, terms)[[moments.place(())]] - constant)
    for terms in statement.zero:
        budget.check()
        rows.append(rows_of(moments, terms))
    sums = dict(_completeness(moments, budget))
    matrix = to_matrix([*sums.values()], len(moments.names))
    parts = orbit_leaders([each.parts for each in actions], statement.parts)
    parts += [SUBSPACE] * bool(statement.rank)
    rows += [matrix @ rows_of(moments, (Term(1, part),)) for part in parts if sums]
    moves = [moments.moved(each.parts, each.effects) for each in actions]
    merge, _ = merged(moves, moments.count)
    # Without the number 0, the first unknown is the number 1, which the elimination leaves free.
    merge = merge[:, np.flatnonzero(abs(merge[ZERO + 1 :]).sum(axis=0))]
    return Equations(Span.of(merge, sparse.vstack(rows, format="csr"), budget), [*sums], parts)


def _completeness(moments: LimitMoments, budget: Budget) -> Iterator[tuple[tuple[Word, int], Row]]:
    """An equation for each name with the last effect of a question, if all its terms exist."""
    lasts = {each[-1] for each in moments.effects.questions if len(each) > 2}
    for word in moments.names:
        position = next((k for k, letter in enumerate(word or ()) if letter in lasts), None)
        if word and position is not None:
            budget.check()
            row: Row = {}
            with suppress(ProofError):
                for name, sign in moments.completeness(word, position):
                    row[name] = row.get(name, 0) + sign
                yield (word, position), row


def positives(
    moments: LimitMoments, actions: Sequence[Action], rng: np.random.Generator, allowance: Allowance
) -> list[Positive]:
    statement, count = moments.statement, len(moments.statement.every_positive)
    inside, outside = _idle_matrices(moments, rng)
    joint = [np.hstack([each.positive, count + each.effects]) for each in actions]
    leaks = any(trace for _, trace in statement.idle)
    known: dict[object, list[Floats]] = {}
    found = []
    leaders = orbit_leaders([each.positive for each in actions], count)
    groups = stabilisers(joint, leaders, STABILISER_SAMPLES, rng)
    for number, group in zip(leaders, groups, strict=True):
        allowance.budget.check()
        within, beyond = statement.idle_traces(statement.every_positive[number])
        # Inside V a word acts as if it ended in V, and the parts know only the words of the level.
        chosen = [bool(beyond) or not leaks or word[-1:] == (V,) for word in moments.words]
        words = np.flatnonzero(chosen)
        fixing = {(each[count:] - count).tobytes() for each in group}
        key = within, beyond, frozenset(fixing)
        if key not in known:
            near, far = _in_proportion(float(within), float(beyond))
            mean = (near * inside + far * outside)[np.ix_(words, words)]
            every = (moments.word_move(np.frombuffer(each, np.intp)) for each in sorted(fixing))
            moves = [(np.searchsorted(words, to[words]), signs[words]) for to, signs in every]
            known[key] = whitened_frames(moves, mean, rng, allowance) if mean.any() else []
        found += [Positive(number, words, known[key])] if known[key] else []
    return found


def _in_proportion(within: float, beyond: float) -> tuple[float, float]:
    """Frames scaled to a tiny leak would break the solver, or lose its words as rounding."""
    if 0 < min(within, beyond) < _TINY_LEAK * max(within, beyond):
        return max(within, beyond / 10), max(beyond, within / 10)
    return within, beyond


def _idle_matrices(moments: LimitMoments, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The mean matrices of a part of trace 1 inside V, and outside it, for random measurements.

    The space is large enough, and V too, that no two words are alike by chance.
    """
    effects, words = moments.effects, moments.words
    groups = [*dict.fromkeys(effects.siblings[letter] for word in words for letter in word)]
    dim = max(8, 2 * max(map(len, groups), default=0))
    means = np.zeros((2, len(words), len(words)))
    for _ in range(rounds := 4 + 4 * len(words) // dim**2):
        within = np.arange(dim) < dim // 2 * effects.has_subspace
        letters = {V: np.diag(within).astype(complex)}
        for group in (each for each in groups if V not in each):
            ranks = 1 + rng.multinomial(dim - len(group), [1 / len(group)] * len(group))
            *drawn, one = random_reflections((tuple(ranks),), dim, 1, rng)[:, 0]
            letters |= {
                a: s if len(group) == 2 else (one + s) / 2
                for a, s in zip(group, drawn, strict=True)
            }
        place = {letter: k for k, letter in enumerate(letters)}
        stack = np.array([*letters.values(), np.eye(dim)])[:, None]
        values = word_values([(tuple(map(place.__getitem__, word)),) for word in words], stack)
        for mean, side in zip(means, (within, ~within), strict=True):
            flat = np.ascontiguousarray(values[..., side]).reshape(len(words), -1).view(np.float64)
            mean += flat @ flat.T / (rounds * max(side.sum(), 1))
    return means[0], means[1]
