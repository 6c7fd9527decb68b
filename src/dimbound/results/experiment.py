"""What `experiment` returns: the claims that follow from counts and from bounds on the task."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from dimbound.models.counts import Counts
from dimbound.models.scenario import counted
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, Evidence, decimal_text
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.fraction import FractionValue
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.summary import Result, Summary, Table

Method = Literal["score", "pooled", "adaptive"]
"""What is tested: the score of the frequencies, the pooled wins, or the mean payoff of a round."""

_TESTS = {"score": "", "pooled": ", from the pooled wins", "adaptive": ", allowing memory"}


@dataclass(frozen=True)
class DimensionBounds:
    """The values of the task at one dimension. One that was not needed is None."""

    dim: int
    classical: ClassicalValue | None = None
    quantum: QuantumValue | None = None


@dataclass(frozen=True)
class Exclusion:
    """Messages of up to `dim` levels score at most `bound`, which lies below the interval."""

    dim: int
    bound: Bound


@dataclass(frozen=True)
class ExperimentProof:
    """The bounds that the score was compared with, and the fraction of the raw frequencies."""

    bounds: tuple[DimensionBounds, ...]
    ncf: FractionValue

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
    """

    task: Task
    counts: Counts
    dim: int
    confidence: float
    shots: int
    score: float
    interval: tuple[float, float]
    classical_bound: Bound
    p_value: float
    min_classical_dim: int
    min_classical_dim_settled: bool
    min_quantum_dim: int
    min_quantum_dim_settled: bool
    min_quantum_dim_evidence: Evidence | None
    contextual_fraction_at_least: float
    contextual_fraction_estimate: tuple[float, float]
    assumptions: tuple[str, ...]
    proof: ExperimentProof
    method: Method = "score"
    rounding: float = 0.0

    @property
    def adaptive(self) -> bool:
        """Whether the claims hold for devices that drift or remember."""
        return self.method == "adaptive"

    @property
    def conclusion(self) -> str:
        """The one sentence that the data support."""
        start = f"At {percent(self.confidence)} confidence these data"
        needs = (
            f"need at least {counted(self.min_classical_dim, 'classical level')} or "
            f"{counted(self.min_quantum_dim, 'quantum level')}"
        )
        messages = f"classical messages of {counted(self.dim, 'level')}"
        if self.contextual_fraction_at_least > 0:
            fraction = decimal_text(self.contextual_fraction_at_least, "lower", 4)
            return (
                f"{start} {needs}, and a fraction of at least {fraction} is contextual with "
                f"respect to {messages}."
            )
        if self.min_classical_dim > self.dim:
            return f"{start} {needs}."
        if self.min_classical_dim == 1:
            return f"{start} do not rule out {messages}, nor of any other size."
        return f"{start} do not rule out {messages}; they {needs}."

    def summary(self) -> Summary:
        title = (
            f"{self.task.name or 'Task'} ({self.task.scenario}), {counted(self.shots, 'shot')}, "
            f"d = {self.dim}"
        )
        notes = (self.conclusion, *self._caveats(), f"Assumptions: {'; '.join(self.assumptions)}.")
        return Summary(title, Table(("", "value", "basis"), self._rows()), notes)

    def _rows(self) -> tuple[tuple[str, str, str], ...]:
        low, high = self.interval
        classical, quantum = self.proof.exclusions(Fraction(low))
        estimate = dict.fromkeys(f"{end:.4f}" for end in self.contextual_fraction_estimate)
        return (
            ("score", f"{self.score:.6g}", _shots_text(self.counts)),
            (
                f"{percent(self.confidence)} interval",
                f"{decimal_text(low, 'lower', 6)} to {decimal_text(high, 'upper', 6)}",
                f"finite-sample, two-sided{_TESTS[self.method]}",
            ),
            (
                "p-value",
                f"≤ {p_value_text(self.p_value)}",
                f"one-sided; {_bound_text(self.dim, self.classical_bound)}",
            ),
            ("classical levels", f"≥ {self.min_classical_dim}", _basis(classical)),
            ("quantum levels", f"≥ {self.min_quantum_dim}", _basis(quantum)),
            (
                "contextual fraction",
                f"≥ {decimal_text(self.contextual_fraction_at_least, 'lower', 4)}",
                "confidence bound, from the score",
            ),
            ("raw contextual fraction", " to ".join(estimate), "an estimate, biased upwards"),
        )

    def _caveats(self) -> list[str]:
        caveats = []
        if self.adaptive:
            caveats.append(
                "The devices may drift and remember, so each claim is about their best round: they "
                "cannot have stayed below it in every round."
            )
        if self.rounding:
            caveats.append(
                f"The frequencies were rounded, which may have moved the score by "
                f"{self.rounding:.2g}. Every claim allows for that; counts would give more."
            )
        if empty := int((self.counts.shots == 0).sum()):
            caveats.append(
                f"The raw fraction takes random answers for {counted(empty, 'context')} with no "
                "shots. No claim rests on that."
            )
        if self.interval[1] < self.task.score(self.counts.frequencies().with_visibility(0)):
            caveats.append("Random answers would score more: check that the labels are the task's.")
        if not self.proof.classical()[self.dim].closed:
            caveats.append(
                f"The classical bracket at d = {self.dim} is open: its upper end was used, so the "
                "p-value and the fraction are on the safe side."
            )
        for kind, dim, settled in (
            ("classical", self.min_classical_dim, self.min_classical_dim_settled),
            ("quantum", self.min_quantum_dim, self.min_quantum_dim_settled),
        ):
            if not settled:
                caveats.append(
                    f"No {kind} strategy with d = {dim} was found to reach the interval: tighter "
                    "bounds may show that the data need more."
                )
        if self.min_quantum_dim_evidence == "numerical":
            caveats.append(
                f"The quantum bound at d = {self.min_quantum_dim - 1} is numerical: it is a "
                "solver's word, with no certificate."
            )
        return caveats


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


def _bound_text(dim: int, bound: Bound) -> str:
    return f"d = {dim} scores at most {bound.text('upper')} ({bound.evidence})"


def _basis(exclusion: Exclusion | None) -> str:
    return _bound_text(exclusion.dim, exclusion.bound) if exclusion else "nothing is ruled out"
