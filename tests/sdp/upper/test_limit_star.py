"""No strategy that obeys a limit is missing from its relaxation."""

import numpy as np
import pytest
from samples import random_mixed_state, random_povm, random_projectors, random_task

import dimbound as db
from dimbound.models.messages.limit import SUBSPACE, Term
from dimbound.runtime.budget import Budget
from dimbound.sdp.conic.costs import Allowance
from dimbound.sdp.conic.program import unit_gains
from dimbound.sdp.options import Options, Problem
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.limit_star import SUBSPACE_STAR, build_limit_star, limit_program
from dimbound.sdp.upper.steps import BoundsSoFar

DIM, TASK = 5, random_task(0, 3, (2, 3))


def root(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(values.clip(0)) @ vectors.conj().T


def almost(rng, rank, leak):
    within = np.arange(DIM) < rank
    states = [random_mixed_state(rng, DIM) for _ in range(3)]
    scales = [
        np.sqrt(np.where(within, (1 - leak) / w, leak / (1 - w)))
        for w in (each.diagonal()[within].sum().real for each in states)
    ]
    return [each * np.outer(scale, scale) for each, scale in zip(states, scales, strict=True)]


def informative(rng):
    """Each state is a share of σ, whose trace is 0.9."""
    sigma, parts = 0.9 * random_mixed_state(rng, DIM), []
    for _ in range(3):
        state = root(sigma) @ (np.eye(DIM) + random_mixed_state(rng, DIM)) @ root(sigma)
        parts.append(state / state.trace())
    return [*parts, sigma]


def oblivious(rng):
    first, last = (random_mixed_state(rng, DIM) for _ in range(2))
    return [first, (first + 2 * last) / 3, last]


def steered(rng):
    half = root(random_mixed_state(rng, DIM))
    return [half @ effect @ half for _ in range(3) for effect in random_povm(rng, 2, DIM)]


@pytest.mark.parametrize(
    ("limit", "level", "message"),
    [
        (db.messages.almost(2, 0.1), "MM MVM VMV", lambda rng: almost(rng, 2, 0.1)),
        (db.messages.qudit(2), "MM MV VM", lambda rng: almost(rng, 2, 0)),
        (db.messages.energy(0.3), "MM MV VM", lambda rng: almost(rng, 1, 0.3)),
        (db.messages.information(0.9), "MMM", informative),
        (db.messages.oblivious([[1, -3, 2]]), "MMM", oblivious),
        (db.messages.assisted(2), "MM", steered),
    ],
)
def test_random_complex_strategies_are_feasible(limit, level, message):
    rng, problem = np.random.default_rng(0), Problem(TASK, limit, Options())
    star = build_limit_star(problem, Level.parse(level), Allowance(1, Budget()))
    statement, moments, parts = problem.statement, star.moments, message(rng)
    effects = [
        effect
        for _ in range(statement.branches)
        for ranks in ((2, 3), (2, 1, 2))
        for effect in random_projectors(rng, ranks)
    ]
    subspace = np.diag(np.arange(DIM) < statement.rank).astype(float)
    letters = [each - (np.eye(DIM) - each) * (k % 5 == 0) for k, each in enumerate(effects)]
    letters.append(subspace)
    values = np.zeros(moments.count)
    words = [
        np.linalg.multi_dot([np.eye(DIM)] * 2 + [letters[a] for a in w or ()])
        for w in moments.names
    ]
    for part, operator in [*enumerate(parts), (SUBSPACE, subspace)]:
        values[moments.of_term(Term(1, part))] = np.einsum("ij,wji->w", operator, words).real
    values[:2] = 0, 1
    basis = star.equations.span.basis.toarray()
    free = np.linalg.lstsq(basis, values)[0]
    assert basis @ free == pytest.approx(values, abs=1e-9)

    order = [star.hub, *(own for family in star.families for own, _ in family.members)]
    program, point = limit_program(star, Budget()).flattened(), free[np.hstack(order)]
    for block, side in zip(program.blocks, program.sides, strict=True):
        assert np.linalg.eigvalsh((block @ point).reshape(side, side))[0] > -1e-8
    signals = np.reshape(parts[: statement.signals], (3, -1, DIM, DIM))
    born = np.einsum("xmij,meji->xe", signals, np.reshape(effects, (-1, 5, DIM, DIM))).real
    assert program.objective @ point == pytest.approx((born * unit_gains(TASK)).sum())


def test_inputs_that_are_alike_share_their_matrices():
    problem = Problem(random_task(0, 20, (2, 2)), db.messages.almost(2, 0.1), Options())
    star = build_limit_star(problem, Level.parse("MM MV VM"), Allowance(1, Budget()))
    assert [leaves for leaves, *_ in star.size.families] == [20]


@pytest.mark.parametrize("leak", ["1e-8", "1e-12"])
def test_a_tiny_leak_gets_the_bound_of_a_qubit(leak):
    task, level = db.tasks.rac(2, 2), Level.parse("1 M V MM MV VM MMV VMV")
    problem = Problem(task, db.messages.almost(2, leak), Options())
    so_far = BoundsSoFar(task.floor, task.floor)
    outcome = SUBSPACE_STAR.run(problem, level, so_far, Allowance(1, Budget()))
    assert 0 <= outcome.bound - (2 + 2**0.5) / 4 < 1e-5
