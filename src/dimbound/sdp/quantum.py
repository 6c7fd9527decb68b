"""The quantum value: climb the hierarchies, and restart the see-saw, until the bracket closes."""

from dataclasses import replace
from fractions import Fraction

from dimbound.certificates.quantum.check import is_classical
from dimbound.models.messages.limit import Limit
from dimbound.models.symmetry import find_symmetries
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, is_closed
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.quantum_proof import (
    LimitSquares,
    MixedStrategy,
    ProfileCover,
    QuantumProof,
    RationalStrategy,
    SumOfSquares,
)
from dimbound.results.quantum_value import QuantumValue, closed_width
from dimbound.runtime.budget import Budget
from dimbound.sdp.lower.search import LowerSearch
from dimbound.sdp.options import Options, Problem
from dimbound.sdp.upper.search import UpperSearch
from dimbound.sdp.upper.steps import BoundsSoFar

# What the see-saw may cost, against the steps so far and the next.
_SEESAW_SHARE = 0.5
# A gap of this share of the task's range is the solver's error, and no higher level mends it.
_RESOLUTION = Fraction(2, 10**8)


def quantum_value(
    task: Task,
    limit: Limit,
    classical: ClassicalValue,
    options: Options,
    budget: Budget,
    seed: int,
    threshold: Fraction | None = None,
    target: Fraction | None = None,
) -> QuantumValue:
    """A bracket on the quantum value. With a `threshold`, it is enough to tell on which side.

    The climb ends at the width `target`, which is by default that of a closed bracket.
    """
    target = target or max(closed_width(task), (task.ceiling - task.floor) * _RESOLUTION)
    lower = LowerSearch(task, limit, classical, options.projective, seed)
    no_advantage = is_classical(task, limit)
    bound = classical.upper if no_advantage else Bound.of(task.ceiling, "certificate")
    upper = None
    if not no_advantage and lower.bound.number < task.ceiling:
        problem = Problem(task, limit, options, seed)
        upper = _narrow(lower, problem, bound, threshold, target, budget)
    bound, proof = (upper.bound, upper.so_far.proof) if upper else (bound, None)
    strategy = lower.strategy
    return QuantumValue(
        lower=lower.bound,
        upper=bound,
        closed=is_closed(lower.bound, bound, closed_width(task)),
        proven_upper=bound,
        measurements="projective" if options.projective else "povm",
        steps=tuple(upper.steps) if upper else (),
        proof=QuantumProof(
            strategy=strategy if isinstance(strategy, RationalStrategy) else None,
            mixed_strategy=strategy if isinstance(strategy, MixedStrategy) else None,
            limit_squares=proof if isinstance(proof, LimitSquares) else None,
            sum_of_squares=proof if isinstance(proof, SumOfSquares) else None,
            classical=classical if no_advantage else None,
            profiles=proof if isinstance(proof, ProfileCover) else None,
        ),
    )


def _narrow(
    lower: LowerSearch,
    problem: Problem,
    bound: Bound,
    threshold: Fraction | None,
    target: Fraction,
    budget: Budget,
) -> UpperSearch | None:
    """Only an open bracket earns more restarts, or another step."""
    task, options = problem.task, problem.options

    def is_open() -> bool:
        low, high = lower.bound.number, bound.number
        return high - low > target and (threshold is None or low < threshold <= high)

    if is_open():
        lower.extend_to(1, budget.share(0.4))
    if not (is_open() or options.level):
        return None
    if options.symmetry:
        found = find_symmetries(task.scenario, task.numerators, budget=budget.share(0.3))
        problem = replace(problem, generators=found)
    upper = UpperSearch(problem, bound, BoundsSoFar(lower.bound.number, lower.bound.number))

    def wants_step() -> bool:
        return not budget.expired and (is_open() or bool(options.level and not upper.steps))

    spent = 0.0
    while wants_step() and (seconds := upper.next_seconds) is not None:
        if upper.steps and seconds < budget.remaining:
            spent += seconds
            batches = int(_SEESAW_SHARE * spent / lower.seesaw.batch_seconds)
            lower.extend_to(min(batches, lower.seesaw.most_batches), budget.share(0.25))
        if wants_step():
            upper.so_far.lower = lower.bound.number
            upper.so_far.settled = lower.bound.number + target
            upper.advance(budget)
            bound = upper.bound
    upper.raise_if_fruitless()
    if is_open():
        lower.extend_to(lower.seesaw.most_batches, budget)
    return upper
