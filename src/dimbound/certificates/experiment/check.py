"""The check of an experiment. docs/experiments.md gives the rules and why they are sound."""

import math
from dataclasses import fields, replace
from fractions import Fraction

from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.experiment.conclusions import conclude
from dimbound.certificates.experiment.random_inputs import check_random_inputs
from dimbound.certificates.experiment.statistic import method_for, statistic_of
from dimbound.certificates.experiment.tail_bounds import MARGIN, risk_of_each_end
from dimbound.certificates.findings import Finding, require
from dimbound.certificates.fraction import check_fraction_value
from dimbound.certificates.quantum.check import check_quantum
from dimbound.models.messages.subspace import Subspace
from dimbound.results.bracket import Bound, decimal_text
from dimbound.results.experiment import Exclusion, ExperimentResult, p_value_text, percent
from dimbound.runtime.errors import InputError, ProofError

MAX_DIMENSIONS = 8
"""The most dimensions at which a result may hold bounds. `experiment` keeps at most six."""

# Another machine may round a tail otherwise. This is half of a p-value's own padding.
_P_VALUE_TOLERANCE = MARGIN / 2

_Proved = set[Exclusion]


def check_experiment(result: ExperimentResult) -> list[Finding]:
    """What `result` proves: its bounds, the fraction of its frequencies, and then its claims."""
    _check_setting(result)
    _check_method(result)
    findings, proved = _check_bounds(result)
    raw = check_fraction_value(result.counts.frequencies(), result.dim, result.proof.ncf)
    findings += [replace(each, claim=f"raw frequencies: {each.claim}") for each in raw]
    _check_interval(result)
    _check_conclusions(result)
    return findings + _claims(result, proved)


def _check_setting(result: ExperimentResult) -> None:
    dims = [each.dim for each in result.proof.bounds]
    require(result.task.scenario == result.counts.scenario, "the counts do not fit the task")
    require(0 < result.confidence < 1, "the confidence does not lie between 0 and 1")
    require(len(dims) <= MAX_DIMENSIONS, f"there are bounds at over {MAX_DIMENSIONS} dimensions")
    require(len(set(dims)) == len(dims), "a dimension has two sets of bounds")
    require(min(dims, default=1) >= 1, "a message must have at least one level")
    require(result.dim in result.proof.classical(), f"no classical bound is for d = {result.dim}")


def _check_method(result: ExperimentResult) -> None:
    task, counts = result.task, result.counts
    try:
        counts.on(task, partial=result.adaptive)
        if result.adaptive:
            check_random_inputs(task, counts)
    except InputError as error:
        raise ProofError(str(error).rstrip(".")) from None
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


def _check_interval(result: ExperimentResult) -> None:
    """Each end is tested by its own tail, so a wider interval than necessary passes."""
    statistic = statistic_of(result.task, result.counts, result.method)
    require(all(map(math.isfinite, result.interval)), "the interval is not finite")
    low, high = map(Fraction, result.interval)
    require(
        statistic.covers(low, high, risk_of_each_end(result.confidence)),
        f"the interval is too narrow for {percent(result.confidence)} confidence",
    )


def _check_conclusions(result: ExperimentResult) -> None:
    derived = conclude(
        result.task,
        result.counts,
        result.dim,
        result.confidence,
        result.interval,
        result.proof,
        result.method,
    )
    if derived.p_value * (1 - _P_VALUE_TOLERANCE) <= result.p_value <= 1:
        derived = replace(derived, p_value=result.p_value)
    for field in fields(result):
        value = getattr(derived, field.name)
        require(getattr(result, field.name) == value, f"{field.name} should be {value!s:.200}")


def _claims(result: ExperimentResult, proved: _Proved) -> list[Finding]:
    low, high = result.interval
    classical, quantum = result.proof.exclusions(Fraction(low))
    at_dim = Exclusion(result.dim, result.classical_bound)
    fraction = result.contextual_fraction_at_least

    def resting_on(basis: Exclusion | None, claim: str, reason: str) -> Finding:
        if basis is None:
            return Finding(claim, True, "this rules nothing out")
        if basis in proved:
            return Finding(claim, True, reason)
        return Finding(claim, False, f"it rests on a bound at d = {basis.dim} that was not proved")

    tail = "the tail bound, evaluated again in floating point"
    below = "the bound for one level fewer lies below the interval"
    return [
        Finding(
            f"{decimal_text(low, 'lower', 6)} ≤ score ≤ {decimal_text(high, 'upper', 6)} at "
            f"{percent(result.confidence)}",
            True,
            tail,
        ),
        resting_on(
            at_dim if result.p_value < 1 else None,
            f"p-value ≤ {p_value_text(result.p_value)}",
            tail,
        ),
        resting_on(classical, f"classical levels ≥ {result.min_classical_dim}", below),
        resting_on(quantum, f"quantum levels ≥ {result.min_quantum_dim}", below),
        resting_on(
            at_dim if fraction else None,
            f"contextual fraction ≥ {decimal_text(fraction, 'lower', 4)}",
            "ε ≥ NCF·ν at the lower end of the interval",
        ),
    ]
