"""The star under any limit on the message. Its words are in Bob's projectors, in any dimension.

Each part of the message is a positive functional on the words, and the limit ties them together.
The leaves are the inputs: a variable that only one input's matrices read belongs to that leaf.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
from scipy import sparse

from dimbound.algebra.arrays import Floats, Indices
from dimbound.certificates.limits.moments import Effects, LimitMoments
from dimbound.certificates.limits.squares import (
    MAX_ENTRIES,
    Form,
    bound_from,
    check_size,
    doubled_score,
    entries_to_visit,
    with_squares,
)
from dimbound.certificates.quantum.proof_sizes import MAX_HUB_WORDS
from dimbound.certificates.quantum.words import V
from dimbound.models.messages.limit import Term
from dimbound.models.task import Task
from dimbound.results.quantum_proof import LimitSquares, Rows
from dimbound.runtime.budget import Budget
from dimbound.runtime.errors import LimitError
from dimbound.sdp.conic.costs import Allowance, Cost, Size
from dimbound.sdp.conic.program import Family, Matrix, Program, Solution
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.levels import Letters, Level
from dimbound.sdp.upper.limit_moments import (
    Equations,
    Positive,
    equations,
    positives,
    rows_of,
    symmetries,
)
from dimbound.sdp.upper.reduction import as_rows, blocks_of, factor_scale, on_words, whole
from dimbound.sdp.upper.steps import BoundsSoFar, Hierarchy, Outcome, Plan

_HUB = -1


@dataclass(frozen=True, eq=False)
class _Leaves:
    """Leaves with the same matrices: for each, its own variables and its positive sums.

    `forms` gives the moment of each name in those sums, by the hub's variables and then the leaf's.
    """

    members: list[tuple[Indices, list[Positive]]]
    forms: list[Matrix]

    @property
    def size(self) -> tuple[int, int, tuple[int, ...]]:
        own, sums = self.members[0]
        sides = tuple(frame.shape[1] for each in sums for frame in each.frames)
        return len(self.members), len(own), sides


@dataclass(frozen=True, eq=False)
class LimitStar:
    """The first of the `hub`'s variables is the constant, and the first family holds its sums."""

    task: Task
    generators: list[Indices]
    moments: LimitMoments
    equations: Equations
    objective: Floats
    hub: Indices
    families: list[_Leaves]

    @property
    def size(self) -> Size:
        own, *leaves = (family.size for family in self.families)
        return Size(len(self.hub) - 1, own[2], families=tuple(leaves))


def build_limit_star(problem: Problem, level: Level, allowance: Allowance) -> LimitStar:
    task, statement, budget = problem.task, problem.statement, allowance.budget
    pairs = symmetries(problem, budget)
    actions, effects = [action for _, action in pairs], Effects.of(task.scenario, statement)
    words = level.subwords().words(_letters(effects, bool(actions)))
    moments = LimitMoments.of(statement, effects, words, budget)
    found = equations(moments, actions, budget)
    basis = sparse.csr_array(found.span.basis)
    score, spread = np.zeros(moments.count), (task.ceiling - task.floor) * task.denominator
    for part, names in doubled_score(task, moments):
        np.add.at(score, moments.of_term(Term(1, part)), (names / int(2 * spread)).astype(float))
    objective = score @ basis

    owned = defaultdict(list)
    for each in positives(moments, actions, np.random.default_rng(problem.seed), allowance):
        budget.check()
        terms = statement.every_positive[each.number]
        read = np.isin(np.arange(len(moments.names)), moments.at[np.ix_(each.words, each.words)])
        form = sparse.diags_array(read.astype(float)) @ rows_of(moments, terms) @ basis
        signals = [term.part for term in terms if 0 <= term.part < statement.signals]
        owned[max(signals) // statement.branches if signals else _HUB].append((each, form))
    hub, families = _hub_and_families(owned, len(objective))
    return LimitStar(task, [g for g, _ in pairs], moments, found, objective, hub, families)


def _hub_and_families(
    owned: dict[int, list[tuple[Positive, Matrix]]], variables: int
) -> tuple[Indices, list[_Leaves]]:
    """Sort the variables into the hub's and each leaf's, and the leaves into families."""
    reads = {x: np.unique(np.hstack([form.indices for _, form in owned[x]])) for x in owned}
    readers = np.bincount(
        np.hstack([[0, 0], *reads.values(), reads.get(_HUB, [0])]), minlength=variables
    )
    hub = np.flatnonzero(readers > 1)
    central, families = _Leaves([(hub[:0], [])], []), dict[object, _Leaves]()
    for x, pairs in owned.items():
        own, sums = reads[x][readers[reads[x]] == 1], [each for each, _ in pairs]
        forms = [sparse.csr_array(form[:, np.hstack([hub, own])]) for _, form in pairs]
        if not len(own):
            central.members[0][1].extend(sums)
            central.forms.extend(forms)
            continue
        for form in forms:
            form.sort_indices()
        entries = (
            part.tobytes() for f in forms for part in (f.indptr, f.indices, f.data.round(13))
        )
        key = (*entries, *(id(each.frames) for each in sums))
        families.setdefault(key, _Leaves([], forms)).members.append((own, sums))
    return hub, [central, *families.values()]


def limit_program(star: LimitStar, budget: Budget) -> Program:
    """Its objective is the score, between 0 and 1."""
    families = []
    for family in star.families:
        blocks = []
        for each, form in zip(family.members[0][1], family.forms, strict=True):
            at = star.moments.at[np.ix_(each.words, each.words)]
            blocks += blocks_of(form, at, each.frames, budget)
        families.append(
            Family(np.array([star.objective[own] for own, _ in family.members]), blocks)
        )
    return Program(star.objective[star.hub], families[0].blocks, families[1:])


def certify(star: LimitStar, solution: Solution) -> tuple[Fraction, LimitSquares]:
    """Round the dual solution to a proof, and return the bound that the checker draws from it."""
    task, moments, size = star.task, star.moments, len(star.moments.words)
    factors = {}
    for family, pieces in zip(star.families, map(iter, solution.factors), strict=True):
        for k, first in enumerate(family.members[0][1]):
            mine = [next(pieces) for _ in first.frames]
            found = on_words(len(first.words), len(family.members), first.frames, mine)
            for (_, sums), factor in zip(family.members, found, strict=True):
                factors[sums[k].number] = np.zeros((size, factor.shape[1]))
                factors[sums[k].number][first.words] = factor
    scale, spread = factor_scale([*factors.values()]), task.ceiling - task.floor
    rounded: list[Rows] = [()] * len(moments.statement.every_positive)
    for number, factor in factors.items():
        rounded[number] = whole(factor * scale)
    unit, generators = spread / Fraction(scale) ** 2, as_rows(star.generators)
    proof = LimitSquares(tuple(moments.words), generators, tuple(rounded), (), (), (), unit)
    form = with_squares(task, moments, proof)
    proof = _with_equations(star, form, proof)
    check_size(task, moments.statement, proof)
    return bound_from(task, form, proof), proof


def _with_equations(star: LimitStar, form: Form, proof: LimitSquares) -> LimitSquares:
    statement, found, names = star.moments.statement, star.equations, list(star.moments.names)
    in_units = (form.coefficients / int(form.scale * proof.unit)).astype(np.float64)
    multipliers = map(round, (-found.span.multipliers(in_units)).tolist())
    traces, zeros, completeness = [0] * len(statement.every_trace), [], []
    first_zero = len(traces)
    first_completeness = first_zero + len(statement.zero) * len(names)
    rows = found.span.elimination.independent.tolist()
    for row, multiplier in zip(rows, multipliers, strict=True):
        if not multiplier:
            continue
        if row < first_zero:
            traces[row] = multiplier
        elif row < first_completeness:
            number, name = divmod(row - first_zero, len(names))
            zeros.append((number, names[name] or (), multiplier))
        else:
            part, place = divmod(row - first_completeness, len(found.completeness))
            completeness.append((found.parts[part], *found.completeness[place], multiplier))
    return replace(
        proof, traces=tuple(traces), zeros=tuple(zeros), completeness=tuple(completeness)
    )


def _step(problem: Problem, level: Level, so_far: BoundsSoFar, allowance: Allowance) -> Outcome:
    words, cost = _forecast(problem, level, so_far)
    allowance.check(cost, f"{words:,} words")
    star = build_limit_star(problem, level, allowance)
    size, words = star.size, len(star.moments.words)
    plan = Plan.of(problem, size, cost * 0.5, allowance, last_resort=False)
    allowance.check(plan.cost, str(size))
    solution = plan.solve(partial(limit_program, star, allowance.budget), allowance)
    return Outcome(*certify(star, solution), words, size, plan)


def _forecast(problem: Problem, level: Level, _: BoundsSoFar) -> tuple[int, Cost]:
    statement = problem.statement
    effects = Effects.of(problem.task.scenario, statement)
    words = level.subwords().size(_letters(effects, bool(problem.generators)))
    entries = entries_to_visit(statement, words, len(problem.generators))
    if words > MAX_HUB_WORDS or entries > MAX_ENTRIES:
        raise LimitError(f"{words:,} words for each of {statement.parts:,} parts, past the limit")
    return words, Cost.of_python(20_000 + 2000 * statement.parts + 0.6 * entries, 12 * entries)


def _letters(effects: Effects, symmetric: bool) -> Letters:
    """A question's last effect is 1 less the others. Only a relabelling needs it as a letter."""
    groups = [each if symmetric and len(each) > 2 else each[:-1] for each in effects.questions]
    return {"M": [each for each in groups if each], "V": [[V]]}


def _levels(kinds: str, problem: Problem) -> list[str]:
    """All words up to a length. Between those, words that end in V may be one letter longer."""
    inputs, effects = problem.task.gains.shape
    if problem.limit.qudit and (problem.has_profiles or inputs <= effects):
        return []  # A hub of effects, or one of states, does better.
    levels, shapes = [], list(kinds)
    for _ in range(6):
        levels.append(" ".join(shapes))
        longer = [s + kind for s in shapes for kind in kinds if s + kind not in shapes]
        longer = [shape for shape in longer if "VV" not in shape]
        # Without a leak every word acts as if it ended in V.
        if len(levels) > 1 and "V" in kinds and not problem.limit.qudit:
            levels.append(" ".join([*shapes, *(shape for shape in longer if shape[-1] == "V")]))
        shapes += longer
    return levels


def _refusal(kinds: str, problem: Problem, level: Level) -> str | None:
    if level.has_traces:
        return "products of traces need a qudit, and a level without V."
    if ("V" in kinds) != bool(problem.limit.qudit or problem.statement.rank):
        return f'the limit {problem.limit} has no subspace V, so its levels are like "1 M MM".'
    return None


def _hierarchy(kinds: str) -> Hierarchy:
    levels, refusal = partial(_levels, kinds), partial(_refusal, kinds)
    return Hierarchy("star", kinds, levels, refusal, _forecast, _step, any_limit=True)


LIMIT_STAR, SUBSPACE_STAR = _hierarchy("M"), _hierarchy("MV")
