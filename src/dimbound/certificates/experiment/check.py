"""The check of an experiment. docs/experiments.md gives the rules and why they are sound."""

import math
from dataclasses import fields, replace
from fractions import Fraction

from dimbound.certificates.bounds import check_values, checked_limit
from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.experiment.conclusions import conclude
from dimbound.certificates.experiment.random_inputs import check_random_inputs
from dimbound.certificates.experiment.statistic import method_for, statistic_of
from dimbound.certificates.experiment.tail_bounds import MARGIN, risk_of_each_end
from dimbound.certificates.findings import Finding, failing_on_bad_input, require
from dimbound.certificates.fraction import check_fraction_value
from dimbound.certificates.quantum.check import check_quantum
from dimbound.models.messages.limit import Limit
from dimbound.models.messages.subspace import Subspace
from dimbound.results.bracket import Bound, decimal_text
from dimbound.results.experiment import (
    Exclusion,
    ExperimentResult,
    p_value_text,
    percent,
)
from dimbound.results.limited import stated_limit

MAX_DIMENSIONS = 8
"""The most dimensions at which a result may hold bounds. `experiment` keeps at most six."""

# Another machine may round a tail otherwise. This is half of a p-value's own padding.
_P_VALUE_TOLERANCE = MARGIN / 2

_TAIL = "the tail bound, evaluated again in floating point"

_Proved = set[Exclusion]


def check_experiment(result: ExperimentResult) -> list[Finding]:
    """What `result` proves: its bounds, the fraction of its frequencies, and then its claims."""
    require(result.task.scenario == result.counts.scenario, "the counts do not fit the task")
    require(0 < result.confidence < 1, "the confidence does not lie between 0 and 1")
    limit = checked_limit(result.task, result, stated_limit)
    _check_method(result)
    return _about_dimensions(result, limit) if limit.qudit else _about_limit(result, limit)


def _about_dimensions(result: ExperimentResult, limit: Limit) -> list[Finding]:
    dim, ncf = limit.qudit, result.proof.ncf
    require(ncf and not result.proof.limited, f"the proof is not one about d = {dim}")
    assert dim is not None
    assert ncf is not None
    _check_dimensions(result, dim)
    findings, proved = _check_bounds(result)
    raw = check_fraction_value(result.counts.frequencies(), dim, ncf)
    findings += [replace(each, claim=f"raw frequencies: {each.claim}") for each in raw]
    findings.append(_check_interval(result))
    _check_conclusions(result, limit)
    return findings + _claims(result, dim, proved)


def _about_limit(result: ExperimentResult, limit: Limit) -> list[Finding]:
    proof, bounds = result.proof, result.proof.limited
    require(bounds and not (proof.bounds or proof.ncf), f"the proof is not one about {limit}")
    assert bounds is not None
    findings = check_values(result.task, limit, bounds.classical, bounds.quantum)
    # The findings go in pairs, lower then upper: first the classical, and then the quantum.
    classical = findings[1 if bounds.classical_bound is bounds.classical.upper else 3]
    findings.append(_check_interval(result))
    _check_conclusions(result, limit)

    def resting_on(basis: Finding, claim: str, reason: str) -> Finding:
        otherwise = f"it rests on {basis.claim}, which was not proved"
        return Finding(claim, basis.proved, reason if basis.proved else otherwise)

    below = "its upper bound lies below the interval"
    if result.p_value < 1:
        findings.append(resting_on(classical, f"p-value ≤ {p_value_text(result.p_value)}", _TAIL))
    if result.beats_classical:
        findings.append(resting_on(classical, "the data beat the classical value", below))
    if result.beats_quantum:
        findings.append(resting_on(findings[3], "the data beat the quantum value", below))
    return findings


def _check_dimensions(result: ExperimentResult, dim: int) -> None:
    dims = [each.dim for each in result.proof.bounds]
    require(len(dims) <= MAX_DIMENSIONS, f"there are bounds at over {MAX_DIMENSIONS} dimensions")
    require(len(set(dims)) == len(dims), "a dimension has two sets of bounds")
    require(min(dims, default=1) >= 1, "a message must have at least one level")
    require(dim in result.proof.classical(), f"no classical bound is for d = {dim}")


def _check_method(result: ExperimentResult) -> None:
    task, counts = result.task, result.counts
    with failing_on_bad_input():
        counts.on(task, partial=result.adaptive)
        if result.adaptive:
            check_random_inputs(task, counts)
    if result.method == "pooled":
        require(method_for(task, counts.shots) == "pooled", "these shots do not call for pooling")


def _check_bounds(result: ExperimentResult) -> tuple[list[Finding], _Proved]:
    """The findings on every bracket, and the upper bounds among them that were proved."""
    findings: list[Finding] = []
    proved: _Proved = set()

    def add(dim: int, checked: list[Finding], upper: Bound) -> None:
        findings.extend(replace(each, claim=f"d = {dim}: {each.claim}") for each in checked)
        if checked[1].proved:
            proved.add(Exclusion(dim, upper))

    for dim, classical in result.proof.classical().items():
        add(dim, check_classical(result.task, dim, classical), classical.upper)
    for dim, quantum in result.proof.quantum().items():
        add(dim, check_quantum(result.task, Subspace(dim), quantum), quantum.proven_upper)
    return findings, proved


def _check_interval(result: ExperimentResult) -> Finding:
    """Each end is tested by its own tail, so a wider interval than necessary passes."""
    statistic = statistic_of(result.task, result.counts, result.method)
    require(all(map(math.isfinite, result.interval)), "the interval is not finite")
    low, high = map(Fraction, result.interval)
    require(
        statistic.covers(low, high, risk_of_each_end(result.confidence)),
        f"the interval is too narrow for {percent(result.confidence)} confidence",
    )
    claim = f"{decimal_text(low, 'lower', 6)} ≤ score ≤ {decimal_text(high, 'upper', 6)}"
    return Finding(f"{claim} at {percent(result.confidence)}", True, _TAIL)


def _check_conclusions(result: ExperimentResult, limit: Limit) -> None:
    derived = conclude(
        result.task,
        result.counts,
        limit,
        result.confidence,
        result.interval,
        result.proof,
        result.method,
    )
    if result.message is None:  # Format version 1 has none of these.
        derived = replace(derived, message=None, beats_classical=None, beats_quantum=None)
    if derived.p_value * (1 - _P_VALUE_TOLERANCE) <= result.p_value <= 1:
        derived = replace(derived, p_value=result.p_value)
    for field in fields(result):
        value = getattr(derived, field.name)
        require(getattr(result, field.name) == value, f"{field.name} should be {value!s:.200}")


def _claims(result: ExperimentResult, dim: int, proved: _Proved) -> list[Finding]:
    classical, quantum = result.proof.exclusions(Fraction(result.interval[0]))
    at_dim = Exclusion(dim, result.classical_bound)
    fraction = result.contextual_fraction_at_least or 0

    def resting_on(basis: Exclusion | None, claim: str, reason: str) -> Finding:
        if basis is None:
            return Finding(claim, True, "this rules nothing out")
        if basis in proved:
            return Finding(claim, True, reason)
        return Finding(claim, False, f"it rests on a bound at d = {basis.dim} that was not proved")

    below = "the bound for one level fewer lies below the interval"
    return [
        resting_on(
            at_dim if result.p_value < 1 else None,
            f"p-value ≤ {p_value_text(result.p_value)}",
            _TAIL,
        ),
        resting_on(classical, f"classical levels ≥ {result.min_classical_dim}", below),
        resting_on(quantum, f"quantum levels ≥ {result.min_quantum_dim}", below),
        resting_on(
            at_dim if fraction else None,
            f"contextual fraction ≥ {decimal_text(fraction, 'lower', 4)}",
            "ε ≥ NCF·ν at the lower end of the interval",
        ),
    ]
