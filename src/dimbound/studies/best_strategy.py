"""The quantum strategy that a task stands for, where a behaviour is expected."""

from dimbound.lp.value.search import classical_value
from dimbound.models.strategies import QuantumStrategy
from dimbound.models.task import Task
from dimbound.runtime.budget import Budget
from dimbound.runtime.jobs import blas_threads
from dimbound.sdp.lower.search import LowerSearch
from dimbound.torpedo.known_strategies import builtin_strategy

_BATCHES = 8


def best_strategy(task: Task, dim: int, budget: Budget, seed: int = 0) -> QuantumStrategy:
    """The built-in strategy if there is one, and else the best that the see-saw finds."""
    if (builtin := builtin_strategy(task, dim)) is not None:
        return builtin
    with blas_threads(1):
        classical = classical_value(task, dim, budget.share(0.2, at_most=2), seed)
        search = LowerSearch(task, dim, classical, projective=False, seed=seed)
        search.extend_to(_BATCHES, budget)
    found = search.strategy.to_floats()
    return QuantumStrategy(found.states, found.effects, task.scenario)
