"""The check of a classical value under any limit on the message."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Integers, sparse_product
from dimbound.certificates.brackets import check_bracket
from dimbound.certificates.classical.check import check_classical, check_classical_bound
from dimbound.certificates.findings import Finding, failing_on_bad_input, require
from dimbound.certificates.quantum.proof_sizes import MAX_UNIT_BITS, check_limits
from dimbound.models.messages.limit import Dit, Limit, Statement, Sum
from dimbound.models.scenario import by_question
from dimbound.models.task import Task
from dimbound.results.classical_value import ClassicalValue, LimitProof

MAX_ROW_ENTRIES = 2**24
MAX_COMPARISONS = 4 * 10**9
MAX_FRACTIONS = 5 * 10**6


def check_classical_under(task: Task, limit: Limit, value: ClassicalValue) -> list[Finding]:
    """What `value` proves about classical messages under a limit: its lower end, then its upper."""
    if limit.dit is not None and limit.dit.share == 1:
        return check_classical(task, limit.dit.levels, value)
    check_bracket("classical", value, Fraction(0))
    require(value.lower.evidence == "strategy", "the classical lower bound must be a strategy's")
    require(value.upper.exact is not None, "the classical upper bound must be exact")
    require(value.strategy.chances, "the classical strategy must give the chance of each message")
    _check_bits([chance for pairs in value.strategy.chances for _, chance in pairs])
    with failing_on_bad_input("the classical strategy is malformed: "):
        score = value.strategy.score(task)
    require(
        value.lower.number <= score <= value.upper.number,
        f"the classical strategy scores {score}, which is outside its bracket",
    )
    if limit.dit is None:
        proved, reason = _by_linear_program(task, limit.statement(task.scenario), value)
    else:
        proved, reason = _by_dit(task, limit.dit, value)
    return [
        Finding(f"classical ≥ {value.lower.text('lower')}", True, "a strategy scores it"),
        Finding(f"classical ≤ {value.upper.text('upper')}", proved, reason),
    ]


def _by_dit(task: Task, dit: Dit, value: ClassicalValue) -> tuple[bool, str]:
    """The best score is share·(the value of a dit) + (1 − share)·(the ceiling)."""
    for pairs in value.strategy.chances:
        require(
            sum(chance for message, chance in pairs if message < dit.levels) >= dit.share,
            "the classical strategy does not obey the limit",
        )
    short = max(task.ceiling - value.upper.number, Fraction(0))
    require(dit.share or short <= 0, "with no limit on the message, the value is the ceiling")
    bound, searched = task.ceiling - short / (dit.share or 1), value.upper.evidence == "search"
    require(bound >= task.floor, "the classical upper bound is below every score")
    found = check_classical_bound(task, dit.levels, bound, value.proof, searched)
    return found.proved, f"at d = {dit.levels}, {found.reason}"


def _by_linear_program(task: Task, statement: Statement, value: ClassicalValue) -> tuple[bool, str]:
    proof = value.proof.limit
    require(not statement.rank and statement.branches == 1, "this limit has no classical LP")
    require(proof, "the classical value has no proof under its limit")
    assert proof is not None
    _check_obeyed(statement, value, proof)
    if value.upper.number >= task.ceiling:
        return True, "no behaviour scores more than the sum of max_b c"
    require(
        value.upper.evidence == "certificate"
        and dual_bound(task, statement, proof) <= value.upper.number,
        "the classical upper bound does not follow from its prices",
    )
    return True, "the dual of a linear program"


def _check_obeyed(statement: Statement, value: ClassicalValue, proof: LimitProof) -> None:
    """Classical parts are diagonal, with one entry for each message."""
    parts = [*value.strategy.chances, *proof.parts]
    require(len(parts) == statement.parts, "the classical strategy needs each part of the message")
    _check_bits([chance for pairs in parts for _, chance in pairs])
    sums = (*statement.every_positive, *statement.zero, *(terms for terms, _ in statement.traces))
    steps = sum(len(parts[term.part]) for terms in sums for term in terms)
    check_limits("the classical strategy", [("steps to check", steps, MAX_FRACTIONS)])

    def diagonal(terms: Sum) -> list[Fraction]:
        total: dict[int, Fraction] = defaultdict(Fraction)
        for term in terms:
            for message, chance in parts[term.part]:
                total[message] += term.weight * chance
        return [*total.values()]

    require(
        all(min(diagonal(terms), default=0) >= 0 for terms in statement.every_positive)
        and not any(any(diagonal(terms)) for terms in statement.zero)
        and all(sum(diagonal(terms)) == trace for terms, trace in statement.every_trace),
        "the classical strategy does not obey the limit",
    )


def dual_bound(task: Task, statement: Statement, proof: LimitProof) -> Fraction:
    """The prices bound the score if, for each row, some multipliers keep all gains below them."""
    sums, zeros = [*statement.zero, *statement.positive], len(statement.zero)
    require(
        len(proof.prices) == len(statement.every_trace)
        and proof.slack >= 0
        and all(len(m) == len(sums) and min(m[zeros:], default=0) >= 0 for m in proof.multipliers),
        "the prices or the multipliers do not fit the limit, or have the wrong sign",
    )
    _check_bits([*proof.prices, proof.slack, *(q for each in proof.multipliers for q in each)])
    entries = math.prod(task.scenario.outcome_counts) * statement.parts
    work = len(proof.multipliers) * (entries + 100 * len(sums) * statement.parts)
    check_limits(
        "the classical LP",
        [("entries", entries, MAX_ROW_ENTRIES), ("steps to check", work, MAX_COMPARISONS)],
    )
    traces, values = zip(*statement.every_trace, strict=True)
    prices = sparse_product(np.array(proof.prices, object), statement.weights(traces)) + proof.slack
    waiting = row_gains(task, statement.parts)
    most, weights = int(waiting.max()), statement.weights(sums)
    for multipliers in proof.multipliers:
        used = [k for k, each in enumerate(multipliers) if each]
        charged = sparse_product(np.array(multipliers, dtype=object)[used], weights[used])
        allowed = (prices - charged) * task.denominator
        whole = np.array([max(-1, min(math.floor(each), most)) for each in allowed], waiting.dtype)
        waiting = waiting[(waiting > whole).any(axis=1)]
    require(not len(waiting), "the classical multipliers do not rule out every row")
    paid = sum(price * value for price, value in zip(proof.prices, values, strict=True))
    return task.floor + Fraction(paid) + proof.slack * statement.parts


def row_gains(task: Task, parts: int) -> Integers:
    """gains[row, part], for every function from questions to answers, the last question fastest."""
    gains = np.vstack([task.gains, np.zeros((parts - len(task.gains), task.gains.shape[1]), int)])
    if (task.ceiling - task.floor) * task.denominator >= 2**62:
        gains = gains.astype(object)
    rows = np.zeros((1, parts), dtype=gains.dtype)
    for question in by_question(gains, task.scenario):
        rows = (rows[:, None] + question.T).reshape(-1, parts)
    return rows


def _check_bits(numbers: Sequence[Fraction]) -> None:
    common = 1
    for number in numbers:
        common = math.lcm(common, number.denominator)
        check_limits(
            "the classical proof", [("bits in a denominator", common.bit_length(), MAX_UNIT_BITS)]
        )
