"""The quantum upper bound: the choice of the next step, and the best bound so far.

Each hierarchy is a ladder. The next step is the rung with the least cost, weighed by how little its
ladder has gained. Costs are estimates and never timings, so a run repeats itself.
"""

import math
import time
from dataclasses import dataclass, field, replace
from fractions import Fraction

from dimbound.results.bracket import Bound, score_bound
from dimbound.results.quantum_value import Step
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError, OutOfTimeError, SolverError
from dimbound.sdp.conic.costs import Allowance, PostponedError
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.steps import BoundsSoFar, Hierarchy, Outcome
from dimbound.sdp.upper.table import ladders, levels_of

# A step is not put off for one that is only this much cheaper, which would waste its building.
_SLACK = 3
# A plateau is no reason to stop, since qubit identities first bite at MMMM. It only costs priority.
_LEAST_GAIN = 0.1
# An SDP's cost grows at least as this power of its words.
_GROWTH = 3
_EASY_SECONDS = 2


@dataclass
class _Ladder:
    """`gap` is what its last step left, and `seconds` what is known of the cost of its next."""

    hierarchy: Hierarchy
    levels: list[Level]
    gap: Fraction
    seconds: float = 0
    gained: float = 1
    started: bool = False


@dataclass
class UpperSearch:
    problem: Problem
    bound: Bound
    so_far: BoundsSoFar
    steps: list[Step] = field(default_factory=list)
    _ladders: list[_Ladder] = field(init=False)

    def __post_init__(self) -> None:
        gap = self.bound.number - self.so_far.lower
        self._ladders = [_Ladder(*each, gap) for each in ladders(self.problem)]

    @property
    def next_seconds(self) -> float | None:
        """The least that the next step will cost, or None if there is none."""
        return self._forecast(queue[0])[1] if (queue := self._queue()) else None

    def advance(self, budget: Budget) -> None:
        """Take the next step, record why it gave no bound, or learn that it should wait."""
        ladder, *others = self._queue()
        hierarchy, level, started = ladder.hierarchy, ladder.levels[0], time.monotonic()
        budget.report(f"{hierarchy.name} hierarchy at {level}")
        words, seconds = self._forecast(ladder)
        rival = min(map(self._price, others), default=math.inf) / self._weight(ladder)
        allowance = Allowance(
            self.problem.options.memory_limit, budget, _SLACK * max(rival, seconds)
        )
        step = Step(hierarchy.name, str(level), words, 0, (), 0, "", None, 0, "")
        try:
            step = self._accept(
                ladder, step, hierarchy.run(self.problem, level, self.so_far, allowance)
            )
        except PostponedError as error:
            ladder.seconds = error.args[0]
            return
        except (LimitError, OutOfTimeError, SolverError) as error:
            step = replace(step, solver=self.problem.options.solver, status=_status(error))
            ladder.levels = [each for each in ladder.levels if not each.includes(level)]
            ladder.seconds = 0
        self.steps.append(replace(step, seconds=round(time.monotonic() - started, 3)))

    def _accept(self, ladder: _Ladder, step: Step, outcome: Outcome) -> Step:
        task, size = self.problem.task, outcome.size.flattened
        bound = score_bound(outcome.bound, "certificate", "upper", task)
        if bound.number < self.bound.number:
            self.bound, self.so_far.proof = bound, outcome.proof
        gap = outcome.bound - self.so_far.lower
        gained = float(1 - gap / ladder.gap) if ladder.gap > 0 else 0
        ladder.levels, ladder.gap = ladder.levels[1:], gap
        ladder.gained, ladder.started = gained, True
        if ladder.levels:
            growth = self._forecast(ladder)[0] / max(step.words, 1)
            ladder.seconds = outcome.plan.solving.seconds * growth**_GROWTH
        sides = (*outcome.size.sides, *(n for *_, sides in outcome.size.families for n in sides))
        return replace(
            step,
            words=outcome.words,
            variables=size.variables,
            blocks=tuple(sorted(sides, reverse=True)),
            programs=outcome.programs,
            solver=outcome.plan.solver,
            bound=bound.value,
            status=outcome.status,
        )

    def _queue(self) -> list[_Ladder]:
        return sorted((each for each in self._ladders if each.levels), key=self._price)

    def _price(self, ladder: _Ladder) -> float:
        return self._forecast(ladder)[1] * self._weight(ladder)

    def _weight(self, ladder: _Ladder) -> float:
        """High if its last step gained little, or if it has fallen behind the best bound."""
        narrowest = min(each.gap for each in self._ladders)
        share = float(narrowest / ladder.gap) if ladder.started and ladder.gap > 0 else 1
        return 1 / max(ladder.gained * share, _LEAST_GAIN)

    def _forecast(self, ladder: _Ladder) -> tuple[int, float]:
        """A rung that is past a limit comes last, to be recorded if the bracket is open."""
        try:
            words, cost = ladder.hierarchy.forecast(self.problem, ladder.levels[0], self.so_far)
        except LimitError:
            return 0, math.inf
        return words, max(cost.seconds, ladder.seconds)

    def raise_if_fruitless(self) -> None:
        """With no bound at all, a failed solver or a requested level past a limit is an error."""
        if any(step.bound is not None for step in self.steps):
            return
        for step in self.steps:
            if step.status.startswith("failed"):
                what = f'the {step.hierarchy} hierarchy at "{step.level}"'
                raise SolverError(f"{what} {step.status}. Try another --solver.")
        for step in self.steps:
            if step.status.startswith("too large") and self.problem.options.level is not None:
                raise _too_large(self.problem, step.hierarchy, step.level, step.status)


def check_level(problem: Problem) -> None:
    """Refuse options that leave no step, or a level with too many words, before any other work."""
    allowance, errors = Allowance(problem.options.memory_limit, Budget()), []
    for hierarchy, (level, *_) in ladders(problem):
        try:
            words, cost = hierarchy.forecast(problem, level, _nothing_known(problem))
            allowance.check(replace(cost, flops=0), f"{words:,} words")
        except LimitError as error:
            errors.append(_too_large(problem, hierarchy.name, str(level), _status(error)))
        else:
            return
    if problem.options.level is not None:
        raise errors[0]


def _too_large(problem: Problem, name: str, level: str, status: str) -> LimitError:
    advice = "No level is smaller: drop --level to get the other bounds."
    hierarchy = next(each for each, _ in ladders(problem) if each.name == name)
    for number, other in enumerate(levels_of(hierarchy, problem)):
        try:
            seconds = hierarchy.forecast(problem, other, _nothing_known(problem))[1].seconds
        except LimitError:
            break
        if other.includes(Level.parse(level)) or (number and seconds > _EASY_SECONDS):
            break
        advice = f'Try --level "{other}", or drop --level to climb as far as fits.'
    return LimitError(f'the {name} hierarchy at "{level}" is {status}. {advice}')


def _nothing_known(problem: Problem) -> BoundsSoFar:
    return BoundsSoFar(problem.task.floor, problem.task.floor)


def _status(error: Exception) -> str:
    if isinstance(error, OutOfTimeError):
        return f"too slow for the time limit: {error}" if str(error) else "out of time"
    return f"{'too large' if isinstance(error, LimitError) else 'failed'}: {error}"
