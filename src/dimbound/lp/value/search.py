"""The classical value of a task: the best score of a d-level message."""

from dataclasses import replace
from fractions import Fraction

from dimbound.algebra.arrays import Indices, Integers
from dimbound.certificates.classical.enumeration import can_price, can_search
from dimbound.certificates.classical.losses import loss_table
from dimbound.lp.value.checkpoint import Keeper, Store
from dimbound.lp.value.incumbent import Incumbent, row_losses
from dimbound.lp.value.plain_methods import best_rows_if_small, good_rows
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, Evidence, is_closed
from dimbound.results.classical_value import ClassicalProof, ClassicalValue
from dimbound.runtime.budget import Budget


def classical_value(
    task: Task, dim: int, budget: Budget, seed: int = 0, *, checkpoint: Store | None = None
) -> ClassicalValue:
    """A bracket on the classical value. Its strategy may use fewer than `dim` levels.

    The search goes on from what `checkpoint` holds, and keeps it up to date.
    """
    losses, step = loss_table(task)
    keeper = Keeper(checkpoint, losses, task.scenario, dim)
    encoding, rows = _distinct(losses.argmin(axis=2), dim)
    if len(rows) <= dim:
        top = Bound.of(task.ceiling, "strategy"), Bound.of(task.ceiling, "certificate")
        return ClassicalValue(*top, True, _strategy(encoding, rows), ClassicalProof())
    incumbent = keeper.resumed() or _first_incumbent(losses, task.scenario, dim, budget, seed)
    if not incumbent.closed and not budget.expired:
        from dimbound.lp.value.turns import take_turns  # This loads the compiler.

        for _ in take_turns(incumbent, budget, seed + keeper.earlier_runs):
            budget.report(_progress(task, step, incumbent))
            keeper.save_if_due(incumbent)
    keeper.save(incumbent)
    return _bracket(task, step, incumbent)


def _first_incumbent(
    losses: Integers, scenario: Scenario, dim: int, budget: Budget, seed: int
) -> Incumbent:
    """A small task is closed at once, even with no time left."""
    if (best := best_rows_if_small(losses, scenario.outcome_counts, dim)) is None:
        return Incumbent(losses, scenario, dim, good_rows(losses, dim, budget, seed))
    incumbent = Incumbent(losses, scenario, dim, best)
    incumbent.close()
    return incumbent


def _progress(task: Task, step: Fraction, incumbent: Incumbent) -> str:
    low, high = (float(task.ceiling - step * loss) for loss in (incumbent.loss, incumbent.floor))
    return "; ".join([f"classical: about {low:.7g} to {high:.7g}", *incumbent.ledger.progress()])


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
    # Where the checker can try every strategy it does, since that leaves no pruning to trust.
    small = can_search(incumbent.losses, incumbent.counts, incumbent.dim)
    hints = ClassicalProof() if small or evidence == "certificate" else incumbent.hints
    return ClassicalValue(lower, upper, closed, strategy, replace(hints, prices=prices))


def _strategy(encoding: list[int], rows: Indices) -> ClassicalStrategy:
    return ClassicalStrategy(tuple(encoding), tuple(map(tuple, rows.tolist())))
