"""Random behaviours, and their noncontextual fraction and thresholds by an LP over every vertex."""

from itertools import product

import numpy as np
from scipy.optimize import linprog

from dimbound.models.behaviour import Behaviour
from dimbound.models.scenario import Scenario


def from_counts(counts, outcome_counts):
    scenario = Scenario.labelled(len(counts), outcome_counts)
    return Behaviour._from_weights(scenario, counts * scenario.valid)


def random_behaviour(seed, inputs, outcome_counts):
    """Lopsided probabilities, about a quarter of which are 0."""
    random = np.random.default_rng(seed)
    shape = inputs, len(outcome_counts), max(outcome_counts)
    counts = random.integers(4, size=shape) ** 3
    x, y = np.indices(shape[:2])
    counts[x, y, random.integers(outcome_counts, size=shape[:2])] += 30
    return from_counts(counts, outcome_counts)


def qubit_behaviour(seed, inputs, questions, visibility=0.95):
    """Random pure states and projective measurements, to four decimals."""
    vectors = np.random.default_rng(seed).normal(size=(inputs + questions, 3))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    zeros = np.rint(5000 * (1 + visibility * vectors[:inputs] @ vectors[inputs:].T)).astype(int)
    return from_counts(np.stack([zeros, 10000 - zeros], axis=2), [2] * questions)


def all_vertices(inputs, outcome_counts, dim):
    rows = list(product(*map(range, outcome_counts)))
    tables = [table for table in product(rows, repeat=inputs) if len(set(table)) <= dim]
    return (np.array(tables)[..., None] == np.arange(max(outcome_counts))).reshape(len(tables), -1)


def fraction_over_all_vertices(behaviour, dim):
    vertices = all_vertices(behaviour.scenario.shape[0], behaviour.scenario.outcome_counts, dim)
    # The dual, because SciPy 1.15.0 takes minutes to read back an LP with many columns.
    return linprog(behaviour.probabilities.ravel(), -1.0 * vertices, -np.ones(len(vertices))).fun


def threshold_over_all_vertices(behaviour, dim, noise):
    """The dual again: the least C − W·n, where W·(p − n) ≥ 1 and no vertex scores above C."""
    p, counts = behaviour.probabilities, np.array(behaviour.scenario.outcome_counts)
    n = np.broadcast_to(behaviour.scenario.valid / counts[:, None], p.shape)
    if noise == "loss":
        p = np.pad(p, ((0, 0), (0, 0), (0, 1)))
        n = np.broadcast_to(np.arange(p.shape[2]) == counts[:, None], p.shape) * 1.0
        counts = counts + 1
    vertices = all_vertices(len(p), counts, dim)
    rows = np.vstack([np.c_[vertices, -np.ones(len(vertices))], np.r_[(n - p).ravel(), 0]])
    limits = np.r_[np.zeros(len(vertices)), -1]
    return min(linprog(np.r_[-n.ravel(), 1], rows, limits, bounds=(None, None)).fun, 1)
