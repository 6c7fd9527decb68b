"""The classical value of a task: the best score of a d-level message."""

from fractions import Fraction

from dimbound.algebra.arrays import Indices
from dimbound.certificates.classical.enumeration import can_price
from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value.incumbent import Incumbent, row_losses
from dimbound.lp.value.plain_methods import best_rows_if_small, good_rows
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, Evidence, is_closed
from dimbound.results.classical_value import ClassicalProof, ClassicalValue
from dimbound.runtime.budget import Budget


def classical_value(task: Task, dim: int, budget: Budget, seed: int = 0) -> ClassicalValue:
    """A bracket on the classical value. Its strategy may use fewer than `dim` levels."""
    losses, step = loss_table(task)
    counts = task.scenario.outcome_counts
    ideal = losses.argmin(axis=2)
    encoding, rows = _distinct(ideal, dim)
    if len(rows) <= dim:
        top = Bound.of(task.ceiling, "strategy"), Bound.of(task.ceiling, "certificate")
        return ClassicalValue(*top, True, _strategy(encoding, rows), ClassicalProof())
    if (best := best_rows_if_small(losses, counts, dim)) is not None:
        incumbent = Incumbent(losses, task.scenario, dim, best)
        incumbent.close()
    else:
        incumbent = Incumbent(losses, task.scenario, dim, good_rows(losses, dim, budget, seed))
    if not incumbent.closed and not budget.expired:
        from dimbound.lp.value.turns import take_turns  # This loads the compiler.

        for least, most in take_turns(incumbent, budget, seed):
            low, high = (float(task.ceiling - step * loss) for loss in (most, least))
            budget.report(f"classical: about {low:.7g} to {high:.7g}")
    return _bracket(task, step, incumbent)


def _distinct(ideal: Indices, most: int) -> tuple[list[int], Indices]:
    """Each input's place among the distinct rows, and those rows. Stops at one more than `most`."""
    places: dict[bytes, int] = {}
    encoding: list[int] = []
    firsts: list[int] = []
    for x, row in enumerate(ideal):
        encoding.append(places.setdefault(row.tobytes(), len(places)))
        if len(places) > len(firsts):
            firsts.append(x)
        if len(firsts) > most:
            break
    return encoding, ideal[firsts]


def _bracket(task: Task, step: Fraction, incumbent: Incumbent) -> ClassicalValue:
    prices, certified = incumbent.prices, incumbent.priced_floor
    if prices is not None and not can_price(incumbent.losses, incumbent.counts, prices):
        prices, certified = None, 0
    evidence: Evidence = "certificate" if certified == incumbent.floor else "search"
    lower = Bound.of(task.ceiling - step * incumbent.loss, "strategy")
    upper = Bound.of(task.ceiling - step * incumbent.floor, evidence)
    encoding = row_losses(incumbent.losses, incumbent.rows).argmin(axis=0).tolist()
    strategy = _strategy(encoding, incumbent.rows)
    closed = is_closed(lower, upper, Fraction(0))
    return ClassicalValue(lower, upper, closed, strategy, ClassicalProof(prices))


def _strategy(encoding: list[int], rows: Indices) -> ClassicalStrategy:
    return ClassicalStrategy(tuple(encoding), tuple(map(tuple, rows.tolist())))
