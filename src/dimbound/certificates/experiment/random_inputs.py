"""The prior from which an experiment with memory must draw its inputs, and whether it did."""

import math

import numpy as np

from dimbound.algebra.arrays import Floats, Integers
from dimbound.models.counts import Counts, context_name
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError

_IMPLAUSIBLE = math.log(1e-9)


def input_prior(task: Task) -> Integers:
    """Whole weights [x, y]: a game's own prior, or else the uniform one.

    A game pays a context's weight or nothing. Contexts where no answer matters get no weight, since
    their rounds are left out.
    """
    scored, best = task.spreads > 0, task.numerators.max(axis=2, keepdims=True)
    is_game = ((task.numerators == 0) | (task.numerators == best)).all()
    return np.where(scored, task.spreads if is_game else 1, 0).astype(object)


def check_random_inputs(task: Task, counts: Counts) -> None:
    """Refuse numbers of shots that random inputs would give less than once in 10^9 runs."""
    prior = input_prior(task)
    scored = prior > 0
    shots = counts.shots[scored].astype(np.float64)
    if scored.any() and not shots.any():
        raise InputError("there are no rounds in the contexts that the task scores.")
    if len(shots) < 2:
        return
    expected = (prior[scored] / prior.sum()).astype(np.float64) * shots.sum()
    source = "uniformly" if len(set(prior[scored])) == 1 else "from the game's prior"
    need = f"--adaptive needs inputs that are drawn at random in each round, {source}"
    if _log_chance_so_uneven(shots, expected) < _IMPLAUSIBLE:
        worst = int((abs(shots - expected) / np.sqrt(expected)).argmax())
        raise InputError(
            f"{need}, but {context_name(task.scenario, *np.argwhere(scored)[worst])} has "
            f"{shots[worst]:,.0f} rounds, where about {expected[worst]:,.0f} are expected."
        )
    if _log_chance_so_even(shots, expected) < _IMPLAUSIBLE:
        raise InputError(
            f"{need}, but every context has just its share of the rounds, as in a fixed schedule. "
            "Leave out --adaptive for such data."
        )


def _log_chance_so_uneven(shots: Floats, expected: Floats) -> float:
    """Chernoff's bound for the worst context, or Agrawal's (2020) for all of them together."""
    from scipy.special import kl_div

    rounds, free = shots.sum(), len(shots) - 1
    each = kl_div(shots, expected) + kl_div(rounds - shots, np.maximum(rounds - expected, 1e-300))
    whole = max(float(kl_div(shots, expected).sum()), free)
    return min(math.log(2 * len(shots)) - each.max(), free * (1 + math.log(whole / free)) - whole)


def _log_chance_so_even(shots: Floats, expected: Floats) -> float:
    """About the chance that every context is within one round of its share, if each is."""
    from scipy.special import gammaln

    if abs(shots - expected).max() >= 1 or expected.min() < 1:
        return 0.0
    contexts, above = len(shots), int((shots > expected).sum())
    ways = gammaln(contexts + 1) - gammaln(above + 1) - gammaln(contexts - above + 1)
    peak = math.log(2 * math.pi * shots.sum()) - np.log(2 * math.pi * expected).sum()
    return float(ways + peak / 2)
