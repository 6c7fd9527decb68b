"""What `threshold` returns, with the evidence for both ends of the critical noise."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.behaviour import Behaviour
from dimbound.models.noise import LEVEL_NAMES, Noise, noisy
from dimbound.models.scenario import counted
from dimbound.models.task import Task
from dimbound.results.bounds import BRACKET_HEADER, bracket_row
from dimbound.results.bracket import Bracket, decimal_text
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.fraction import WeightedStrategy, total_weight
from dimbound.results.summary import Result, Summary, Table

_NOISE_NAMES: dict[Noise, str] = {"white": "white noise", "loss": "loss"}


@dataclass(frozen=True)
class ThresholdProof:
    """Why the critical visibility or efficiency of a behaviour lies in its bracket.

    The `model`, averaged over the group that the relabellings `symmetries` generate, lies below
    the behaviour at the visibility or efficiency `level`. If its weights sum to 1, the two are
    equal. Above the upper end, the behaviour beats the classical value `witness_value` of the task
    `witness`. Without a witness the upper end is 1.
    """

    level: Fraction = Fraction(1)
    model: tuple[WeightedStrategy, ...] = ()
    symmetries: tuple[tuple[int, ...], ...] = ()
    witness: Task | None = None
    witness_value: ClassicalValue | None = None


@dataclass(frozen=True)
class ThresholdValue(Bracket):
    """A bracket on the largest visibility or efficiency at which a behaviour is classical."""

    proof: ThresholdProof

    @property
    def model(self) -> tuple[WeightedStrategy, ...]:
        """The classical model at `proof.level`, to be averaged over `proof.symmetries`."""
        return self.proof.model

    @property
    def witness(self) -> Task | None:
        """A task on which the behaviour beats every classical strategy above the upper end."""
        return self.proof.witness

    @property
    def witness_value(self) -> ClassicalValue | None:
        """The classical value of the witness."""
        return self.proof.witness_value


@dataclass(frozen=True, repr=False)
class ThresholdResult(Result):
    """How much noise makes a behaviour classical. `task` is the one that it plays, if known."""

    behaviour: Behaviour
    dim: int
    noise: Noise
    critical: ThresholdValue
    task: Task | None = None

    def behaviour_at(self, level: float | Fraction) -> Behaviour:
        """The behaviour at a visibility or an efficiency. A loss is the outcome "no click"."""
        return noisy(self.behaviour, self.noise, level)

    def summary(self) -> Summary:
        scenario, noise = self.behaviour.scenario, _NOISE_NAMES[self.noise]
        title = f"Behaviour ({scenario}) under {noise}, d = {self.dim}"
        row = bracket_row(f"critical {LEVEL_NAMES[self.noise]}", self.critical)
        return Summary(title, Table(BRACKET_HEADER, (row,)), tuple(_notes(self)))


def _notes(result: ThresholdResult) -> Iterator[str]:
    critical, name = result.critical, LEVEL_NAMES[result.noise]
    yield _meaning(critical, name)
    if result.task is not None:
        score = float(result.task.score(result.behaviour))
        yield f"With no noise, it scores {score:.9g} on {result.task.name or 'the task'}."
    if critical.model:
        yield _model_note(critical.proof, name)
    if critical.witness is not None and critical.witness_value is not None:
        score = float(critical.witness.score(result.behaviour_at(1)))
        yield (
            f"On the witness, a classical message scores at most "
            f"{critical.witness_value.upper.text('upper')}, and the behaviour with no noise "
            f"scores {score:.9g}."
        )


def _meaning(critical: ThresholdValue, name: str) -> str:
    if critical.lower.number == 1:
        return "The behaviour is classical even with no noise."
    classical = f"The behaviour is classical up to the {name} {critical.lower.text('lower')}"
    if critical.upper.number == 1:
        return f"{classical}, and it may be so with no noise."
    return f"{classical}, and is not above {critical.upper.text('upper')}."


def _model_note(proof: ThresholdProof, name: str) -> str:
    terms = counted(len(proof.model), "term")
    averaged = ", averaged over the behaviour's symmetries" if proof.symmetries else ""
    missing = 1 - total_weight(proof.model)
    share = f"all but {decimal_text(missing, 'upper', 2)}" if missing else "all"
    return (
        f"The classical model has {terms}{averaged}, and explains {share} of the behaviour at the "
        f"{name} {decimal_text(proof.level, 'lower')}."
    )
