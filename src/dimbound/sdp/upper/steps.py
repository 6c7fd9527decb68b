"""What every hierarchy provides, and the state that their steps share."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from dimbound.certificates.quantum.rank_profiles import Profile
from dimbound.results.quantum_proof import LimitSquares, ProfileCover, ProfileProof, SumOfSquares
from dimbound.runtime.jobs import blas_threads
from dimbound.sdp.conic.costs import Allowance, Cost, Size
from dimbound.sdp.conic.program import Program, Solution
from dimbound.sdp.conic.solvers.table import SOLVERS, solve, solving_cost
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.levels import Level

UpperProof = SumOfSquares | ProfileCover | LimitSquares

ProfileBounds = dict[Profile, tuple[Fraction, ProfileProof | None]]
"""The best bound on each orbit of rank profiles. A ceiling needs no proof."""

_STARTING_QICS = Cost.of_python(2e6)
# What SCS can reach on a problem too large for anything else. The certificate absorbs the error.
_FIRST_ORDER_TOLERANCE = 1e-6
_THREADED_FROM_SECONDS = 2


@dataclass
class BoundsSoFar:
    """The bracket so far.

    A profile at or below `settled` needs no further step, and a solver may stop at `lower`.
    """

    lower: Fraction
    settled: Fraction
    proof: UpperProof | None = None
    profiles: ProfileBounds = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """A step's proven bound, and the words, the size and the plan of its largest SDP."""

    bound: Fraction
    proof: UpperProof
    words: int
    size: Size
    plan: "Plan"
    programs: int = 1
    status: str = "solved"


@dataclass(frozen=True)
class Hierarchy:
    """`name` is what --hierarchy calls it, and `kinds` the letters of its words.

    `levels` lists its levels from the cheapest up. `refusal` says why it cannot bound a problem at
    a level, if so. `forecast` gives a level's words and its least cost at once. `run` raises
    LimitError, OutOfTimeError, PostponedError or SolverError if it gets no bound. Unless it
    takes `any_limit`, it bounds only a qudit.
    """

    name: str
    kinds: str
    levels: Callable[[Problem], list[str]]
    refusal: Callable[[Problem, Level], str | None]
    forecast: Callable[[Problem, Level, BoundsSoFar], tuple[int, Cost]]
    run: Callable[[Problem, Level, BoundsSoFar, Allowance], Outcome]
    any_limit: bool = False


@dataclass(frozen=True)
class Plan:
    """How an SDP is to be solved. `proving` is the cost of turning its dual into a proof."""

    solver: str
    tolerance: float
    solving: Cost
    proving: Cost

    @classmethod
    def of(
        cls, problem: Problem, size: Size, proving: Cost, allowance: Allowance, last_resort: bool
    ) -> "Plan":
        options = problem.options
        solver, tolerance = options.solver, options.tolerance
        if solver == "auto":
            own, qics = solving_cost(size, "arrow"), solving_cost(size, "qics") + _STARTING_QICS
            ours = allowance.fits(own) and own.seconds <= qics.seconds
            solver = "arrow" if ours or not size.sparse else "qics"
            if size.sparse and last_resort and not ours and not allowance.fits(qics):
                solver, tolerance = "scs", max(tolerance, _FIRST_ORDER_TOLERANCE)
        return cls(solver, tolerance, solving_cost(size, solver), proving)

    @property
    def cost(self) -> Cost:
        return self.solving + self.proving

    def solve(self, program: Callable[[], Program], allowance: Allowance) -> Solution:
        """Build the program and solve it, with time left over for the proof."""
        budget = allowance.budget
        budget = budget.share(1, at_most=budget.remaining - 2 * self.proving.seconds)
        own = SOLVERS[self.solver].has_own_threads
        with blas_threads(1) if own else threads_for(self.solving, allowance):
            return solve(program(), self.solver, self.tolerance, budget)


def threads_for(cost: Cost, allowance: Allowance) -> AbstractContextManager[Any]:
    return blas_threads(allowance.budget.workers if cost.seconds > _THREADED_FROM_SECONDS else 1)
