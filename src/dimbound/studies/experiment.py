"""What measured counts show about the message that produced them."""

from concurrent.futures import Executor
from fractions import Fraction

from dimbound.certificates.experiment.conclusions import conclude
from dimbound.certificates.experiment.random_inputs import check_random_inputs
from dimbound.certificates.experiment.statistic import method_for, statistic_of
from dimbound.files.message_limits import message_limit
from dimbound.lp.fraction.search import fraction_bracket
from dimbound.models.counts import CountsLike, as_counts
from dimbound.models.messages.limit import Limit
from dimbound.models.task import TaskLike, as_task
from dimbound.results.experiment import ExperimentProof, ExperimentResult
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget, Progress
from dimbound.runtime.jobs import blas_threads
from dimbound.runtime.limits import whole_number
from dimbound.studies.dimensions import deciding_bounds, limit_bounds

# The fraction of the raw frequencies is no claim, so nobody should wait long for it.
_ESTIMATE_SECONDS = 10.0


def experiment(
    counts: CountsLike,
    task: TaskLike,
    dim: int | None = None,
    *,
    message: str | Limit | None = None,
    confidence: float = 0.99,
    adaptive: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ExperimentResult:
    """What counts n[x, y, b] show at this `confidence`, for any number of shots in each context.

    The result has the score and its interval, the least classical and quantum dimensions that can
    reach it, and, for classical messages of `dim` levels, a p-value and a lower bound on the
    contextual fraction. If `time_limit` seconds are too few, the claims are weaker, never wrong.

    `message`, such as "almost:2,0.01", puts another limit in place of the dimension. The result
    then says whether the data beat the classical value under it, and the quantum one.

    With `adaptive`, the devices may drift and remember earlier rounds. The inputs must then have
    been drawn at random in each round: from the game's prior, or else uniformly.
    """
    budget = Budget.start(time_limit, workers, executor, progress)
    task = as_task(task)
    counts = as_counts(counts).on(task, partial=adaptive)
    limit, seed = message_limit(task, dim, message), whole_number("seed", seed, 0)
    if adaptive:
        check_random_inputs(task, counts)
    method = "adaptive" if adaptive else method_for(task, counts.shots)
    interval = statistic_of(task, counts, method).interval(confidence)
    low = Fraction(interval[0])
    if (dim := limit.qudit) is None:
        with blas_threads(1):
            proof = ExperimentProof((), None, limit_bounds(task, limit, low, budget, seed))
    else:
        with blas_threads(1):
            bounds = deciding_bounds(task, dim, low, budget.share(0.85), seed)
        share = budget.share(1, _ESTIMATE_SECONDS)
        proof = ExperimentProof(bounds, fraction_bracket(counts.frequencies(), dim, share, seed))
    result = conclude(task, counts, limit, float(confidence), interval, proof, method)
    return result._read_from([task, counts, limit])
