"""The quantum lower bound: the best strategy so far, scored exactly."""

from dataclasses import dataclass, field

from dimbound.certificates.quantum.rational_strategy import strategy_score
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, score_bound
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.quantum_proof import RationalStrategy
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError
from dimbound.runtime.limits import MAX_ENTRIES
from dimbound.sdp.lower.rounding import embedded, rational_strategy
from dimbound.sdp.lower.seesaw import RESTARTS_PER_BATCH, Batch, best_candidate

_SECONDS_PER_EXACT_ENTRY = 4e-6


@dataclass
class LowerSearch:
    """Starts from the classical strategy, so that quantum ≥ classical whatever happens next."""

    task: Task
    dim: int
    classical: ClassicalValue
    projective: bool
    seed: int
    batches_run: int = 0
    bound: Bound = field(init=False)
    strategy: RationalStrategy = field(init=False)

    def __post_init__(self) -> None:
        # Pure states suffice, and they span no more dimensions than there are inputs.
        self.dim = min(self.dim, len(self.task.scenario.inputs))
        if self._entries > MAX_ENTRIES:
            raise LimitError(
                f"a quantum strategy for this task has {self._entries:,} entries; the limit is "
                f"{MAX_ENTRIES:,}. Ask for the classical value alone, with --only classical."
            )
        self.bound = self.classical.lower
        self.strategy = embedded(self.classical.strategy, self.task.scenario)

    @property
    def _entries(self) -> int:
        inputs, questions, outcomes = self.task.scenario.shape
        return (inputs + questions * outcomes) * self.dim**2

    @property
    def batch_seconds(self) -> float:
        """About what one batch of restarts takes."""
        return 0.02 + 2e-4 * self._entries

    def extend_to(self, batches: int, budget: Budget) -> None:
        """Run further batches of restarts, up to this many in all, and keep any improvement."""
        numbers = range(self.batches_run, batches)
        spare = budget.remaining - self._entries * _SECONDS_PER_EXACT_ENTRY
        if not numbers or spare <= 0:
            return
        budget.report(f"see-saw: restarts up to {batches * RESTARTS_PER_BATCH}")
        self.batches_run = batches
        found = best_candidate(map(self._batch, numbers), budget.share(1, at_most=spare))
        task, spread = self.task, self.task.ceiling - self.task.floor
        if found is None or found.score <= (self.bound.number - task.floor) / spread + 1e-11:
            return
        strategy = rational_strategy(found, task.scenario, self.projective)
        score = strategy_score(task, self.dim, strategy, self.projective)
        bound = score_bound(score, "strategy", "lower", task)
        if bound.number > self.bound.number:
            self.bound, self.strategy = bound, strategy

    def _batch(self, number: int) -> Batch:
        start = self.classical.strategy if number == 0 else None
        return Batch(self.task, self.dim, self.projective, (self.seed, number), start)
