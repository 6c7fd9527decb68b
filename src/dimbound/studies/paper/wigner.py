"""Claims about phase space and the Wigner function."""

from fractions import Fraction
from itertools import product

import numpy as np

from dimbound.algebra.arrays import Floats, Operators
from dimbound.models.catalogue import lines_through
from dimbound.models.strategies import dagger
from dimbound.results.bounds import BoundsResult
from dimbound.results.fraction import FractionResult
from dimbound.studies.paper import computations as run
from dimbound.studies.paper.computations import classical_of, dim_of
from dimbound.studies.paper.statements import Outcome, equals, listed, near, signed, statement
from dimbound.torpedo import phase_space as ps
from dimbound.torpedo.known_strategies import displaced_pairs, torpedo_perfect

ORDERS = (3, 5, 7, 9, 25, 27)
PRIMES = (3, 5, 7)


def ship_wigner() -> Floats:
    """The Wigner function of the qutrit that Alice sends from (2, 0)."""
    return ps.wigner(torpedo_perfect(3).states[2 * 3 + 0])


@statement(
    "Phase-point operators",
    "The displaced parity operator A(x,z) has the entries ω^(z(j−k)) where j + k = 2x, and 0 "
    "elsewhere.",
)
def phase_point_matrix() -> Outcome:
    def printed(d: int, x: int, z: int) -> Operators:
        j, k = np.indices((d, d))
        return np.where((j + k) % d == 2 * x % d, np.exp(2j * np.pi * z * (j - k) / d), 0)

    points = [(d, x, z) for d in PRIMES for x, z in product(range(d), repeat=2)]
    error = max(abs(ps.phase_point(*point) - printed(*point)).max() for point in points)
    return Outcome(
        f"largest error {error:.0e}",
        f"The definition against the formula, at every point for d = {listed(PRIMES)}.",
        [near(error, 0)],
    )


@statement(
    "Eigenspaces of A(x,z)",
    "The eigenvalue +1 has the multiplicity (d + 1)/2, and −1 has (d − 1)/2.",
)
def eigenspaces() -> Outcome:
    splits, checks = [], []
    for d in ORDERS:
        spectra = np.linalg.eigvalsh([ps.phase_point(d, x, z) for x, z in np.ndindex(d, d)])
        checks.append(near(spectra, np.repeat([-1, 1], [(d - 1) // 2, (d + 1) // 2])))
        splits.append(f"{(spectra[0] > 0).sum()}+{(spectra[0] < 0).sum()}")
    evidence = f"The spectrum at every point, for d = {listed(ORDERS)}."
    return Outcome(listed(splits), evidence, checks)


@statement(
    "Forbidden outcomes",
    "In each of the d + 1 unbiased bases, the state ψ(x,z) never gives the line through (x, z).",
)
def forbidden_outcomes() -> Outcome:
    def largest_chance(d: int) -> float:
        lines = ps.unbiased_bases(d)[np.arange(d + 1), lines_through(ps.phase_field(d))]
        amplitudes = np.einsum("xqi,xi->xq", lines.conj(), displaced_pairs(d, -1)[:: d // 2])
        return float((abs(amplitudes) ** 2).sum(axis=1).max())

    largest = max(map(largest_chance, ORDERS))
    return Outcome(
        f"largest probability {largest:.0e}",
        f"Summed over the bases, at every point for d = {listed(ORDERS)}, with field arithmetic.",
        [near(largest, 0)],
    )


@statement(
    "Wigner function of the message",
    "For the qutrit ψ(2,0) it is −1/3 at the point (2, 0), and 1/6 at the other eight.",
)
def wigner_values() -> Outcome:
    values = ship_wigner()
    ship, rest = values[2, 0], np.delete(values, 2 * 3 + 0)
    return Outcome(
        f"{signed(3 * ship)}/3 and {signed(6 * rest.mean())}/6",
        "The trace against each of the nine phase-point operators.",
        [near(ship, -1 / 3), near(rest, 1 / 6)],
    )


@statement(
    "Negativity is necessary",
    "Without Wigner negativity there is no advantage in the Torpedo Game.",
    [run.QUTRIT],
)
def negativity_necessary(result: BoundsResult) -> Outcome:
    task, d = result.task, dim_of(result)
    rows = np.array(list(product(range(d), repeat=d + 1)))
    served = int(task.numerators[:, np.arange(d + 1), rows].all(axis=2).sum(axis=0).max())
    bound = 1 - Fraction(d * d - d * served, d * d * (d + 1))
    return Outcome(
        f"non-negative qutrits score at most {bound}",
        "If states and effects are non-negative, the 9 points are hidden variables, and a state "
        f"puts at most 1/3 on each. None of Bob's {len(rows)} lists of answers is safe for more "
        f"than {served} inputs, so on average {d * d - d * served} of the 36 contexts are lost.",
        [equals(classical_of(result), bound)],
    )


@statement(
    "Negativity is not sufficient",
    "Wigner negativity does not guarantee an advantage.",
    [run.NOISY[50]],
)
def negativity_not_sufficient(result: FractionResult) -> Outcome:
    least = min(ps.negativity((state + np.eye(3) / 3) / 2) for state in torpedo_perfect(3).states)
    return Outcome(
        f"negativity {least:.3f} with NCF = {result.ncf}",
        "Mixed equally with white noise, every state of the perfect qutrit strategy has Σ|W| = "
        f"{1 + least:.3f}, yet a classical trit gives the same behaviour.",
        [not near(least, 0), equals(result.ncf, 1)],
    )


@statement(
    "Bob's Clifford gates",
    "The gate for the direction q is the symplectic unitary U_F, which equals H·S^q.",
    earns="corrected",
)
def clifford_gates() -> Outcome:
    def error(d: int, sign: int) -> float:
        k = np.arange(d)
        fourier = np.exp(2j * np.pi * np.outer(k, k) / d) / np.sqrt(d)
        powers = np.exp(sign * 2j * np.pi * np.outer(k, k * k) * pow(2, -1, d) / d)
        return float(abs(ps.measurement_unitaries(d)[1:] - fourier * powers[:, None]).max())

    usual, inverse = min(error(d, 1) for d in PRIMES), max(error(d, -1) for d in PRIMES)
    return Outcome(
        "U_F = H·S^q only with S = diag(ω^(−k²/2))",
        f"For d = {listed(PRIMES)}, U_F reads off the line through every point. H·S^q matches it "
        f"to {inverse:.0e} with this S, and is off by {usual:.2f} or more with ω^(+k²/2).",
        [near(inverse, 0), not near(usual, 0), *map(_reads_off_lines, PRIMES)],
    )


def _reads_off_lines(d: int) -> bool:
    gates = ps.measurement_unitaries(d)
    points = np.array([ps.phase_point(d, x, z) for x, z in np.ndindex(d, d)])
    chances = np.einsum("xqkk->xqk", gates @ points[:, None] @ dagger(gates))
    return near(chances, np.eye(d)[lines_through(ps.phase_field(d))])


STATEMENTS = (
    phase_point_matrix,
    eigenspaces,
    forbidden_outcomes,
    wigner_values,
    negativity_necessary,
    negativity_not_sufficient,
    clifford_gates,
)
