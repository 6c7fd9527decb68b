"""The bounds that decide how many levels a score needs, or whether it breaks another limit."""

from contextlib import suppress
from fractions import Fraction

from dimbound.lp.limited.value import classical_value_under
from dimbound.lp.value.search import classical_value
from dimbound.models.messages.limit import Limit
from dimbound.models.messages.subspace import qudit
from dimbound.models.task import Task
from dimbound.results.bracket import Bracket
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.experiment import DimensionBounds, LimitBounds
from dimbound.results.quantum_value import QuantumValue
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError, SolverError
from dimbound.sdp.options import Options
from dimbound.sdp.quantum import quantum_value
from dimbound.sdp.upper.levels import Level

_WARM_START_SECONDS = 1.0
_COMPARISON, _COMPARISON_SECONDS = Options("tracial", Level.parse("RM")), 5.0

_Classical = dict[int, ClassicalValue]
_Quantum = dict[int, QuantumValue]


def deciding_bounds(
    task: Task, dim: int, score: Fraction, budget: Budget, seed: int
) -> tuple[DimensionBounds, ...]:
    """The classical value at `dim`, and the values on either side of each least dimension."""
    classical = _classical_values(task, dim, score, budget.share(0.6), seed)
    quantum = _quantum_values(task, classical, score, budget, seed)
    kept = {at: classical[at] for at in {1, dim} | _either_side(classical, score)}
    quantum = {at: quantum[at] for at in _either_side(quantum, score)}
    for at, value in quantum.items():
        if not (value.steps or value.closed or _falls_short(value, score)) and at in classical:
            # A strategy settled this one, but a reader will compare the data with its upper bound.
            with suppress(LimitError, SolverError):
                share = budget.share(1, _COMPARISON_SECONDS)
                bounded = quantum_value(task, qudit(at), classical[at], _COMPARISON, share, seed)
                quantum[at] = bounded if bounded.lower.number >= score else value
    return tuple(
        DimensionBounds(at, kept.get(at), quantum.get(at)) for at in sorted({*kept, *quantum})
    )


def limit_bounds(
    task: Task, limit: Limit, score: Fraction, budget: Budget, seed: int
) -> LimitBounds:
    """Both values. The quantum one gets more than a few seconds only while it decides nothing."""
    classical = classical_value_under(task, limit, budget.share(0.5), seed)
    tried: list[QuantumValue] = []
    for threshold in (None, score):
        with suppress(LimitError, SolverError):  # The result then says that it is undecided.
            share = budget.share(0.3, _COMPARISON_SECONDS) if threshold is None else budget
            value = quantum_value(task, limit, classical, Options(), share, seed, threshold)
            if value.closed or _falls_short(value, score) or value.lower.number >= score:
                return LimitBounds(classical, value)
            tried.append(value)
    return LimitBounds(classical, min(tried, key=lambda each: each.upper.number, default=None))


def _classical_values(
    task: Task, dim: int, score: Fraction, budget: Budget, seed: int
) -> _Classical:
    """Walk from `dim`: up while the score is out of reach, or else down until it is."""
    values = {at: classical_value(task, at, budget.share(0.5), seed) for at in sorted({1, dim})}
    upward = _falls_short(values[dim], score)
    most = len(task.scenario.inputs)  # So many levels carry the whole input.
    for at in range(dim + 1, most + 1) if upward else range(min(dim - 1, most), 1, -1):
        if budget.expired or not _falls_short(values[1], score):
            break
        values[at] = classical_value(task, at, budget.share(0.5), seed)
        if _falls_short(values[at], score) != upward:
            break
    return values


def _quantum_values(
    task: Task, classical: _Classical, score: Fraction, budget: Budget, seed: int
) -> _Quantum:
    """Walk down from the largest dimension that is too small classically."""
    values: _Quantum = {}
    for at in range(_largest_short(classical, score), 1, -1):
        if budget.expired:
            break
        start = classical.get(at) or classical_value(
            task, at, budget.share(0.1, _WARM_START_SECONDS), seed
        )
        try:
            share = budget.share(0.7 if at > 2 else 1)
            values[at] = quantum_value(
                task, qudit(at), start, Options(), share, seed, threshold=score
            )
        except LimitError:
            continue  # The result then says that its quantum dimension is not settled.
        if _falls_short(values[at], score):
            break
    return values


def _falls_short(value: Bracket, score: Fraction) -> bool:
    return value.upper.number < score


def _largest_short(values: _Classical | _Quantum, score: Fraction) -> int:
    return max((at for at, value in values.items() if _falls_short(value, score)), default=1)


def _either_side(values: _Classical | _Quantum, score: Fraction) -> set[int]:
    short = _largest_short(values, score)
    return {short, short + 1} & values.keys()
