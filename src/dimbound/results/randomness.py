"""What `randomness` returns, with the evidence for both ends of the guessing probability."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.counts import Counts
from dimbound.models.messages.limit import Weights
from dimbound.models.scenario import counted
from dimbound.models.task import Task
from dimbound.results.bounds import BRACKET_HEADER, bracket_row
from dimbound.results.bracket import Bound, Bracket, decimal_text
from dimbound.results.experiment import percent
from dimbound.results.limited import limit_of, limit_title
from dimbound.results.quantum_proof import MixedStrategy, RationalStrategy
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.summary import Result, Summary, Table

Context = tuple[str, str]
"""The labels of an input and of a question."""


@dataclass(frozen=True)
class Tilt:
    """The quantum value of slope·task + p(b | context), for each answer b in turn."""

    slope: Fraction
    values: tuple[QuantumValue, ...]

    def guessing_at(self, score: Fraction) -> Fraction:
        """Eve guesses the answer of devices with at least this score no more often than this."""
        return max(value.proven_upper.number for value in self.values) - self.slope * score


@dataclass(frozen=True)
class Play:
    """With probability `weight` the devices follow a strategy, and Eve bets on the answer `guess`.

    The strategy is the `mixed_strategy` unless the message is a qudit.
    """

    weight: Fraction
    guess: str
    strategy: RationalStrategy | None = None
    mixed_strategy: MixedStrategy | None = None


@dataclass(frozen=True)
class RandomnessProof:
    """Each of the `tilts` bounds the guessing probability from above, and the `attack` from below.

    `figures` holds the score and the guessing probability of other attacks, for the report.
    """

    tilts: tuple[Tilt, ...] = ()
    attack: tuple[Play, ...] = ()
    figures: tuple[tuple[float, float], ...] = ()

    def guessing_at(self, score: Fraction) -> Fraction:
        """The least upper bound that the tilts give at any score."""
        return min([Fraction(1), *(tilt.guessing_at(score) for tilt in self.tilts)])


@dataclass(frozen=True, repr=False)
class RandomnessResult(Result):
    """How well Eve can guess the answer in one `context`, if the devices score at least `score`.

    `min_entropy` is −log₂ of `guessing`, and its lower end is the certified bits for each round.
    With `counts`, the score is the lower end of their interval at this `confidence`.
    """

    task: Task
    dim: int | None
    message: str
    message_rows: Weights | None
    context: Context
    score: Fraction
    guessing: Bracket
    min_entropy: Bracket
    proof: RandomnessProof
    counts: Counts | None = None
    confidence: float | None = None

    @property
    def conclusion(self) -> str:
        """The one sentence that the score supports."""
        bits, start = self.min_entropy.lower, f"A score of at least {score_text(self.score)}"
        if self.confidence is not None:
            start = (
                f"At {percent(self.confidence)} confidence the counts show a score of at least "
                f"{score_text(self.score)}, which"
            )
        where = f'input "{self.context[0]}" and question "{self.context[1]}"'
        if bits.number > 0:
            figure = decimal_text(bits.number, "lower", 6)
            return f"{start} certifies {figure} bits for each round with {where}."
        if self.min_entropy.closed:
            return f"{start} certifies no randomness for {where}: Eve can guess the answer."
        return f"{start} was not shown to certify any randomness for {where}."

    def summary(self) -> Summary:
        title = f"{self.task.name or 'Task'} ({self.task.scenario}), {limit_title(self)}"
        if self.counts is not None:
            title += f", {counted(int(self.counts.shots.sum()), 'shot')}"
        rows = (
            bracket_row("guessing probability", self.guessing),
            bracket_row("min-entropy, bits", self.min_entropy),
        )
        return Summary(title, Table(BRACKET_HEADER, rows), (self.conclusion, *_notes(self)))


def score_text(score: Fraction) -> str:
    """The decimal that a user typed, or else a simple fraction, or else one rounded down."""
    decimal = decimal_text(score, "lower", 12)
    return decimal if Fraction(decimal) == score else Bound.of(score, "strategy").text("lower")


def _notes(result: RandomnessResult) -> Iterator[str]:
    yield (
        "The figure is the min-entropy of one round, against an Eve with classical side "
        "information. It is no finite-size security proof."
    )
    if not result.proof.attack:
        yield (
            "No strategy was found that reaches this score, so it may be impossible. The certified "
            "figure is that of the best score found, and the other end is the trivial one."
        )
    assumptions = [
        limit_of(result).meaning,
        "the limit holds for each value of what Eve knows, and not only on average",
        "the inputs are independent of the devices and of what Eve knows",
        "independent and identical rounds",
        "no side channel",
    ]
    if result.counts is not None:
        assumptions += [
            "a task and shot numbers that do not depend on the outcomes",
            "fair sampling if rounds were discarded",
        ]
    yield f"Assumptions: {'; '.join(assumptions)}."
