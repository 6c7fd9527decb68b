"""The check of certified randomness. docs/randomness.md gives the argument."""

import decimal
from fractions import Fraction

from dimbound.certificates.bounds import checked_limit
from dimbound.certificates.brackets import check_bracket
from dimbound.certificates.experiment.statistic import statistic_of
from dimbound.certificates.experiment.tail_bounds import risk_of_each_end
from dimbound.certificates.findings import Finding, failing_on_bad_input, require
from dimbound.certificates.quantum.check import check_quantum, exact_score
from dimbound.models.counts import Counts
from dimbound.models.messages.limit import Limit
from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN, Side, decimal_text
from dimbound.results.experiment import percent
from dimbound.results.randomness import Context, RandomnessResult, Tilt, score_text
from dimbound.runtime.errors import LimitError

MAX_TILTS = MAX_PLAYS = 16

_LARGEST = 10**300
# Decimal's logarithm is correctly rounded, so 60 digits err by far less than this.
_LOGARITHM_ERROR = Fraction(1, 10**40)


def answers(task: Task, context: Context) -> tuple[str, ...]:
    return task.scenario.outcomes[task.scenario.questions.index(context[1])]


def tilted(task: Task, context: Context, slope: Fraction, answer: str) -> Task:
    """slope·task + p(answer | context). At the slope 0, its score is that probability."""
    scenario, denominator = task.scenario, task.denominator * slope.denominator
    x, y = scenario.inputs.index(context[0]), scenario.questions.index(context[1])
    numerators = task.numerators.astype(object) * slope.numerator
    numerators[x, y, scenario.outcomes[y].index(answer)] += denominator
    if max(abs(numerators).max(), denominator) > _LARGEST:
        raise LimitError("a tilted task needs a number larger than 10^300, which is the limit.")
    return Task._from_integers(scenario, numerators, denominator)


def bits(probability: Fraction, side: Side) -> Fraction:
    """A bound on −log₂ of a probability above 0. It is exact for a power of two."""
    numerator, denominator = probability.as_integer_ratio()
    if numerator == denominator.bit_count() == 1:
        return Fraction(denominator.bit_length() - 1)
    ln = decimal.Context(prec=60).ln
    near = (Fraction(ln(denominator)) - Fraction(ln(numerator))) / Fraction(ln(2))
    return max(near - _LOGARITHM_ERROR, Fraction(0)) if side == "lower" else near + _LOGARITHM_ERROR


def check_randomness(result: RandomnessResult) -> list[Finding]:
    limit, scenario = checked_limit(result.task, result), result.task.scenario
    require(
        result.context[0] in scenario.inputs and result.context[1] in scenario.questions,
        "the context is not an input and a question of the task",
    )
    require(len(result.proof.tilts) <= MAX_TILTS, f"there are over {MAX_TILTS} tilts")
    require(len(result.proof.attack) <= MAX_PLAYS, f"the attack has over {MAX_PLAYS} plays")
    require(
        (result.counts is None) == (result.confidence is None),
        "counts and a confidence come together",
    )
    floor, ceiling = float(result.task.floor), float(result.task.ceiling)
    require(
        all(floor <= at <= ceiling and 0 < chance <= 1 for at, chance in result.proof.figures),
        "a point of the figure is not a score and a guessing probability",
    )
    check_bracket("guessing", result.guessing, CLOSED_WITHIN)
    check_bracket("min-entropy", result.min_entropy, CLOSED_WITHIN)
    findings = []
    if result.counts is not None and result.confidence is not None:
        findings.append(_check_score(result, result.counts, result.confidence))
    lines = [_check_tilt(result, limit, tilt) for tilt in result.proof.tilts]
    upper = _check_upper(result, all(line.proved for line in lines))
    lower = _check_lower(result, limit)
    return [*findings, *lines, upper, lower, _check_entropy(result, upper.proved)]


def _check_score(result: RandomnessResult, counts: Counts, confidence: float) -> Finding:
    task = result.task
    require(task.scenario == counts.scenario, "the counts do not fit the task")
    require(0 < confidence < 1, "the confidence does not lie between 0 and 1")
    with failing_on_bad_input():
        statistic = statistic_of(task, counts.on(task))
    claim = f"score ≥ {score_text(result.score)} at {percent(confidence)}"
    require(
        statistic.covers(result.score, task.ceiling, risk_of_each_end(confidence)),
        f"the counts do not show {claim}",
    )
    return Finding(claim, True, "the tail bound, evaluated again in floating point")


def _check_tilt(result: RandomnessResult, limit: Limit, tilt: Tilt) -> Finding:
    task, context = result.task, result.context
    require(tilt.slope >= 0, "a slope is negative")
    require(len(tilt.values) == len(answers(task, context)), "a tilt needs a bound for each answer")
    uppers = []
    for answer, value in zip(answers(task, context), tilt.values, strict=True):
        require(value.measurements == "povm", "Eve's devices need not measure projectively")
        uppers.append(check_quantum(tilted(task, context, tilt.slope, answer), limit, value)[1])
    most, slope = decimal_text(tilt.guessing_at(Fraction(0)), "upper"), repr(float(tilt.slope))
    return Finding(
        f"guessing ≤ {most} − {slope if Fraction(slope) == tilt.slope else tilt.slope}·score",
        all(each.proved for each in uppers),
        max(uppers, key=lambda each: (not each.proved, len(each.reason))).reason,
    )


def _check_upper(result: RandomnessResult, proved: bool) -> Finding:
    bound, shown = result.guessing.upper, result.proof.guessing_at(result.score)
    require(
        bound.evidence == "certificate" and shown <= bound.number <= 1,
        f"the tilts show guessing ≤ {decimal_text(shown, 'upper', 15)}, and not the stated "
        f"{bound.value!r}",
    )
    claim = f"guessing ≤ {bound.text('upper')}"
    if bound.number == 1:
        return Finding(claim, True, "it is a probability")
    return Finding(claim, proved, f"the lowest line, at the score {score_text(result.score)}")


def _check_lower(result: RandomnessResult, limit: Limit) -> Finding:
    bound = result.guessing.lower
    if result.proof.attack:
        shown, evidence = _attack_guessing(result, limit), "strategy"
        reason = "an attack reaches the score and guesses so often"
    else:
        shown, evidence = Fraction(1, len(answers(result.task, result.context))), "certificate"
        reason = "a blind guess, if any devices reach the score"
        # Of a score that cannot be reached, the tilts would prove any number of bits.
        require(
            result.guessing.upper.number >= shown,
            "the upper bound is below a blind guess, so no devices reach the score",
        )
    require(
        bound.evidence == evidence and 0 < bound.number <= shown,
        f"the attack shows guessing ≥ {decimal_text(shown, 'lower', 15)}, and not the stated "
        f"{bound.value!r}",
    )
    return Finding(f"guessing ≥ {bound.text('lower')}", True, reason)


def _attack_guessing(result: RandomnessResult, limit: Limit) -> Fraction:
    task, context, attack = result.task, result.context, result.proof.attack
    weights = [play.weight for play in attack]
    require(min(weights) >= 0 and sum(weights) == 1, "the attack's weights are no distribution")
    score = guessing = Fraction(0)
    for play in attack:
        require(play.guess in answers(task, context), "Eve's guess is no answer to the question")
        strategy = play.strategy or play.mixed_strategy
        bet = tilted(task, context, Fraction(0), play.guess)
        score += play.weight * exact_score(task, limit, strategy, projective=False)
        guessing += play.weight * exact_score(bet, limit, strategy, projective=False)
    require(
        score >= result.score,
        f"the attack scores {decimal_text(score, 'lower', 15)}, which is less than the score",
    )
    return guessing


def _check_entropy(result: RandomnessResult, proved: bool) -> Finding:
    guessing, low, high = result.guessing, result.min_entropy.lower, result.min_entropy.upper
    require(
        (low.evidence, high.evidence) == (guessing.upper.evidence, guessing.lower.evidence)
        and low.number <= bits(guessing.upper.number, "lower")
        and high.number >= bits(guessing.lower.number, "upper"),
        "the min-entropy does not follow from the guessing probability",
    )
    claim = f"{low.text('lower')} ≤ min-entropy ≤ {high.text('upper')}"
    return Finding(claim, proved, "−log₂ of the guessing probability, rounded outward")
