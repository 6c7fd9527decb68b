"""Small random tasks, and their classical values by the plainest possible method."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, product

import numpy as np

from dimbound.models.task import Task
from dimbound.runtime.budget import Budget

# Each draws one coefficient. Between them they need every integer type, and more.
KINDS = {
    "wins": lambda random: int(random.random() < 0.6),
    "small": lambda random: int(random.integers(-9, 10)),
    "fractions": lambda random: Fraction(int(random.integers(-20, 20)), int(random.integers(1, 9))),
    "wide": lambda random: int(random.integers(-(10**12), 10**12)),
    "huge": lambda random: int(random.integers(3)) * 10**30 + int(random.integers(9)),
    "mixed": lambda random: int(random.integers(-5, 6)) * random.choice([Fraction("1e-9"), 10**12]),
}


@dataclass(frozen=True)
class Polls(Budget):
    """A budget that ends after so many polls, whatever the clock says."""

    most: int = 0
    polls: count = field(default_factory=count)

    @property
    def remaining(self):
        return 1.0 if next(self.polls) < self.most else 0.0


def random_cells(seed, kind):
    """Nested coefficients [x][y][b], with ragged outcomes, and a number of levels."""
    random = np.random.default_rng(seed)
    dim = int(random.integers(2, 5))
    inputs = int(random.integers(dim + 1, {2: 10, 3: 8, 4: 7}[dim]))
    counts = random.integers(1, 5, size=random.integers(1, 5))
    draw = KINDS[kind]
    return [[[draw(random) for _ in range(n)] for n in counts] for _ in range(inputs)], dim


def cyclic_cells(seed):
    """A task that is unchanged when inputs and questions are shifted together."""
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 5))
    bases = random.integers(4, size=(2, size, random.integers(2, 4)))
    cells = [np.roll(base, shift, axis=0).tolist() for base in bases for shift in range(size)]
    return cells, int(random.integers(2, 4))


def brute_force(cells, dim):
    """Every encoding, with Bob's best answer to each message and question."""
    scores = {}

    def score(members):
        if members not in scores:
            questions = zip(*(cells[x] for x in members), strict=True)
            scores[members] = sum(max(map(sum, zip(*rows, strict=True))) for rows in questions)
        return scores[members]

    return max(
        sum(score(tuple(x for x, sent in enumerate((0, *rest)) if sent == m)) for m in range(dim))
        for rest in product(range(dim), repeat=len(cells) - 1)
    )


def correlators(matrix):
    return Task(np.asarray(matrix)[:, :, None] * np.array([1, -1]))


def random_correlators(size, seed=0):
    return correlators(np.random.default_rng(seed).integers(-10, 11, (size, size)))
