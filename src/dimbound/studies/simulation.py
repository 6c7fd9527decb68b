"""Planning an experiment: simulated counts, and the shots that a detection takes."""

from bisect import bisect_left
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from dimbound.certificates.experiment.tail_bounds import Design, probability, risk_of_each_end
from dimbound.lp.value.search import classical_value
from dimbound.models.behaviour import Behaviour, BehaviourLike, as_behaviour
from dimbound.models.counts import Counts
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import ClassicalStrategy, QuantumStrategy
from dimbound.models.task import Task, TaskLike, as_task, message_dim
from dimbound.results.bracket import decimal_text
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget
from dimbound.runtime.errors import InputError, LimitError
from dimbound.runtime.limits import MAX_SHOTS, whole_number
from dimbound.torpedo.hidden_variables import HiddenVariableModel
from dimbound.torpedo.post_quantum import PostQuantumStrategy

Strategy = QuantumStrategy | PostQuantumStrategy | HiddenVariableModel
Device = Strategy | ClassicalStrategy | BehaviourLike


def simulate_counts(
    strategy: Device,
    shots: ArrayLike,
    *,
    task: TaskLike | None = None,
    visibility: float | Fraction = 1,
    seed: int = 0,
) -> Counts:
    """Counts drawn from a strategy or a behaviour, with `shots` or shots[x, y] in each context.

    `visibility` mixes in uniformly random answers. A `task` lends its labels to the counts, and a
    ClassicalStrategy needs one.
    """
    behaviour = _behaviour(strategy, None if task is None else as_task(task), visibility)
    scenario = behaviour.scenario
    random = np.random.default_rng(whole_number("seed", seed, 0))
    # NumPy gives its last outcome whatever rounding leaves over, so the likeliest one goes last.
    order = np.argsort(behaviour.probabilities, axis=2, kind="stable")
    chances = np.take_along_axis(behaviour.probabilities, order, axis=2)
    drawn = random.multinomial(_shots(shots, scenario), chances)
    return Counts._from_table(scenario, np.take_along_axis(drawn, order.argsort(axis=2), axis=2))


def shots_needed(
    strategy: Device,
    task: TaskLike,
    dim: int | None = None,
    *,
    visibility: float | Fraction = 1,
    confidence: float = 0.99,
    power: float = 0.9,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> int:
    """Shots in each context with which `experiment` rules out `dim` classical levels.

    It then does so at this `confidence` in at least the fraction `power` of all runs.
    """
    budget, task = Budget.start(time_limit), as_task(task)
    dim, seed = message_dim(dim, task), whole_number("seed", seed, 0)
    risk, power = risk_of_each_end(confidence), probability("power", power)
    score = task.score(_behaviour(strategy, task, visibility))
    bound = classical_value(task, dim, budget, seed).upper
    if score <= bound.number:
        raise InputError(
            f"no number of shots is enough: the strategy scores {decimal_text(score, 'lower')}, "
            f"and the classical bound at d = {dim} is {bound.text('upper')}."
        )

    def enough(shots: int) -> bool:
        design = Design.of(task, shots)
        return design.p_value(design.likely_score(score, power), bound.number) < risk

    most = 1
    while not enough(most):
        if most == MAX_SHOTS:
            raise LimitError(f"this takes more shots than the limit of {MAX_SHOTS:.0e}.")
        most = min(2 * most, MAX_SHOTS)
    return bisect_left(range(most), True, lo=most // 2 + 1, key=enough) if most > 1 else 1


def _behaviour(strategy: Device, task: Task | None, visibility: float | Fraction) -> Behaviour:
    if isinstance(strategy, ClassicalStrategy):
        if task is None:
            raise InputError("a classical strategy does not list the outcomes: give its task.")
        strategy = strategy.behaviour(task.scenario)
    ideal = strategy.behaviour() if isinstance(strategy, Strategy) else strategy
    behaviour = as_behaviour(ideal).with_visibility(visibility)
    return behaviour if task is None else behaviour.on(task)


def _shots(shots: ArrayLike, scenario: Scenario) -> np.ndarray:
    given, shape = np.asarray(shots), scenario.shape[:2]
    if given.shape not in ((), shape):
        raise InputError(f"shots must be one number or have the shape {shape}, not {given.shape}.")
    if given.dtype.kind not in "iu" or not 1 <= given.min() <= given.max() <= MAX_SHOTS:
        raise InputError(f"shots must be whole numbers from 1 to {MAX_SHOTS:.0e}.")
    return np.broadcast_to(given.astype(np.int64), shape)
