"""What `bounds` returns."""

from collections.abc import Iterator
from dataclasses import dataclass

from dimbound.models.messages.limit import Weights
from dimbound.models.task import Task
from dimbound.results.bracket import Bracket, decimal_text
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.limited import limit_assumptions, limit_of, limit_title
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.summary import Result, Summary, Table

BRACKET_HEADER = ("", "lower", "upper", "evidence", "bracket")


@dataclass(frozen=True, repr=False)
class BoundsResult(Result):
    """The classical and quantum values of a task. One that was not asked for is None.

    `message` is the limit on the message, and `dim` its dimension if it has one.
    """

    task: Task
    dim: int | None
    classical: ClassicalValue | None = None
    quantum: QuantumValue | None = None
    message: str | None = None
    message_rows: Weights | None = None

    def summary(self) -> Summary:
        title = f"{self.task.name or 'Task'} ({self.task.scenario}), {limit_title(self)}"
        values = {"classical": self.classical, "quantum": self.quantum}
        rows = tuple(bracket_row(name, value) for name, value in values.items() if value)
        notes = () if self.quantum is None else tuple(_quantum_notes(self.task, self.quantum))
        return Summary(title, Table(BRACKET_HEADER, rows), notes + _advantage(self) + _limit(self))


def _limit(result: BoundsResult) -> tuple[str, ...]:
    if limit_title(result) != result.message:
        return ()
    return (f"Assumptions: {'; '.join(limit_assumptions(limit_of(result)))}.",)


def _advantage(result: BoundsResult) -> tuple[str, ...]:
    if result.classical is None or result.quantum is None:
        return ()
    margin = result.quantum.lower.number - result.classical.upper.number
    if margin <= 0:
        return ()
    return (f"Quantum beats classical by at least {decimal_text(margin, 'lower', 6)}.",)


def _quantum_notes(task: Task, quantum: QuantumValue) -> Iterator[str]:
    if quantum.measurements == "projective":
        yield "The quantum bracket is for projective measurements only; POVMs may score more."
    best = next((step for step in quantum.steps if step.bound == quantum.upper.value), None)
    if best and quantum.upper.number < task.ceiling:
        flags = f'--hierarchy {best.hierarchy} --level "{best.level}"'
        yield f"The quantum upper bound is from {flags}."
    if quantum.upper != quantum.proven_upper:
        proven = quantum.proven_upper.text("upper")
        yield f"It is numerical. The tightest upper bound with a proof is {proven}."
    spread, width = task.ceiling - task.floor, quantum.upper.number - quantum.lower.number
    if not quantum.closed and spread > 1:
        share = decimal_text(width / spread, "upper", 2)
        yield f"The quantum bracket's width is {share} of the task's range, {float(spread):g}."
    for step in quantum.steps:
        if step.bound is None and not quantum.closed:
            yield f'No bound from {step.hierarchy} "{step.level}" ({step.status}).'


def bracket_row(name: str, bracket: Bracket) -> tuple[str, ...]:
    guess = bracket.guess
    return (
        name,
        bracket.lower.text("lower"),
        bracket.upper.text("upper"),
        f"{bracket.lower.evidence}, {bracket.upper.evidence}",
        f"closed, matches {guess}" if guess else "closed" if bracket.closed else "open",
    )


def steps_table(quantum: QuantumValue) -> Table:
    """The levels that were tried, in order."""
    header = ("hierarchy", "level", "words", "variables", "widest block", "SDPs", "time", "bound")
    rows = tuple(
        (
            step.hierarchy,
            step.level,
            *map(str, (step.words, step.variables, max(step.blocks, default=0), step.programs)),
            f"{step.seconds:.1f} s",
            step.status if step.bound is None else decimal_text(step.bound, "upper"),
        )
        for step in quantum.steps
    )
    return Table(header, rows)
