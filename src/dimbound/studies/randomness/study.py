"""How many random bits a score certifies."""

from concurrent.futures import Executor
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import as_fraction
from dimbound.certificates.experiment.statistic import statistic_of
from dimbound.certificates.quantum.check import is_classical
from dimbound.certificates.randomness import bits
from dimbound.files.layouts.labels import canonical
from dimbound.files.message_limits import message_limit
from dimbound.lp.limited.value import classical_value_under
from dimbound.models.counts import Counts, CountsLike, as_counts
from dimbound.models.messages.limit import Limit
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task, TaskLike, as_task
from dimbound.results.bracket import Bound, Bracket, is_closed, score_bound
from dimbound.results.limited import limit_fields
from dimbound.results.quantum_value import QuantumValue
from dimbound.results.randomness import (
    Context,
    RandomnessProof,
    RandomnessResult,
    Tilt,
    score_text,
)
from dimbound.runtime.budget import DEFAULT_TIME_LIMIT, Budget, Progress
from dimbound.runtime.errors import InputError
from dimbound.runtime.jobs import blas_threads
from dimbound.runtime.limits import whole_number
from dimbound.sdp.lower.search import LowerSearch
from dimbound.sdp.options import Options
from dimbound.sdp.quantum import quantum_value
from dimbound.studies.randomness.attacks import Attacks
from dimbound.studies.randomness.tilts import tilts_for, tilts_for_curve

_DEFAULT_CONFIDENCE = 0.99
_CLASSICAL_SECONDS = 2.0
# Neither an error message nor a figure is worth a long wait.
_NAMING_SECONDS, _CURVE_SECONDS = 15.0, 2.0
_MOST_LISTED = 8


def randomness(
    task: TaskLike,
    score: float | Fraction | str | CountsLike,
    context: str | tuple[object, object],
    dim: int | None = None,
    *,
    message: str | Limit | None = None,
    confidence: float | None = None,
    curve: bool = True,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> RandomnessResult:
    """Bracket how well Eve can guess the answer in one `context`, given at least this `score`.

    The context is the labels of an input and a question, as ("00", "0") or "00,0". Counts
    n[x, y, b] in place of the score stand for the lower end of their interval at `confidence`,
    0.99 by default. `message`, such as "energy:0.1", puts another limit in place of the dimension.

    `min_entropy.lower` is the certified bits for each round, against classical side information.
    It is no finite-size security proof. With `curve`, up to two more seconds go to other scores,
    for the report. If `time_limit` seconds are too few, the brackets are wider, never wrong.
    """
    budget = Budget.start(time_limit, workers, executor, progress)
    task = as_task(task)
    limit = message_limit(task, dim, message)
    labels = _context(task.scenario, context)
    least, counts, confidence = _least_score(task, score, confidence)
    attacks = Attacks(task, limit, labels, whole_number("seed", seed, 0))
    with blas_threads(1):
        _reach(attacks, least, "the score" if counts is None else "the counts' least score", budget)
        # Where a qudit is no better than a dit, every behaviour is a mixture of certain ones.
        may_be_random = not is_classical(task, limit)
        tilts = tilts_for(attacks, least, budget) if may_be_random else ()
        mixture = attacks.mixture(least) if attacks.reachable(least) == least else []
        guessing = _guessing(attacks, least, tilts)
        if curve and may_be_random:
            tilts += tilts_for_curve(attacks, budget.share(1, _CURVE_SECONDS))
    proof = RandomnessProof(
        tilts,
        tuple(point.play(weight) for weight, point in mixture),
        tuple((float(point.score), float(point.guessing)) for point in attacks.hull),
    )
    result = RandomnessResult(
        task,
        context=labels,
        score=least,
        guessing=guessing,
        min_entropy=_min_entropy(guessing),
        proof=proof,
        counts=counts,
        confidence=confidence,
        **limit_fields(limit),
    )
    return result._read_from([task, counts, limit])


def _context(scenario: Scenario, given: object) -> Context:
    if isinstance(given, str):  # A label may hold a comma.
        pairs = [(given[:at], given[at + 1 :]) for at, char in enumerate(given) if char == ","]
    elif isinstance(given, tuple | list) and len(given) == 2:
        pairs = [(str(given[0]), str(given[1]))]
    else:
        pairs = []
    matches = {
        (x, y)
        for first, second in pairs
        if (x := _label(scenario.inputs, first)) is not None
        and (y := _label(scenario.questions, second)) is not None
    }
    if len(matches) != 1:
        fault = "can be read in two ways" if matches else "is not an input and a question"
        raise InputError(
            f"the context {given!r:.60} {fault}. Give two labels, as in "
            f"{scenario.inputs[0]},{scenario.questions[0]}. The inputs are "
            f"{_listed(scenario.inputs)}; the questions are {_listed(scenario.questions)}."
        )
    return matches.pop()


def _label(labels: tuple[str, ...], text: str) -> str | None:
    return next((each for each in (text, canonical(text)) if each in labels), None)


def _listed(labels: tuple[str, ...]) -> str:
    return ", ".join(labels if len(labels) <= _MOST_LISTED else (*labels[:3], "…", labels[-1]))


def _least_score(
    task: Task, given: float | Fraction | str | CountsLike, confidence: float | None
) -> tuple[Fraction, Counts | None, float | None]:
    """The score to certify, with the counts and the confidence that it comes from, if any."""
    if isinstance(given, Counts | list | tuple) or (isinstance(given, np.ndarray) and given.ndim):
        counts = as_counts(given).on(task)
        confidence = _DEFAULT_CONFIDENCE if confidence is None else confidence
        low = Fraction(statistic_of(task, counts).interval(confidence)[0])
        least = max(score_bound(low, "certificate", "lower", task).number, task.floor)
        return least, counts, float(confidence)
    if confidence is not None:
        raise InputError("a confidence needs counts: a score is taken as it is.")
    try:
        return as_fraction(given), None, None
    except InputError as error:
        raise type(error)(f"the score must be a number or counts: {error}.") from None


def _reach(attacks: Attacks, score: Fraction, name: str, budget: Budget) -> None:
    """Start from the task's own best strategies, and refuse a score that none can have."""
    task, limit, seed = attacks.task, attacks.limit, attacks.seed
    share = budget if is_classical(task, limit) else budget.share(0.1, _CLASSICAL_SECONDS)
    classical = classical_value_under(task, limit, share, seed)
    search = LowerSearch(task, limit, classical, projective=False, seed=seed)
    attacks.add(search.strategy)
    search.extend_to(1, budget.share(0.15))
    attacks.add(search.strategy)
    if attacks.reachable(score) == score:
        return
    value = quantum_value(task, limit, classical, Options(), budget.share(0.4), seed, score)
    attacks.add_from(value)
    if score <= value.proven_upper.number:
        return
    if not value.closed:
        again = quantum_value(
            task, limit, classical, Options(), budget.share(1, _NAMING_SECONDS), seed
        )
        value = min(value, again, key=lambda each: each.proven_upper.number)
    raise InputError(
        f"{name}, {score_text(score)}, is above the quantum value of {task.name or 'the task'} "
        f"under {limit}, which {_named(value)}. No devices that obey this limit score so much."
    )


def _named(value: QuantumValue) -> str:
    low, high = value.lower.text("lower"), value.upper.text("upper")
    return f"is {low}" if low == high else f"lies between {low} and {high}"


def _guessing(attacks: Attacks, score: Fraction, tilts: tuple[Tilt, ...]) -> Bracket:
    """Past the best score found, a line may promise bits that no devices give. It stops there."""
    aim = attacks.reachable(score)
    upper = Bound.outward(RandomnessProof(tilts).guessing_at(aim), "certificate", "upper")
    if aim == score:
        lower = Bound.outward(attacks.guessing(score), "strategy", "lower")
    else:
        lower = Bound.of(Fraction(1, len(attacks.answers)), "certificate")
    return Bracket(lower, upper, is_closed(lower, upper))


def _min_entropy(guessing: Bracket) -> Bracket:
    most, least = guessing.upper, guessing.lower
    lower = Bound.outward(bits(most.number, "lower"), most.evidence, "lower")
    upper = Bound.outward(bits(least.number, "upper"), least.evidence, "upper")
    return Bracket(lower, upper, is_closed(lower, upper))
