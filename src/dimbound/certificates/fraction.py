"""The check of a noncontextual fraction. docs/contextuality.md gives the rules and their proof."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from dimbound.algebra.arrays import Indices, Integers, exact_integers
from dimbound.algebra.permutations import orbits
from dimbound.certificates.brackets import check_bracket
from dimbound.certificates.classical.check import check_classical
from dimbound.certificates.findings import Finding, failing_on_bad_input, require
from dimbound.models.behaviour import Behaviour
from dimbound.models.relabelling import is_symmetry
from dimbound.models.scenario import Scenario
from dimbound.models.strategies import ClassicalStrategy
from dimbound.models.subtables import Subtable
from dimbound.models.task import Task
from dimbound.results.bracket import CLOSED_WITHIN, Bound, decimal_text
from dimbound.results.classical_value import ClassicalProof, ClassicalValue
from dimbound.results.fraction import (
    FractionProof,
    FractionResult,
    FractionValue,
    WeightedStrategy,
    total_weight,
)
from dimbound.results.theorem import Theorem
from dimbound.results.threshold import ThresholdProof
from dimbound.runtime.errors import LimitError, ProofError

MAX_DENOMINATOR = 10**90
"""The largest common denominator of the weights."""

MAX_ANSWERS = 5 * 10**7
"""The most answers, strategies × inputs × questions, in a decomposition."""

MAX_IMAGES = 2 * 10**7
"""The most images, symmetries × entries, that the symmetries may take to apply."""


def check_fraction(result: FractionResult) -> list[Finding]:
    """What `result` proves: both ends of the fraction and then, if it has a task, the theorem."""
    findings = check_fraction_value(result.behaviour, result.dim, result.ncf)
    if result.task is None or result.theorem is None:
        require(result.task is None, "there is a task, but the theorem on it is missing")
        require(result.theorem is None, "there is a theorem, but its task is missing")
        return findings
    return _check_theorem(result, result.task, result.theorem, findings)


def check_fraction_value(behaviour: Behaviour, dim: int, ncf: FractionValue) -> list[Finding]:
    """What `ncf` proves about messages of `dim` levels: its lower end, then its upper end."""
    require(dim >= 1, f"a message must have at least one level, not {dim}")
    check_bracket("NCF", ncf, CLOSED_WITHIN)
    require(ncf.lower.number >= 0 and ncf.upper.number <= 1, "the NCF must lie between 0 and 1")
    require(ncf.lower.evidence == "strategy", "the NCF's lower bound must be a decomposition's")
    return [_check_lower(behaviour, dim, ncf), _check_upper(behaviour, dim, ncf)]


def entry_orbits(scenario: Scenario, symmetries: Sequence[Indices]) -> Indices:
    """orbit[x, y, b], counting from 0 without gaps, and −1 in the padding."""
    inputs, effects = len(scenario.inputs), sum(scenario.outcome_counts)
    moves = [(g[:inputs, None] * effects + g[inputs:] - inputs).ravel() for g in symmetries]
    orbit = np.full(scenario.shape, -1, dtype=np.intp)
    orbit[:, scenario.valid] = orbits(moves, inputs * effects).reshape(inputs, effects)
    return orbit


def lies_below(
    behaviour: Behaviour, dim: int, terms: Sequence[WeightedStrategy], orbit: Indices
) -> bool:
    """Whether the mixture, averaged over each orbit of entries, lies below the behaviour."""
    units, denominator = _whole_weights(terms)
    valid = orbit >= 0
    mixture = _mixture(behaviour.scenario, dim, terms, units)
    load = np.zeros(orbit.max() + 1, dtype=object)
    np.add.at(load, orbit[valid], mixture[valid].astype(object))
    size = np.bincount(orbit[valid]).astype(object)
    # load / (size · denominator) ≤ weight / total, with nothing divided.
    used = load[orbit] * behaviour.totals.astype(object)[:, :, None]
    available = size[orbit] * behaviour.weights.astype(object) * denominator
    return bool((used <= available)[valid].all())


def witnessed_bound(behaviour: Behaviour, witness: Task, classical_bound: Fraction) -> Fraction:
    """NCF ≤ ε/ν on the witness. One that a classical strategy might win outright proves only 1."""
    hardness = witness.ceiling - classical_bound
    if hardness <= 0:
        return Fraction(1)
    return min((witness.ceiling - witness.score(behaviour)) / hardness, Fraction(1))


def checked_weight(
    behaviour: Behaviour,
    dim: int,
    terms: Sequence[WeightedStrategy],
    symmetries: Sequence[Sequence[int]],
) -> Fraction:
    """The weight of a decomposition, which must lie below the behaviour."""
    orbit = entry_orbits(behaviour.scenario, _checked_symmetries(behaviour, symmetries))
    require(lies_below(behaviour, dim, terms, orbit), "the decomposition exceeds the behaviour")
    return total_weight(terms)


def _check_lower(behaviour: Behaviour, dim: int, ncf: FractionValue) -> Finding:
    total = checked_weight(behaviour, dim, ncf.proof.decomposition, ncf.proof.symmetries)
    require(
        total >= ncf.lower.number,
        f"the decomposition weighs {float(total)!r}, less than the lower bound {ncf.lower.value!r}",
    )
    reason = "a mixture of classical strategies of this weight lies below the behaviour"
    return Finding(f"NCF ≥ {ncf.lower.text('lower')}", True, reason)


def _checked_symmetries(behaviour: Behaviour, claimed: Sequence[Sequence[int]]) -> list[Indices]:
    scenario = behaviour.scenario
    if len(claimed) * behaviour.weights.size > MAX_IMAGES:
        raise LimitError(f"symmetries × entries is above {MAX_IMAGES:,}, which is the limit.")
    letters = list(range(len(scenario.inputs) + sum(scenario.outcome_counts)))
    for index, images in enumerate(claimed):
        require(
            sorted(images) == letters
            and is_symmetry(scenario, behaviour.weights, np.array(images, dtype=np.intp)),
            f"relabelling {index} is not a symmetry of the behaviour",
        )
    return [np.array(images, dtype=np.intp) for images in claimed]


def _whole_weights(terms: Sequence[WeightedStrategy]) -> tuple[Integers, int]:
    denominator = 1
    for term in terms:
        require(0 <= term.weight <= 1, "a weight of the decomposition is not between 0 and 1")
        denominator = math.lcm(denominator, term.weight.denominator)
        require(denominator <= MAX_DENOMINATOR, "the weights' common denominator is above 10^90")
    units = np.array([int(term.weight * denominator) for term in terms], dtype=object)
    return exact_integers(units), denominator


def _mixture(
    scenario: Scenario, dim: int, terms: Sequence[WeightedStrategy], units: Integers
) -> Integers:
    """Σ units · [the strategy answers b to (x, y)]."""
    x, y = np.indices(scenario.shape[:2])
    if len(terms) * x.size > MAX_ANSWERS:
        raise LimitError(f"the decomposition has over {MAX_ANSWERS:,} answers, which is the limit.")
    mixture = np.zeros(scenario.shape, dtype=units.dtype)
    for term, unit in zip(terms, units, strict=True):
        levels = term.strategy.dim
        require(levels <= dim, f"a strategy of the decomposition has {levels} levels, not {dim}")
        mixture[x, y, _answers(term.strategy, scenario)] += unit
    return mixture


def _answers(strategy: ClassicalStrategy, scenario: Scenario) -> Indices:
    with failing_on_bad_input("a strategy is malformed: "):
        return strategy.answers(scenario)


def _check_upper(behaviour: Behaviour, dim: int, ncf: FractionValue) -> Finding:
    claim = f"NCF ≤ {ncf.upper.text('upper')}"
    bound = partial(witnessed_bound, behaviour)
    return check_witness(claim, ncf.upper, ncf.proof, behaviour.scenario, dim, bound)


def check_witness(
    claim: str,
    upper: Bound,
    proof: FractionProof | ThresholdProof,
    scenario: Scenario,
    dim: int,
    bound: Callable[[Task, Fraction], Fraction],
) -> Finding:
    """Check an upper end that is 1, or the `bound` from a witness and its classical upper bound."""
    witness, classical = proof.witness, proof.witness_value
    if witness is None or classical is None:
        require(witness is None and classical is None, "a witness comes with its classical value")
        require(upper.number >= 1, f"{claim} has no witness")
        require(upper.evidence == "certificate", f"{claim} has no search behind it")
        return Finding(claim, True, "no fraction is above 1")
    require(witness.scenario == scenario, f"{claim} has a witness of the wrong shape or labels")
    proved = bound(witness, classical.upper.number)
    require(proved <= upper.number, f"{claim} does not follow: the witness gives {float(proved)!r}")
    require(
        upper.evidence == classical.upper.evidence,
        f"{claim} must have the evidence of its witness's classical bound",
    )
    try:
        value = _check_witness_value(witness, dim, classical)
    except ProofError as error:
        raise ProofError(f"for the witness, {error}") from None
    return Finding(claim, value.proved, f"a witness, and for its classical bound: {value.reason}")


def _check_witness_value(witness: Task, dim: int, value: ClassicalValue) -> Finding:
    """Check it where the witness is not 0, which may be a small part of a large table."""
    if not witness.numerators.any():
        return check_classical(witness, dim, value)[-1]
    part, prices = Subtable.support(witness), value.proof.prices
    _answers(value.strategy, witness.scenario)
    if prices is not None:
        require(len(prices) == len(witness.scenario.inputs), "each input must have one price")
        prices = tuple(prices[x] for x in part.inputs)
    whole = (len(part.inputs), len(part.questions)) == witness.scenario.shape[:2]
    proof = value.proof if whole else ClassicalProof(prices)  # Hints fit only the whole.
    within = replace(value, strategy=part.of_strategy(value.strategy), proof=proof)
    return check_classical(part.of_task(witness), dim, within)[-1]


def _check_theorem(
    result: FractionResult, task: Task, theorem: Theorem, earlier: list[Finding]
) -> list[Finding]:
    with failing_on_bad_input():
        result.behaviour.on(task)
    values = check_classical(task, result.dim, theorem.classical)
    findings = earlier + [replace(each, claim=f"on the task: {each.claim}") for each in values]
    derived = Theorem.of(task, result.behaviour, result.ncf, theorem.classical)
    for name, value in vars(derived).items():
        require(getattr(theorem, name) == value, f"the theorem's {name} should be {value}")
    require(derived.holds, "the numbers refute ε ≥ NCF·ν, so the classical upper bound is wrong")
    claim = f"ε ≥ NCF·ν {derived.verdict()}"
    if all(finding.proved for finding in findings):
        hardness = decimal_text(task.ceiling - theorem.classical.upper.number, "lower")
        return [*findings, Finding(claim, True, f"ε = {derived.failure:.9g} and ν ≥ {hardness}")]
    return [*findings, Finding(claim, False, "it rests on a bound that was not proved")]
