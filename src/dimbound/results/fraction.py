"""What `noncontextual_fraction` returns, with the evidence for both ends of the fraction."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.behaviour import Behaviour
from dimbound.models.scenario import counted
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.task import Task
from dimbound.results.bounds import BRACKET_HEADER, bracket_row
from dimbound.results.bracket import BehaviourBracket, decimal_text
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.summary import Result, Summary, Table
from dimbound.results.theorem import Theorem


@dataclass(frozen=True)
class WeightedStrategy:
    weight: Fraction
    strategy: ClassicalStrategy


def total_weight(terms: Iterable[WeightedStrategy]) -> Fraction:
    return sum((term.weight for term in terms), Fraction(0))


@dataclass(frozen=True)
class FractionProof:
    """Why the noncontextual fraction of a behaviour e lies in its bracket.

    The `decomposition`, averaged over the group that the relabellings `symmetries` generate, lies
    below e in every entry. The `witness` is a task on which e beats the classical value
    `witness_value`, so that NCF ≤ ε/ν for it. Without a witness the upper end is 1.
    """

    decomposition: tuple[WeightedStrategy, ...] = ()
    symmetries: tuple[tuple[int, ...], ...] = ()
    witness: Task | None = None
    witness_value: ClassicalValue | None = None


@dataclass(frozen=True)
class FractionValue(BehaviourBracket):
    """A bracket on the noncontextual fraction."""

    proof: FractionProof

    @property
    def decomposition(self) -> tuple[WeightedStrategy, ...]:
        """Strategies whose weights sum to the lower end, each averaged over `proof.symmetries`."""
        return self.proof.decomposition

    @property
    def witness(self) -> Task | None:
        """A task on which the behaviour beats every classical strategy, if one was found."""
        return self.proof.witness

    @property
    def witness_value(self) -> ClassicalValue | None:
        """The classical value of the witness."""
        return self.proof.witness_value


@dataclass(frozen=True, repr=False)
class FractionResult(Result):
    """The noncontextual fraction of a behaviour and, if a task is known, the theorem on it."""

    behaviour: Behaviour
    dim: int
    ncf: FractionValue
    task: Task | None = None
    theorem: Theorem | None = None

    def summary(self) -> Summary:
        title = f"Behaviour ({self.behaviour.scenario}), d = {self.dim}"
        rows = [bracket_row("noncontextual fraction", self.ncf)]
        notes = [_meaning(self.ncf), _decomposition_note(self.ncf.proof)]
        if self.task is not None and self.theorem is not None:
            rows.append(bracket_row("classical value", self.theorem.classical))
            notes.append(_theorem_note(self.task, self.theorem))
        return Summary(title, Table(BRACKET_HEADER, tuple(rows)), tuple(filter(None, notes)))


def _meaning(ncf: FractionValue) -> str:
    if ncf.lower.number == 1:
        return "The behaviour is classical: no part of it is contextual."
    if ncf.upper.number == 0:
        return "The behaviour is strongly contextual: no part of it is classical."
    classical = decimal_text(ncf.lower.number, "lower")
    if ncf.upper.number == 1:
        return f"At least {classical} of the behaviour is classical, and all of it may be."
    contextual = decimal_text(1 - ncf.upper.number, "lower")
    return f"At least {classical} of the behaviour is classical, and at least {contextual} is not."


def _decomposition_note(proof: FractionProof) -> str:
    if not proof.decomposition:
        return ""
    averaged = ", averaged over the behaviour's symmetries" if proof.symmetries else ""
    return f"The classical part has {counted(len(proof.decomposition), 'term')}{averaged}."


def _theorem_note(task: Task, theorem: Theorem) -> str:
    if theorem.classical.closed:
        hardness = f"ν = {theorem.hardness:.9g}"
    else:
        hardness = f"ν ≥ {decimal_text(task.ceiling - theorem.classical.upper.number, 'lower')}"
    return (
        f"On {task.name or 'the task'}, the failure is ε = {theorem.failure:.9g} and the hardness "
        f"is {hardness}. The theorem ε ≥ NCF·ν {theorem.verdict()}."
    )
