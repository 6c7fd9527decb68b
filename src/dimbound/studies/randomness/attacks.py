"""Eve's attacks: mixtures of strategies, each a point of a score and a guessing probability.

The best mixtures lie on the upper hull of the points. The see-saw on the task, tilted by the slope
of one edge, finds a point above that edge if it can.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from dimbound.certificates.quantum.check import exact_score
from dimbound.certificates.randomness import answers, tilted
from dimbound.lp.limited.value import classical_value_under
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task
from dimbound.results.bracket import rounded
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.quantum_proof import MixedStrategy, RationalStrategy
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.randomness import Context, Play
from dimbound.runtime.budget import Budget
from dimbound.sdp.lower.search import LowerSearch

Strategy = RationalStrategy | MixedStrategy

# In units of the task's range. A proof errs by about 10⁻¹¹ of its slope, so no steeper one gains.
_STEEPEST = 2**18
_NEGLIGIBLE = Fraction(2, 10**8)
_MOST_EDGES = 60
_WEIGHT_SCALE = 10**15
_WARM_START_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Point:
    """A strategy, its score, and how often it gives its likeliest answer `guess` in the context."""

    score: Fraction
    guessing: Fraction
    guess: str
    strategy: Strategy

    def play(self, weight: Fraction) -> Play:
        if isinstance(self.strategy, MixedStrategy):
            return Play(weight, self.guess, mixed_strategy=self.strategy)
        return Play(weight, self.guess, self.strategy)


@dataclass
class Attacks:
    """`hull` holds the corners, by rising score and falling guessing probability."""

    task: Task
    limit: Limit
    context: Context
    seed: int
    hull: list[Point] = field(default_factory=list)
    _tried: set[tuple[Fraction, str]] = field(default_factory=set)
    _latest: dict[str, MixedStrategy] = field(default_factory=dict)

    @property
    def answers(self) -> tuple[str, ...]:
        return answers(self.task, self.context)

    def tilted(self, slope: Fraction, answer: str, budget: Budget) -> tuple[Task, ClassicalValue]:
        """A tilted task, and a classical strategy for its see-saw to start from."""
        task = tilted(self.task, self.context, slope, answer)
        share = budget.share(0.1, _WARM_START_SECONDS)
        return task, classical_value_under(task, self.limit, share, self.seed)

    def add(self, strategy: Strategy) -> None:
        def score(task: Task) -> Fraction:
            return exact_score(task, self.limit, strategy, projective=False)

        bets = {b: score(tilted(self.task, self.context, Fraction(0), b)) for b in self.answers}
        guess = max(bets, key=bets.__getitem__)
        self.hull = _upper_hull([*self.hull, Point(score(self.task), bets[guess], guess, strategy)])

    def add_from(self, value: QuantumValue) -> None:
        if strategy := value.proof.strategy or value.proof.mixed_strategy:
            self.add(strategy)

    def reachable(self, score: Fraction) -> Fraction:
        """This score, or the best that a known strategy has if that is less."""
        return min(score, self.hull[-1].score)

    def mixture(self, score: Fraction) -> list[tuple[Fraction, Point]]:
        """The weights and the points of the best attack with at least a reachable score."""
        left, right = self._edge(score)
        if left is right:
            return [(Fraction(1), left)]
        exact = (score - left.score) / (right.score - left.score)
        weight = Fraction(math.ceil(exact * _WEIGHT_SCALE), _WEIGHT_SCALE)
        return [(share, point) for share, point in ((1 - weight, left), (weight, right)) if share]

    def guessing(self, score: Fraction) -> Fraction:
        terms = (weight * point.guessing for weight, point in self.mixture(score))
        return sum(terms, Fraction(0))

    def slope(self, score: Fraction) -> Fraction:
        """How fast the guessing probability falls with the score, to nine digits."""
        left, right = self._edge(score)
        if left is right:
            return Fraction(0)
        fall = (left.guessing - right.guessing) / (right.score - left.score)
        steepest = _STEEPEST / (self.task.ceiling - self.task.floor)
        return Fraction(rounded(min(fall, steepest), "lower", 9))

    def height(self, slope: Fraction) -> Fraction:
        """The best known value of any task with this tilt."""
        return max(slope * point.score + point.guessing for point in self.hull)

    def favourites(self, score: Fraction) -> list[str]:
        """The answers that the best attack on this score bets on."""
        return list(dict.fromkeys(point.guess for point in self._edge(score)))

    def improve(self, score: Fraction, budget: Budget) -> None:
        """Raise the edge above this score, until the see-saw finds nothing higher."""
        for _ in range(_MOST_EDGES):
            aim = self.reachable(score)
            if 1 - self.guessing(aim) <= _NEGLIGIBLE:
                return
            slope, in_turn = self.slope(aim), (*self.favourites(aim), *self.answers)
            if not any(self.raises(slope, answer, budget) for answer in in_turn):
                return

    def raises(self, slope: Fraction, answer: str, budget: Budget) -> bool:
        """Whether the see-saw on one tilted task finds a point above the hull. It is kept."""
        if budget.expired or (slope, answer) in self._tried:
            return False
        self._tried.add((slope, answer))
        goal, share = self.height(slope) + _NEGLIGIBLE, budget.share(0.25)
        task, classical = self.tilted(slope, answer, share)
        search = LowerSearch(task, self.limit, classical, projective=False, seed=self.seed)
        first = search.strategy
        # Under a limit, restarts cost far more than a climb from the last slope's strategy.
        if answer in self._latest:
            search.climb_from(self._latest[answer], share)
        if search.bound.number <= goal or search.strategy is first:
            search.extend_to(1, share)
        if isinstance(search.strategy, MixedStrategy) and search.strategy is not first:
            self._latest[answer] = search.strategy
        self.add(search.strategy)
        return self.height(slope) > goal

    def _edge(self, score: Fraction) -> tuple[Point, Point]:
        """The corners on both sides of a reachable score. Left of the hull, its first one twice."""
        edges = pairwise([self.hull[0], *self.hull])
        return next((left, right) for left, right in edges if right.score >= score)


def _upper_hull(points: list[Point]) -> list[Point]:
    hull: list[Point] = []
    for point in sorted(points, key=lambda each: (-each.score, -each.guessing)):
        if hull and point.guessing <= hull[-1].guessing:
            continue
        while len(hull) > 1 and not _is_above(hull[-1], point, hull[-2]):
            hull.pop()
        hull.append(point)
    return hull[::-1]


def _is_above(middle: Point, left: Point, right: Point) -> bool:
    along = (middle.score - left.score) / (right.score - left.score)
    return middle.guessing > left.guessing + along * (right.guessing - left.guessing)
