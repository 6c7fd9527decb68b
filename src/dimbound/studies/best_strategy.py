"""The quantum strategy that a task stands for, where a behaviour is expected."""

from dimbound.lp.value.search import classical_value
from dimbound.models.behaviour import Behaviour, BehaviourLike, as_behaviour
from dimbound.models.messages.subspace import qudit
from dimbound.models.strategies import QuantumStrategy
from dimbound.models.task import Task, TaskLike, as_task, message_dim
from dimbound.runtime.budget import Budget
from dimbound.runtime.jobs import blas_threads
from dimbound.sdp.lower.search import LowerSearch
from dimbound.torpedo.known_strategies import builtin_strategy

_BATCHES = 8


def played(
    given: BehaviourLike | Task, dim: int | None, task: TaskLike | None, budget: Budget, seed: int
) -> tuple[Behaviour, int, Task | None]:
    """The behaviour, the levels and the task that a call's arguments mean.

    A Task in place of the behaviour stands for its best strategy, and is the default `task`.
    """
    source = given if isinstance(given, Task) else as_behaviour(given)
    own = source if isinstance(source, Task) else None
    task = own if task is None else as_task(task)
    dim = message_dim(dim, own if own is not None and own.dim else task)
    if isinstance(source, Task):
        if task is not None:  # A misfit should not have to wait for the see-saw.
            source._in_order_of(task, "the behaviour", source.numerators)
        source = best_strategy(source, dim, budget, seed).behaviour()
    return source if task is None else source.on(task), dim, task


def best_strategy(task: Task, dim: int, budget: Budget, seed: int = 0) -> QuantumStrategy:
    """The built-in strategy if there is one, and else the best that the see-saw finds."""
    if (builtin := builtin_strategy(task, dim)) is not None:
        return builtin
    with blas_threads(1):
        classical = classical_value(task, dim, budget.share(0.2, at_most=2), seed)
        search = LowerSearch(task, qudit(dim), classical, projective=False, seed=seed)
        search.extend_to(_BATCHES, budget)
    found = search.strategy.to_floats()
    return QuantumStrategy(found.states, found.effects, task.scenario)
