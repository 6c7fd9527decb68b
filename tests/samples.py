"""Seeded tasks and strategies, and slow but plain ways to work with them."""

from fractions import Fraction
from itertools import product

import numpy as np
from scipy.stats import unitary_group

import dimbound as db

TRINE = db.Task(
    [[[1, -1], [2, -2], [-1, 0, 0]], [[1, -1], [-2, 2], [0, -1, 0]], [[-1, 1], [0, 0], [0, 0, -1]]],
    dim=2,
)


def random_task(seed, inputs=4, outcomes=(2, 2, 2)):
    rng = np.random.default_rng(seed)
    return db.Task([[rng.integers(-5, 6, n).tolist() for n in outcomes] for _ in range(inputs)])


def cyclic_task(seed, order):
    """Inputs and binary questions turn together. From order 3 on, blocks are of complex type."""
    row = np.random.default_rng(seed).permutation(np.arange(-order, order + 1))[:order]
    correlators = np.array([np.roll(row, x) for x in range(order)])
    return db.Task(np.stack([correlators, np.zeros_like(correlators)], axis=-1))


def exact_coefficients(task):
    return [
        [[Fraction(value, task.denominator) for value in cell] for cell in row]
        for row in task.scenario.ragged(task.numerators)
    ]


def relabelled(task, seed):
    rng = np.random.default_rng(seed)
    c, counts = exact_coefficients(task), task.scenario.outcome_counts
    questions, outcomes = rng.permutation(len(counts)), [rng.permutation(n) for n in counts]
    return db.Task(
        [[[c[x][y][b] for b in outcomes[y]] for y in questions] for x in rng.permutation(len(c))]
    )


def rescaled(task, factor, shift=0):
    c = exact_coefficients(task)
    return db.Task([[[factor * value + shift for value in cell] for cell in row] for row in c])


def classical_by_brute_force(task, dim):
    c = exact_coefficients(task)
    return max(
        sum(
            max(
                sum(c[x][y][b] for x, sent in enumerate(encoding) if sent == message)
                for b in range(count)
            )
            for message in range(dim)
            for y, count in enumerate(task.scenario.outcome_counts)
        )
        for encoding in product(range(dim), repeat=len(c))
    )


def random_vectors(rng, count, dim):
    vectors = rng.standard_normal((count, dim)) + 1j * rng.standard_normal((count, dim))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def random_projectors(rng, ranks):
    """A complex projective measurement whose effects have these ranks."""
    basis = unitary_group.rvs(sum(ranks), random_state=rng)
    return [part @ part.conj().T for part in np.split(basis, np.cumsum(ranks)[:-1], axis=1)]


def random_dilated_letters(rng, scenario, dim):
    """V, and the states and effects of a random complex POVM strategy, dilated to projectors."""
    side = dim * max(scenario.outcome_counts)
    vectors = np.pad(random_vectors(rng, len(scenario.inputs), dim), ((0, 0), (0, side - dim)))
    letters = [np.outer(vector, vector.conj()) for vector in vectors]
    for count in scenario.outcome_counts:
        letters += random_projectors(rng, rng.multinomial(side, [1 / count] * count))
    return np.diag(np.arange(side) < dim).astype(complex), letters


def moment_matrix(start, letters, words):
    """Γ[u, v] = Re tr((start·u)† · start·v), by plain matrix products."""
    values = []
    for word in words:
        value = start
        for letter in word:
            value = value @ letters[letter]
        values.append(value.ravel())
    return (np.conj(values) @ np.transpose(values)).real


def suite_task(seed, shape):
    """A random task on which a constant answer gains nothing."""
    c = np.random.default_rng(seed).integers(-5, 6, shape)
    return db.Task(shape[0] * c - c.sum(0, keepdims=True))


def random_povm(rng, count, dim):
    """Effects of full rank, so that none is a projector."""
    rows = unitary_group.rvs(count * dim, random_state=rng)[:dim]
    return [part @ part.conj().T for part in np.hsplit(rows, count)]


def random_mixed_state(rng, dim):
    root = rng.standard_normal((dim, dim)) + 1j * rng.standard_normal((dim, dim))
    return root @ root.conj().T / np.linalg.norm(root) ** 2


def letters_of(scenario):
    """The letters of words in projectors, as a level takes them."""
    ends = np.cumsum([len(scenario.inputs), *scenario.outcome_counts]).tolist()
    return {"R": [[x] for x in range(ends[0])], "M": [*map(range, ends, ends[1:])]}


def guess(n):
    """Bob must name Alice's input."""
    return db.Task([[[Fraction(int(x == b), n) for b in range(n)]] for x in range(n)])


def correlators(matrix):
    return db.Task(np.multiply.outer(matrix, [1, -1]))
