"""How the compiled searches share the work.

No one method is quickest on every task, and the sizes do not tell which will be. So they take
turns, each with a share of the work, until the bracket closes or the budget ends.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from dimbound.certificates.classical.enumeration import can_search
from dimbound.lp.value.branch_and_bound import SHORT_STEP, Steps
from dimbound.lp.value.incumbent import Incumbent
from dimbound.lp.value.local_search import anneal
from dimbound.lp.value.partitions import search_groups, search_partitions
from dimbound.lp.value.row_sets import log_row_sets, search_rows
from dimbound.lp.value.suffix_bounds import log_partitions
from dimbound.runtime.budget import Budget

# Work is counted in units of about a nanosecond. These numbers affect nothing but speed.
_STEP_OVERHEAD = 2 * 10**4  # Python's cost for a step, or tiny steps would starve the others.
_HEAD_START = 3 * 10**7  # What the likely winner gets alone, so that easy tasks set up no other.
_BETWEEN_PAUSES = 2 * 10**8

# Logarithms of a number of strategies, or for _FEW_ROWS of rows times inputs.
_TINY, _WITHIN_REACH, _FEW_ROWS = math.log(10**5), math.log(10**13), math.log(3 * 10**9)

# Paces: a method gets work in inverse proportion. Each slower one is insurance against a wrong
# guess at the winner, and its share is what that insurance costs when the guess is right.
_LEADS, _PARTNERS, _RIVALS, _HELPS, _SUPPORTS, _FOLLOWS, _TRAILS, _IDLES = 1, 2, 4, 6, 8, 12, 24, 32


@dataclass
class _Method:
    """The method whose `clock` is furthest behind goes next, so a high `pace` is a small share."""

    steps: Steps[None]
    pace: int
    clock: int = 0


def _methods(incumbent: Incumbent, budget: Budget, seed: int) -> list[_Method]:
    """The shares go by the number of strategies on each side, and affect nothing but speed."""
    losses, counts, dim = incumbent.losses, incumbent.counts, incumbent.dim
    partitions, rows = search_partitions(incumbent, budget), search_rows(incumbent, budget)
    walks, groups = anneal(incumbent, budget, seed), search_groups(incumbent, budget)
    by_partitions, by_rows = log_partitions(len(losses), dim), log_row_sets(counts, dim)
    few_rows = log_row_sets(counts, 1) + math.log(len(losses)) <= _FEW_ROWS
    if min(by_partitions, by_rows) <= _TINY:
        return [_Method(partitions if by_partitions < by_rows else rows, 0), _Method(walks, 1)]
    if min(by_partitions, by_rows) > _WITHIN_REACH:
        # No search will end, so annealing and the bounds from prices or groups matter most.
        if few_rows:
            paces = (_HELPS, _LEADS, _FOLLOWS, _TRAILS)
        else:
            paces = (_PARTNERS, _SUPPORTS, _LEADS, _PARTNERS)
    elif by_rows < by_partitions:
        paces = (_TRAILS, _LEADS, _RIVALS, _IDLES)
    else:
        paces = (_TRAILS, _RIVALS if few_rows else _IDLES, _LEADS, _IDLES)
    # Prices that prove the value are worth waiting for, where the checker cannot repeat a search.
    prices_first = few_rows and not can_search(losses, counts, dim)
    starts = (
        0,
        SHORT_STEP if few_rows else _HEAD_START,
        _HEAD_START if prices_first else SHORT_STEP,
        2 * _HEAD_START,
    )
    return list(map(_Method, (walks, rows, partitions, groups), paces, starts))


def take_turns(incumbent: Incumbent, budget: Budget, seed: int) -> Iterator[None]:
    """Pauses between steps, now and then: at a new bracket, or after much work without one."""
    methods = _methods(incumbent, budget, seed)
    spent, paused, known = 0, 0, (incumbent.floor, incumbent.loss)
    while not incumbent.closed and not budget.expired:
        method = min(methods, key=lambda method: method.clock)
        if (work := next(method.steps, None)) is None:
            methods.remove(method)
            continue
        spent += work + _STEP_OVERHEAD
        method.clock += method.pace * (work + _STEP_OVERHEAD)
        bracket = incumbent.floor, incumbent.loss
        if spent > _HEAD_START and (bracket != known or spent > paused + _BETWEEN_PAUSES):
            paused, known = spent, bracket
            yield
