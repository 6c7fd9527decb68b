"""The quantum upper bound: one step of a hierarchy at a time, keeping the best bound so far."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from dimbound.algebra.arrays import Indices
from dimbound.certificates.quantum.words import Alphabet
from dimbound.models.symmetry import find_symmetries
from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN, Bound
from dimbound.results.quantum_value import Hierarchy, Step, SumOfSquares
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import OutOfTimeError
from dimbound.runtime.jobs import blas_threads, run_jobs
from dimbound.sdp.conic.costs import Size, certifying_seconds
from dimbound.sdp.conic.solvers.table import SOLVERS, solve
from dimbound.sdp.options import Options
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.rank_profiles import Profile, profile_ceiling, rank_profiles
from dimbound.sdp.upper.sampled import build_sampled
from dimbound.sdp.upper.tracial import build_tracial, certify, tracial_program

# What SCS can reach on a problem too large for anything else. The certificate absorbs the error.
_FIRST_ORDER_TOLERANCE = 1e-6
_THREADED_FROM_VARIABLES = 1000


@dataclass
class UpperSearch:
    """`profile_bounds` holds the best bound so far on each rank profile, between 0 and 1."""

    task: Task
    dim: int
    options: Options
    seed: int
    proven: Bound
    sum_of_squares: SumOfSquares | None = None
    numerical: Bound | None = None
    profile_bounds: dict[Profile, float] = field(default_factory=dict)

    @property
    def bound(self) -> Bound:
        return min(self.proven, self.numerical or self.proven, key=lambda bound: bound.number)

    @cached_property
    def generators(self) -> Sequence[Indices]:
        task = self.task
        return find_symmetries(task.scenario, task.numerators) if self.options.symmetry else []

    def blank_step(self, hierarchy: Hierarchy, level: Level) -> Step:
        alphabet = Alphabet.of(self.task.scenario)
        words = level.size(alphabet, alphabet.effects)
        return Step(hierarchy, str(level), words, 0, (), 0, self.options.chosen_solver, None, 0, "")

    def run(self, hierarchy: Hierarchy, level: Level, goal: Fraction, budget: Budget) -> Step:
        """Take one step. A rank profile already bounded by `goal` needs no further work.

        Raises LimitError, OutOfTimeError or SolverError, and then no bound has changed.
        """
        started = time.monotonic()
        step = self.blank_step(hierarchy, level)
        if hierarchy == "tracial":
            step = self._tracial(step, level, budget)
        else:
            step = self._sampled(step, level, goal, budget)
        return replace(step, seconds=round(time.monotonic() - started, 3), status="solved")

    def _tracial(self, step: Step, level: Level, budget: Budget) -> Step:
        options, rng = self.options, np.random.default_rng(self.seed)
        with blas_threads(budget.workers if step.words >= _THREADED_FROM_VARIABLES else 1):
            tracial = build_tracial(
                self.task, self.dim, level, self.generators, options.memory_limit, rng, budget
            )
        size = tracial.size
        budget = budget.share(1, at_most=budget.remaining - certifying_seconds(step.words, size))
        solver, tolerance = self._solver_for(size, budget)
        SOLVERS[solver].cost(size).check(str(size), options.memory_limit, budget)
        with blas_threads(budget.workers if size.variables >= _THREADED_FROM_VARIABLES else 1):
            solution = solve(tracial_program(tracial, budget), solver, tolerance, budget)
        exact, proof = certify(tracial, solution)
        bound = Bound.outward(exact, "certificate", "upper")
        if bound.number < self.proven.number:
            self.proven, self.sum_of_squares = bound, proof
        step = replace(step, variables=size.variables, blocks=_sorted(size), solver=solver)
        return replace(step, programs=1, bound=bound.value)

    def _solver_for(self, size: Size, budget: Budget) -> tuple[str, float]:
        options = self.options
        fits = SOLVERS[options.chosen_solver].cost(size).fits(options.memory_limit, budget)
        last_resort = options.level is not None or self.sum_of_squares is None
        if options.solver == "auto" and not fits and size.sparse and last_resort:
            return "scs", max(options.tolerance, _FIRST_ORDER_TOLERANCE)
        return options.chosen_solver, options.tolerance

    def _sampled(self, step: Step, level: Level, goal: Fraction, budget: Budget) -> Step:
        task, spread = self.task, self.task.ceiling - self.task.floor
        bounds = dict(self.profile_bounds) or {
            profile: profile_ceiling(task, profile)
            for profile in rank_profiles(task.scenario, self.dim, self.generators)
        }
        settled = float((goal - task.floor) / spread)
        # The likeliest winners go first, and among them the largest, which may not fit.
        waiting = sorted(
            (profile for profile in bounds if bounds[profile] > settled),
            key=lambda profile: (-bounds[profile], max(profile), sum(rank**2 for rank in profile)),
        )
        jobs = (
            ProfileJob(task, self.dim, level, each, self.options, self.seed) for each in waiting
        )
        sizes = []
        for job, (value, size) in run_jobs(bound_profile, jobs, budget):
            bounds[job.profile] = min(value, bounds[job.profile])
            sizes.append(size)
            budget.report(
                f"sampled hierarchy at {level}: rank profile {len(sizes)} of {len(waiting)}"
            )
        if len(sizes) < len(waiting):
            raise OutOfTimeError
        self.profile_bounds = bounds
        highest = task.floor + spread * Fraction(max(bounds.values()))
        # A solver's word must win by more than noise to take the place of a proof.
        if 0 < self.proven.number - highest < min(spread / 10**8, CLOSED_WITHIN / 10):
            highest = self.proven.number
        self.numerical = Bound(float(np.nextafter(float(highest), np.inf)), None, "numerical")
        largest = max(sizes, key=lambda size: (size.variables, size.sides), default=Size(0, ()))
        step = replace(step, variables=largest.variables, blocks=_sorted(largest))
        return replace(step, programs=len(sizes), bound=self.numerical.value)


@dataclass(frozen=True)
class ProfileJob:
    task: Task
    dim: int
    level: Level
    profile: Profile
    options: Options
    seed: int


def bound_profile(job: ProfileJob, budget: Budget) -> tuple[float, Size]:
    """A bound between 0 and 1 on one rank profile, padded by the solver's accuracy."""
    task, options = job.task, job.options
    stabiliser = (
        find_symmetries(task.scenario, task.numerators, job.profile) if options.symmetry else []
    )
    rng = np.random.default_rng([job.seed, *job.profile])
    program = build_sampled(
        task, job.dim, job.level, job.profile, stabiliser, options, rng, budget
    ).program()
    size = Size(program.variables, program.sides)
    SOLVERS[options.chosen_solver].cost(size).check(str(size), options.memory_limit, budget)
    solution = solve(program, options.chosen_solver, options.tolerance, budget)
    return solution.bound + solution.error + options.tolerance, size


def _sorted(size: Size) -> tuple[int, ...]:
    return tuple(sorted(size.sides, reverse=True))
