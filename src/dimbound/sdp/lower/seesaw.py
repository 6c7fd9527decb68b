"""The see-saw: alternately the best states for the measurements, and better measurements.

A batch of restarts is one array, and no step calls a solver. A POVM is held as roots A[b],
with effects A[b]·A[b]†, so that it stays positive and normalised by construction.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from dimbound.algebra.arrays import Floats, Indices, Mask, Operators
from dimbound.models.strategies import ClassicalStrategy, dagger
from dimbound.models.task import Task
from dimbound.runtime.budget import Budget
from dimbound.runtime.jobs import run_jobs
from dimbound.sdp.conic.program import unit_gains
from dimbound.sdp.operators import gaussian, polar, projectors

RESTARTS_PER_BATCH = 32

_BATCH_ENTRIES = 2**19
_ROUGH, _POLISHED = 1e-7, 1e-15
_ROUGH_STEPS, _POLISH_STEPS = 300, 3000


@dataclass(frozen=True, eq=False)
class Candidate:
    """State vectors and roots[y, b] of the effects, with their score between 0 and 1."""

    score: float
    states: Operators
    roots: Operators


@dataclass(frozen=True, eq=False)
class Batch:
    """One job. With `start`, one of its restarts begins from that classical strategy."""

    task: Task
    dim: int
    projective: bool
    seed: tuple[int, int]
    start: ClassicalStrategy | None = None
    restarts: int = RESTARTS_PER_BATCH


def best_candidate(batches: Iterable[Batch], budget: Budget) -> Candidate | None:
    """The best strategy from these batches, polished, or None if there was no time for any."""
    found = sorted(run_jobs(run_batch, batches, budget.share(0.7)), key=lambda pair: pair[0].seed)
    if not found:
        return None
    batch, best = max(found, key=lambda pair: pair[1].score)
    return _Climber.of(batch).climb(best.roots[None].copy(), _POLISHED, _POLISH_STEPS, budget)


def run_batch(batch: Batch, budget: Budget) -> Candidate:
    return _Climber.of(batch).climb(_starts(batch), _ROUGH, _ROUGH_STEPS, budget)


@dataclass(frozen=True, eq=False)
class _Climber:
    """gains[x, (y, b)] is the task, between 0 and 1."""

    gains: Operators
    valid: Mask
    projective: bool

    @classmethod
    def of(cls, batch: Batch) -> Self:
        scenario = batch.task.scenario
        gains = np.zeros(scenario.shape, dtype=np.complex128)
        gains[:, scenario.valid] = unit_gains(batch.task)
        return cls(gains.reshape(len(gains), -1), scenario.valid, batch.projective)

    def climb(self, roots: Operators, tolerance: float, steps: int, budget: Budget) -> Candidate:
        """The best restart, once each gains less than `tolerance` in a step.

        Steps carry Nesterov's momentum. One that loses is undone, and its momentum is dropped.
        """
        scores, streaks = np.full(len(roots), -np.inf), np.zeros(len(roots))
        active, ahead = np.arange(len(roots)), roots
        for step in range(steps):
            reached, moved = self.step(ahead)
            gained, streak = reached - scores[active], streaks[active]
            kept = gained > 0
            moved[~kept] = roots[active[~kept]]
            momentum = (streak / (streak + 3)).reshape(-1, 1, 1, 1, 1)
            ahead = moved + momentum * (moved - roots[active])
            roots[active], streaks[active] = moved, (streak + 1) * kept
            scores[active[kept]] = reached[kept]
            # A restart that could not catch the leader even at its present pace is given up.
            rising = (gained > tolerance) & (reached + gained * (steps - step) > scores.max())
            going = rising | ((gained < -tolerance) & (streak > 1))
            active, ahead = active[going], ahead[going]
            if not len(active) or budget.expired:
                break
        best = roots[[scores.argmax()]]
        score, states = self.best_states(best)
        return Candidate(float(score[0]), states[0], best[0])

    def step(self, roots: Operators) -> tuple[Floats, Operators]:
        """Better measurements and what they score. `roots` itself need not be a POVM."""
        _, states = self.best_states(roots)
        count, inputs, _ = states.shape
        densities = (states[..., :, None] * states[..., None, :].conj()).reshape(count, inputs, -1)
        targets = (self.gains.T @ densities).reshape(roots.shape)
        better = better_roots(targets, roots, self.valid, self.projective)
        return np.vecdot(
            better.reshape(count, -1), (targets @ better).reshape(count, -1)
        ).real, better

    def best_states(self, roots: Operators) -> tuple[Floats, Operators]:
        """Each state is the top eigenvector of Σ c[x, y, b]·M[y, b]."""
        count, *_, dim = roots.shape
        operators = self.gains @ (roots @ dagger(roots)).reshape(count, -1, dim * dim)
        values, vectors = np.linalg.eigh(operators.reshape(count, -1, dim, dim))
        return values[..., -1].sum(axis=1), vectors[..., -1]


def better_roots(targets: Operators, roots: Operators, valid: Mask, projective: bool) -> Operators:
    """Raise Σ tr(T[y, b]·M[y, b]), for the targets T[y, b] = Σ c[x, y, b]·ρ[x]."""
    if roots.shape[2] == 2:
        values, bases = np.linalg.eigh(targets[:, :, 1] - targets[:, :, 0])
        return projectors(bases, ((values > 0) & valid[:, 1:]).astype(np.intp), 2)
    if projective:
        return _rotate(targets, roots, valid)
    return discriminate(targets, roots)


def _rotate(targets: Operators, roots: Operators, valid: Mask) -> Operators:
    """Give each vector of a basis its best outcome, and turn the basis towards the targets."""
    bases = basis_of(roots)
    pulled = targets @ bases[:, :, None]
    worth = (bases[:, :, None].conj() * pulled).sum(axis=3).real
    outcomes = np.where(valid[:, :, None], worth, -1).argmax(axis=2)
    chosen = np.take_along_axis(pulled, outcomes[:, :, None, None, :], axis=2)[:, :, 0]
    return projectors(polar(chosen), outcomes, roots.shape[2])


def discriminate(targets: Operators, roots: Operators, damping: float = 1e-6) -> Operators:
    """The fixed-point step of state discrimination: A[b] ← (Σ T·A·A†·T)^(−1/2)·T[b]·A[b]."""
    count, questions, outcomes, dim, _ = roots.shape
    # A little of the identity changes no score, and keeps the sum invertible.
    nudge = damping * abs(targets).max(axis=(2, 3, 4), keepdims=True) + 1e-100
    pulled = (targets @ roots + nudge * roots).swapaxes(2, 3).reshape(count, questions, dim, -1)
    return polar(pulled).reshape(count, questions, dim, outcomes, dim).swapaxes(2, 3)


def basis_of(effects: Operators) -> Operators:
    """A basis in which the projectors effects[..., b] are all diagonal, sorted by outcome."""
    weights = np.arange(effects.shape[-3])[:, None, None]
    return np.asarray(np.linalg.eigh((effects * weights).sum(axis=-3))[1])


def _starts(batch: Batch) -> Operators:
    """Random measurements, as roots[restart, y, b]."""
    scenario, dim = batch.task.scenario, batch.dim
    inputs, questions, outcomes = scenario.shape
    rng = np.random.default_rng(batch.seed)
    count = min(batch.restarts, 1 + _BATCH_ENTRIES // ((inputs + questions * outcomes) * dim**2))
    if batch.projective:
        answers = np.stack([_answers(rng, count, n, dim) for n in scenario.outcome_counts], axis=1)
        roots = projectors(polar(gaussian(rng, count, questions, dim, dim)), answers, outcomes)
    else:
        roots = random_povms(rng, count, scenario.valid, dim)
    if batch.start is not None:
        decoding = np.array(batch.start.decoding)[np.arange(dim) % batch.start.dim]
        classical = projectors(np.eye(dim, dtype=np.complex128), decoding.T, outcomes)
        roots = np.concatenate([classical[None], roots])
    return np.ascontiguousarray(roots)


def random_povms(rng: np.random.Generator, count: int, valid: Mask, dim: int) -> Operators:
    questions, outcomes = valid.shape
    rows = gaussian(rng, count, questions, dim, outcomes, dim) * valid[:, None, :, None]
    return polar(rows.reshape(count, questions, dim, -1)).reshape(rows.shape).swapaxes(2, 3)


def _answers(rng: np.random.Generator, count: int, outcomes: int, dim: int) -> Indices:
    """An outcome for each basis vector. Half get even ranks, which chance would seldom give."""
    answers = rng.integers(outcomes, size=(count, dim))
    shuffled = rng.random((count, outcomes)).argsort(axis=1)
    answers[::2] = shuffled[::2, np.arange(dim) % outcomes]
    return answers
