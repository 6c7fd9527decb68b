"""The claims that follow from a confidence interval and from bounds on the task."""

from collections.abc import Mapping
from fractions import Fraction

from dimbound.certificates.experiment.statistic import score_rounding, statistic_of
from dimbound.certificates.experiment.tail_bounds import float_below
from dimbound.models.counts import Counts
from dimbound.models.task import Task
from dimbound.results.bracket import Bracket
from dimbound.results.experiment import Exclusion, ExperimentProof, ExperimentResult, Method

ASSUMPTIONS = (
    "independent and identical rounds, with no drift or memory",
    "a task fixed in advance, and shot numbers that do not depend on the outcomes",
    "no entanglement and no side channel",
    "fair sampling if rounds were discarded",
)
ADAPTIVE_ASSUMPTIONS = (
    "inputs drawn afresh in each round, from the game's prior or else uniformly",
    "each answer given before the next inputs are drawn",
    "a task and a number of rounds fixed in advance",
    "no entanglement, no side channel and, for quantum messages, only classical memory",
    "no round discarded for its outcome",
)


def conclude(
    task: Task,
    counts: Counts,
    dim: int,
    confidence: float,
    interval: tuple[float, float],
    proof: ExperimentProof,
    method: Method = "score",
) -> ExperimentResult:
    """Draw every claim from the interval and the bounds, which include classical `dim`."""
    statistic = statistic_of(task, counts, method)
    low, bound = Fraction(interval[0]), proof.classical()[dim].upper
    classical, quantum = proof.exclusions(low)
    classical_dim, quantum_dim = _least_dim(classical), _least_dim(quantum)
    return ExperimentResult(
        task=task,
        counts=counts,
        dim=dim,
        confidence=confidence,
        shots=int(counts.shots.sum()),
        score=float(statistic.score),
        interval=interval,
        classical_bound=bound,
        p_value=statistic.p_value(bound.number),
        min_classical_dim=classical_dim,
        min_classical_dim_settled=_reaches(proof.classical(), classical_dim, low),
        min_quantum_dim=quantum_dim,
        min_quantum_dim_settled=_reaches(proof.quantum(), quantum_dim, low)
        or _reaches(proof.classical(), quantum_dim, low),
        min_quantum_dim_evidence=quantum.bound.evidence if quantum else None,
        contextual_fraction_at_least=_contextual_fraction(low, bound.number, task.ceiling),
        contextual_fraction_estimate=(
            float(1 - proof.ncf.upper.number),
            float(1 - proof.ncf.lower.number),
        ),
        assumptions=ADAPTIVE_ASSUMPTIONS if method == "adaptive" else ASSUMPTIONS,
        proof=proof,
        method=method,
        rounding=float(score_rounding(task, counts)),
    )


def _least_dim(exclusion: Exclusion | None) -> int:
    return exclusion.dim + 1 if exclusion else 1


def _reaches(values: Mapping[int, Bracket], dim: int, low: Fraction) -> bool:
    return any(value.lower.number >= low for at, value in values.items() if at <= dim)


def _contextual_fraction(low: Fraction, classical: Fraction, ceiling: Fraction) -> float:
    """The theorem ε ≥ NCF·ν, solved for 1 − NCF at the lower end of the interval."""
    return float_below((low - classical) / (ceiling - classical)) if low > classical else 0.0
