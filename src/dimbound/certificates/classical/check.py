"""The check of a classical value. docs/classical.md gives the rules and why they are sound."""

import math
from fractions import Fraction

from dimbound.algebra.arrays import Integers
from dimbound.certificates.brackets import check_bracket
from dimbound.certificates.classical import pruned_partitions, pruned_rows
from dimbound.certificates.classical.enumeration import (
    can_price,
    can_search,
    least_loss,
    priced_loss,
)
from dimbound.certificates.classical.losses import loss_table
from dimbound.certificates.findings import Finding, failing_on_bad_input, require
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.results.bracket import Bound
from dimbound.results.classical_value import ClassicalProof, ClassicalValue
from dimbound.runtime.errors import LimitError

_LARGEST_PRICE = 10**300


def check_classical(task: Task, dim: int, value: ClassicalValue) -> list[Finding]:
    """What `value` proves about messages of `dim` levels: its lower end, then its upper end."""
    check_bracket("classical", value, Fraction(0))
    require(value.lower.evidence == "strategy", "the classical lower bound must be a strategy's")
    require(
        value.upper.evidence in ("certificate", "search"),
        "the classical upper bound must come from a certificate or a search",
    )
    score, searched = _checked_score(task, dim, value), value.upper.evidence == "search"
    upper = check_classical_bound(task, dim, value.upper.number, value.proof, searched)
    require(score <= value.upper.number, "the classical strategy scores more than the upper bound")
    lower = Finding(f"classical ≥ {value.lower.text('lower')}", True, "a strategy scores it")
    return [lower, upper]


def check_classical_bound(
    task: Task, dim: int, bound: Fraction, proof: ClassicalProof, searched: bool = True
) -> Finding:
    """Prove that no strategy with `dim` levels scores more than `bound`.

    The ceiling does it, or the prices, or else a search if the bound is said to come from one. A
    bound that these do not reach raises ProofError, unless a check was too large to make.
    """
    require(dim >= 1, f"a message must have at least one level, not {dim}")
    claim = f"classical ≤ {_text(bound)}"
    if proof.prices is not None:
        _check_prices(proof.prices, len(task.scenario.inputs))
    if bound >= task.ceiling:
        return Finding(claim, True, "no behaviour scores more than the sum of max_b c")
    losses, step = loss_table(task)
    counts, certified = task.scenario.outcome_counts, task.ceiling
    if proof.prices is not None:
        if can_price(losses, counts, proof.prices):
            certified -= step * max(priced_loss(losses, counts, dim, proof.prices), 0)
        elif not searched:
            return Finding(claim, False, "it rests on prices that are too large a job to check")
    if certified <= bound:
        return Finding(claim, True, "a price for each input")
    require(searched, f"{claim} does not follow: its certificate proves only {_text(certified)}")
    target = math.ceil((task.ceiling - bound) / step) - 1  # To lose this little beats the bound.
    try:
        least, reason = _search(losses, task.scenario, dim, target, proof)
    except LimitError:
        reason = f"its search is too large to repeat; only ≤ {_text(certified)} is proved"
        return Finding(claim, False, reason)
    best = task.ceiling - step * least
    require(best <= bound, f"{claim} is false: {reason} finds {best}")
    return Finding(claim, True, reason)


def _search(
    losses: Integers, scenario: Scenario, dim: int, target: int, proof: ClassicalProof
) -> tuple[int, str]:
    """The loss of a strategy that loses at most `target`, or more if there is none; and the way."""
    if can_search(losses, scenario.outcome_counts, dim):
        return least_loss(losses, scenario.outcome_counts, dim), "a search of all strategies"
    if proof.partitions is not None:
        found = pruned_partitions.search(losses, dim, target, proof.partitions)
        return found, "a pruned search of the partitions"
    if proof.rows is not None:
        _check_prices(proof.rows.prices, len(losses))
        found = pruned_rows.search(losses, scenario, dim, target, proof.rows)
        return found, "a pruned search of the sets of rows"
    raise LimitError("the search is too large to repeat without hints")


def _text(bound: Fraction) -> str:
    return Bound.of(bound, "certificate").text("upper")


def _checked_score(task: Task, dim: int, value: ClassicalValue) -> Fraction:
    levels = value.strategy.dim
    require(not value.strategy.chances, "a dit's best strategy needs no chances")
    require(
        1 <= levels <= dim, f"the classical strategy has {levels} levels, and {dim} are allowed"
    )
    with failing_on_bad_input("the classical strategy is malformed: "):
        score = value.strategy.score(task)
    require(
        score >= value.lower.number,
        f"the classical strategy scores {score}, less than the lower bound {value.lower.number}",
    )
    return score


def _check_prices(prices: tuple[Fraction, ...], inputs: int) -> None:
    require(len(prices) == inputs, f"there are {len(prices)} prices for {inputs} inputs")
    scale = 1
    for price in prices:
        scale = math.lcm(scale, price.denominator)
        require(0 <= price <= _LARGEST_PRICE, "a price is negative, or above 10^300")
        require(scale <= _LARGEST_PRICE, "the prices' common denominator is above 10^300")
