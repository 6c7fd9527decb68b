"""The solver runs behind the claims. Each is an independent job, and becomes a certificate."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from dimbound.models.behaviour import Behaviour
from dimbound.models.catalogue import named
from dimbound.models.noise import Noise
from dimbound.models.task import Task
from dimbound.results.bounds import BoundsResult
from dimbound.results.classical_value import ClassicalValue
from dimbound.results.fraction import FractionResult
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.threshold import ThresholdResult
from dimbound.sdp.options import DEFAULT_TOLERANCE
from dimbound.studies.bounds import bounds
from dimbound.studies.fraction import noncontextual_fraction
from dimbound.studies.threshold import threshold
from dimbound.torpedo.known_strategies import torpedo_perfect, torpedo_post_quantum

# Far more than a run that closes needs, so that only a very slow machine leaves it open.
_AMPLE_SECONDS = 120.0


@dataclass(frozen=True)
class Bounds:
    """The values of a catalogue task, with its own number of levels."""

    name: str
    task: str
    only: Literal["classical", "quantum"] | None = None
    hierarchy: str = "tracial"
    level: str = "1 R M RM"
    seconds: float = _AMPLE_SECONDS
    tolerance: float = DEFAULT_TOLERANCE

    def run(self, seed: int) -> BoundsResult:
        return bounds(
            named(self.task),
            only=self.only,
            hierarchy=self.hierarchy,
            level=self.level,
            time_limit=self.seconds,
            tolerance=self.tolerance,
            seed=seed,
            workers=1,
        )


@dataclass(frozen=True)
class Fractions:
    """The noncontextual fraction of a behaviour on a catalogue task, with the theorem."""

    name: str
    task: str
    source: Literal["optimal", "post-quantum", "shifted", "random"] = "optimal"
    visibility: Fraction = Fraction(1)

    def run(self, seed: int) -> FractionResult:
        task = named(self.task)
        return noncontextual_fraction(
            self._behaviour(task, seed),
            task=task,
            visibility=self.visibility,
            time_limit=_AMPLE_SECONDS,
            seed=seed,
            workers=1,
        )

    def _behaviour(self, task: Task, seed: int) -> Behaviour | Task:
        match self.source:
            case "optimal":
                return task
            case "post-quantum":
                return torpedo_post_quantum().behaviour()
            case "shifted":
                perfect = torpedo_perfect(3).behaviour()
                return Behaviour._from_weights(task.scenario, np.roll(perfect.weights, 1, axis=2))
            case "random":
                return _random_behaviour(task, np.random.default_rng([seed, *self.name.encode()]))


@dataclass(frozen=True)
class Thresholds:
    """The critical noise of the best strategy for a catalogue task."""

    name: str
    task: str
    noise: Noise

    def run(self, seed: int) -> ThresholdResult:
        task = named(self.task)
        return threshold(task, noise=self.noise, time_limit=_AMPLE_SECONDS, seed=seed, workers=1)


Computation = Bounds | Fractions | Thresholds


def classical_of(result: BoundsResult) -> ClassicalValue:
    assert result.classical is not None
    return result.classical


def dim_of(result: BoundsResult) -> int:
    assert result.dim is not None
    return result.dim


def quantum_of(result: BoundsResult) -> QuantumValue:
    assert result.quantum is not None
    return result.quantum


def _random_behaviour(task: Task, rng: np.random.Generator) -> Behaviour:
    """Random probabilities that lean towards winning, since most others are wholly classical."""
    leaning = np.where(task.numerators > 0, 1, rng.uniform(0.02, 0.6))
    weights = np.ceil(1000 * rng.gamma(leaning * rng.uniform(1, 3)))
    return Behaviour._from_weights(task.scenario, weights.astype(np.int64))


def _slug(task: str) -> str:
    return task.replace(":", "-").replace(",", "-")


def _classical(task: str) -> Bounds:
    return Bounds(f"{_slug(task)}-classical", task, "classical")


TWO_BIT_CODE = Bounds("rac-2-2", "rac:2,2")
THREE_BIT_CODE = Bounds("rac-3-2", "rac:3,2")
# "1 R M RM" misses the Torpedo Game's ratio by 10⁻⁴, and no smaller level than this gains on it.
QUTRIT_CODE = Bounds("rac-4-3", "rac:4,3", level="1 R M RM RR RMM", seconds=900, tolerance=1e-6)
# Only its upper bound is drawn, so the see-saw need not be given its time again.
QUTRIT_CODE_FIRST_LEVEL = Bounds("rac-4-3-first-level", "rac:4,3", level="1 R M", seconds=4)
QUBIT = Bounds("torpedo-2", "torpedo:2", level="1 R M")
QUBIT_SAMPLED = Bounds("torpedo-2-sampled", "torpedo:2", "quantum", "sampled")
QUTRIT = Bounds("torpedo-3", "torpedo:3", level="1 R M")
# The see-saw wins these games outright, so the lowest level will do.
HARDER_5 = Bounds("torpedo-hard-5", "torpedo-hard:5", level="1")
HARDER_7 = Bounds("torpedo-hard-7", "torpedo-hard:7", level="1", seconds=900)

PLANES = {d: _classical(f"torpedo:{d}") for d in range(4, 24)}
PLANES[5] = Bounds("torpedo-5", "torpedo:5", level="1")
# For any other d, the two kinds of arithmetic give the same game.
MODULAR_PLANES = {d: _classical(f"torpedo-mod:{d}") for d in (4, 8, 9, 16)}

OPTIMAL = tuple(
    Fractions(f"ncf-{_slug(task)}", task) for task in ("rac:2,2", "rac:3,2", "torpedo:2")
)
NOISY = {
    percent: Fractions(f"ncf-torpedo-3-v{percent}", "torpedo:3", "optimal", Fraction(percent, 100))
    for percent in range(100, 45, -5)
}
VISIBILITY = Thresholds("threshold-torpedo-3-visibility", "torpedo:3", "white")
EFFICIENCY = Thresholds("threshold-torpedo-3-efficiency", "torpedo:3", "loss")
POST_QUANTUM = Fractions("ncf-torpedo-2-post-quantum", "torpedo:2", "post-quantum")
SHIFTED = Fractions("ncf-torpedo-3-shifted", "torpedo:3", "shifted")
RANDOM = tuple(
    Fractions(f"ncf-{_slug(task)}-random-{draw}", task, "random")
    for task in ("torpedo:2", "torpedo:3", "rac:3,2", "rac:2,3")
    for draw in range(1, 7)
)
