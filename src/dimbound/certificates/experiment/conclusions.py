"""The claims that follow from a confidence interval and from bounds on the task."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from dimbound.certificates.experiment.statistic import score_rounding, statistic_of
from dimbound.certificates.experiment.tail_bounds import float_below
from dimbound.models.counts import Counts
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task
from dimbound.results.bracket import Bracket
from dimbound.results.experiment import Exclusion, ExperimentProof, ExperimentResult, Method
from dimbound.results.limited import limit_assumptions, limit_fields

_ABOUT_DIMENSIONS = (
    "dim",
    "min_classical_dim",
    "min_classical_dim_settled",
    "min_quantum_dim",
    "min_quantum_dim_settled",
    "min_quantum_dim_evidence",
    "contextual_fraction_at_least",
    "contextual_fraction_estimate",
)


def conclude(
    task: Task,
    counts: Counts,
    limit: Limit,
    confidence: float,
    interval: tuple[float, float],
    proof: ExperimentProof,
    method: Method = "score",
) -> ExperimentResult:
    """Draw every claim from the interval and the bounds, which must suit the limit."""
    statistic, low = statistic_of(task, counts, method), Fraction(interval[0])
    claims = _on_dimensions(task, limit.qudit, low, proof) if limit.qudit else _on_limit(low, proof)
    return ExperimentResult(
        task=task,
        counts=counts,
        confidence=confidence,
        shots=int(counts.shots.sum()),
        score=float(statistic.score),
        interval=interval,
        p_value=statistic.p_value(claims["classical_bound"].number),
        assumptions=_assumptions(limit, method == "adaptive"),
        proof=proof,
        method=method,
        rounding=float(score_rounding(task, counts)),
        **limit_fields(limit) | claims,
    )


def _on_dimensions(task: Task, dim: int, low: Fraction, proof: ExperimentProof) -> dict[str, Any]:
    assert proof.ncf is not None
    bound = proof.classical()[dim].upper
    classical, quantum = proof.exclusions(low)
    classical_dim, quantum_dim = _least_dim(classical), _least_dim(quantum)
    return {
        "classical_bound": bound,
        "beats_classical": classical_dim > dim,
        "beats_quantum": quantum_dim > dim,
        "min_classical_dim": classical_dim,
        "min_classical_dim_settled": _reaches(proof.classical(), classical_dim, low),
        "min_quantum_dim": quantum_dim,
        "min_quantum_dim_settled": _reaches(proof.quantum(), quantum_dim, low)
        or _reaches(proof.classical(), quantum_dim, low),
        "min_quantum_dim_evidence": quantum.bound.evidence if quantum else None,
        "contextual_fraction_at_least": _contextual_fraction(low, bound.number, task.ceiling),
        "contextual_fraction_estimate": (
            float(1 - proof.ncf.upper.number),
            float(1 - proof.ncf.lower.number),
        ),
    }


def _on_limit(low: Fraction, proof: ExperimentProof) -> dict[str, Any]:
    assert proof.limited is not None
    classical, quantum = proof.limited.classical_bound, proof.limited.quantum_bound
    return dict.fromkeys(_ABOUT_DIMENSIONS) | {
        "classical_bound": classical,
        "beats_classical": classical.number < low,
        "beats_quantum": quantum is not None and quantum.number < low,
    }


def _assumptions(limit: Limit, adaptive: bool) -> tuple[str, ...]:
    """The checker compares a saved result with these, so no wording may change."""
    if limit.qudit and adaptive:
        own = ["no entanglement, no side channel and, for quantum messages, only classical memory"]
    elif limit.qudit:
        own = ["no entanglement and no side channel"]
    elif adaptive:
        own = [
            *limit_assumptions(limit),
            "the limit holds in each round, given all that happened before it",
            "no side channel, and no entanglement or quantum memory unless the limit allows it",
        ]
    else:
        own = [
            *limit_assumptions(limit),
            "no side channel, and no entanglement unless the limit allows it",
        ]
    if adaptive:
        return (
            "inputs drawn afresh in each round, from the game's prior or else uniformly",
            "each answer given before the next inputs are drawn",
            "a task and a number of rounds fixed in advance",
            *own,
            "no round discarded for its outcome",
        )
    return (
        "independent and identical rounds, with no drift or memory",
        "a task fixed in advance, and shot numbers that do not depend on the outcomes",
        *own,
        "fair sampling if rounds were discarded",
    )


def _least_dim(exclusion: Exclusion | None) -> int:
    return exclusion.dim + 1 if exclusion else 1


def _reaches(values: Mapping[int, Bracket], dim: int, low: Fraction) -> bool:
    return any(value.lower.number >= low for at, value in values.items() if at <= dim)


def _contextual_fraction(low: Fraction, classical: Fraction, ceiling: Fraction) -> float:
    """The theorem ε ≥ NCF·ν, solved for 1 − NCF at the lower end of the interval."""
    return float_below((low - classical) / (ceiling - classical)) if low > classical else 0.0
