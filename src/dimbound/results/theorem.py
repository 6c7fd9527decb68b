"""The theorem ε ≥ NCF·ν, put to the test on three numbers that were computed apart."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from dimbound.models.behaviour import Behaviour
from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN, Bracket, decimal_text
from dimbound.results.classical_value import ClassicalValue


@dataclass(frozen=True)
class Theorem:
    """ε ≥ NCF·ν, for one task and one behaviour.

    The `failure` ε and the `hardness` ν are the distances from the task's ceiling down to the
    behaviour's score and to the `classical` value. NCF and ν may be known only as brackets, so
    `hardness`, `slack` = ε − NCF·ν and `holds` use their lower ends: the true slack lies between
    `least_slack` and `slack`, and `holds` is false only if the numbers refute the theorem.
    `tight` says that the slack is at most 10^-6·ν.
    """

    failure: float
    hardness: float
    slack: float
    holds: bool
    least_slack: float
    tight: bool
    classical: ClassicalValue

    @classmethod
    def of(cls, task: Task, behaviour: Behaviour, ncf: Bracket, classical: ClassicalValue) -> Self:
        """Compare the two sides exactly. Only the fields that report it are rounded."""
        failure = task.ceiling - task.score(behaviour)
        hardness = max(task.ceiling - classical.upper.number, Fraction(0))
        slack = failure - ncf.lower.number * hardness
        least_slack = failure - ncf.upper.number * (task.ceiling - classical.lower.number)
        return cls(
            float(failure),
            float(hardness),
            float(slack),
            holds=slack >= 0,
            least_slack=float(least_slack),
            tight=0 <= slack <= CLOSED_WITHIN * hardness,
            classical=classical,
        )

    def verdict(self) -> str:
        """The outcome, as the end of a sentence that begins "The theorem"."""
        if not self.holds:
            return f"FAILS by {-self.slack:.3g}, so one of the three numbers is wrong"
        if self.slack == 0:
            return "holds with no slack"
        if self.tight:
            return f"is tight: it holds with a slack ≤ {decimal_text(self.slack, 'upper', 2)}"
        if self.least_slack < 0:
            most = decimal_text(self.slack, "upper", 6)
            return f"holds as far as the brackets can tell, with a slack of at most {most}"
        if f"{self.least_slack:.6g}" == f"{self.slack:.6g}":
            return f"holds with a slack of {self.slack:.6g}"
        least = decimal_text(self.least_slack, "lower", 6)
        return f"holds with a slack of {least} to {decimal_text(self.slack, 'upper', 6)}"
