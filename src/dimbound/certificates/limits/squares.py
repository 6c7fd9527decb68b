"""The quantum upper bound that a sum of squares proves under a limit on the message."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dimbound.algebra.arrays import Integers
from dimbound.certificates.findings import require
from dimbound.certificates.limits.moments import ONE, ZERO, Effects, LimitMoments
from dimbound.certificates.limits.symmetry import action_of
from dimbound.certificates.quantum import proof_sizes as sizes
from dimbound.certificates.quantum.hubs import checked_symmetry
from dimbound.certificates.quantum.leftovers import most_left, squares
from dimbound.models.messages.limit import SUBSPACE, Statement, Sum, Term
from dimbound.models.task import Task
from dimbound.results.quantum_proof import LimitSquares
from dimbound.runtime.budget import Budget

MAX_ENTRIES = 5 * 10**7
_MULTIPLIER_BITS = 256
_MOST_TERMS = 2 * 10**6


@dataclass(frozen=True, eq=False)
class Form:
    """A linear form in the moments, in whole numbers over `scale`."""

    moments: LimitMoments
    scale: int
    coefficients: Integers

    def add(self, terms: Sum, names: Integers, unit: Fraction) -> None:
        """Add unit·Σ names[w]·Re tr(w·the sum of the terms)."""
        used = np.flatnonzero(names)
        for term in terms:
            where, weight = self.moments.of_term(term)[used], self.scale * unit * term.weight
            np.add.at(self.coefficients, where, names[used] * int(weight))


def limit_bound(task: Task, statement: Statement, proof: LimitSquares) -> Fraction:
    """A number that no strategy under this limit exceeds, whatever `proof` holds."""
    check_size(task, statement, proof)
    effects, words = Effects.of(task.scenario, statement), proof.words
    require(all(a in effects.siblings for word in words for a in word), "a letter is unknown")
    require(len(set(words)) == len(words) and () in words, "the words must be distinct, and hold 1")
    moments = LimitMoments.of(statement, effects, words, Budget())
    return bound_from(task, with_squares(task, moments, proof), proof)


def with_squares(task: Task, moments: LimitMoments, proof: LimitSquares) -> Form:
    """The score above its floor, plus squares that no message makes negative."""
    statement = moments.statement
    require(proof.unit >= 0, "the unit of the sum of squares is negative")
    require(
        len(proof.factors) == len(statement.every_positive), "each positive sum needs one factor"
    )
    sums = [*statement.zero, *statement.positive, *(terms for terms, _ in statement.traces)]
    numbers = [term.weight for terms in sums for term in terms]
    numbers += [value for _, value in statement.traces]
    scale = math.lcm(2 * task.denominator, proof.unit.denominator)
    scale *= math.lcm(*(number.denominator for number in numbers))
    form = Form(moments, scale, np.zeros(moments.count, dtype=object))
    for part, names in doubled_score(task, moments):
        form.add((Term(1, part),), names, Fraction(1, 2 * task.denominator))
    for terms, factor in zip(statement.every_positive, proof.factors, strict=True):
        form.add(terms, squares(factor, moments.at, len(moments.names)), proof.unit)
    return form


def doubled_score(task: Task, moments: LimitMoments) -> Iterator[tuple[int, Integers]]:
    """Twice what each of Alice's parts earns. A question's last effect is 1 less the others."""
    statement, gains = moments.statement, task.gains.astype(object)
    questions, effects = len(task.scenario.questions), gains.shape[1]
    for branch in range(statement.branches):
        earned: dict[int, Integers] = defaultdict(lambda: np.zeros(len(gains), dtype=object))
        for question in moments.effects.questions[branch * questions : (branch + 1) * questions]:
            *others, last = (gains[:, letter % effects] for letter in question)
            if len(question) == 2:  # The letter is the reflection M₀ − M₁.
                earned[moments.place(())] += others[0] + last
                earned[moments.place((question[0],))] += others[0] - last
                continue
            earned[moments.place(())] += 2 * last
            for letter, own in zip(question, others, strict=False):
                earned[moments.place((letter,))] += 2 * (own - last)
        for x in range(len(gains)):
            names = np.zeros(len(moments.names), dtype=object)
            names[list(earned)] = [column[x] for column in earned.values()]
            yield x * statement.branches + branch, names


def bound_from(task: Task, form: Form, proof: LimitSquares) -> Fraction:
    """Add the equations, merge the moments of each orbit, and bound what is left."""
    moments, statement = form.moments, form.moments.statement
    form = Form(moments, form.scale, form.coefficients.copy())
    added: dict[Sum, Integers] = defaultdict(lambda: np.zeros(len(moments.names), dtype=object))
    zeros: dict[int, Integers] = defaultdict(lambda: np.zeros(len(moments.names), dtype=object))
    for number, word, multiplier in proof.zeros:
        require(0 <= number < len(statement.zero), "a zero sum does not exist")
        zeros[number][moments.place(word)] += multiplier
    for part, word, position, multiplier in proof.completeness:
        exists = 0 <= part < statement.parts or (part == SUBSPACE and statement.rank)
        require(exists and 0 <= position < len(word), "a part or a position does not exist")
        moments.place(word)
        for name, sign in moments.completeness(word, position):
            added[Term(1, part),][name] += sign * multiplier
    require(len(proof.traces) == len(statement.every_trace), "each trace needs one multiplier")
    for (terms, value), multiplier in zip(statement.every_trace, proof.traces, strict=True):
        added[terms][moments.place(())] += multiplier
        form.coefficients[ONE] -= int(form.scale * proof.unit * value) * multiplier
    for terms, names in [*added.items(), *((statement.zero[k], v) for k, v in zeros.items())]:
        form.add(terms, names, proof.unit)

    moves = []
    for generator in proof.generators:
        action = action_of(statement, checked_symmetry(task, generator))
        require(action, "a generator does not keep the limit on the message")
        assert action is not None
        moves.append(moments.moved(action.parts, action.effects))
    # A word has norm at most 1, so a moment is at most the trace of its part, or of V.
    largest = np.ones(moments.count, dtype=object)
    largest[moments.of_term(Term(1, SUBSPACE))] = statement.rank
    largest[[ZERO, ONE]] = 0
    most = form.coefficients[ONE] + most_left(form.coefficients, moves, largest)
    return task.floor + Fraction(most, form.scale)


def entries_to_visit(statement: Statement, words: int, generators: int) -> int:
    terms = sum(map(len, (*statement.every_positive, *statement.zero)))
    return words**2 * (20 + terms + statement.parts * generators // 8)


def check_size(task: Task, statement: Statement, proof: LimitSquares) -> None:
    equations = [*proof.zeros, *((part, word, m) for part, word, _, m in proof.completeness)]
    multipliers = (*proof.traces, *(each[-1] for each in equations))
    longest = max((len(each[1]) for each in equations), default=0)
    entries = entries_to_visit(statement, len(proof.words), len(proof.generators))
    sizes.check_limits(
        "the sum of squares",
        [
            ("words", len(proof.words), sizes.MAX_HUB_WORDS),
            ("letters in a word", max(map(len, proof.words), default=0), sizes.MAX_LETTERS_IN_WORD),
            ("letters in an equation", longest, 2 * sizes.MAX_LETTERS_IN_WORD + 2),
            ("generators", len(proof.generators), sizes.MAX_GENERATORS),
            ("terms in equations", len(proof.completeness) * task.scenario.shape[2], _MOST_TERMS),
            ("moments to visit", entries, MAX_ENTRIES),
            ("numbers", sizes.number_count(proof.factors) + 4 * len(equations), sizes.MAX_NUMBERS),
            ("bits in a factor", sizes.most_bits(proof.factors), sizes.MAX_BITS),
            ("bits in a multiplier", sizes.most_bits([(multipliers,)]), _MULTIPLIER_BITS),
            ("bits in a unit", sizes.fraction_bits(proof.unit), sizes.MAX_UNIT_BITS),
        ],
    )
