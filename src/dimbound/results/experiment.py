"""What `experiment` returns: the claims that follow from counts and from bounds on the task."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from dimbound.models.counts import Counts
from dimbound.models.messages.limit import Weights
from dimbound.models.scenario import counted
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, Evidence, decimal_text
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.fraction import FractionValue
from dimbound.results.limited import limit_title
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.summary import Result, Summary, Table

Method = Literal["score", "pooled", "adaptive"]
"""What is tested: the score of the frequencies, the pooled wins, or the mean payoff of a round."""

_TESTS = {"score": "", "pooled": ", from the pooled wins", "adaptive": ", allowing memory"}

_Rows = tuple[tuple[str, str, str], ...]


@dataclass(frozen=True)
class DimensionBounds:
    """The values of the task at one dimension. One that was not needed is None."""

    dim: int
    classical: ClassicalValue | None = None
    quantum: QuantumValue | None = None


@dataclass(frozen=True)
class LimitBounds:
    """The task's values under a limit that is not a dimension. The quantum one may be too large."""

    classical: ClassicalValue
    quantum: QuantumValue | None = None

    @property
    def classical_bound(self) -> Bound:
        """A quantum bound holds for classical messages too."""
        bounds = filter(None, (self.classical.upper, self.quantum_bound))
        return min(bounds, key=lambda bound: bound.number)

    @property
    def quantum_bound(self) -> Bound | None:
        quantum = self.quantum
        return quantum.proven_upper if quantum and quantum.measurements == "povm" else None


@dataclass(frozen=True)
class Exclusion:
    """Messages of up to `dim` levels score at most `bound`, which lies below the interval."""

    dim: int
    bound: Bound


@dataclass(frozen=True)
class ExperimentProof:
    """The bounds that the score was compared with, and the fraction of the raw frequencies.

    Under a limit that is not a dimension, `limited` takes the place of both.
    """

    bounds: tuple[DimensionBounds, ...]
    ncf: FractionValue | None
    limited: LimitBounds | None = None

    def classical(self) -> dict[int, ClassicalValue]:
        return {each.dim: each.classical for each in self.bounds if each.classical}

    def quantum(self) -> dict[int, QuantumValue]:
        return {each.dim: each.quantum for each in self.bounds if each.quantum}

    def exclusions(self, low: Fraction) -> tuple[Exclusion | None, Exclusion | None]:
        """The largest classical and quantum dimensions that cannot score `low`.

        A quantum bound holds for classical messages too, and one level is no message at all.
        Among bounds at the same dimension the first is taken, so a proven one is preferred.
        """
        classical = [Exclusion(dim, value.upper) for dim, value in self.classical().items()]
        quantum = [each for each in classical if each.dim == 1] + [
            Exclusion(dim, bound)
            for dim, value in self.quantum().items()
            if value.measurements == "povm"
            for bound in (value.proven_upper, value.upper)
        ]
        return _largest_below(classical + quantum, low), _largest_below(quantum, low)


@dataclass(frozen=True, repr=False)
class ExperimentResult(Result):
    """What counts show about the message that produced them.

    The least dimensions and `contextual_fraction_at_least` all follow from the lower end of the
    `interval`, so they hold together at the stated `confidence`. A least dimension is `settled` if
    a strategy of that dimension reaches the interval; if not, tighter bounds might raise it.
    `p_value` and both fractions refer to classical messages of `dim` levels, which score at most
    `classical_bound`. `contextual_fraction_estimate` brackets the fraction of the raw frequencies:
    it is biased upwards, and is no claim. `method` names the test. `rounding` is the most by which
    printed frequencies can have moved the score, and every claim allows for it.

    `beats_classical` and `beats_quantum` say that the interval lies above that value under the
    limit `message`. Unless that is a qudit, every field about dimensions or fractions is None.
    """

    task: Task
    counts: Counts
    dim: int | None
    confidence: float
    shots: int
    score: float
    interval: tuple[float, float]
    classical_bound: Bound
    p_value: float
    min_classical_dim: int | None
    min_classical_dim_settled: bool | None
    min_quantum_dim: int | None
    min_quantum_dim_settled: bool | None
    min_quantum_dim_evidence: Evidence | None
    contextual_fraction_at_least: float | None
    contextual_fraction_estimate: tuple[float, float] | None
    assumptions: tuple[str, ...]
    proof: ExperimentProof
    method: Method = "score"
    rounding: float = 0.0
    message: str | None = None
    message_rows: Weights | None = None
    beats_classical: bool | None = None
    beats_quantum: bool | None = None

    @property
    def adaptive(self) -> bool:
        """Whether the claims hold for devices that drift or remember."""
        return self.method == "adaptive"

    @property
    def conclusion(self) -> str:
        """The one sentence that the data support."""
        verdict = _limit_verdict(self) if self.proof.limited else _dimension_verdict(self)
        return f"At {percent(self.confidence)} confidence these data {verdict}."

    def summary(self) -> Summary:
        title = (
            f"{self.task.name or 'Task'} ({self.task.scenario}), {counted(self.shots, 'shot')}, "
            f"{limit_title(self)}"
        )
        low, high = self.interval
        limited = self.proof.limited
        rows = (
            ("score", f"{self.score:.6g}", _shots_text(self.counts)),
            (
                f"{percent(self.confidence)} interval",
                f"{decimal_text(low, 'lower', 6)} to {decimal_text(high, 'upper', 6)}",
                f"finite-sample, two-sided{_TESTS[self.method]}",
            ),
            *(_limit_rows(self, limited) if limited else _dimension_rows(self)),
        )
        notes = (
            self.conclusion,
            *_data_caveats(self),
            *(_limit_caveats(self, limited) if limited else _dimension_caveats(self)),
            f"Assumptions: {'; '.join(self.assumptions)}.",
        )
        return Summary(title, Table(("", "value", "basis"), rows), notes)


def _data_caveats(result: ExperimentResult) -> Iterator[str]:
    if result.adaptive:
        yield (
            "The devices may drift and remember, so each claim is about their best round: they "
            "cannot have stayed below it in every round."
        )
    if result.rounding:
        yield (
            f"The frequencies were rounded, which may have moved the score by "
            f"{result.rounding:.2g}. Every claim allows for that; counts would give more."
        )
    if result.proof.ncf and (empty := int((result.counts.shots == 0).sum())):
        yield (
            f"The raw fraction takes random answers for {counted(empty, 'context')} with no "
            "shots. No claim rests on that."
        )
    if result.interval[1] < result.task.score(result.counts.frequencies().with_visibility(0)):
        yield "Random answers would score more: check that the labels are the task's."


def _dimension_verdict(result: ExperimentResult) -> str:
    dim, classical, quantum = result.dim, result.min_classical_dim, result.min_quantum_dim
    assert dim is not None
    assert classical is not None
    assert quantum is not None
    needs = (
        f"need at least {counted(classical, 'classical level')} or "
        f"{counted(quantum, 'quantum level')}"
    )
    messages = f"classical messages of {counted(dim, 'level')}"
    if result.contextual_fraction_at_least:
        fraction = decimal_text(result.contextual_fraction_at_least, "lower", 4)
        return (
            f"{needs}, and a fraction of at least {fraction} is contextual with respect to "
            f"{messages}"
        )
    if classical > dim:
        return needs
    if classical == 1:
        return f"do not rule out {messages}, nor of any other size"
    return f"do not rule out {messages}; they {needs}"


def _dimension_rows(result: ExperimentResult) -> _Rows:
    classical, quantum = result.proof.exclusions(Fraction(result.interval[0]))
    estimate = dict.fromkeys(f"{end:.4f}" for end in result.contextual_fraction_estimate or ())
    return (
        (
            "p-value",
            f"≤ {p_value_text(result.p_value)}",
            f"one-sided; {_bound_text(f'd = {result.dim}', result.classical_bound)}",
        ),
        ("classical levels", f"≥ {result.min_classical_dim}", _basis(classical)),
        ("quantum levels", f"≥ {result.min_quantum_dim}", _basis(quantum)),
        (
            "contextual fraction",
            f"≥ {decimal_text(result.contextual_fraction_at_least or 0, 'lower', 4)}",
            "confidence bound, from the score",
        ),
        ("raw contextual fraction", " to ".join(estimate), "an estimate, biased upwards"),
    )


def _dimension_caveats(result: ExperimentResult) -> Iterator[str]:
    assert result.dim is not None
    assert result.min_quantum_dim is not None
    if not result.proof.classical()[result.dim].closed:
        yield (
            f"The classical bracket at d = {result.dim} is open: its upper end was used, so the "
            "p-value and the fraction are on the safe side."
        )
    for kind, dim, settled in (
        ("classical", result.min_classical_dim, result.min_classical_dim_settled),
        ("quantum", result.min_quantum_dim, result.min_quantum_dim_settled),
    ):
        if not settled:
            yield (
                f"No {kind} strategy with d = {dim} was found to reach the interval: tighter "
                "bounds may show that the data need more."
            )
    if result.min_quantum_dim_evidence == "numerical":
        yield (
            f"The quantum bound at d = {result.min_quantum_dim - 1} is numerical: it is a "
            "solver's word, with no certificate."
        )


def _limit_verdict(result: ExperimentResult) -> str:
    under = f"under the limit {result.message}"
    if result.beats_quantum:
        return (
            f"beat both the classical and the quantum value {under}, so the devices broke that "
            "limit or another assumption"
        )
    if result.beats_classical:
        return f"beat the classical value {under}, and do not rule out quantum messages"
    return f"do not rule out classical messages {under}"


def _limit_rows(result: ExperimentResult, bounds: LimitBounds) -> _Rows:
    def row(kind: str, beaten: bool | None, bound: Bound | None) -> tuple[str, str, str]:
        basis = _bound_text(f"a {kind} message", bound) if bound else "no bound was found"
        return f"beats {kind}", "yes" if beaten else "no", basis

    return (
        ("p-value", f"≤ {p_value_text(result.p_value)}", "one-sided, against the classical value"),
        row("classical", result.beats_classical, result.classical_bound),
        row("quantum", result.beats_quantum, bounds.quantum_bound),
    )


def _limit_caveats(result: ExperimentResult, bounds: LimitBounds) -> Iterator[str]:
    if not bounds.classical.closed:
        yield (
            "The classical bracket is open: an upper bound was used, so the p-value is on the safe "
            "side."
        )
    reached = max(value.lower.number for value in (bounds.classical, bounds.quantum) if value)
    if not result.beats_quantum and reached < result.interval[0]:
        yield (
            "No strategy under the limit was found to reach the interval: tighter bounds may show "
            "that the data beat the quantum value."
        )


def _largest_below(candidates: list[Exclusion], low: Fraction) -> Exclusion | None:
    below = (each for each in candidates if each.bound.number < low)
    return max(below, key=lambda each: each.dim, default=None)


def percent(confidence: float) -> str:
    return f"{(Decimal(repr(confidence)) * 100).normalize():f}%"


def p_value_text(p_value: float) -> str:
    return decimal_text(Fraction(repr(p_value)), "upper", 3)


def _shots_text(counts: Counts) -> str:
    fewest, most = int(counts.shots.min()), int(counts.shots.max())
    return f"{'' if fewest == most else f'{fewest:,} to '}{counted(most, 'shot')} per context"


def _bound_text(message: str, bound: Bound) -> str:
    return f"{message} scores at most {bound.text('upper')} ({bound.evidence})"


def _basis(exclusion: Exclusion | None) -> str:
    if exclusion is None:
        return "nothing is ruled out"
    return _bound_text(f"d = {exclusion.dim}", exclusion.bound)
