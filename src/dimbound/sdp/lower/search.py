"""The quantum lower bound: the best strategy so far, scored exactly."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from dimbound.certificates.quantum.check import exact_score
from dimbound.certificates.quantum.proof_sizes import MAX_DIM
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task
from dimbound.results.bracket import Bound, score_bound
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.quantum_proof import MixedStrategy, RationalStrategy
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError
from dimbound.runtime.limits import MAX_ENTRIES
from dimbound.sdp.lower.limited_seesaw import LimitedSeesaw
from dimbound.sdp.lower.rounding import embedded, rational_strategy
from dimbound.sdp.lower.seesaw import Batch, best_candidate


@dataclass(frozen=True, eq=False)
class _QuditSeesaw:
    task: Task
    dim: int
    classical: ClassicalValue
    seed: int
    projective: bool
    # An optimum that one restart in a hundred finds is then missed once in 30,000 runs.
    most_batches = 32

    @property
    def entries(self) -> int:
        inputs, questions, outcomes = self.task.scenario.shape
        return (inputs + questions * outcomes) * self.dim**2

    @property
    def batch_seconds(self) -> float:
        return 0.02 + 2e-4 * self.entries

    @property
    def exact_seconds(self) -> float:
        """Rounding and scoring. The digits of an exact projector grow with its dimension."""
        effects = sum(self.task.scenario.outcome_counts)
        projectors = effects * (2e-4 + 6e-8 * math.pow(self.dim, 4.5)) if self.projective else 0
        return 4e-6 * self.entries + projectors

    def first(self) -> RationalStrategy:
        return embedded(self.classical.strategy, self.task.scenario)

    def better(
        self, numbers: Iterable[int], score: float, budget: Budget
    ) -> Iterator[RationalStrategy]:
        found = best_candidate(map(self._batch, numbers), budget)
        if found is not None and found.score > score + 1e-11:
            yield rational_strategy(found, self.task.scenario, self.projective)

    def _batch(self, number: int) -> Batch:
        start = self.classical.strategy if number == 0 else None
        return Batch(self.task, self.dim, self.projective, (self.seed, number), start)


@dataclass
class LowerSearch:
    """Starts from the classical strategy, so that quantum ≥ classical whatever happens next."""

    task: Task
    limit: Limit
    classical: ClassicalValue
    projective: bool
    seed: int
    batches_run: int = 0
    seesaw: _QuditSeesaw | LimitedSeesaw = field(init=False)
    bound: Bound = field(init=False)
    strategy: RationalStrategy | MixedStrategy = field(init=False)

    def __post_init__(self) -> None:
        task, advice = self.task, "Ask for the classical value alone, with --only classical."
        if self.limit.qudit:
            # Pure states suffice, and they span no more dimensions than there are inputs.
            dim = min(self.limit.qudit, len(task.scenario.inputs))
            self.seesaw = _QuditSeesaw(task, dim, self.classical, self.seed, self.projective)
        else:
            statement = self.limit.statement(task.scenario)
            self.seesaw = LimitedSeesaw(task, statement, self.classical, self.seed)
            if statement.rank > MAX_DIM // 2:
                raise LimitError(f"a subspace can have {MAX_DIM // 2} dimensions at most. {advice}")
        if self.seesaw.entries > MAX_ENTRIES:
            raise LimitError(
                f"a quantum strategy for this task has {self.seesaw.entries:,} entries; the limit "
                f"is {MAX_ENTRIES:,}. {advice}"
            )
        self.bound, self.strategy = self.classical.lower, self.seesaw.first()
        if not self.limit.qudit:
            self.bound = self._scored(self.strategy)

    def extend_to(self, batches: int, budget: Budget) -> None:
        """Run further batches of restarts, up to this many in all, and keep any improvement."""
        numbers = range(self.batches_run, batches)
        spare = budget.remaining - self.seesaw.exact_seconds
        if not numbers or spare <= 0:
            return
        budget.report(f"see-saw: {batches} batches of restarts")
        self.batches_run, task = batches, self.task
        score = float((self.bound.number - task.floor) / (task.ceiling - task.floor or 1))
        for strategy in self.seesaw.better(numbers, score, budget.share(1, at_most=spare)):
            self._offer(strategy)

    def climb_from(self, start: MixedStrategy, budget: Budget) -> None:
        """Keep any improvement near a strategy that the see-saw found under the same limit."""
        assert isinstance(self.seesaw, LimitedSeesaw)
        self._offer(self.seesaw.near(start, budget))

    def _offer(self, strategy: RationalStrategy | MixedStrategy) -> None:
        if (bound := self._scored(strategy)).number > self.bound.number:
            self.bound, self.strategy = bound, strategy

    def _scored(self, strategy: RationalStrategy | MixedStrategy) -> Bound:
        score = exact_score(self.task, self.limit, strategy, self.projective)
        if score == self.classical.lower.number:
            return self.classical.lower
        return score_bound(score, "strategy", "lower", self.task)
