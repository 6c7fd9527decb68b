"""The check of a quantum bracket."""

from fractions import Fraction

from dimbound.certificates.brackets import check_bound, check_bracket
from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.findings import Finding, require
from dimbound.certificates.limits.mixed_strategy import mixed_score
from dimbound.certificates.limits.squares import limit_bound
from dimbound.certificates.quantum.rank_profiles import (
    cover_bound,
    holds_for_povms,
    projective_suffices,
)
from dimbound.certificates.quantum.rational_strategy import strategy_score
from dimbound.certificates.quantum.sum_of_squares import sum_of_squares_bound
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task
from dimbound.results.bracket import decimal_text
from dimbound.results.quantum_proof import MixedStrategy, RationalStrategy
from dimbound.results.quantum_value import QuantumValue, closed_width

_CHANCE = "a false identity passes with a chance below 2^-100"


def is_classical(task: Task, limit: Limit) -> bool:
    """Whether a qudit is no better than a dit: at d = 1, or with one question (Frenkel–Weiner).

    Neither holds under any other limit.
    """
    questions = sum(count > 1 for count in task.scenario.outcome_counts)
    return limit.qudit is not None and (limit.qudit == 1 or questions <= 1)


def exact_score(
    task: Task, limit: Limit, strategy: RationalStrategy | MixedStrategy | None, projective: bool
) -> Fraction:
    if isinstance(strategy, MixedStrategy):
        require(not projective, "only a qudit's measurements can be required to be projective")
        return mixed_score(task, limit.statement(task.scenario), strategy)
    require(strategy, "the quantum lower bound has no strategy")
    assert strategy is not None
    return strategy_score(task, _qudit(limit), strategy, projective)


def check_quantum(task: Task, limit: Limit, value: QuantumValue) -> list[Finding]:
    check_bracket("quantum", value, closed_width(task))
    check_bound("quantum proven upper bound", value.proven_upper)
    findings = [_check_lower(task, limit, value), _check_proven(task, limit, value)]
    for step in value.steps:
        best = value.upper if step.hierarchy == "sampled" else value.proven_upper
        require(step.bound is None or step.bound >= best.value, "a step claims a tighter bound")
    if value.upper == value.proven_upper:
        return findings
    # Only a file of format version 1 holds a numerical bound.
    _qudit(limit)
    sampled = [s.bound for s in value.steps if s.hierarchy == "sampled" and s.bound is not None]
    require(
        value.upper.evidence == "numerical" and value.upper.value == min(sampled, default=None),
        "the quantum upper bound is neither the proven one nor that of a sampled step",
    )
    require(
        value.upper.number <= value.proven_upper.number,
        "the proven quantum upper bound is tighter than the upper bound",
    )
    require(
        value.measurements == "projective" or projective_suffices(task.scenario),
        "a sampled bound does not hold for POVMs with more than two outcomes",
    )
    claim = f"{_name(value)} ≤ {value.upper.text('upper')}"
    return [*findings, Finding(claim, False, "a numerical bound has no certificate")]


def _check_lower(task: Task, limit: Limit, value: QuantumValue) -> Finding:
    strategy = value.proof.strategy or value.proof.mixed_strategy
    score = exact_score(task, limit, strategy, value.measurements == "projective")
    require(
        value.lower.evidence == "strategy" and value.lower.number <= score,
        f"the quantum strategy scores {decimal_text(score, 'lower', 15)}, which does not show the "
        f"lower bound {value.lower.value!r}",
    )
    require(score <= value.upper.number, "the quantum strategy scores more than the upper bound")
    return Finding(f"{_name(value)} ≥ {value.lower.text('lower')}", True, "a strategy scores it")


def _check_proven(task: Task, limit: Limit, value: QuantumValue) -> Finding:
    bound, claim = value.proven_upper, f"quantum ≤ {value.proven_upper.text('upper')}"
    if (classical := value.proof.classical) is not None:
        require(is_classical(task, limit), "a classical bound does not limit this task's qudits")
        require(bound == classical.upper, "the quantum upper bound is not the classical one")
        _, upper = check_classical(task, _qudit(limit), classical)
        return Finding(claim, upper.proved, f"here a qudit cannot beat a dit; {upper.reason}")
    if (cover := value.proof.profiles) is not None:
        general = holds_for_povms(task.scenario, cover)
        require(
            general or value.measurements == "projective",
            "rank profiles do not cover POVMs with more than two outcomes",
        )
        proved = cover_bound(task, _qudit(limit), cover)
        claim = claim if general else f"projective {claim}"
        scope = "all POVMs" if general else "projective measurements"
        reason = f"sums of squares, for {scope}; {_CHANCE}"
    elif value.proof.sum_of_squares is not None:
        proved = sum_of_squares_bound(task, _qudit(limit), value.proof.sum_of_squares)
        reason = "a sum of squares, for all POVMs"
    elif value.proof.limit_squares is not None:
        proved = limit_bound(task, limit.statement(task.scenario), value.proof.limit_squares)
        reason = "a sum of squares, for all POVMs"
    else:
        proved, reason = task.ceiling, "no behaviour scores more"
    require(
        bound.evidence == "certificate" and bound.number >= proved,
        f"the proof shows quantum ≤ {decimal_text(proved, 'upper', 15)}, and not the stated "
        f"{bound.value!r}",
    )
    return Finding(claim, True, reason)


def _name(value: QuantumValue) -> str:
    return "projective quantum" if value.measurements == "projective" else "quantum"


def _qudit(limit: Limit) -> int:
    require(limit.qudit, f"this proof is about a qudit, and the limit is {limit}")
    return limit.qudit or 0
