"""The quantum value: climb the hierarchies, and restart the see-saw, until the bracket closes."""

import time
from dataclasses import replace
from fractions import Fraction

from dimbound.certificates.quantum.check import is_classical
from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN, Bound, is_closed
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.quantum_value import Hierarchy, QuantumProof, QuantumValue, Step
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError, OutOfTimeError, SolverError
from dimbound.sdp.conic.costs import check_words
from dimbound.sdp.lower.search import LowerSearch
from dimbound.sdp.options import Options
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.search import UpperSearch

Rung = tuple[Hierarchy, Level]

# Cheap steps first, and a step with a proof before one without. A plateau is no reason to stop:
# qubit identities first bite at MMMM.
_LADDER: tuple[tuple[Hierarchy, str], ...] = (
    ("tracial", "1 R M"),
    ("tracial", "1 R M RM"),
    ("sampled", "1 R M"),
    ("sampled", "1 R M RM"),
    ("sampled", "1 R M RM MM"),
    ("sampled", "1 R M RM MM RR"),
    ("tracial", "1 R M RM MM MR"),
    ("tracial", "1 R M RM MM MR RR"),
    ("sampled", "1 R M RM MM RR MR"),
    ("sampled", "1 R M RM MM MMM MMMM"),
    ("sampled", "1 R M RM MM MMM RMM RR"),
    ("sampled", "1 R M RM MM MMM MMMM RMM RR"),
    ("sampled", "1 R M RM MM MMM MMMM RMM RMMM"),
    ("tracial", "1 R M RM MM MR RR RMM"),
    ("sampled", "1 R M RM MM MMM RMM RR RRM"),
    ("tracial", "1 R M RM MM MR RR RMM RRM"),
)

_EASY_RUNGS, _EASY_WORDS = 6, 2500

# An optimum that one restart in a hundred finds is then missed once in 30,000 runs.
_MOST_BATCHES = 32


def quantum_value(
    task: Task,
    dim: int,
    classical: ClassicalValue,
    options: Options,
    budget: Budget,
    seed: int,
    threshold: Fraction | None = None,
) -> QuantumValue:
    """A bracket on the quantum value. With a `threshold`, it is enough to tell on which side."""
    lower = LowerSearch(task, dim, classical, options.projective, seed)
    no_advantage = is_classical(task, dim)
    proven = classical.upper if no_advantage else Bound.of(task.ceiling, "certificate")
    upper = UpperSearch(task, dim, options, seed, proven)
    trivial = no_advantage or dim >= len(task.scenario.inputs) or task.floor == task.ceiling
    steps = [] if trivial else _narrow(lower, upper, threshold, budget)
    return QuantumValue(
        lower=lower.bound,
        upper=upper.bound,
        closed=is_closed(lower.bound, upper.bound),
        proven_upper=upper.proven,
        measurements="projective" if options.projective else "povm",
        steps=tuple(steps),
        proof=QuantumProof(
            lower.strategy, upper.sum_of_squares, classical if no_advantage else None
        ),
    )


def _narrow(
    lower: LowerSearch, upper: UpperSearch, threshold: Fraction | None, budget: Budget
) -> list[Step]:
    """Only an open bracket earns more restarts, or another step."""
    task, options = upper.task, upper.options
    target = _target_width(task)

    def is_open() -> bool:
        low, high = lower.bound.number, upper.bound.number
        return high - low > target and (threshold is None or low < threshold <= high)

    steps: list[Step] = []
    abandoned: list[Rung] = []
    if is_open():
        lower.extend_to(1, budget.share(0.4))
    for hierarchy, level in _rungs(task, options):
        if budget.expired or not (is_open() or (options.level and not steps)):
            break
        if any(hierarchy == other and level.includes(smaller) for other, smaller in abandoned):
            continue
        steps.append(_attempt(upper, hierarchy, level, lower.bound.number + target / 4, budget))
        if steps[-1].bound is None:
            abandoned.append((hierarchy, level))
        if is_open():
            lower.extend_to(min(2 ** len(steps), _MOST_BATCHES), budget.share(0.25))
    _raise_if_fruitless(upper, steps)
    if is_open():
        lower.extend_to(_MOST_BATCHES, budget)
    return steps


def _raise_if_fruitless(upper: UpperSearch, steps: list[Step]) -> None:
    """A failed solver, or a requested level past a limit, is an error if no step gave a bound."""
    if any(step.bound is not None for step in steps):
        return
    for step in steps:
        what = f'the {step.hierarchy} hierarchy at "{step.level}"'
        if step.status.startswith("failed"):
            raise SolverError(f"{what} {step.status}. Try another --solver.")
        if step.status.startswith("too large") and upper.options.level is not None:
            raise LimitError(f"{what} is {step.status}. {_smaller_level(upper, step)}")


def check_level(task: Task, dim: int, options: Options) -> None:
    """Refuse a requested level with too many words at once, before any other work."""
    if options.level is None:
        return
    upper = UpperSearch(task, dim, options, 0, Bound.of(task.ceiling, "certificate"))
    step = upper.blank_step(*_rungs(task, options)[-1])
    try:
        check_words(step.words, 0, options.memory_limit, Budget())
    except LimitError as error:
        _raise_if_fruitless(upper, [replace(step, status=f"too large: {error}")])
    except OutOfTimeError:
        pass  # Ctrl-C has ended every budget, and the caller still owes a bracket.


def _smaller_level(upper: UpperSearch, refused: Step) -> str:
    most = min(refused.words / 2, _EASY_WORDS if upper.generators else _EASY_WORDS / 10)
    easy = [
        level
        for hierarchy, text in _LADDER[:_EASY_RUNGS]
        if hierarchy == refused.hierarchy
        and upper.blank_step(hierarchy, level := Level.parse(text)).words <= most
    ]
    level = easy[-1] if easy else Level.parse("1")
    if str(level) == refused.level:
        return "No level is smaller: drop --level to get the other bounds."
    return f'Try --level "{level}", or drop --level to climb as far as fits.'


def _target_width(task: Task) -> Fraction:
    """Closed, and no worse than that relative to a tiny task, as far as a solver can tell."""
    spread = task.ceiling - task.floor
    return max(CLOSED_WITHIN * min(Fraction(1), spread), spread / 10**9)


def _rungs(task: Task, options: Options) -> list[Rung]:
    rungs = [(hierarchy, Level.parse(text)) for hierarchy, text in _LADDER]
    if options.level is not None:
        rungs = [("tracial", options.level), ("sampled", options.level)]
    return [
        (hierarchy, level)
        for hierarchy, level in rungs
        if options.hierarchy in ("auto", hierarchy)
        and (hierarchy == "tracial" or options.sampling_is_valid(task))
    ]


def _attempt(
    upper: UpperSearch, hierarchy: Hierarchy, level: Level, goal: Fraction, budget: Budget
) -> Step:
    """One step, or the record of why it gave no bound."""
    budget.report(f"{hierarchy} hierarchy at {level}")
    started = time.monotonic()
    try:
        return upper.run(hierarchy, level, goal, budget)
    except OutOfTimeError as error:
        status = f"too slow for the time limit: {error}" if str(error) else "out of time"
    except LimitError as error:
        status = f"too large: {error}"
    except SolverError as error:
        status = f"failed: {error}"
    seconds = round(time.monotonic() - started, 3)
    return replace(upper.blank_step(hierarchy, level), seconds=seconds, status=status)
