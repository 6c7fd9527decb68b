"""The check of what `bounds` returns."""

from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.findings import Finding, require
from dimbound.certificates.quantum.check import check_quantum
from dimbound.results.bounds import BoundsResult


def check_bounds(result: BoundsResult) -> list[Finding]:
    task, dim, classical, quantum = result.task, result.dim, result.classical, result.quantum
    require(dim >= 1, f"a message must have at least one level, not {dim}")
    require(classical or quantum, "the result holds no bounds")
    findings = [] if classical is None else check_classical(task, dim, classical)
    if quantum is not None:
        findings += check_quantum(task, dim, quantum)
    if classical is not None and quantum is not None:
        require(
            classical.lower.number <= quantum.upper.number,
            "the classical strategy scores more than the quantum upper bound",
        )
    return findings
