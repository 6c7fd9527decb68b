"""The built-in tasks, and their names."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np

from dimbound.algebra.arrays import Indices, Mask
from dimbound.algebra.fields import Ring, galois_field, integers_modulo, prime_power
from dimbound.models.scenario import Scenario
from dimbound.models.task import Task
from dimbound.runtime.errors import InputError
from dimbound.runtime.limits import check_entries, whole_number


def torpedo(d: int) -> Task:
    """The Torpedo Game: over GF(d) for a prime power d, and modulo d otherwise.

    Alice holds a point (x, z) of the plane, at index x·d + z. Bob is given a direction ∞, 0, 1, …
    and must name a line in that direction which misses her.
    """
    d = _plane_order("torpedo", d)
    return _torpedo(galois_field(d) if prime_power(d) else integers_modulo(d), f"torpedo:{d}")


def torpedo_mod(d: int) -> Task:
    """The Torpedo Game with arithmetic modulo d, whether or not d is a prime power."""
    d = _plane_order("torpedo-mod", d)
    return _torpedo(integers_modulo(d), f"torpedo-mod:{d}")


def torpedo_hard(d: int) -> Task:
    """The harder Torpedo Game, for an odd prime power d.

    Alice also holds ℓ < (d − 1)/2, at index (x·d + z)·(d − 1)/2 + ℓ. The only good answers to ∞ are
    x ± s, for the ℓ-th offset s, which is ℓ + 1 when d is prime.
    """
    d = _plane_order("torpedo-hard", d)
    if d % 2 == 0 or not prime_power(d):
        raise InputError(f"torpedo-hard needs an odd prime power (3, 5, 7, 9, 11, …), not {d}.")
    check_entries(f"torpedo-hard:{d}", d * d * (d // 2), d + 1, d)
    field = galois_field(d)
    wins = np.repeat(lines_through(field)[:, :, None] != np.arange(d), d // 2, axis=0)
    x = np.repeat(np.arange(d), d * (d // 2))
    offset = np.tile(offsets(field), d * d)
    wins[:, 0] = False
    for signed in (offset, field.negate[offset]):
        wins[np.arange(len(wins)), 0, field.add[x, signed]] = True
    return _game(wins, _digit_strings([d, d, d // 2]), ["∞", *range(d)], f"torpedo-hard:{d}")


def rac(n: int, k: int) -> Task:
    """The random access code for n digits of k values each. Question y asks for digit y."""
    n, k = whole_number("N in rac:N,K", n, 1), whole_number("K in rac:N,K", k, 2)
    check_entries(f"rac:{n},{k}", k ** min(n, 64), n, k)
    digits = np.indices([k] * n).reshape(n, -1).T
    wins = digits[:, :, None] == np.arange(k)
    return _game(wins, _digit_strings([k] * n), range(n), f"rac:{n},{k}")


def gallego(n: int) -> Task:
    """The dimension witness I_n of Gallego, Brunner, Hadley and Acín. Labels count from 1."""
    n = whole_number("N in gallego:N", n, 2)
    check_entries(f"gallego:{n}", n, n - 1, 2)
    total = np.arange(1, n + 1)[:, None] + np.arange(1, n)
    correlator = (total <= n).astype(np.int64) - (total == n + 1)
    return Task(
        correlator[:, :, None] * np.array([1, -1]),
        dim=2,
        name=f"gallego:{n}",
        inputs=range(1, n + 1),
        questions=range(1, n),
    )


def lines_through(ring: Ring) -> Indices:
    """lines[x·d + z, q]: the line through (x, z) in each direction, x for ∞ and then q·x − z."""
    x, z = np.divmod(np.arange(ring.order**2), ring.order)
    return np.column_stack([x, ring.add[ring.multiply[x], ring.negate[z][:, None]]])


def offsets(ring: Ring) -> Indices:
    """The smaller element of each pair ±s of non-zero elements, in order."""
    return np.flatnonzero(np.arange(ring.order) < ring.negate)


@dataclass(frozen=True)
class Family:
    """One line of the catalogue."""

    name: str
    parameters: str
    build: Callable[..., Task]
    default_dim: str
    meaning: str

    @property
    def usage(self) -> str:
        return f"{self.name}:{self.parameters}"


FAMILIES = (
    Family("torpedo", "D", torpedo, "D", "The Torpedo Game, over GF(D) or else modulo D"),
    Family("torpedo-mod", "D", torpedo_mod, "D", "The Torpedo Game, always modulo D"),
    Family("torpedo-hard", "D", torpedo_hard, "D", "The harder game, for odd prime powers D"),
    Family("rac", "N,K", rac, "K", "Random access code for N digits of K values each"),
    Family("gallego", "N", gallego, "2", "The dimension witness I_N"),
)


def family_of(name: str) -> Family | None:
    """The family that a name such as "rac:3,2" belongs to, whatever its parameters."""
    head = name.partition(":")[0].strip().lower()
    return next((family for family in FAMILIES if family.name == head), None)


def named(name: str) -> Task:
    """The built-in task with a name such as "torpedo:3" or "rac:3,2"."""
    family = family_of(name)
    if family is None:
        usages = ", ".join(family.usage for family in FAMILIES)
        raise InputError(f'unknown task "{name}". The built-in tasks are {usages}.')
    values = [value.strip() for value in name.partition(":")[2].split(",")]
    if len(values) != len(family.parameters.split(",")) or not all(
        re.fullmatch(r"-?[0-9]{1,18}", value) for value in values
    ):
        raise InputError(f'"{name}" must be written {family.usage}, with whole numbers.')
    return family.build(*map(int, values))


def _plane_order(family: str, d: int) -> int:
    d = whole_number(f"D in {family}:D", d, 2)
    check_entries(f"{family}:{d}", d * d, d + 1, d)
    return d


def _torpedo(ring: Ring, name: str) -> Task:
    d = ring.order
    wins = lines_through(ring)[:, :, None] != np.arange(d)
    return _game(wins, _digit_strings([d, d]), ["∞", *range(d)], name)


def _game(wins: Mask, inputs: list[str], questions: Iterable[object], name: str) -> Task:
    """A game with a uniform prior, whose message has as many levels as there are answers."""
    input_count, question_count, answers = wins.shape
    scenario = Scenario.labelled(input_count, [answers] * question_count, inputs, questions)
    return Task._from_integers(
        scenario, wins.astype(np.int64), input_count * question_count, dim=answers, name=name
    )


def _digit_strings(bases: list[int]) -> list[str]:
    joint = "" if max(bases) <= 10 else "_"
    return [joint.join(map(str, digits)) for digits in product(*map(range, bases))]
