"""The check of what `bounds` returns."""

from collections.abc import Callable
from typing import Any

from dimbound.certificates.findings import Finding, failing_on_bad_input, require
from dimbound.certificates.limits.classical import check_classical_under
from dimbound.certificates.quantum.check import check_quantum
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task
from dimbound.results.bounds import BoundsResult
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.limited import Limited, limit_of
from dimbound.results.quantum_value import QuantumValue


def check_bounds(result: BoundsResult) -> list[Finding]:
    limit = checked_limit(result.task, result)
    return check_values(result.task, limit, result.classical, result.quantum)


def check_values(
    task: Task, limit: Limit, classical: ClassicalValue | None, quantum: QuantumValue | None
) -> list[Finding]:
    require(classical or quantum, "the result holds no bounds")
    findings = [] if classical is None else check_classical_under(task, limit, classical)
    if quantum is not None:
        findings += check_quantum(task, limit, quantum)
    if classical is not None and quantum is not None:
        require(
            classical.lower.number <= quantum.upper.number,
            "the classical strategy scores more than the quantum upper bound",
        )
    return findings


def checked_limit(task: Task, result: Limited, read: Callable[[Any], Limit] = limit_of) -> Limit:
    dim = result.dim
    require(dim is None or dim >= 1, f"a message must have at least one level, not {dim}")
    with failing_on_bad_input():
        if not (limit := read(result)).qudit:
            limit.statement(task.scenario)
    return limit
