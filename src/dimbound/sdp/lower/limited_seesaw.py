"""The see-saw under any limit on the message.

The best message for given measurements is a small SDP. Rather than solve it each time, one step of
Douglas–Rachford splitting moves the message, and one step of the see-saw the measurements.
Where that is slow to settle, as it is for a very small leak, the SDP is solved after all.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from dimbound.algebra.arrays import Mask, Operators
from dimbound.certificates.quantum.proof_sizes import MAX_DIM
from dimbound.models.messages.limit import Statement
from dimbound.models.strategies import dagger
from dimbound.models.task import Task
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.quantum_proof import MixedStrategy
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import OutOfTimeError, SolverError
from dimbound.runtime.jobs import run_jobs
from dimbound.sdp.conic.program import unit_gains
from dimbound.sdp.lower.messages import Equations, Messages
from dimbound.sdp.lower.rounding import as_tuples, diagonal_povms, exact_povm
from dimbound.sdp.lower.seesaw import discriminate, random_povms

# No dimension is known to suffice, so the batches take these in turn, above the least that can.
# The first batch takes three.
_EXTRA_DIMENSIONS = (0, 1, 2, 0, 1, 2, 4, 6)
_RESTARTS, _BATCH_ENTRIES = 8, 2**16
_ROUGH_STEPS, _POLISH_STEPS, _POLISHED, _SETTLED = 200, 2000, 1e-11, 1e-8
_SOLVED_STEPS, _MOST_VARIABLES = 40, 250
# The measurements wait so many steps, since the best answer to the idle message is a constant.
_HELD = 3
# With a faster pace or less damping, the message and the measurements can chase each other.
_PACE, _DAMPING, _RELAXATION = 0.25, 0.3, 1.25
_MOST_EMBEDDED = 10**5


@dataclass(frozen=True, eq=False)
class _State:
    """For each restart, the point of the splitting, and roots[(m, y), b] of Bob's effects."""

    point: Operators
    roots: Operators
    score: float = -math.inf
    settled: bool = False


@dataclass(frozen=True, eq=False)
class _Climber:
    task: Task
    messages: Messages

    @property
    def statement(self) -> Statement:
        return self.messages.equations.statement

    @cached_property
    def valid(self) -> Mask:
        return np.tile(self.task.scenario.valid, (self.statement.branches, 1))

    @cached_property
    def gains(self) -> Operators:
        """gains[signal, (m, y, b)], for the signals over their scales."""
        scenario, statement = self.task.scenario, self.statement
        gains = np.zeros(scenario.shape)
        gains[:, scenario.valid] = unit_gains(self.task)
        each = np.einsum("xe,mn->xmne", gains.reshape(len(gains), -1), np.eye(statement.branches))
        scales = self.messages.scales[: statement.signals, None]
        return np.asarray(each.reshape(statement.signals, -1) * scales, dtype=np.complex128)

    def start(self, rng: np.random.Generator) -> _State:
        idle, dim = self.messages.idle, self.messages.dim
        count = min(_RESTARTS, 1 + _BATCH_ENTRIES // ((len(idle) + self.valid.size) * dim**2))
        point = np.tile(idle[:, :, None] * np.eye(dim), (count, 1, 1, 1)).astype(np.complex128)
        return _State(point, np.ascontiguousarray(random_povms(rng, count, self.valid, dim)))

    def climb(self, state: _State, steps: int, budget: Budget) -> _State:
        """The best restart."""
        point, roots, signals = state.point, state.roots, self.statement.signals
        count, dim, pace = len(point), self.messages.dim, _PACE * signals
        for step in range(steps):
            values, vectors = np.linalg.eigh(point)
            positive = vectors * values.clip(0)[..., None, :] @ dagger(vectors)
            wanted = 2 * positive - point
            pull = self.gains @ (roots @ dagger(roots)).reshape(count, -1, dim * dim)
            wanted[:, :signals] += pace * pull.reshape(count, signals, dim, dim)
            move = self.messages.project(wanted) - positive
            duals, point = positive - point, point + _RELAXATION * move
            if step >= _HELD:
                targets = self.gains.T @ positive[:, :signals].reshape(count, signals, -1)
                damping = _DAMPING * (1 + step // 1000)
                roots = discriminate(targets.reshape(roots.shape), roots, damping)
            if (step > _HELD and abs(move).max() < _POLISHED) or budget.expired:
                break
        # The Lagrangian: the duals charge a message for what it still lacks of being positive.
        duals[:, :signals] += pace * pull.reshape(count, signals, dim, dim)
        scores = (
            np.vecdot(duals.reshape(count, -1), (positive + move).reshape(count, -1)).real / pace
        )
        best = [scores.argmax()]
        return _State(
            point[best], roots[best], float(scores.max()), abs(move[best]).max() < _SETTLED
        )

    def climb_by_sdp(self, state: _State, budget: Budget) -> _State:
        """The plain see-saw from these measurements, for as long as it gains."""
        roots, signals, dim = state.roots, self.statement.signals, self.messages.dim
        state = replace(state, score=-math.inf)
        with suppress(OutOfTimeError, SolverError, ArithmeticError, np.linalg.LinAlgError):
            for _ in range(_SOLVED_STEPS):
                pull = self.gains @ (roots @ dagger(roots)).reshape(-1, dim * dim)
                point = self.messages.best(pull, budget)
                score = float(np.vdot(pull, point[:signals]).real)
                if score < state.score + 1e-10:
                    break
                state = _State(point[None], roots, score)
                targets = (self.gains.T @ point[:signals].reshape(signals, -1)).reshape(roots.shape)
                # What all outcomes share changes no choice, and would drown what does.
                targets -= targets.mean(axis=2, keepdims=True)
                targets -= np.linalg.eigvalsh(targets).min() * np.eye(dim)
                for _ in range(30):
                    roots = discriminate(targets, roots)
        return state

    def exact(self, state: _State) -> MixedStrategy:
        values, vectors = np.linalg.eigh(state.point[0])
        parts, scale = self.messages.exact(vectors * values.clip(0)[:, None] @ dagger(vectors))
        effects = np.split(state.roots[0] @ dagger(state.roots[0]), self.statement.branches)
        counts = self.task.scenario.outcome_counts
        povms = tuple(
            tuple(exact_povm(each[y, :n]) for y, n in enumerate(counts)) for each in effects
        )
        return MixedStrategy(as_tuples(parts.tolist()), scale, self.statement.inputs, povms)


@dataclass(frozen=True, eq=False)
class LimitedSeesaw:
    task: Task
    statement: Statement
    classical: ClassicalValue
    seed: int
    most_batches = 12

    @cached_property
    def _equations(self) -> Equations:
        return Equations(self.statement)

    @property
    def entries(self) -> int:
        _, questions, outcomes = self.task.scenario.shape
        matrices = (
            len(self.statement.every_positive) + self.statement.branches * questions * outcomes
        )
        return matrices * self._dim(2) ** 2 + self.statement.parts**2

    @property
    def batch_seconds(self) -> float:
        return 0.05 + 5e-4 * self.entries

    @property
    def exact_seconds(self) -> float:
        return 3e-5 * self.entries

    def first(self) -> MixedStrategy:
        """The classical strategy, if its matrices are small, and else the idle message."""
        return _embedded(self.task, self.statement, self.classical)

    def better(
        self, numbers: Iterable[int], score: float, budget: Budget
    ) -> Iterator[MixedStrategy]:
        """Strategies from these batches that may beat `score`."""
        jobs = (job for number in numbers for job in ([number + 2] if number else range(3)))
        found = sorted(run_jobs(self._batch, jobs, budget.share(0.6)), key=lambda pair: pair[0])
        # Among near ties, the smallest space gives the simplest strategy.
        found.sort(key=lambda pair: 1e-6 * self._dim(pair[0]) - pair[1].score)
        if not found or found[0][1].score < score - 1e-4:
            return
        climber, rough = self._climber(found[0][0]), found[0][1]
        polished = climber.climb(rough, _POLISH_STEPS, budget)
        yield climber.exact(polished)
        if polished.settled:
            return
        for number, state in found[:3]:
            if self.statement.parts * self._dim(number) ** 2 <= _MOST_VARIABLES:
                climber = self._climber(number)
                yield climber.exact(climber.climb_by_sdp(state, budget))

    def near(self, strategy: MixedStrategy, budget: Budget) -> MixedStrategy:
        """One climb from the measurements of a strategy, such as the best for a similar task."""
        dim = len(strategy.parts[0])
        climber = _Climber(self.task, Messages(self._equations, dim))
        effects = np.zeros((*climber.valid.shape, dim, dim), dtype=np.complex128)
        effects[climber.valid] = strategy.float_effects()
        values, vectors = np.linalg.eigh(effects)
        roots = vectors * np.sqrt(values.clip(0))[..., None, :]
        idle = (climber.messages.idle[None, :, :, None] * np.eye(dim)).astype(np.complex128)
        return climber.exact(climber.climb(_State(idle, roots[None]), _POLISH_STEPS, budget))

    def _batch(self, number: int, budget: Budget) -> _State:
        climber = self._climber(number)
        return climber.climb(
            climber.start(np.random.default_rng([self.seed, number])), _ROUGH_STEPS, budget
        )

    def _climber(self, number: int) -> _Climber:
        return _Climber(self.task, Messages(self._equations, self._dim(number)))

    def _dim(self, number: int) -> int:
        return max(self.statement.rank + 1, 2) + _EXTRA_DIMENSIONS[number % len(_EXTRA_DIMENSIONS)]


def _embedded(task: Task, statement: Statement, classical: ClassicalValue) -> MixedStrategy:
    """Each classical message is a branch, if the limit has those, and else a basis vector."""
    strategy, own = classical.strategy, classical.proof.limit
    rows, branches = np.array(strategy.decoding), statement.branches
    chances = strategy.chances or tuple(((m, Fraction(1)),) for m in strategy.encoding)
    chances += own.parts if own else ()
    dim = 1 if branches > 1 else max(len(rows), statement.rank)
    if dim > MAX_DIM or statement.parts * dim**2 > _MOST_EMBEDDED:
        dim, rank = statement.rank + 1, statement.rank
        rows = np.zeros((branches * dim, rows.shape[1]), dtype=int)
        diagonals = np.array(
            [[within / max(rank, 1)] * rank + [beyond] for within, beyond in statement.idle]
        )
    else:
        diagonals = np.zeros((len(chances), branches * dim), dtype=object)
        for diagonal, pairs in zip(diagonals, chances, strict=True):
            for message, chance in pairs:
                diagonal[message] += chance
    scale = math.lcm(*(entry.denominator for entry in diagonals.flat))
    parts = np.zeros((statement.parts, dim, dim, 2), dtype=object)
    whole = np.frompyfunc(int, 1, 1)(diagonals * scale)
    parts[:, range(dim), range(dim), 0] = whole.reshape(-1, dim)
    answers = np.resize(rows, (branches, dim, rows.shape[1]))
    povms = tuple(diagonal_povms(each, task.scenario) for each in answers)
    return MixedStrategy(as_tuples(parts.tolist()), scale, statement.inputs, povms)
