"""The check of a noise threshold. docs/thresholds.md gives the rules and their proof."""

import math
from fractions import Fraction

from dimbound.certificates.brackets import check_bracket
from dimbound.certificates.findings import Finding, require
from dimbound.certificates.fraction import MAX_DENOMINATOR, check_witness, checked_weight
from dimbound.models.behaviour import Behaviour
from dimbound.models.noise import LEVEL_NAMES, Noise, noisy
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN
from dimbound.results.threshold import ThresholdResult


def check_threshold(result: ThresholdResult) -> list[Finding]:
    """What `result` proves: the lower end of the critical level, and then its upper end."""
    critical, task = result.critical, result.task
    name = f"critical {LEVEL_NAMES[result.noise]}"
    require(result.dim >= 1, f"a message must have at least one level, not {result.dim}")
    require(
        task is None or task.scenario == result.behaviour.scenario,
        "the task and the behaviour have different shapes or labels",
    )
    check_bracket(name, critical, CLOSED_WITHIN)
    require(
        critical.lower.number >= 0 and critical.upper.number <= 1,
        f"the {name} must lie between 0 and 1",
    )
    require(critical.lower.evidence == "strategy", f"the {name}'s lower bound must be a model's")
    return [_check_lower(result, name), _check_upper(result, name)]


def dilution(scenario: Scenario, dim: int) -> int:
    """So many parts of noise make one part of any behaviour classical, if `dim` is at least 2."""

    def groups(choices: int) -> int:
        return 1 if choices <= dim else math.ceil(Fraction(choices, dim - 1))

    return min(groups(len(scenario.inputs)), sum(map(groups, scenario.outcome_counts))) - 1


def modelled_level(behaviour: Behaviour, dim: int, level: Fraction, weight: Fraction) -> Fraction:
    """A level at which all of the behaviour is classical, if at `level` a share `weight` is.

    The behaviour must have every outcome that its noise gives.
    """
    if distinct_inputs(behaviour) <= dim:
        return Fraction(1)
    if dim == 1:
        return Fraction(0)
    return level / (1 + (1 - weight) * dilution(behaviour.scenario, dim))


def distinct_inputs(behaviour: Behaviour) -> int:
    """The number of inputs, if those with the same probabilities count as one."""
    return len({tuple(row.ravel().tolist()) for row in behaviour.weights})


def witnessed_level(
    behaviour: Behaviour, noise: Noise, witness: Task, classical_bound: Fraction
) -> Fraction:
    """The level above which the score passes the classical bound, or 1 if it never does."""
    spoilt, clean = (witness.score(noisy(behaviour, noise, level)) for level in (0, 1))
    if not spoilt <= classical_bound < clean:
        return Fraction(1)
    return (classical_bound - spoilt) / (clean - spoilt)


def _check_lower(result: ThresholdResult, name: str) -> Finding:
    lower, proof = result.critical.lower, result.critical.proof
    claim = f"{name} ≥ {lower.text('lower')}"
    require(0 <= proof.level <= 1, "the level of the model must lie between 0 and 1")
    require(proof.level.denominator <= MAX_DENOMINATOR, "the level's denominator is above 10^90")
    target = result.behaviour_at(proof.level)
    weight = checked_weight(target, result.dim, proof.model, proof.symmetries)
    proved = modelled_level(result.behaviour_at(1), result.dim, proof.level, weight)
    require(proved >= lower.number, f"{claim} does not follow: the model gives {float(proved)!r}")
    if weight == 1 and proved == proof.level:
        return Finding(claim, True, "a mixture of classical strategies equals the noisy behaviour")
    if proved == 0:
        return Finding(claim, True, "noise alone needs no message")
    if proved == 1:
        return Finding(claim, True, "the message can name the input, or the answer")
    return Finding(claim, True, "a mixture of classical strategies, and noise to hide the rest")


def _check_upper(result: ThresholdResult, name: str) -> Finding:
    upper, proof = result.critical.upper, result.critical.proof
    claim = f"{name} ≤ {upper.text('upper')}"

    def bound(witness: Task, classical: Fraction) -> Fraction:
        return witnessed_level(result.behaviour, result.noise, witness, classical)

    scenario = result.behaviour_at(1).scenario
    return check_witness(claim, upper, proof, scenario, result.dim, bound)
