"""Claims about sequential contextuality, and the theorem ε ≥ NCF·ν."""

from fractions import Fraction

from dimbound.models.catalogue import torpedo
from dimbound.results.bracket import CLOSED_WITHIN
from dimbound.results.fraction import FractionResult
from dimbound.results.theorem import Theorem
from dimbound.results.threshold import ThresholdResult
from dimbound.studies.paper import computations as run
from dimbound.studies.paper.statements import (
    Check,
    Outcome,
    above,
    below,
    equals,
    listed,
    near,
    statement,
)
from dimbound.torpedo.hidden_variables import torpedo_hidden_variables


@statement(
    "Winning needs strong contextuality",
    "Proposition 2: at d = 2 and 3, only a strongly contextual behaviour always wins.",
    [run.POST_QUANTUM, run.NOISY[100]],
    central=True,
)
def proposition_2(qubit: FractionResult, qutrit: FractionResult) -> Outcome:
    theorems = [_theorem(qubit), _theorem(qutrit)]
    return Outcome(
        f"NCF = {qubit.ncf} at d = 2, and {qutrit.ncf} at d = 3",
        f"The hardness ν is {theorems[0].hardness:.4g} and {theorems[1].hardness:.4g}, so ε = 0 "
        "leaves no room for a classical part. The linear program agrees on the perfect "
        "post-quantum and qutrit behaviours.",
        [
            *(below(each.classical, Fraction(1)) for each in theorems),
            *(near(each.failure, 0) for each in theorems),
            *(equals(each.ncf, 0) for each in (qubit, qutrit)),
        ],
    )


@statement(
    "Strong contextuality is not enough",
    "Proposition 2 also calls it sufficient for a perfect score.",
    [run.SHIFTED],
    earns="corrected",
)
def proposition_2_converse(result: FractionResult) -> Outcome:
    score = 1 - _theorem(result).failure
    return Outcome(
        f"a behaviour with NCF = {result.ncf} scores only {score:.6g}",
        "Add 1 to every answer of the perfect qutrit strategy. The behaviour stays strongly "
        "contextual, since answers are only renamed, but it no longer wins.",
        [equals(result.ncf, 0), not near(score, 1)],
    )


@statement(
    "The explicit hidden-variable model",
    "The model given for d = 3 meets 33 of the 36 winning constraints.",
)
def hidden_variable_model() -> Outcome:
    won = 36 * torpedo(3).score(torpedo_hidden_variables().behaviour())
    return Outcome(f"{won} of 36", "The printed vectors, scored exactly.", [won == 33])


@statement(
    "Failure forced by a classical part",
    "A noncontextual fraction p forces failure at the rate p, and in the theorem's proof a "
    "noncontextual behaviour has ε ≤ ν.",
    [run.NOISY[90], run.NOISY[50]],
    earns="corrected",
)
def failure_rate(partly: FractionResult, wholly: FractionResult) -> Outcome:
    part, whole = _theorem(partly), _theorem(wholly)
    return Outcome(
        "the rate is p·ν, not p; and ε ≥ ν, not ε ≤ ν",
        f"The qutrit at visibility 0.9 has p = {partly.ncf}, but fails at the rate "
        f"{part.failure:.4f}, with ν = {part.hardness:.4f}. At visibility 0.5 it is noncontextual, "
        f"and ε = {whole.failure:.4f} exceeds ν.",
        [
            above(partly.ncf, Fraction(part.failure)),
            _holds(partly),
            equals(wholly.ncf, 1),
            above(whole.classical, 1 - Fraction(whole.failure)),
        ],
    )


@statement(
    "The theorem ε ≥ NCF·ν, on optimal strategies",
    "Any behaviour fails at a rate ε ≥ NCF·ν, where ν is 1 minus the classical value.",
    [*run.OPTIMAL, run.NOISY[100]],
    central=True,
)
def theorem_optimal(*results: FractionResult) -> Outcome:
    fractions = listed(
        f"{each.ncf.lower.value:.6g} for {each.task.name}" for each in results if each.task
    )
    return _theorem_outcome(results, f"ε, NCF and ν are computed apart. The NCF is {fractions}.")


@statement(
    "The theorem, under noise",
    "The inequality ties the advantage to the amount of contextuality.",
    list(run.NOISY.values()),
)
def theorem_noise(*results: FractionResult) -> Outcome:
    evidence = (
        f"The perfect qutrit strategy at {len(results)} visibilities from 1 down to 0.5. There is "
        "slack only where the behaviour is wholly classical."
    )
    tight = [_theorem(each).tight or equals(each.ncf, 1) or None for each in results]
    return _theorem_outcome(results, evidence, *tight)


@statement(
    "The theorem, on random behaviours",
    "The inequality holds for every task and every behaviour, quantum or not.",
    run.RANDOM,
)
def theorem_random(*results: FractionResult) -> Outcome:
    names = listed(dict.fromkeys(each.task.name for each in results if each.task))
    return _theorem_outcome(results, f"Seeded random behaviours of {names}.")


@statement(
    "Room for noise and loss",
    "The perfect strategy needs only three-level systems, which experiments can reach.",
    [run.VISIBILITY, run.EFFICIENCY],
    earns="extended",
)
def noise_thresholds(white: ThresholdResult, loss: ThresholdResult) -> Outcome:
    return Outcome(
        f"not classical above the visibility {white.critical}, or the efficiency {loss.critical}",
        "The paper gives no figure. Up to each threshold, a trit with shared randomness gives "
        "all the statistics of the perfect qutrit strategy, missing clicks included. Above it, a "
        "witness shows that none does.",
        [below(each.critical, Fraction(1)) for each in (white, loss)],
    )


def _theorem(result: FractionResult) -> Theorem:
    assert result.theorem is not None
    return result.theorem


def _holds(result: FractionResult) -> Check:
    """True only if the inequality holds at the unfavourable ends of the brackets too."""
    theorem = _theorem(result)
    return theorem.holds and (theorem.least_slack >= -CLOSED_WITHIN or None)


def _theorem_outcome(results: tuple[FractionResult, ...], evidence: str, *more: Check) -> Outcome:
    checks = [_holds(result) for result in results]
    tight = sum(_theorem(result).tight for result in results)
    computed = f"holds in {checks.count(True)} of {len(results)} cases"
    return Outcome(computed + f", {tight} with no slack" * bool(tight), evidence, [*checks, *more])


STATEMENTS = (
    proposition_2,
    proposition_2_converse,
    hidden_variable_model,
    failure_rate,
    theorem_optimal,
    theorem_noise,
    theorem_random,
    noise_thresholds,
)
