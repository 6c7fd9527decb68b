"""How much white noise, or how much loss, makes a behaviour classical."""

from concurrent.futures import Executor

from dimbound.lp.fraction.threshold import threshold_bracket
from dimbound.models.behaviour import BehaviourLike
from dimbound.models.noise import LEVEL_NAMES, Noise
from dimbound.models.task import Task, TaskLike
from dimbound.results.threshold import ThresholdResult
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget, Progress
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import whole_number
from dimbound.studies.best_strategy import played


def threshold(
    behaviour: BehaviourLike | Task,
    dim: int | None = None,
    noise: Noise = "white",
    *,
    task: TaskLike | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ThresholdResult:
    """The largest v at which a classical `dim`-level message explains v·p + (1 − v)·noise.

    For "white" noise, which answers uniformly, v is a visibility. For "loss", which answers
    "no click", it is a detection efficiency. A Task in place of the behaviour p[x, y, b] stands
    for its built-in quantum strategy, or else the see-saw's. With a `task`, the behaviour takes
    its labels, and `dim` defaults to the task's. If `time_limit` seconds are too few, the bracket
    is wider.
    """
    budget = Budget.start(time_limit, workers, executor, progress)
    seed = whole_number("the seed", seed, 0)
    if not isinstance(noise, str) or noise not in LEVEL_NAMES:
        raise InputError(f"the noise must be {' or '.join(LEVEL_NAMES)}, not {noise!r:.40}.")
    source, dim, task = played(behaviour, dim, task, budget.share(0.25), seed)
    critical = threshold_bracket(source, dim, noise, budget, seed)
    return ThresholdResult(source, dim, noise, critical, task)
